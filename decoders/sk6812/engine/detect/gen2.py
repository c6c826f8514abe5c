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
LONGEST_HALF_BIT = 4 * US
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

# The codes of the findings that Gen2 commands give where the part is of the first generation.
GEN2_SIGNS = ("long-high", "noise", "partial-pixel", "word-size")

_OPCODES = range(1, 5)
_SLEEP_BYTE = 0x5A
_LONGEST_BIT_NS = 2 * US
# Longer than any low in serial text that is quick enough to have highs of 20 µs.
_RESET_NS = 150 * US
# Replies come every 80 µs. The highs of serial text follow each other sooner.
_SHORTEST_REPLY_PERIOD_NS = 48 * US
_REPLY_PERIOD = (70 * US, 96 * US)
# A faulty line has many odd pulses, and one of them would look like a command in the end.
_PLACES_TRIED = 6
_RESETS_TRIED = 16
# Clean_ID 0 or Set_ID 1, and the command after it.
_FIRST_COMMANDS = ([0x20, 0x11], [0x11, 0x31], [0x11, 0x12])
# The power-on setup word, and the same with SS6 set. Few controllers send any other.
USUAL_SETUP_WORDS = (0xDF1F1F, 0xDF3F1F)
# No delay routine is further off than this.
_LONGEST_LEAD_NS = 350 * US
# Serial text at these rates has highs and lows as long as those of Th50.
_BAUD_RATES = (38400, 57600, 74880, 115200, 230400)
_BAUD_ERROR = 0.025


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
    return _has_first_attempt(waveform, well_timed) or (not well_timed and _has_sleep(waveform))


def _has_first_attempt(waveform: "Waveform", well_timed: "bool") -> bool:
    """After a reset, an exchange that a first controller has got wrong."""
    edges = waveform.edges
    rises = [at + 1 for at in [-1] + waveform.stills(_RESET_NS) if not waveform.level_after(at)]
    longest_bit = waveform.clock.samples(LONGEST_HALF_BIT)
    long_highs = (
        rise for rise in rises if rise + 1 < len(edges) and waveform.width(rise) > longest_bit
    )
    for rise in islice(long_highs, _PLACES_TRIED):
        pulse = _LongHigh(waveform, rise, well_timed)
        if pulse.begins_text():
            continue
        if pulse.leads_any_byte() or pulse.is_any_th50() or pulse.leads_usual_setup():
            return True
    # With no high reset at all, an enumeration still begins with these bytes, each by itself.
    lone_bytes = (
        _value(edges[rise : rise + 16], waveform.clock)
        for rise in rises[:_RESETS_TRIED]
        if rise + 16 <= len(edges)
        and edges[rise + 15] - edges[rise] < 4 * longest_bit
        and waveform.width(rise + 15) > 2 * longest_bit
    )
    return list(islice(lone_bytes, 2)) in _FIRST_COMMANDS


def _long_highs(waveform: "Waveform", well_timed: "bool") -> "Iterator[_LongHigh]":
    """The highs that could begin a command: beside bits, or after a reset."""
    samples = waveform.clock.samples
    longest, shortest_low = samples(LONGEST_HIGH_RESET), samples(SHORTEST_PULSE)
    for rise in waveform.stills(TEN_FROM_TWENTY):
        is_pulse = waveform.level_after(rise) and waveform.width(rise) <= longest
        if is_pulse and waveform.width(rise + 1) > shortest_low:
            pulse = _LongHigh(waveform, rise, well_timed)
            if (pulse.follows_leds or pulse.is_bit(rise + 2)) and not pulse.begins_text():
                yield pulse


