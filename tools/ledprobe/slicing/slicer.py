"""The vectorised slicer: numpy finds each distinct pulse, and the core names its symbol."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from ledprobe.capture.model import Ticks
from ledprobe.slicing.ringing import NumpySplitter
from sk6812.engine.frames.protocol import Protocol
from sk6812.engine.pulses.burst import Burst
from sk6812.engine.slicing.slicer import Slicer

# Counting into an array beats sorting until the array is this much larger than the piece.
_DENSE_FACTOR = 16
# From this many edges on, a copy costs more than an extra piece does.
_EDGES_NOT_COPIED = 1 << 15
_EDGES_OF_ONE_PULSE = 3


class NumpySlicer(Slicer):
    """A slicer for edges in arrays."""

    def __init__(self, protocol: Protocol, level: int) -> None:
        super().__init__(protocol, level)
        self._splitter = NumpySplitter(
            protocol, self._cached_symbol, partial(self._symbols_of, counted=False)
        )
        protocol.judge.find_lows = _find_lows
        protocol.pause_check.longest_low = _longest_low
        protocol.repeats.pack = _pack

    def feed(self, edges: Sequence[int], until: int) -> None:
        """`edges` must not change afterwards: a frame keeps a view of them."""
        if self._tail and len(edges) >= _EDGES_NOT_COPIED:
            # Finish the open pulse on its own, so that the rest need not be joined to it.
            rise = 2 - len(self._tail)
            super().feed(edges[: rise + 1], edges[rise])
            self._tail, edges = [], edges[rise:]
        super().feed(edges, until)

    def _join(self, tail: list[int], edges: Sequence[int]) -> Sequence[int]:
        joined = np.ascontiguousarray(edges, np.int64)
        if tail:
            joined = np.concatenate((tail, joined))
        # Unlike the array, a view of it gives plain integers, and slices ten times as fast.
        return joined.data

    def _symbols(self, edges: Sequence[int]) -> bytes:
        if len(edges) <= _EDGES_OF_ONE_PULSE:
            # Most blocks begin or end with such a piece, and numpy is slow to start.
            return super()._symbols(edges)
        return self._symbols_of(np.asarray(edges, np.int64), counted=True)

    def _symbols_of(self, times: Ticks, counted: bool) -> bytes:
        highs, lows = times[1::2] - times[:-1:2], times[2::2] - times[1::2]
        numbers, which, pair_highs, pair_lows, counts = _distinct(highs, lows, self._alphabet.gap)
        pairs = list(zip(pair_highs.tolist(), pair_lows.tolist(), strict=True))
        if counted and self.pulse_counts is not None:
            # The high that the capture began in is cut, and measures nothing.
            cut = (numbers == which[0]) & (times[0] == self.protocol.first_sample)
            self.pulse_counts.add_counted(zip(pairs, (counts - cut).tolist(), strict=True))
        table = np.zeros(numbers[-1] + 1, np.uint8)
        table[numbers] = np.fromiter(map(self._cached_symbol, pairs), np.uint8, len(pairs))
        return table.take(which).tobytes()


def _pack(digits: bytes) -> bytes:
    """The core's `pack`, for the digits of many frames."""
    return np.packbits(np.frombuffer(digits, np.uint8) & 1).tobytes()


def _lows(burst: Burst) -> Ticks:
    runs = map(np.asarray, burst.runs)
    return np.concatenate([run[2::2] - run[1::2] for run in runs])


def _longest_low(burst: Burst, marks: bytes) -> int:
    """The core's `longest_low`, for all bits at once."""
    return int(_lows(burst)[: len(marks)][np.frombuffer(marks, np.bool_)].max())


def _find_lows(burst: Burst, watched: bytes, ranges: Sequence[range]) -> list[int]:
    """The core's `find_lows`, for all bits at once."""
    indexes = np.flatnonzero(np.frombuffer(watched, np.bool_))
    starts, stops = _bounds(tuple(ranges))
    lows, bits = _lows(burst)[indexes], indexes % len(ranges)
    found: list[int] = indexes[(lows >= starts[bits]) & (lows < stops[bits])].tolist()
    return found


@lru_cache(maxsize=64)
def _bounds(ranges: tuple[range, ...]) -> tuple[Ticks, Ticks]:
    starts, stops = np.array([(lows.start, lows.stop) for lows in ranges], np.int64).T
    return starts, stops


def _limit(widths: Ticks, most: int) -> int:
    """Cut the few widths that are over `most` down to it. Returns the longest that is left."""
    longest = int(widths.max())
    if longest > most:
        widths[widths > most] = most
    return min(longest, most)


def _distinct(highs: Ticks, lows: Ticks, gap: int) -> tuple[Ticks, Ticks, Ticks, Ticks, Ticks]:
    """Number the distinct pulses: the numbers, each pulse's number, their widths and counts.

    All widths from `gap` up are alike. Both arrays are overwritten.
    """
    stride = _limit(highs, gap) + 1
    if stride * (_limit(lows, gap) + 1) <= _DENSE_FACTOR * len(highs) + 65536:
        which = lows
        which *= stride
        which += highs
        counts = np.bincount(which)
        # numpy searches booleans faster than integers.
        numbers = np.flatnonzero(counts > 0)
        return numbers, which, numbers % stride, numbers // stride, counts[numbers]
    # Ranks first: widths in femtoseconds would overflow when multiplied.
    high_widths, high_ranks = np.unique(highs, return_inverse=True)
    low_widths, low_ranks = np.unique(lows, return_inverse=True)
    stride = len(high_widths)
    keys, which, counts = np.unique(
        low_ranks * stride + high_ranks, return_inverse=True, return_counts=True
    )
    numbers = np.arange(len(keys))
    return numbers, which, high_widths[keys % stride], low_widths[keys // stride], counts
