"""Holds what was sent against `--expect`, which may repeat any number of times."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ledprobe.expect.steps import Expectation, Step, step_of
from sk6812.engine import kinds
from sk6812.engine.checks.base import Context
from sk6812.engine.checks.known_data import MAYBE_MISREAD, KnownDataCheck
from sk6812.engine.clock import plural
from sk6812.engine.events import Event, Frame, LineEnd, Words
from sk6812.engine.findings import Finding
from sk6812.engine.meant.explanation import common_mistake
from sk6812.engine.meant.pair import Pair, Setting

# Where nothing fits, so many frames are tried against so many bytes of the expectation.
_FRAMES_TRIED, _BYTES_TRIED = 8, 1 << 20


class _Join(NamedTuple):
    """The step at which the capture may have begun, and after how many the steps start over."""

    first: int
    period: int

    def step(self, number: int) -> int:
        return (self.first + number) % self.period


class _Seen(NamedTuple):
    """An event of the capture, and its number among those that are compared."""

    event: Event
    step: Step
    number: int


class ExpectationCheck(KnownDataCheck):
    """Goes through the expected steps in order, and starts over after the last."""

    unexplained = kinds.MISMATCH

    def __init__(self, context: Context, expectation: Expectation) -> None:
        super().__init__(context)
        self._expectation = expectation
        self._setting = Setting(self.layout_taken, context.demands.matrix)
        self._take_steps(expectation.steps)
        # The capture or the expectation began in mid-run, so they may meet at any step.
        self._began_mid_run = expectation.begins_mid_run
        self._cut_at_end = False
        self._joins: list[_Join] = []
        self._is_join_settled = False
        self._waiting: list[_Seen] = []
        self._last: Step | None = None
        self._seen = 0

    def _take_steps(self, given: Sequence[Step]) -> None:
        steps = [step.fitted(self.layout_taken) for step in given]
        if self._expectation.holds_frames:
            steps = [step for step, _ in groupby(steps)]
            steps = steps[:-1] if len(steps) > 1 and steps[-1] == steps[0] else steps
        self._needed = len(steps)
        # Where all are alike, it does not matter at which the capture joins.
        self._steps = steps[:1] if len(set(steps)) == 1 else steps
        self._only_frames = all(step.type == "frame" for step in steps)

    def add(self, event: Event) -> None:
        if isinstance(event, LineEnd):
            self._note_highs(event)
            self._conclude(event)
        elif isinstance(event, Frame):
            if event.complete:
                layout = self.layout_taken
                self._add_step(
                    event, Step("frame", event.strip, layout.to_rgb(event.wire), layout.size)
                )
            else:
                self._began_mid_run |= not self._seen
                self._cut_at_end = True
        elif not self._only_frames and (step := step_of(event.to_dict())):
            self._add_step(event, step)

    def _add_step(self, event: Event, step: Step) -> None:
        if not self._seen:
            self._choose_reading(step)
            self._joins = self._possible_joins()
        self._cut_at_end = False
        is_held = self._expectation.holds_frames and step == self._last
        self._seen += not is_held
        self._last = step
        if not (isinstance(event, Words) and event.doubtful):
            seen = _Seen(event, step, self._seen - 1)
            self._joins = [join for join in self._joins if self._fits(seen, join)] or self._joins
            self._waiting.append(seen)

    def _choose_reading(self, first: Step) -> None:
        for other in self._expectation.other_reading:
            if abs(other.leds - first.leds) < min(abs(s.leds - first.leds) for s in self._steps):
                self._take_steps([other])

    def _possible_joins(self) -> list[_Join]:
        """Frames alone are an animation, which loops. A conversation has a start."""
        count = len(self._steps)
        if not self._only_frames and not self._began_mid_run:
            return [_Join(0, count)]
        # A recording of a loop need not end where the loop does.
        periods = dict.fromkeys([count, _shortest_period(self._steps)])
        return [_Join(first, period) for period in periods for first in range(period)]

    def _expected(self, seen: _Seen, join: _Join) -> Step:
        return self._steps[join.step(seen.number)]

    def _fits(self, seen: _Seen, join: _Join) -> bool:
        expected = self._expected(seen, join)
        if self._context.demands.partial and seen.step.size:
            expected = expected._replace(data=expected.data[: len(seen.step.data)])
        return seen.step.fits(expected)

    def _pair(self, seen: _Seen, join: _Join) -> Pair | None:
        """None unless both are frames, of the same words and to the same strip."""
        step, expected, frame = seen.step, self._expected(seen, join), seen.event
        if not isinstance(frame, Frame) or not step.fits(expected._replace(data=step.data)):
            return None
        near = (self._steps[join.step(seen.number + by)] for by in (0, -1, -2, 1))
        meant, old, older, later = (
            self.layout_taken.to_wire(other.data) if other.size == step.size else b""
            for other in near
        )
        return Pair(frame.wire, meant, frame.spare, [old, older], [later])

    def _join_with_one_mistake(self, waiting: Sequence[_Seen]) -> _Join | None:
        """A mistake in every frame can make the frames fit no step, or the wrong one."""
        tried = _BYTES_TRIED // (len(waiting[0].step.data) + 200)
        for join in self._possible_joins()[:tried]:
            pairs = [self._pair(seen, join) for seen in waiting[:_FRAMES_TRIED]]
            if all(pairs) and common_mistake(list(filter(None, pairs)), self._setting):
                return join
        return None

    def findings(self) -> list[Finding]:
        waiting, self._waiting = self._waiting, []
        if waiting and not self._is_join_settled:
            self._is_join_settled = True
            if not all(self._fits(seen, self._joins[0]) for seen in waiting[:_FRAMES_TRIED]):
                join = self._join_with_one_mistake(waiting)
                self._joins = [join] if join else self._joins
        wrong = []
        for seen in waiting:
            join, event = self._joins[0], seen.event
            if self._fits(seen, join):
                if isinstance(event, Frame):
                    self._note_right(event.wire)
            elif (pair := self._pair(seen, join)) and isinstance(event, Frame):
                if self._may_be_misread(pair):
                    self._leave_open(event, MAYBE_MISREAD)
                else:
                    wrong.append((event, pair))
            else:
                self._report(
                    event, kinds.MISMATCH, _contrast(seen.step, self._expected(seen, join))
                )
        self._explain(wrong, self._setting)
        return super().findings()

    def _conclude(self, end: LineEnd) -> None:
        if self._seen >= self._needed:
            return
        noun = "frame" if self._only_frames else "event"
        what = f"the capture has {self._seen} of the {plural(self._needed, noun)} expected"
        if self._began_mid_run or self._cut_at_end or not self._seen or self._joins[0].first:
            self._leave_open(end, what)
        else:
            self._report(end, kinds.EXPECTED_MORE, what)


def _shortest_period(steps: Sequence[Step]) -> int:
    """One frame that comes again, such as a dark one at both ends, does not show a loop."""
    for period in range(1, len(steps) - 1):
        if all(steps[at] == steps[at - period] for at in range(period, len(steps))):
            return period
    return len(steps)


def _contrast(step: Step, expected: Step) -> str:
    if step.type == expected.type == "frame" and step.size != expected.size:
        return f"the pixels have {step.size} bytes, and {expected.size} are expected"
    return f"{step.text()[:200]}, where {expected.text()[:200]} is expected"
