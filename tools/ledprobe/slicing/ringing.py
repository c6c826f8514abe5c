"""Takes ringing out of many bits at once. The core's splitter does the same a pulse at a time."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledprobe.capture.model import Ticks
from sk6812.engine.findings import PLACES_KEPT, Hits, Tally
from sk6812.engine.frames.protocol import Protocol
from sk6812.engine.pulses.symbols import DIP
from sk6812.engine.slicing.splitter import Splitter

# With fewer dips in a piece, or fewer bits in a stretch, numpy costs more than it saves.
_FEWEST_DIPS = 16
_FEWEST_BITS = 4


class _Highs(NamedTuple):
    """The highs of a piece, each joined up across its dips."""

    # The number of each one's first pulse, and then the number of pulses.
    bounds: Ticks
    # Each one's rise and fall, and then the next rise.
    edges: Ticks
    # Whether it is an ordinary bit, for which none of the splitter's other rules comes into play.
    is_plain: NDArray[np.bool_]
    has_leading_spikes: bool


class _Dips:
    """The dips of a piece's highs."""

    def __init__(self, times: Ticks, bounds: Ticks) -> None:
        self._bounds = bounds.data
        # The number of each high that has dips, and where the first of them starts and ends.
        highs = np.flatnonzero(np.diff(bounds) > 1)
        falls = 2 * bounds.take(highs) + 1
        self._highs, self._starts = highs.data, times.take(falls).data
        self._ends = times.take(falls + 1).data

    def tally(self, first: int, stop: int, first_bit: int = 0) -> Tally:
        """Of a range of highs, which begins at that bit of its burst."""
        tally = Tally()
        begin, end = bisect_left(self._highs, first), bisect_left(self._highs, stop)
        if begin < end:
            listed = slice(begin, min(end, begin + PLACES_KEPT))
            bits = [high - first + first_bit for high in self._highs[listed].tolist()]
            tally.hits = Hits(self._starts[listed].tolist(), self._ends[listed].tolist(), bits)
            tally.count = self._bounds[stop] - self._bounds[first] - (stop - first)
            tally.es = self._ends[end - 1]
        return tally


class NumpySplitter(Splitter):
    """Gives the protocol just what `Splitter` would, and leaves every odd case to it."""

    def __init__(
        self,
        protocol: Protocol,
        symbol_of: Callable[[tuple[int, int]], int],
        symbols_of: Callable[[Ticks], bytes],
    ) -> None:
        super().__init__(protocol, symbol_of)
        self._symbols_of = symbols_of
        self._has_dip = self._alphabet.table(lambda band, low: low == DIP)

    def feed(self, edges: Sequence[int], symbols: bytes) -> None:
        has_dip = symbols.translate(self._has_dip)
        if 1 not in has_dip or has_dip.count(1) < _FEWEST_DIPS:
            super().feed(edges, symbols)
            return
        times = np.asarray(edges, np.int64)
        highs = self._joined(times, np.frombuffer(has_dip, np.bool_))
        joined_symbols = self._symbols_of(highs.edges)
        # The first bit after a gap may begin a frame or a command, which the protocol must see.
        after_gap = np.diff(highs.edges)[1::2] >= self._alphabet.gap
        in_stretch = highs.is_plain & ~np.concatenate(([True], after_gap[:-1]))
        changes = np.flatnonzero(np.diff(in_stretch, prepend=False, append=False)).tolist()
        dips, bounds = _Dips(times, highs.bounds), highs.bounds.data
        # No frame with an odd high is taken whole. That may be its last, so the one before stops.
        stops = after_gap | ~highs.is_plain
        stops[:-1] |= ~highs.is_plain[1:]
        stop_marks = stops.tobytes()
        done = 0
        for first, stop in zip(changes[::2], changes[1::2], strict=True):
            begin = bounds[first]
            if stop - first < _FEWEST_BITS or begin < done:
                continue
            super().feed(edges[2 * done : 2 * begin + 1], symbols[done:begin])
            done = begin
            in_step = self._broken is None and (
                not highs.has_leading_spikes
                or self._rises == highs.edges[max(0, 2 * first - 4) : 2 * first : 2].tolist()
            )
            if in_step and self._protocol.continues_words(edges[2 * begin], stop - first):
                self._deliver_stretch(highs, dips, joined_symbols[first:stop], first)
                edges_of_highs, taken = highs.edges.data, stop
                if stop < len(joined_symbols) and after_gap[stop - 1] and self._has_ordinary_zeros:
                    taken = self._protocol.like_last(
                        edges_of_highs, joined_symbols, stop_marks, stop, dips.tally
                    )
                self._rises = [edges_of_highs[2 * taken - 4], edges_of_highs[2 * taken - 2]]
                done = bounds[taken]
        if done < len(symbols):
            super().feed(edges[2 * done :], symbols[done:])

    def _joined(self, times: Ticks, has_dip: NDArray[np.bool_]) -> _Highs:
        alphabet = self._alphabet
        rises, falls = times[:-1:2], times[1::2]
        firsts = np.flatnonzero(np.concatenate(([True], ~has_dip[:-1])))
        bounds = np.append(firsts, len(rises))
        is_wide = falls - rises > alphabet.suspect
        # A spike after the last wide piece is ringing on the falling edge.
        last_wide = _last_marked(is_wide, has_dip, firsts)
        edges = np.empty(2 * len(firsts) + 1, np.int64)
        edges[::2], edges[1::2] = times[::2][bounds], falls[last_wide]
        own_rises = edges[:-1:2]

        is_plain = is_wide[last_wide] & (edges[1::2] - own_rises < alphabet.long)
        # A piece that begins a whole period after the first may be the next bit.
        last_bit_like = last_wide
        if not self._has_ordinary_zeros:
            could_be_bit = times[2::2] - rises >= alphabet.fastest_period
            last_bit_like = _last_marked(could_be_bit | is_wide, has_dip, firsts)
        is_plain &= rises[last_bit_like] - own_rises < alphabet.shortest_period
        is_plain[-1] &= not has_dip[-1]
        # A leading spike is part of the high, unless the high itself begins on the beat.
        leads = np.flatnonzero(is_plain & ~is_wide[firsts])
        beats = 2 * own_rises[leads - 1] - own_rises[np.maximum(leads - 2, 0)]
        early = beats - own_rises[leads]
        is_early = (abs(rises[firsts[leads] + 1] - beats) < early) & (
            early < alphabet.shortest_period
        )
        is_plain[leads[is_early | (leads < 3)]] = False
        return _Highs(bounds, edges, is_plain, len(leads) > 0)

    def _deliver_stretch(self, highs: _Highs, dips: _Dips, symbols: bytes, first: int) -> None:
        stop = first + len(symbols)
        first_bit = self._protocol.bits_in_burst
        self._look_for_zeros(symbols)
        self._protocol.bits(highs.edges[2 * first : 2 * stop + 1].data, symbols)
        self._protocol.many_glitches(dips.tally(first, stop, first_bit))


def _last_marked(marks: NDArray[np.bool_], has_dip: NDArray[np.bool_], firsts: Ticks) -> Ticks:
    """The last marked pulse of each high, or its first pulse if none is marked."""
    later = np.flatnonzero(marks[1:] & has_dip[:-1]) + 1
    last = firsts.copy()
    # Where one high has several, the last to be assigned stays.
    last[firsts.searchsorted(later) - 1] = later
    return last
