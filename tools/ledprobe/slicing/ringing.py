"""Takes ringing out of many bits at once. The core's splitter does the same a pulse at a time."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledprobe.capture.model import Ticks
from sk6812.engine.findings import PLACES_KEPT, Hits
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


class _Dips(NamedTuple):
    """The number of each high that has dips, and where the first of them starts and ends."""

    highs: Sequence[int]
    starts: Sequence[int]
    ends: Sequence[int]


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
        if has_dip.count(1) < _FEWEST_DIPS:
            super().feed(edges, symbols)
            return
        times = np.asarray(edges, np.int64)
        highs = self._joined(times, np.frombuffer(has_dip, np.bool_))
        joined_symbols = self._symbols_of(highs.edges)
        # The first bit after a gap may begin a frame or a command, which the protocol must see.
        after_gap = np.diff(highs.edges)[1::2] >= self._alphabet.gap
        in_stretch = highs.is_plain & ~np.concatenate(([True], after_gap[:-1]))
        changes = np.flatnonzero(np.diff(in_stretch, prepend=False, append=False)).tolist()
        dips, bounds = _first_dips(times, highs.bounds), highs.bounds.data
        done = 0
        for first, stop in zip(changes[::2], changes[1::2], strict=True):
            begin = bounds[first]
            if stop - first < _FEWEST_BITS:
                continue
            super().feed(edges[2 * done : 2 * begin + 1], symbols[done:begin])
            done = begin
            in_step = self._broken is None and (
                not highs.has_leading_spikes
                or self._rises == highs.edges[max(0, 2 * first - 4) : 2 * first : 2].tolist()
            )
            if in_step and self._protocol.continues_words(edges[2 * begin], stop - first):
                self._deliver_stretch(highs, dips, joined_symbols[first:stop], first)
                done = bounds[stop]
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
        edges = highs.edges[2 * first : 2 * stop + 1].data
        self._look_for_zeros(symbols)
        self._protocol.bits(edges, symbols)
        self._rises = [edges[-5], edges[-3]]
        begin, end = bisect_left(dips.highs, first), bisect_left(dips.highs, stop)
        if begin < end:
            listed = slice(begin, min(end, begin + PLACES_KEPT))
            shift = self._protocol.bits_in_burst - stop
            bits = [high + shift for high in dips.highs[listed]]
            hits = Hits(list(dips.starts[listed]), list(dips.ends[listed]), bits)
            count = int(highs.bounds[stop] - highs.bounds[first]) - len(symbols)
            self._protocol.many_glitches(hits, count, dips.ends[end - 1])


def _last_marked(marks: NDArray[np.bool_], has_dip: NDArray[np.bool_], firsts: Ticks) -> Ticks:
    """The last marked pulse of each high, or its first pulse if none is marked."""
    later = np.flatnonzero(marks[1:] & has_dip[:-1]) + 1
    last = firsts.copy()
    # Where one high has several, the last to be assigned stays.
    last[firsts.searchsorted(later) - 1] = later
    return last


def _first_dips(times: Ticks, bounds: Ticks) -> _Dips:
    highs = np.flatnonzero(np.diff(bounds) > 1)
    falls = 2 * bounds.take(highs) + 1
    return _Dips(highs.data, times.take(falls).data, times.take(falls + 1).data)
