"""A stretch of one channel, and the trains of pulses in it."""

from itertools import compress, count, repeat
from operator import ge, sub

from ..clock import US
from ..parts import LONG_LOW_NS, PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
    from typing import Any, TypeVar  # noqa: F401 (for a type comment)  # novermin

    from ..clock import Clock

    Number = TypeVar("Number", int, float)
    Answer = TypeVar("Answer")

USUAL_BIT_NS = 1250
# Before the part is known, a line that stands still this long is taken to be between frames.
REST_NS = LONG_LOW_NS
# SK6112's commands have levels of 50 µs, so only this is surely a rest on any line.
SURE_REST_NS = 100 * US
# A longer high is no stretched bit, but one of SK6112's command pulses.
STILL_NS = PARTS["sk6112"].longest_high or 0


def median(values: "Iterable[Number]") -> "Number":
    """The middle value; of two, the greater."""
    ordered = sorted(values)
    return ordered[len(ordered) // 2]


def widths_of(edges: "Sequence[int]") -> "list[int]":
    """The time from each edge to the next."""
    times = list(edges)
    return list(map(sub, times[1:], times))


def find_stills(edges: "Sequence[int]", ns: "int", clock: "Clock") -> "Iterator[int]":
    """The indexes of the edges after which the next comes `ns` or more later.

    Most edges are never read: a run of bits that takes less than `ns` cannot hide such a gap.
    """
    least, stride = clock.timeout(ns), ns // USUAL_BIT_NS

    def search(times: "Sequence[int]", indexes: "Iterable[int]") -> "Iterator[int]":
        return compress(indexes, map(ge, map(sub, times[1:], times), repeat(least)))

    runs = list(search(edges[::stride], count(0, stride)))
    if 2 * stride * len(runs) > len(edges):
        return search(edges, count())
    runs.append(max(0, len(edges) - 1) // stride * stride)
    return (at for run in runs for at in search(edges[run : run + stride + 1], count(run)))


class Train:
    """The edges between two rests of a line, whichever level it rests at."""

    def __init__(self, edges: "Sequence[int]", level: "int", before: "int", after: "int") -> None:
        self.edges = edges
        # The level before the first edge, and after the last.
        self.level = level
        self.level_after = level ^ len(edges) & 1
        # How long the line stood still before and after, up to the ends of the stretch.
        self.before = before
        self.after = after

    @property
    def from_rise(self) -> "Sequence[int]":
        """A rise and a fall for each whole high."""
        return self.edges[self.level : len(self.edges) - self.level_after]

    def flipped(self) -> "Train":
        return Train(self.edges, 1 - self.level, self.before, self.after)


class Waveform:
    """The edges of one channel from sample `start` to sample `until`. It never changes."""

    def __init__(
        self, level: "int", edges: "Sequence[int]", until: "int", clock: "Clock", start: "int" = 0
    ) -> None:
        self.level = level
        self.edges = edges
        self.until = until
        self.clock = clock
        self.start = start
        self._answers = {}  # type: dict[Hashable, Any]

    def remember(self, question: "Hashable", work_out: "Callable[[], Answer]") -> "Answer":
        """Work a thing out only once. A flipped waveform shares the answers of its original."""
        if question not in self._answers:
            self._answers[question] = work_out()
        answer = self._answers[question]  # type: Answer
        return answer

    def flipped(self) -> "Waveform":
        twin = type(self)(1 - self.level, self.edges, self.until, self.clock, self.start)
        twin._answers = self._answers
        return twin

    def head(self, edges: "int") -> "Waveform":
        """The first edges, up to the moment of the next one."""
        return self if len(self.edges) <= edges else self.cut(edges, self.edges[edges])

    def pieces(self) -> "Iterator[tuple[Sequence[int], int]]":
        """The edges in pieces, each with the time at which the next begins."""
        # A trial decode stops after the first piece that settles its question.
        edges, size = self.edges, 16384
        for at in range(0, len(edges), size):
            yield edges[at : at + size], edges[at + size] if at + size < len(edges) else self.until

    def cut(self, edges: "int", until: "int") -> "Waveform":
        return type(self)(self.level, self.edges[:edges], until, self.clock, self.start)

    @property
    def from_rise(self) -> "Sequence[int]":
        return self.edges[self.level :]

    @property
    def highs(self) -> "list[int]":
        """The width of each whole high."""
        return list(map(sub, self.edges[self.level + 1 :: 2], self.edges[self.level :: 2]))

    def width(self, index: "int") -> int:
        """How long the line stands still after an edge. Index -1 is the start of the stretch."""
        following = self.edges[index + 1] if index + 1 < len(self.edges) else self.until
        return following - (self.edges[index] if index >= 0 else self.start)

    def level_after(self, index: "int") -> int:
        return self.level ^ (index + 1) & 1

    def stills(self, ns: "int") -> "list[int]":
        """The indexes of the edges with `ns` or more before the next. `ns` >= `STILL_NS`."""
        edges, least = self.edges, self.clock.timeout(ns)
        stills = self.remember("stills", self._find_stills)
        return self.remember(
            ("stills", least), lambda: [at for at in stills if edges[at + 1] - edges[at] >= least]
        )

    def _find_stills(self) -> "list[int]":
        return list(find_stills(self.edges, STILL_NS, self.clock))

    def trains(self, fewest_edges: "int", rest_ns: "int" = REST_NS) -> "Iterator[Train]":
        first = 0
        for last in self.stills(rest_ns) + [len(self.edges) - 1]:
            if last + 1 - first >= fewest_edges:
                edges, level = self.edges[first : last + 1], self.level_after(first - 1)
                yield Train(edges, level, self.width(first - 1), self.width(last))
            first = last + 1
