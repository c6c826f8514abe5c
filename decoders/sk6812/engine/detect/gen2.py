"""Looks for what only an SK6112 controller would send, going by the pulses alone."""

from itertools import islice

from ..clock import US
from ..parts import PARTS
from ..pulses.symbols import GAP_NS
from .waveform import STILL_NS, SURE_REST_NS, widths_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from ..clock import Clock
    from .waveform import Waveform

_PART = PARTS["sk6112"]
_WORD = _PART.layout.bits

# Each lies between two neighbouring tolerance bands, so that a pulse that is somewhat off is
# still recognised, and reported for its timing.
SHORTEST_PULSE = 6 * US
TEN_FROM_TWENTY = STILL_NS
TWENTY_FROM_FORTY = 28 * US
LONGEST_HIGH_RESET = 58 * US
LONGEST_TH50_HIGH = 80 * US

# Th20's high, the high reset, the low after either, and Th50's last high: as far off as they can
# be told, and as the datasheet allows them.
_RECOGNISED = (
    (TEN_FROM_TWENTY, TWENTY_FROM_FORTY),
    (TWENTY_FROM_FORTY, LONGEST_HIGH_RESET),
    (SHORTEST_PULSE, GAP_NS),
    (TWENTY_FROM_FORTY, LONGEST_TH50_HIGH),
)
_WELL_TIMED = ((16 * US, 24 * US), (32 * US, 48 * US), (8 * US, 15 * US), (40 * US, 65 * US))

_OPCODES = range(1, 5)
_SLEEP_BYTE = 0x5A
_LONGEST_BIT_NS = 2 * US
# Longer than any low in serial text that is quick enough to have highs of 20 µs.
_RESET_NS = 150 * US
# Replies come every 80 µs. The highs of serial text follow each other sooner.
_SHORTEST_REPLY_PERIOD_NS = 48 * US
# A faulty line has many odd pulses, and one of them would look like a command in the end.
_PLACES_TRIED = 6


def is_gen2(waveform: "Waveform", well_timed: "bool" = False) -> bool:
    """`well_timed`: any slow signal has long pulses, so take only a faultless exchange."""
    high_resets = 0
    for pulse in islice(_long_highs(waveform, well_timed), _PLACES_TRIED):
        if pulse.begins_command() or pulse.begins_readback() or pulse.begins_setup():
            return True
        if pulse.is_high_reset() and not well_timed:
            high_resets += 1
            # One alone, between resets or in mid-word, is more likely a fault.
            if high_resets > 1 or pulse.ends_frame() or pulse.begins_cut_command():
                return True
    return not well_timed and _has_sleep(waveform)


def _long_highs(waveform: "Waveform", well_timed: "bool") -> "Iterator[_LongHigh]":
    """The highs that could begin a command: beside bits, or after a reset."""
    samples = waveform.clock.samples
    longest, shortest_low = samples(LONGEST_HIGH_RESET), samples(SHORTEST_PULSE)
    for rise in waveform.stills(TEN_FROM_TWENTY):
        is_pulse = waveform.level_after(rise) and waveform.width(rise) <= longest
        if is_pulse and waveform.width(rise + 1) > shortest_low:
            pulse = _LongHigh(waveform, rise, well_timed)
            if pulse.follows_leds or pulse.is_bit(rise + 2):
                yield pulse