class _LongHigh:
    """A high that is too long for a bit. Highs and lows go by the index of their first edge."""

    def __init__(self, waveform: "Waveform", rise: "int", well_timed: "bool") -> None:
        self._waveform = waveform
        self._rise = rise
        limits = _WELL_TIMED if well_timed else _RECOGNISED
        self._twenty, self._forty, self._ten, self._fifty = limits
        # In serial text, a long high follows neither a bit nor a reset.
        self.follows_leds = rise == 0 or self.is_bit(rise - 2) or self._lasts(rise - 1, _RESET_NS)

    def _lasts(self, index: "int", ns: "int") -> bool:
        return self._waveform.width(index) >= self._waveform.clock.samples(ns)

    def _is(self, index: "int", limits: "tuple[int, int | None]") -> bool:
        """Is there a whole high or low at this index, and may it be within these limits?"""
        waveform = self._waveform
        is_whole = 0 <= index < len(waveform.edges) - 1
        return is_whole and not waveform.clock.side(waveform.width(index), limits)

    def is_bit(self, rise: "int") -> bool:
        return self._is(rise, (0, _LONGEST_BIT_NS))

    def _bits_after(self, most: "int", slower: "float" = 1) -> "Sequence[int]":
        """The edges of the bits that follow this high, up to a gap."""
        first = stop = self._rise + 2
        while stop - first < 2 * most and self._is(stop, (0, int(slower * _LONGEST_BIT_NS))):
            stop += 2
            if self._lasts(stop - 1, GAP_NS):
                break
        return self._waveform.edges[first:stop]

    def begins_text(self) -> bool:
        """The lows and highs after it are all whole bit times of one baud rate."""
        waveform, first = self._waveform, self._rise + 1
        stop = first
        while stop < first + 8 and self._is(stop, (_LONGEST_BIT_NS, _RESET_NS)):
            stop += 1
        # The last high may be the line's idle time, which has any length.
        widths = widths_of(waveform.edges[first : stop + (stop - first) % 2])
        return len(widths) >= 5 and any(
            all(_is_multiple(width, waveform.clock.rate / baud) for width in widths)
            for baud in _BAUD_RATES
        )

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

    def leads_any_byte(self) -> bool:
        """A high, a low of about a quarter of it, and a few bits, whatever they spell."""
        high, low = map(self._waveform.width, (self._rise, self._rise + 1))
        # A slow clock slows the bits too.
        slower = max(1, high / self._waveform.clock.in_samples(_WELL_TIMED[1][1]))
        bits = len(self._bits_after(9, slower)) // 2
        if not (2.5 * low <= high <= 6 * low and self._is(self._rise, (0, _LONGEST_LEAD_NS))):
            return False
        return bits == 8 or (bits >= 4 and self._is(self._rise, self._forty))

    def is_any_th50(self) -> bool:
        """A sound Th50 whatever follows, or two long highs and then a line that stands still."""
        rise = self._rise
        is_pair = self._is(rise, (0, LONGEST_TH50_HIGH)) and self._is(
            rise + 2, (SHORTEST_PULSE, None)
        )
        if not is_pair:
            return False
        begins_well = self._is(rise, _WELL_TIMED[0]) and self._is(rise + 1, _WELL_TIMED[2])
        # A pull-up keeps the line high.
        if begins_well and (self._is(rise + 2, _WELL_TIMED[3]) or self._lasts(rise + 2, _RESET_NS)):
            return True
        first, low, last = (self._waveform.width(rise + at) for at in range(3))
        in_proportion = 1.5 * low <= first <= 2.5 * low and 2 * first <= last <= 3 * first
        # Slow serial text has such pairs too, so one that is out of proportion needs a sound part.
        is_near = self._is(rise + 2, (0, _RESET_NS)) and (
            self._is(rise + 1, _WELL_TIMED[2])
            or (self._is(rise, _WELL_TIMED[0]) and self._is(rise + 2, _WELL_TIMED[3]))
        )
        is_near = is_near and not self._lasts(rise + 1, _RESET_NS)
        is_th50 = begins_well or in_proportion or is_near
        return is_th50 and (self._lasts(rise + 3, _RESET_NS) or self._are_replies(rise + 4))

    def _are_replies(self, rise: "int") -> bool:
        """Four pulses, 80 µs apart."""
        periods = widths_of(self._waveform.edges[rise : rise + 8 : 2])
        side = self._waveform.clock.side
        return len(periods) == 3 and not any(side(period, _REPLY_PERIOD) for period in periods)

    def leads_usual_setup(self) -> bool:
        edges = self._bits_after(_WORD)
        is_word = len(edges) == 2 * _WORD and not self._lasts(self._rise, _RESET_NS)
        return is_word and _value(edges, self._waveform.clock) in USUAL_SETUP_WORDS

    def is_high_reset(self) -> bool:
        """It has the width of one, and no other long high is near it."""
        rise = self._rise
        is_last = rise + 3 >= len(self._waveform.edges)
        leads_leds = is_last or self.is_bit(rise + 2) or self._lasts(rise + 1, _RESET_NS)
        return self._is(rise, self._forty) and self.follows_leds and leads_leds

    def ends_frame(self) -> bool:
        """Whole words come just before it, or bits whose start was not captured."""
        waveform = self._waveform
        rests = [at for at in waveform.stills(SURE_REST_NS) if at < self._rise]
        edges = self._rise - (rests[-1] + 1 if rests else waveform.level)
        is_cut = not rests and not self._lasts(-1, GAP_NS)
        return edges > 0 and (is_cut or edges % (2 * _WORD) == 0)


def _is_multiple(width: "int", bit_time: "float") -> bool:
    return abs(width - round(width / bit_time) * bit_time) <= 1 + _BAUD_ERROR * width


def _value(edges: "Sequence[int]", clock: "Clock") -> int:
    """The number that these bits spell."""
    longest_zero = clock.samples(_PART.threshold)
    return int("".join("01"[high > longest_zero] for high in widths_of(edges)[::2]), 2)


def _is_plausible_setup(word: "int") -> bool:
    """No reserved bit, a gain for each colour, and not the slowest PWM, as dim green would ask."""
    reserved, pwm, gains = 0x2040A0, 0xC00000, (0x1F0000, 0x1F00, 0x1F)
    return not word & reserved and all(word & field for field in (pwm,) + gains)


def _has_sleep(waveform: "Waveform") -> bool:
    """The sleep byte after whole words, or after each dark word."""
    clock, edges = waveform.clock, waveform.edges
    stops = [at + 1 for at in waveform.stills(SURE_REST_NS)] + [len(edges)]
    bursts = [pair for pair in zip([0] + stops, stops) if pair[1] - pair[0] > 1]
    # One word and the sleep byte are also a word of RGBW.
    if clock.unreadable or all((stop - first) % 64 == 0 for first, stop in bursts):
        return False
    # Where a fault changes the length of most frames, one may end like this by chance.
    inner = bursts[1:-1]
    if 2 * sum((stop - first) % 16 > 0 for first, stop in inner) > len(inner):
        return False
    longest_zero = clock.samples(_PART.threshold)
    for first, stop in bursts:
        bits = (stop - first) // 2
        # The byte ends in 1 and 0, which rules most frames out at once.
        if bits <= 8 or not edges[stop - 1] - edges[stop - 2] <= longest_zero < waveform.width(
            stop - 4
        ):
            continue
        if (bits % _WORD != 8 and bits % 32) or waveform.level_after(first - 1):
            continue
        is_whole = waveform.width(first - 1) >= clock.timeout(GAP_NS)
        is_whole = is_whole and waveform.width(stop - 1) >= clock.timeout(SURE_REST_NS)
        ending = 8 if bits % _WORD == 8 else 32
        if is_whole and _value(edges[stop - 2 * ending : stop], clock) == _SLEEP_BYTE:
            return True
    return False
