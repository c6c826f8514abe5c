"""Sorts pulses into runs of bits, long highs and glitches for the protocol."""

from ..pulses.symbols import DIP, GAP, LOW_STATES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ..frames.protocol import Protocol


class _BrokenHigh:
    """A high that dips have cut into pieces."""

    def __init__(self, rise: "int", fall: "int", dip_end: "int") -> None:
        self.rise = rise
        self.fall = fall
        self.first_dip = (fall, dip_end)
        self.dips = 1


class Splitter:
    """Passes runs of ordinary bits on whole, and takes the other pulses one at a time.

    A glitch is a very short high or low that falls inside another bit's period. The same width
    with a period to itself is a bit: some drivers send zeros of 125 ns, and LEDs take them.
    """

    def __init__(self, protocol: "Protocol", symbol_of: "Callable[[tuple[int, int]], int]") -> None:
        self._symbol_of = symbol_of
        self._protocol = protocol
        self._alphabet = alphabet = protocol.alphabet
        self._stops_run = alphabet.table(lambda band, low: band.spike or band.long or low >= GAP)
        self._ends_run = alphabet.table(
            lambda band, low: low == GAP and not (band.spike or band.long)
        )
        self._broken = None  # type: _BrokenHigh | None
        # The rises of the last two pulses that were no glitches.
        self._rises = []  # type: list[int]
        # Until the driver has sent a zero of ordinary width, very short highs may be its 0-bits.
        self._ordinary_zeros = alphabet.table(
            lambda band, low: not band.value and band.shortest >= alphabet.ordinary_zero
        )
        self._has_ordinary_zeros = False
        self._has_short_zeros = False

    def feed(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        """`edges` holds each pulse's rise and fall, and then the end of the last low."""
        stops = symbols.translate(self._stops_run)
        at, count = 0, len(symbols)
        opens_high = edges[0] == self._protocol.first_sample
        if count > 1 and 1 not in stops and self._broken is None and not opens_high:
            # A sigrok host comes here with every word, so the usual case is kept short.
            self._rises = [edges[-5], edges[-3]]
            if not self._has_ordinary_zeros:
                self._look_for_zeros(symbols)
            self._protocol.bits(edges, symbols)
            return
        while at < count:
            stop = at
            if self._broken is None and not (opens_high and at == 0):
                stop = stops.find(1, at)
                stop = count if stop < 0 else stop + self._ends_run[symbols[stop]]
            if stop > at:
                self._look_for_zeros(symbols[at:stop])
                self._protocol.bits(edges[2 * at : 2 * stop + 1], symbols[at:stop])
                if stop < count and stops[stop - 1] and self._has_ordinary_zeros:
                    stop = self._protocol.like_last(edges, symbols, stops, stop)
                last = edges[2 * stop - 2]
                self._rises = (
                    [edges[2 * stop - 4], last] if stop > at + 1 else self._rises[-1:] + [last]
                )
                at = stop
            else:
                self._odd_pulse(edges[2 * at], edges[2 * at + 1], edges[2 * at + 2], symbols[at])
                at += 1

    def _look_for_zeros(self, symbols: "bytes") -> None:
        if not self._has_ordinary_zeros:
            self._has_ordinary_zeros = 1 in symbols.translate(self._ordinary_zeros)

    def high_since(self, rise: "int") -> int:
        """Where the high that is under way began, dips aside."""
        return rise if self._broken is None else self._broken.rise

    def resting(self, rise: "int") -> None:
        self._protocol.resting(self.high_since(rise))

    def _odd_pulse(self, rise: "int", fall: "int", next_rise: "int", symbol: "int") -> None:
        dip_follows = symbol % LOW_STATES == DIP
        broken = self._broken
        if broken is not None and self._is_next_bit(broken, rise, fall, next_rise):
            # That low was no dip, however short: some drivers leave only 125 ns after a one.
            broken.dips -= 1
            self._end_broken_high(broken, rise)
            broken = None
        if broken is None:
            if dip_follows and self._is_early_spike(rise, fall, next_rise):
                self._protocol.glitch(rise, fall, 1)
            elif dip_follows:
                self._broken = _BrokenHigh(rise, fall, next_rise)
            else:
                self._deliver(rise, fall, next_rise)
            return
        # A spike after a whole high is ringing on the falling edge, and adds nothing to it.
        suspect = self._alphabet.suspect
        if fall - rise > suspect or broken.fall - broken.rise <= suspect:
            broken.fall = fall
        if dip_follows:
            broken.dips += 1
            return
        self._end_broken_high(broken, next_rise)

    def _is_next_bit(
        self, broken: "_BrokenHigh", rise: "int", fall: "int", next_rise: "int"
    ) -> bool:
        alphabet = self._alphabet
        widths = broken.fall - broken.rise, fall - rise
        if rise - broken.rise < alphabet.shortest_period or max(widths) >= alphabet.long:
            return False
        # It may be a zero as short as a spike, if the driver has no longer ones.
        is_short_zero = self._may_be_short_zero(next_rise - rise)
        is_short_zero = is_short_zero and next_rise - rise >= alphabet.fastest_period
        return widths[0] > alphabet.suspect and (widths[1] > alphabet.suspect or is_short_zero)

    def _may_be_short_zero(self, period: "int") -> bool:
        """The first of its kind is more likely ringing if it comes at the very end of a frame."""
        is_last = period >= self._alphabet.gap
        return not self._has_ordinary_zeros and (self._has_short_zeros or not is_last)

    def _end_broken_high(self, broken: "_BrokenHigh", next_rise: "int") -> None:
        self._broken = None
        self._deliver(broken.rise, broken.fall, next_rise)
        if broken.dips:
            self._protocol.glitch(broken.first_dip[0], broken.first_dip[1], broken.dips)

    def _deliver(self, rise: "int", fall: "int", next_rise: "int") -> None:
        protocol = self._protocol
        edges = [rise, fall, next_rise]
        symbols = bytes([self._symbol_of((fall - rise, min(next_rise - fall, self._alphabet.gap)))])
        if rise == protocol.first_sample:
            protocol.opening_high(edges, symbols)
        elif self._is_spike(rise, fall, next_rise):
            protocol.glitch(rise, fall, 1)
            return
        elif fall - rise >= self._alphabet.long:
            protocol.long_high(edges, symbols)
        else:
            self._look_for_zeros(symbols)
            self._has_short_zeros |= fall - rise <= self._alphabet.suspect
            protocol.bits(edges, symbols)
        self._rises = self._rises[-1:] + [rise]

    def _is_early_spike(self, rise: "int", fall: "int", next_rise: "int") -> bool:
        """A spike just before a high is no part of it if the high itself begins on the beat."""
        if fall - rise > self._alphabet.suspect or len(self._rises) < 2:
            return False
        beat = 2 * self._rises[1] - self._rises[0]
        return rise < beat and abs(next_rise - beat) < beat - rise < self._alphabet.shortest_period

    def _is_spike(self, rise: "int", fall: "int", next_rise: "int") -> bool:
        alphabet = self._alphabet
        if fall - rise > alphabet.suspect:
            return False
        # It could be a short zero: those have a period of their own, and other bits beside them.
        before = rise - self._rises[-1] if self._rises else alphabet.gap
        nearest = min(before, next_rise - rise)
        if fall - rise <= alphabet.glitch:
            in_step = alphabet.fastest_period <= nearest < alphabet.pause
            return not (in_step and self._may_be_short_zero(next_rise - rise))
        alone = before >= alphabet.gap and next_rise - fall >= alphabet.gap
        # A quick driver's 0-bit is as near to its neighbours, but they are further apart.
        is_inside = before + next_rise - rise < 1.5 * alphabet.shortest_period
        return alone or nearest < (
            alphabet.shortest_period if is_inside else alphabet.fastest_period
        )
