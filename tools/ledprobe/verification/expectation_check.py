"""Holds what was sent against `--expect`, which may repeat any number of times."""

from itertools import islice

from ledprobe.verification.expected import Expectation
from ledprobe.verification.scrambles import Scramble, scrambles_for
from ledprobe.verification.steps import Step, step_of
from sk6812.engine import kinds
from sk6812.engine.checks.base import Check, Context
from sk6812.engine.clock import plural
from sk6812.engine.events import Event, Frame, LineEnd, Words
from sk6812.engine.findings import Finding
from sk6812.engine.layout import colour_texts

_DIFFERENCES_SHOWN = 4


class ExpectationCheck(Check):
    """Goes through the expected steps in order, and starts over after the last."""

    def __init__(self, context: Context, expectation: Expectation) -> None:
        super().__init__(context)
        steps = [step.fitted(self._layout) for step in expectation.steps]
        self._needed = len(steps)
        # Where all are alike, it does not matter at which the capture joins.
        self._steps = steps[:1] if len(set(steps)) == 1 else steps
        self._only_frames = all(step.type == "frame" for step in steps)
        # The capture or the expectation began in mid-run, so they may meet at any step.
        self._joins_anywhere = expectation.begins_mid_run
        self._cut_at_end = False
        # The steps at which the capture may have joined.
        self._offsets = [0]
        self._seen = 0
        self._differences: list[tuple[Event, Step, Step, bool]] = []
        # The simple mistakes that explain every frame that any of them explains.
        self._scrambles: list[Scramble] = scrambles_for(self._layout)

    def add(self, event: Event) -> None:
        if isinstance(event, LineEnd):
            self._conclude(event)
        elif isinstance(event, Frame):
            if event.complete:
                self._compare(event, Step("frame", event.strip, event.rgb, self._layout.size))
            else:
                self._joins_anywhere |= not self._seen
                self._cut_at_end = True
        elif not self._only_frames and (step := step_of(event.to_dict())):
            self._compare(event, step)

    def _compare(self, event: Event, step: Step) -> None:
        steps = self._steps
        if not self._seen and self._joins_anywhere:
            self._offsets = list(range(len(steps)))
        self._cut_at_end = False
        seen, self._seen = self._seen, self._seen + 1
        if isinstance(event, Words) and event.doubtful:
            return
        fitting = [at for at in self._offsets if step.fits(steps[(at + seen) % len(steps)])]
        self._offsets = fitting or self._offsets
        expected = steps[(self._offsets[0] + seen) % len(steps)]
        explaining = []
        if step.size == expected.size > 0:
            explaining = [
                scramble
                for scramble in self._scrambles
                if scramble.explains(step.data, expected.data)
            ]
        if fitting or explaining:
            # A frame that is right rules out whatever would have made it wrong.
            self._scrambles = explaining if step.size else self._scrambles
        if not fitting:
            self._differences.append((event, step, expected, bool(explaining)))

    def _conclude(self, end: LineEnd) -> None:
        if self._seen >= self._needed:
            return
        noun = "frame" if self._only_frames else "event"
        what = f"the capture has {self._seen} of the {plural(self._needed, noun)} expected"
        if self._joins_anywhere or self._cut_at_end or not self._seen:
            self._leave_open(end, what)
        else:
            self._report(end, kinds.EXPECTED_MORE, what)

    def findings(self) -> list[Finding]:
        for event, step, expected, is_explained in self._differences:
            what, led = _difference(step, expected)
            kind = kinds.MISMATCH
            if is_explained and self._scrambles:
                kind, what = self._scrambles[0].kind, f"{self._scrambles[0].text}; {what}"
            self._report(event, kind, what, led)
        self._differences.clear()
        return super().findings()


def _difference(step: Step, expected: Step) -> tuple[str, int | None]:
    """The text, and the first LED that differs."""
    contrast = f"{step.text()[:200]}, where {expected.text()[:200]} is expected"
    if step.type != "frame" or expected.type != "frame":
        return contrast, None
    if step.size != expected.size:
        return f"the pixels have {step.size} bytes, and {expected.size} are expected", None
    pairs = zip(
        colour_texts(step.data, step.size), colour_texts(expected.data, step.size), strict=False
    )
    differences = ((led, *pair) for led, pair in enumerate(pairs) if pair[0] != pair[1])
    shown = list(islice(differences, _DIFFERENCES_SHOWN))
    texts = [f"LED {led} is {found}, not {wanted}" for led, found, wanted in shown]
    if more := sum(1 for _ in differences):
        texts.append(f"and {more} more")
    if len(step.data) != len(expected.data) or not shown:
        texts.insert(0, contrast)
    return "; ".join(texts), shown[0][0] if shown else None
