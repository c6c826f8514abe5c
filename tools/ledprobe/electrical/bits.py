"""Finds the bits in an analog line, and looks inside many of them at once.

Everything here is upright: a line that rests high is negated, so that a pulse always goes up and
the gap after it is low.
"""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledprobe.capture.model import Floats, Ticks
from ledprobe.electrical.line import AnalogLine, Piece
from sk6812.engine.parts import Part

Flags = NDArray[np.bool_]

# No LED is known to take a shorter pulse. At mid level it is a spike, which the decoder reports.
SHORTEST_PULSE_NS = 60
# Longer than the 1-bit of any 800 kHz or 400 kHz driver; SK6112 commands start at 8 us.
_LONGEST_PULSE_NS = 3000
# The level of a pulse or a gap is read here, as shares of its length: late enough for ringing
# to have died down, and before a slow edge begins to leave it.
_LATE = np.linspace(0.5, 0.8, 7)
_MOST_SPANS = 1 << 14


class FrameSpans:
    """Where the decoder found LED data. What lies outside, such as boot noise, is not measured."""

    def __init__(self) -> None:
        # The first and last sample of each frame in turn.
        self._bounds = array("q")

    def add(self, first: int, last: int) -> None:
        if len(self._bounds) < 2 * _MOST_SPANS:
            self._bounds.extend((first, last))
        else:
            # To bound memory, all later frames count as one.
            self._bounds[-1] = last

    def hold(self, samples: Ticks) -> Flags:
        return (np.searchsorted(np.array(self._bounds), samples, "right") % 2).astype(np.bool_)


@dataclass(frozen=True)
class Stretches:
    """Many stretches of one signal, each from `starts[i]` to just before `ends[i]`."""

    signal: Floats
    starts: Ticks
    ends: Ticks

    @cached_property
    def lengths(self) -> Ticks:
        return self.ends - self.starts

    @cached_property
    def _firsts(self) -> Ticks:
        """Where each stretch begins in `_places`."""
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def _places(self) -> Ticks:
        """The sample numbers of all stretches, end to end."""
        shifts = np.repeat(self.starts - self._firsts, self.lengths)
        return np.arange(len(shifts)) + shifts

    @cached_property
    def _values(self) -> Floats:
        return self.signal[self._places]

    @cached_property
    def peaks(self) -> Floats:
        return np.maximum.reduceat(self._values, self._firsts)

    @cached_property
    def late_levels(self) -> Floats:
        return np.asarray(self.at(_LATE).mean(axis=1))

    def at(self, shares: Floats) -> Floats:
        """A row for each stretch, with its samples at these shares of its length."""
        steps = ((self.lengths[:, None] - 1) * shares).astype(np.int64)
        return np.asarray(self.signal[self.starts[:, None] + steps])

    def first_reaching(self, levels: Floats | float) -> Floats:
        """When each stretch first rises to its level, between samples; infinity for never."""
        levels = np.broadcast_to(levels, self.starts.shape)
        reached = self._values >= np.repeat(levels, self.lengths)
        never = len(self.signal)
        places = np.minimum.reduceat(np.where(reached, self._places, never), self._firsts)
        found = places < never
        times = crossing_times(self.signal, np.where(found, places, 1), levels)
        return np.where(found, times, np.inf)

    def last_leaving(self, levels: Floats | float) -> Floats:
        """When each stretch last falls from its level; NaN if it was never that high."""
        levels = np.broadcast_to(levels, self.starts.shape)
        reached = self._values >= np.repeat(levels, self.lengths)
        places = np.maximum.reduceat(np.where(reached, self._places, -1), self._firsts)
        after = np.minimum(places + 1, len(self.signal) - 1)
        return np.where(places >= 0, crossing_times(self.signal, after, levels), np.nan)