class _LongHigh:
    """One high of 14 to 58 µs. Highs and lows are known by the index of their first edge."""

    def __init__(self, waveform: "Waveform", rise: "int", well_timed: "bool") -> None:
        self._waveform = waveform
        self._rise = rise
        limits = _WELL_TIMED if well_timed else _RECOGNISED
        self._twenty, self._forty, self._ten, self._fifty = limits
        # In serial text, a long high follows neither a bit nor a reset.
        self.follows_leds = rise == 0 or self.is_bit(rise - 2) or self._lasts(rise - 1, _RESET_NS)

    def _lasts(self, index: "int", ns: "int") -> bool:
        return self._waveform.width(index) >= self._waveform.clock.samples(ns)

    def _is(self, index: "int", limits: "tuple[int, int]") -> bool:
        """Is there a whole high or low at this index, and may it be within these limits?"""
        waveform = self._waveform
        is_whole = 0 <= index < len(waveform.edges) - 1
        return is_whole and not waveform.clock.side(waveform.width(index), limits)

    def is_bit(self, rise: "int") -> bool:
        return self._is(rise, (0, _LONGEST_BIT_NS))

    def _bits_after(self, most: "int") -> "Sequence[int]":
        """The edges of the bits that follow this high, up to a gap."""
        first = stop = self._rise + 2
        while stop - first < 2 * most and self.is_bit(stop):
            stop += 2
            if self._lasts(stop - 1, GAP_NS):
                break
        return self._waveform.edges[first:stop]

    def begins_command(self) -> bool:
        """A high reset, a short low, and a byte with one of the four opcodes."""
        if not self._is(self._rise, _RECOGNISED[1]) or not self._is(self._rise + 1, _RECOGNISED[2]):
            return False
        edges, clock = self._bits_after(8), self._waveform.clock
        return len(edges) == 16 and not clock.unreadable and _value(edges, clock) >> 4 in _OPCODES

    def begins_cut_command(self) -> bool:
        """The capture ends in the command's byte."""
        stop = self._rise + 2 + len(self._bits_after(8))
        is_cut = stop >= len(self._waveform.edges) - 1 and not self._lasts(stop - 1, GAP_NS)
        return is_cut and self._is(self._rise + 1, _WELL_TIMED[2])

    def begins_readback(self) -> bool:
        """Th50, and after it nothing, bits, or pulses as far apart as replies."""
        rise, edges = self._rise, self._waveform.edges
        widths = (self._twenty, self._ten, self._fifty)
        if not all(self._is(rise + at, limits) for at, limits in enumerate(widths)):
            return False
        if self.is_bit(rise + 4) or rise + 4 >= len(edges) or self._lasts(rise + 3, _RESET_NS):
            return True
        periods = widths_of(edges[rise + 4 : rise + 10 : 2])
        shortest = self._waveform.clock.samples(_SHORTEST_REPLY_PERIOD_NS)
        return self.is_bit(rise + 6) or all(period >= shortest for period in periods)

    def begins_setup(self) -> bool:
        """Th20, and then words that make sense. After a stray pulse, pixels seldom do."""
        if not self._is(self._rise, self._twenty) or not self._lasts(self._rise + 1, GAP_NS):
            return False
        edges, clock = self._bits_after(64 * _WORD), self._waveform.clock
        starts = range(0, len(edges) - 2 * _WORD + 1, 2 * _WORD)
        words = [_value(edges[at : at + 2 * _WORD], clock) for at in starts]
        return bool(words) and not clock.unreadable and all(map(_is_plausible_setup, words))

    def is_high_reset(self) -> bool:
        """It has the width of one, and no other long high is near it."""
        rise = self._rise
        is_last = rise + 3 >= len(self._waveform.edges)
        leads_leds = is_last or self.is_bit(rise + 2) or self._lasts(rise + 1, _RESET_NS)
        return self._is(rise, self._forty) and self.follows_leds and leads_leds

    def ends_frame(self) -> bool:
        """Whole words come just before it."""
        waveform = self._waveform
        rests = [at for at in waveform.stills(SURE_REST_NS) if at < self._rise]
        edges = self._rise - (rests[-1] + 1 if rests else waveform.level)
        return edges > 0 and edges % (2 * _WORD) == 0


def _value(edges: "Sequence[int]", clock: "Clock") -> int:
    """The number that these bits spell."""
    longest_zero = clock.samples(_PART.threshold)
    return int("".join("01"[high > longest_zero] for high in widths_of(edges)[::2]), 2)


def _is_plausible_setup(word: "int") -> bool:
    """No reserved bit, a gain for each colour, and not the slowest PWM, as dim green would ask."""
    reserved, pwm, gains = 0x2040A0, 0xC00000, (0x1F0000, 0x1F00, 0x1F)
    return not word & reserved and all(word & field for field in (pwm,) + gains)


def _has_sleep(waveform: "Waveform") -> bool:
    """A dark frame with the sleep byte after it."""
    clock = waveform.clock
    trains = list(waveform.trains(2, SURE_REST_NS))
    # One word and the sleep byte are also a word of RGBW.
    if clock.unreadable or all(len(train.edges) % 64 == 0 for train in trains):
        return False
    frames = (
        train.from_rise
        for train in trains
        if len(train.edges) % (2 * _WORD) == 16 < len(train.edges)
        and train.before >= clock.timeout(GAP_NS)
        and train.after >= clock.timeout(SURE_REST_NS)
    )
    return any(
        _value(edges[-16:], clock) == _SLEEP_BYTE == _value(edges, clock) for edges in frames
    )
