"""Holds what was sent against an expectation, which may repeat any number of times."""

from itertools import islice, permutations

from ledprobe.verification.causes import finding_on
from ledprobe.verification.expected import Expectation
from ledprobe.verification.steps import Step, step_of
from sk6812.core.clock import plural
from sk6812.core.events import Event, Frame, Words
from sk6812.core.findings import PLACES_KEPT, Finding
from sk6812.core.layout import WordLayout, colour_texts

_DIFFERENCES_SHOWN = 4


class Comparison:
    def __init__(self, expectation: Expectation, order: str) -> None:
        self._order = order
        self._size = size = len(order)
        steps = [_widened(step, size) for step in expectation.steps]
        self._steps = steps[:1] if len(set(steps)) == 1 else steps
        self._only_frames = all(step.type == "frame" for step in steps)
        self._unanchored = expectation.unanchored
        self._cut_at_end = False
        # The places in the expectation where the capture may have joined it.
        self._offsets = [0]
        self._seen = 0
        self._finding: Finding | None = None
        # The rearrangements of a pixel's bytes that would make every frame match.
        self._swaps = [] if order == "WWW" else list(permutations(range(size)))

    def add(self, event: Event, explained: bool) -> None:
        if isinstance(event, Frame):
            if not event.complete:
                self._unanchored |= not self._seen
                self._cut_at_end = True
                return
            step: Step | None = Step("frame", event.strip, event.rgb, self._size)
        else:
            step = None if self._only_frames else step_of(event.to_dict())
        if step is None:
            return
        steps = self._steps
        if not self._seen and self._unanchored:
            self._offsets = list(range(len(steps)))
        self._cut_at_end = False
        seen, self._seen = self._seen, self._seen + 1
        if explained or (isinstance(event, Words) and event.doubtful):
            return
        fitting = [at for at in self._offsets if _fits(step, steps[(at + seen) % len(steps)])]
        self._offsets = fitting or self._offsets[:1]
        expected = steps[(self._offsets[0] + seen) % len(steps)]
        self._narrow_swaps(step, expected)
        if not fitting:
            self._differs(event, step, expected)

    @property
    def missing(self) -> str:
        """What the capture lacks of the expectation, if anything."""
        if self._seen >= len(self._steps):
            return ""
        noun = "frame" if self._only_frames else "event"
        return f"the capture has {self._seen} of the {plural(len(self._steps), noun)} expected"

    @property
    def cut(self) -> bool:
        return self._unanchored or self._cut_at_end

    def finding(self) -> Finding | None:
        finding = self._finding
        if finding is not None and self._swaps:
            letters = "RGBW"[: self._size]
            where = WordLayout(self._order).wire_places
            wire = {where[source]: letters[target] for target, source in enumerate(self._swaps[0])}
            order = "".join(wire[at] for at in range(self._size))
            finding.kind = "order"
            finding.what = (
                f"only the byte order differs: the colours are sent as {order} and decoded as "
                f"{self._order}; {finding.what}"
            )
        return finding

    def _narrow_swaps(self, step: Step, expected: Step) -> None:
        if step.type != "frame" or not _fits(step._replace(data=expected.data), expected):
            self._swaps = self._swaps if step == expected else []
            return
        size = self._size
        self._swaps = [
            swap
            for swap in self._swaps
            if all(step.data[swap[at] :: size] == expected.data[at::size] for at in range(size))
        ]

    def _differs(self, event: Event, step: Step, expected: Step) -> None:
        first = self._finding
        if first is not None and len(first.places) >= PLACES_KEPT:
            first.count, first.es = first.count + 1, event.es
            return
        what, led = _difference(step, expected)
        finding = finding_on(event, "mismatch", what, led=led)
        if first is None:
            self._finding = finding
        else:
            first.count, first.es = first.count + 1, event.es
            first.places += finding.places


def _widened(step: Step, size: int) -> Step:
    """Colours typed without a white byte, for LEDs that have one."""
    if not step.any_strip or step.size >= size:
        return step
    words = (step.data[at : at + 3] + b"\0" for at in range(0, len(step.data), 3))
    return step._replace(data=b"".join(words), size=size)


def _fits(step: Step, expected: Step) -> bool:
    same = (step.data, step.type, step.size) == (expected.data, expected.type, expected.size)
    return same and (expected.any_strip or step.strip == expected.strip)


def _difference(step: Step, expected: Step) -> tuple[str, int | None]:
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
