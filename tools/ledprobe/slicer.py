"""The vectorised slicer: numpy finds each distinct pulse, and the core names its symbol."""

from collections.abc import Callable, Sequence

import numpy as np

from ledprobe.capture.model import Ticks
from sk6112.core.session import Gen2Session
from sk6812.core.clock import Clock
from sk6812.core.events import Event
from sk6812.core.parts import SK6112
from sk6812.core.protocol import Protocol
from sk6812.core.session import Session
from sk6812.core.settings import Settings
from sk6812.core.slicer import Slicer

# Takes the distinct pulses of a piece: their highs, lows, symbols, and how often each occurs.
PulseSink = Callable[[Ticks, Ticks, Ticks, Ticks], None]

# Counting into an array beats sorting until the array is this much larger than the piece.
_DENSE_FACTOR = 16


class NumpySlicer(Slicer):
    def __init__(self, protocol: Protocol, level: int) -> None:
        super().__init__(protocol, level)
        self.pulse_sink: PulseSink | None = None

    def _join(self, tail: list[int], edges: Sequence[int]) -> Sequence[int]:
        joined = np.concatenate((np.array(tail, np.int64), np.asarray(edges, np.int64)))
        # Unlike the array, a view of it gives plain integers, and slices ten times as fast.
        return joined.data

    def _symbols(self, edges: Sequence[int]) -> bytes:
        times = np.asarray(edges)
        highs = np.minimum(times[1::2] - times[:-1:2], self._alphabet.long)
        lows = np.minimum(times[2::2] - times[1::2], self._alphabet.gap)
        kinds, which, pair_highs, pair_lows, counts = _distinct(highs, lows)
        pairs = zip(pair_highs.tolist(), pair_lows.tolist(), strict=True)
        symbols = np.fromiter(map(self._cached_symbol, pairs), np.int64, len(kinds))
        if self.pulse_sink is not None:
            # The high that the capture began in is cut, and measures nothing.
            cut = (kinds == which[0]) & (times[0] == self.protocol.first_sample)
            self.pulse_sink(pair_highs, pair_lows, symbols, counts - cut)
        table = np.zeros(kinds[-1] + 1, np.uint8)
        table[kinds] = symbols
        return table.take(which).tobytes()


def _distinct(highs: Ticks, lows: Ticks) -> tuple[Ticks, Ticks, Ticks, Ticks, Ticks]:
    """Number the distinct pulses: the numbers, each pulse's number, their widths and counts."""
    stride = int(highs.max()) + 1
    if stride * (int(lows.max()) + 1) <= _DENSE_FACTOR * len(highs) + 65536:
        which = lows * stride + highs
        counts = np.bincount(which)
        kinds = np.flatnonzero(counts)
        return kinds, which, kinds % stride, kinds // stride, counts[kinds]
    # Ranks first: widths in femtoseconds would overflow when multiplied.
    high_widths, high_ranks = np.unique(highs, return_inverse=True)
    low_widths, low_ranks = np.unique(lows, return_inverse=True)
    stride = len(high_widths)
    keys, which, counts = np.unique(
        low_ranks * stride + high_ranks, return_inverse=True, return_counts=True
    )
    kinds = np.arange(len(keys))
    return kinds, which, high_widths[keys % stride], low_widths[keys // stride], counts


def numpy_session(
    settings: Settings, clock: Clock, levels: Sequence[int], deliver: Callable[[Event], None]
) -> Session:
    """A session for the part's generation, on this slicer."""
    session_class = Gen2Session if settings.part.family == SK6112 else Session
    return session_class(settings, clock, levels, deliver, make_slicer=NumpySlicer)
