"""An excerpt of a line as widths, which a cause can alter, and as edges again."""

from array import array
from bisect import bisect_right
from collections import Counter
from itertools import accumulate
from math import isfinite
from operator import add

from ..clock import format_time
from ..detect.waveform import median
from ..value import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence

# Up to four widths, each of which dithers between two counts or jitters by 80 ns.
_STEADY_COUNTS, _STEADY_SPAN_NS = 8, 320


class Pulses:
    """A low, and then each high with the low after it. All are in samples, with fractions.

    `lead` is 0 if the excerpt begins in a high, and the last low is 0 if it ends in one.
    A pulse's number is its place in `highs` and `lows`. Nothing alters these lists.
    """

    def __init__(
        self, lead: "float", highs: "list[float]", lows: "list[float]", rate: "float"
    ) -> None:
        self.lead = lead
        self.highs = highs
        self.lows = lows
        self.rate = rate

    @classmethod
    def from_widths(cls, widths: "Sequence[float]", rate: "float") -> "Pulses":
        """`widths` are of all levels in turn, a low first."""
        highs, lows = list(widths[1::2]), list(widths[2::2])
        return cls(widths[0], highs, lows + [0] * (len(highs) - len(lows)), rate)

    def __len__(self) -> int:
        return len(self.highs)

    @property
    def widths(self) -> "list[float]":
        widths = [self.lead] * (2 * len(self) + 1)
        widths[1::2], widths[2::2] = self.highs, self.lows
        return widths

    @lazy
    def periods(self) -> "list[float]":
        return list(map(add, self.highs, self.lows))

    @lazy
    def rises(self) -> "Sequence[float]":
        return array("d", accumulate([self.lead] + self.periods[:-1]))

    @lazy
    def has_steady_highs(self) -> bool:
        """Do nine highs in ten have one of a few widths, as those of any driver do?"""
        counts = Counter(map(round, self.highs))
        span = max(self.samples(_STEADY_SPAN_NS), median(self.highs) / 5)
        commonest = sorted(counts.values(), reverse=True)[: max(_STEADY_COUNTS, round(span))]
        return sum(commonest) >= 0.9 * len(self)

    def samples(self, ns: "float") -> float:
        return ns * self.rate / 1e9

    def text(self, samples: "float") -> str:
        return format_time(samples / self.rate, 3 if samples < self.samples(1000) else 2)

    def number_at(self, sample: "int") -> int:
        """The pulse whose high or low holds this sample. Its rise may have been rounded."""
        return max(0, bisect_right(self.rises, sample + 0.501) - 1)

    def with_highs(self, highs: "Mapping[int, float]") -> "Pulses":
        """`highs` has the new width for each pulse that changes."""
        return Pulses(self.lead, _with(self.highs, highs), self.lows, self.rate)

    def with_lows(self, lows: "Mapping[int, float]") -> "Pulses":
        return Pulses(self.lead, self.highs, _with(self.lows, lows), self.rate)

    def with_lead(self, lead: "float") -> "Pulses":
        return Pulses(lead, self.highs, self.lows, self.rate)

    def between(self, first: "int", stop: "int") -> "Pulses":
        """These pulses alone, after the low that comes before them."""
        lead = self.lows[first - 1] if first else self.lead
        return Pulses(lead, self.highs[first:stop], self.lows[first:stop], self.rate)

    def without(self, numbers: "Iterable[int]") -> "Pulses":
        kept = sorted(set(range(len(self))).difference(numbers))
        highs, lows = [self.highs[at] for at in kept], [self.lows[at] for at in kept]
        return Pulses(self.lead, highs, lows, self.rate)

    def turned_over(self) -> "Pulses":
        widths = [0.0] + self.widths if self.lead else self.widths[1:]
        return Pulses.from_widths(widths if widths[-1] else widths[:-1], self.rate)

    def is_waveform(self) -> bool:
        """False if there is no pulse, or a width is negative or no number."""
        return len(self) > 0 and min(self.widths) >= 0 and isfinite(sum(self.widths))

    def as_edges(self) -> "tuple[int, Sequence[int], int]":
        """The level of the first sample, the samples at which it changes, and their number."""
        # Arrays take a fifth of the memory that lists of large numbers do.
        ends = array("q", map(round, accumulate(self.widths)))
        length = ends.pop()
        edges = array("q")
        for end in ends:
            # A level of no length is no level: the edges on its two sides cancel out.
            if edges and edges[-1] == end:
                edges.pop()
            elif end < length:
                edges.append(end)
        level = int(0 in edges[:1])
        return level, edges[level:], length


def _with(widths: "list[float]", changes: "Mapping[int, float]") -> "list[float]":
    widths = widths[:]
    for number, width in changes.items():
        widths[number] = width
    return widths
