"""What a stretch of one channel looks like: LED data or not, and which way up."""

from enum import IntEnum
from functools import cached_property

import numpy as np

from ledprobe.capture.model import Ticks
from sk6112.core.timing import LONGEST_HIGH_RESET, SHORTEST_PULSE, TEN_FROM_TWENTY
from sk6812.core.clock import Clock
from sk6812.core.parts import PARTS
from sk6812.core.polarity import EDGES_JUDGED, looks_inverted
from sk6812.core.symbols import GAP_NS, GLITCH_NS

# From a clock that runs twice too fast to one that runs twice too slowly.
_PERIOD_NS = (550, 2700)
# A slow analyzer misses pulses, so those it sees are further apart.
_UNDERSAMPLED_PERIOD_NS = 6000
_FEWEST_BITS = 6
# More than a frame of 4,000 LEDs, so that the rests on both sides of one are seen.
_POLARITY_EDGES = 200_000
# The share of periods near the usual one. Serial data can reach the first; a driver that pauses
# after every byte still reaches the second.
_STEADY_MAYBE = 0.5
_STEADY_YES = 0.75
FRAME_END_NS = PARTS["sk6812"].frame_end
GEN2_FRAME_END_NS = PARTS["sk6112"].frame_end


class Likeness(IntEnum):
    NO = 0
    # The right bit rate, but a clock, PWM or serial data could look the same.
    MAYBE = 1
    YES = 2


class Signal:
    def __init__(self, level: int, edges: Ticks, until: int, clock: Clock) -> None:
        self.level = level
        self.edges = edges
        self.until = until
        self.clock = clock

    def flipped(self) -> "Signal":
        return Signal(1 - self.level, self.edges, self.until, self.clock)

    @cached_property
    def from_rise(self) -> Ticks:
        return self.edges[self.level :]

    @cached_property
    def highs(self) -> Ticks:
        """The width of each whole high; `lows[n]` follows `highs[n]`."""
        edges = self.from_rise
        return edges[1::2] - edges[:-1:2]

    @cached_property
    def lows(self) -> Ticks:
        edges = self.from_rise
        return edges[2::2] - edges[1:-1:2]

    def gen2_pulses(self) -> Ticks:
        """The numbers of the highs that could be SK6112 commands."""
        samples = self.clock.samples
        found = np.flatnonzero(self.highs[: len(self.lows)] > samples(TEN_FROM_TWENTY))
        fits = self.highs[found] <= samples(LONGEST_HIGH_RESET)
        return found[fits & (self.lows[found] > samples(SHORTEST_PULSE))]

    def likeness(self) -> Likeness:
        """Going by the bits alone."""
        edges = self.edges[:EDGES_JUDGED]
        widths = np.diff(edges)
        gap = self.clock.timeout(GAP_NS)
        # Bits begin with rises, or with falls; a pulse that is only ringing begins none.
        real = widths > self.clock.samples(GLITCH_NS - 1)
        starts = (edges[:-1][first::2][real[first::2]] for first in (0, 1))
        steadiness = max(self._share_at_bit_rate(np.diff(each), gap) for each in starts)
        if steadiness < _STEADY_MAYBE:
            return Likeness.NO
        inside = widths[widths < gap]
        # Highs as long as the lows, throughout, are a clock.
        shortest, longest = _ranked(inside, 0.01), _ranked(inside, 0.9)
        square = longest - shortest <= max(1, self.clock.samples(100))
        rests = max(self.edges[0], self.until - self.edges[-1], np.diff(self.edges).max()) >= gap
        sure = rests and not square and steadiness >= _STEADY_YES
        return Likeness.YES if sure else Likeness.MAYBE

    def _share_at_bit_rate(self, periods: Ticks, gap: int) -> float:
        periods = periods[periods < gap]
        if len(periods) < _FEWEST_BITS:
            return 0
        usual = _ranked(periods, 0.5)
        if self.clock.unreadable:
            return usual <= self.clock.samples(_UNDERSAMPLED_PERIOD_NS)
        shortest, longest = map(self.clock.samples, _PERIOD_NS)
        if not shortest <= usual <= longest + 1:
            return 0
        return float(np.mean(abs(periods - usual) <= usual // 4 + 1))

    def is_inverted(self) -> bool:
        """The line rests high between its bursts, and its bits begin with falling edges."""
        if len(self.edges) > _POLARITY_EDGES:
            head, until = self.edges[:_POLARITY_EDGES], int(self.edges[_POLARITY_EDGES])
            return Signal(self.level, head, until, self.clock).is_inverted()
        flipped = self.flipped()
        frame_end = self.clock.timeout(FRAME_END_NS)
        # SK6112's pulses are as long as another part's reset, and are no rests.
        if len(flipped.gen2_pulses()):
            frame_end = self.clock.timeout(GEN2_FRAME_END_NS)
        rests_high = np.count_nonzero(self.highs >= frame_end) + self._resting_ends(1, frame_end)
        rests_low = np.count_nonzero(self.lows >= frame_end)
        if not rests_high or 3 * rests_low >= rests_high:
            return False
        if not np.any(self.highs >= frame_end) and self._resting_ends(0, frame_end) >= rests_high:
            return False
        return looks_inverted(self.from_rise[:EDGES_JUDGED].tolist(), self.clock.timeout(GAP_NS))

    def _resting_ends(self, level: int, length: int) -> int:
        if not len(self.edges):
            return 0
        last_level = self.level ^ len(self.edges) & 1
        return int(self.level == level and self.edges[0] >= length) + int(
            last_level == level and self.until - self.edges[-1] >= length
        )


def _ranked(values: Ticks, share: float) -> int:
    """A quantile. numpy's own take longer to import than the whole survey takes to run."""
    return int(np.sort(values)[int(share * (len(values) - 1))])