def crossing_times(signal: Floats, after: Ticks, levels: Floats | float) -> Floats:
    """Interpolate where the level is crossed, between samples `after - 1` and `after`."""
    before = signal[after - 1]
    step = signal[after] - before
    share = np.divide(levels - before, step, out=np.ones(len(after)), where=step != 0)
    return np.asarray(after - 1 + np.clip(share, 0, 1))


@dataclass(frozen=True)
class Bits:
    """The bits of one piece of a line. Times are in samples from the start of the piece."""

    # The sample number of the piece's start in the capture.
    offset: int
    pulses: Stretches
    # The lows after and before each pulse, cut to the length of the longest pulse. Their signal is
    # negated, so that whatever measures a pulse measures a gap too.
    gaps: Stretches
    gaps_before: Stretches
    # When each pulse crosses the middle level.
    rises: Floats
    falls: Floats
    # Each bit's value, judged by its width at the middle level.
    ones: Flags
    # False for the last bit of a frame, and for one before a pause.
    followed: Flags


def find_bits(line: AnalogLine, part: Part, spans: FrameSpans | None) -> Iterator[Bits]:
    longest = max(2, round(_LONGEST_PULSE_NS * line.rate / 1e9))
    for piece in line.pieces(overlap=2 * longest + 2):
        bits = _bits_in(piece, line, part, spans, longest)
        if bits is not None:
            yield bits


def _edges(
    signal: Floats, middle: float, hysteresis: float, shortest: float
) -> tuple[Ticks, Ticks]:
    """The first sample past the middle at each rise and at each fall."""
    decided = np.flatnonzero(np.abs(signal - middle) > hysteresis)
    high = signal[decided] > middle
    flips = np.flatnonzero(high[1:] != high[:-1]) + 1
    # The hysteresis proves an edge, but the edge is where the line last crossed the middle.
    above = signal > middle
    crossings = np.flatnonzero(above[1:] != above[:-1]) + 1
    edges = crossings[np.searchsorted(crossings, decided[flips], "right") - 1]
    # Ringing and noise make one edge cross several times in quick succession: an odd number of
    # them is that edge, and an even number is a spike.
    firsts = np.flatnonzero(np.diff(edges, prepend=-np.inf) >= shortest)
    kept = firsts[np.diff(firsts, append=len(edges)) % 2 == 1]
    edges, rising = edges[kept], high[flips[kept]]
    return edges[rising], edges[~rising]


def _bits_in(
    piece: Piece, line: AnalogLine, part: Part, spans: FrameSpans | None, longest: int
) -> Bits | None:
    sign = -1 if line.rests_high else 1
    signal, middle = sign * piece.volts, sign * line.middle * line.factor
    shortest = SHORTEST_PULSE_NS * line.rate / 1e9
    rises, falls = _edges(signal, middle, line.hysteresis * line.factor, shortest)
    # The piece's ends stand in for the edges beyond them.
    falls_before = np.append(0, falls)[np.searchsorted(falls, rises)]
    falls = np.append(falls, len(signal))[np.searchsorted(falls, rises)]
    next_rises = np.append(rises, len(signal))[1:]

    kept = (piece.begin <= rises) & (rises < piece.end)
    kept &= falls - rises <= longest
    # The capture may end before its last bit has settled.
    kept &= (next_rises < len(signal)) | (falls + longest <= len(signal))
    if spans is not None:
        kept &= spans.hold(piece.offset + (rises + falls) // 2)
    if not kept.any():
        return None
    rises, falls, next_rises = rises[kept], falls[kept], next_rises[kept]
    rise_times = crossing_times(signal, rises, middle)
    fall_times = crossing_times(signal, falls, middle)
    negated = -signal
    return Bits(
        offset=piece.offset,
        pulses=Stretches(signal, rises, falls),
        gaps=Stretches(negated, falls, np.minimum(next_rises, falls + longest)),
        gaps_before=Stretches(negated, np.maximum(falls_before[kept], rises - longest), rises),
        rises=rise_times,
        falls=fall_times,
        ones=fall_times - rise_times > part.threshold * line.rate / 1e9,
        followed=next_rises < falls + longest,
    )
