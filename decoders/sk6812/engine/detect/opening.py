"""The start of a line, on which every decision about it is made.

A sigrok decoder must hold these edges back until it has decided, so there are as few as will do.
The tool cuts the same start from what it has read ahead, and so decides in the same way.
"""

from array import array
from itertools import chain

from ..parts import USUAL_RESET_NS
from ..slicing.slicer import Slicer
from .likeness import Likeness, appraise
from .plan import plan_line
from .trial import FRAMES_ENOUGH, first_frames, has_data
from .waveform import Waveform, find_stills

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..clock import Clock
    from ..settings import Choices
    from .trial import MakeSlicer

# Two frames of 4,000 LEDs.
MOST_EDGES = 400000
# A capture may begin in mid-frame, and then has two whole frames before its third rest.
_FEWEST_RESTS, _FEWEST_FRAMES = 3, 2
# It takes more to tell whether an odd high is the driver's own.
_FRAMES_WITH_ODD_HIGHS = 5
# A line whose resets are all short is first looked at after so many edges.
_EDGES_WITHOUT_RESTS = 50000


class _Cutter:
    """Looks at a growing line now and then, and ends its opening when a look is decisive.

    The first look is at the third rest, and each later one at the first rest after the edges have
    doubled. These places depend on the edges alone, and not on the pieces that they come in.
    """

    def __init__(
        self,
        choices: "Choices",
        has_past: "bool",
        expected_leds: "Sequence[int]",
        make_slicer: "MakeSlicer",
    ) -> None:
        self._choices = choices
        self._has_past = has_past
        self._expected_leds = expected_leds
        self._make_slicer = make_slicer
        # The edges that have been searched for a rest after them, and the rests that were found.
        self._searched = self._rests = 0
        # The edges at the last look.
        self._looked_at = 0

    def cut(self, line: "Waveform") -> "Waveform | None":
        """The opening, if `line` holds all of it. Each call's line extends the one before."""
        while True:
            limit = min(max(4 * self._looked_at, _EDGES_WITHOUT_RESTS), MOST_EDGES)
            start = self._up_to_next_rest(line, limit)
            if start is None:
                if len(line.edges) <= limit:
                    return None
                start = line.head(limit)
            self._looked_at = len(start.edges)
            if self._looked_at == MOST_EDGES or self._is_decisive(start):
                return start

    def _up_to_next_rest(self, line: "Waveform", limit: "int") -> "Waveform | None":
        """The line up to the next rest at which a look is due, if that is within `limit` edges."""
        first, rest = self._searched, line.clock.timeout(USUAL_RESET_NS)
        stills = find_stills(line.edges[first : limit + 1], USUAL_RESET_NS, line.clock)
        rests_now = first < len(line.edges) <= limit and line.until - line.edges[-1] >= rest
        for count in chain((first + at + 1 for at in stills), [len(line.edges)] * rests_now):
            self._searched, self._rests = count, self._rests + 1
            if self._rests >= _FEWEST_RESTS and count >= 2 * self._looked_at:
                return line.cut(count, line.edges[count - 1] + rest)
        self._searched = max(self._searched, min(len(line.edges) - 1, limit))
        return None

    def _is_decisive(self, start: "Waveform") -> bool:
        """Does it show LED data, which way up it is, its word size, and both values of a bit?"""
        appraisal = appraise(start)
        if appraisal.likeness != Likeness.YES:
            return start.clock.unreadable
        choices, has_past, make_slicer = self._choices, self._has_past, self._make_slicer
        plan = plan_line(start, choices, has_past, self._expected_leds, make_slicer=make_slicer)
        upright = start.flipped() if plan.flips else start
        frames = list(filter(has_data, first_frames(upright, choices, has_past, make_slicer)))
        readable = sum(not frame.doubtful for frame in frames)
        has_odd_highs = any(shape.has_odd_highs for shape in appraisal.shapes)
        needed = _FRAMES_WITH_ODD_HIGHS if has_odd_highs else _FEWEST_FRAMES
        return len(frames) >= FRAMES_ENOUGH or (plan.size_is_sure and readable >= needed)


class Opening:
    """Gathers a line's first edges until they are enough to decide how to decode it."""

    def __init__(
        self,
        choices: "Choices",
        clock: "Clock",
        level: "int",
        first_sample: "int" = 0,
        has_past: "bool" = True,
        expected_leds: "Sequence[int]" = (),
        make_slicer: "MakeSlicer" = Slicer,
    ) -> None:
        self._cutter = _Cutter(choices, has_past, expected_leds, make_slicer)
        self._level, self._clock, self._first_sample = level, clock, first_sample
        self._start = None  # type: Waveform | None
        # All that was added, which may go on past the opening's end.
        self.edges = array("q")
        self.until = first_sample

    def add(self, edges: "Sequence[int]", until: "int") -> bool:
        """Take more edges, and the promise that no other comes before `until`. True if enough."""
        self.edges.extend(edges)
        self.until = until
        if self._start is None:
            self._start = self._cutter.cut(self._line(self.edges))
        return self._start is not None

    def waveform(self) -> Waveform:
        """The opening; or, before it is complete, all that there is."""
        return self._start or self._line(self.edges[:])

    def _line(self, edges: "Sequence[int]") -> Waveform:
        return Waveform(self._level, edges, self.until, self._clock, self._first_sample)


def opening_of(
    waveform: "Waveform",
    choices: "Choices",
    has_past: "bool" = True,
    expected_leds: "Sequence[int]" = (),
    make_slicer: "MakeSlicer" = Slicer,
) -> Waveform:
    """What an `Opening` would keep of these edges."""
    return _Cutter(choices, has_past, expected_leds, make_slicer).cut(waveform) or waveform
