"""Takes ringing out of many bits at once. The core's splitter does the same a pulse at a time."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledprobe.capture.model import Ticks
from sk6812.engine.findings import PLACES_KEPT, Hit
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
    dips: Ticks
    # Whether it is an ordinary bit, for which none of the splitter's other rules comes into play.
    is_plain: NDArray[np.bool_]
    has_leading_spikes: bool


class NumpySplitter(Splitter):
    """Gives the protocol just what `Splitter` would, and leaves every odd case to it."""

    def __init__(self, protocol: Protocol, symbols_of: Callable[[Ticks], bytes]) -> None:
        super().__init__(protocol)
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
        done = 0
        for first, stop in zip(changes[::2], changes[1::2], strict=True):
            begin = int(highs.bounds[first])
            if stop - first < _FEWEST_BITS:
                continue
            super().feed(edges[2 * done : 2 * begin + 1], symbols[done:begin])
            done = begin
            has_beat = self._rises == highs.edges[max(0, 2 * first - 4) : 2 * first : 2].tolist()
            in_step = self._broken is None and (has_beat or not highs.has_leading_spikes)
            if in_step and self._protocol.continues_words(edges[2 * begin], stop - first):
                self._deliver_stretch(times, highs, joined_symbols[first:stop], first)
                done = int(highs.bounds[stop])
        if done < len(symbols):
            super().feed(edges[2 * done :], symbols[done:])

    def _joined(self, times: Ticks, has_dip: NDArray[np.bool_]) -> _Highs:
        alphabet = self._alphabet
        rises, falls = times[:-1:2], times[1::2]
        firsts = np.flatnonzero(np.concatenate(([True], ~has_dip[:-1])))
        bounds = np.append(firsts, len(rises))
        is_wide = falls - rises > alphabet.suspect
        # A spike after the last wide piece is ringing on the falling edge.
        last_wide = np.maximum.reduceat(np.where(is_wide, np.arange(len(rises)), 0), firsts)
        last_wide = np.maximum(last_wide, firsts)
        edges = np.empty(2 * len(firsts) + 1, np.int64)
        edges[::2], edges[1::2] = times[2 * bounds], falls[last_wide]
        own_rises = edges[:-1:2]

        is_plain = is_wide[last_wide] & (edges[1::2] - own_rises < alphabet.long)
        # A piece that begins a whole period after the first may be the next bit.
        could_be_bit = (times[2::2] - rises >= alphabet.fastest_period) & (
            not self._has_ordinary_zeros
        )
        last_bit_like = np.maximum.reduceat(np.where(could_be_bit | is_wide, rises, 0), firsts)
        is_plain &= last_bit_like - own_rises < alphabet.shortest_period
        is_plain[-1] &= not has_dip[-1]
        # A leading spike is part of the high, unless the high itself begins on the beat.
        leads = np.flatnonzero(is_plain & ~is_wide[firsts])
        beats = 2 * own_rises[leads - 1] - own_rises[np.maximum(leads - 2, 0)]
        early = beats - own_rises[leads]
        is_early = (abs(rises[firsts[leads] + 1] - beats) < early) & (
            early < alphabet.shortest_period
        )
        is_plain[leads[is_early | (leads < 3)]] = False
        return _Highs(bounds, edges, np.diff(bounds) - 1, is_plain, len(leads) > 0)

    def _deliver_stretch(self, times: Ticks, highs: _Highs, symbols: bytes, first: int) -> None:
        stop = first + len(symbols)
        edges = highs.edges[2 * first : 2 * stop + 1].data
        self._look_for_zeros(symbols)
        self._protocol.bits(edges, symbols)
        self._rises = [edges[-5], edges[-3]]
        dips = highs.dips[first:stop]
        ringing = np.flatnonzero(dips)
        if len(ringing):
            listed = np.append(ringing[:PLACES_KEPT], ringing[-1])
            falls = 2 * highs.bounds[first + listed] + 1
            columns = times[falls], times[falls + 1], listed - len(symbols)
            *hits, last = map(Hit, *(column.tolist() for column in columns))
            self._protocol.glitches_in_last_bits(hits, int(dips.sum()), last.es)
