"""Holds the bits of a burst against the part's limits, and against each other."""

from collections import Counter

from .clock import format_span, format_time
from .findings import ERROR, PLACES_KEPT, Tally
from .parts import SK6112
from .symbols import (
    GAP_NS,
    LOW_LONG,
    LOW_SHORT,
    LOW_STATES,
    PERIOD_LONG,
    PERIOD_SHORT,
    SHORTEST_ONE_NS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from .burst import Burst
    from .clock import Clock
    from .findings import Finding
    from .parts import Part, Span
    from .symbols import Alphabet, Band

    Occurrences = Sequence[tuple[int, int, int]]

# Stretched zeros and true ones lie either side of this, with an empty space between them.
_ONES_DIVIDE_NS = 712
_ONES_APART_NS = 100
# At most one bit in so many can be an outlier; a byte boundary stretches one in eight.
_MOST_ODD = 6
# At a shorter mean period, a frame of nothing but zeros has lost its ones to a fast clock.
_TOO_FAST_NS = 800
# SK6112 command pulses, at their tolerance.
_GEN2_PULSE_NS = (16000, 60000)


def limits_text(limits: "Span") -> str:
    shortest, longest = limits
    if longest is None:
        return "{} or more".format(format_time(shortest / 1e9))
    return format_span(shortest / 1e9, longest / 1e9)


def tally_marks(burst: "Burst", marks: "bytes") -> Tally:
    """The bits whose mark is 1."""
    tally = Tally()
    at = marks.find(1)
    while at >= 0 and tally.count < PLACES_KEPT:
        rise, fall, _ = burst.pulse(at)
        tally.add(rise, fall, at)
        at = marks.find(1, at + 1)
    if at >= 0:
        tally.count = marks.count(1)
        tally.es = burst.pulse(marks.rfind(1))[1]
    return tally


def widths_text(occurrences: "Occurrences", clock: "Clock") -> str:
    widths = [es - ss for ss, es, _ in occurrences]
    return format_span(min(widths) / clock.rate, max(widths) / clock.rate)


def glitch_text(occurrences: "Occurrences", clock: "Clock") -> str:
    return "a high or low of only {} was left out; an LED may count it as a bit".format(
        widths_text(occurrences, clock)
    )


def long_high_text(width: "int", part: "Part", clock: "Clock") -> str:
    text = "high for {}; a 1 is {}".format(clock.text(width), limits_text(part.limits.t1h))
    if part.family != SK6112 and clock.side(width, _GEN2_PULSE_NS) == 0:
        text += "; if these LEDs are ARGB Gen2, decode as sk6112"
    return text


class BitChecks:
    def __init__(self, part: "Part", alphabet: "Alphabet", clock: "Clock") -> None:
        self._part = part
        self._alphabet = alphabet
        self._clock = clock
        self._ones_apart = max(2, clock.samples(_ONES_APART_NS))
        # How often each band of ones has occurred on the line.
        self._ones = Counter()  # type: Counter[Band]

    def run(self, burst: "Burst", census: "Mapping[int, int]") -> "list[Finding]":
        odd_ones, stretched = self._odd_ones(burst, census)
        faults = {}  # type: dict[str, list[int]]
        for symbol in census:
            band = self._alphabet.band(symbol)
            fault = self._fault(band, symbol % LOW_STATES, burst)
            if band in odd_ones and (stretched or not band.side):
                fault = "stretched" if stretched else "overlong"
            if fault:
                faults.setdefault(fault, []).append(symbol)
        found = self._bit_findings(burst, census, faults) if faults else []
        if burst.stalls.count:
            found += burst.findings(burst.stalls, "stall", self._stall_text)
        if burst.glitches.count:
            found += burst.findings(
                burst.glitches, "glitch", lambda group: glitch_text(group, self._clock)
            )
        return found

    def _fault(self, band: "Band", low: "int", burst: "Burst") -> "str | None":
        """One name for what is wrong with a pulse. A wrong high explains a wrong low."""
        if band.long:
            return "long"
        if band.marginal:
            return "marginal"
        if band.side:
            return "T{}H".format(band.value)
        if burst.glitches.count:
            return None
        if low in (LOW_SHORT, LOW_LONG):
            return "T{}L".format(band.value)
        return "period" if low in (PERIOD_SHORT, PERIOD_LONG) else None

    def _odd_ones(self, burst: "Burst", census: "Mapping[int, int]") -> "tuple[list[Band], bool]":
        """Where the ones come in two widths: the rarer bands, and whether they are the shorter."""
        if burst.is_command:
            # Commands may come from another driver than the pixels.
            return [], False
        own = Counter()  # type: Counter[Band]
        for symbol, count in census.items():
            band = self._alphabet.band(symbol)
            if band.marginal:
                # Its neighbours are the same fault, measured a sample longer.
                return [], False
            if band.value and not (band.long or band.ambiguous):
                own[band] += count
        divide = self._clock.samples(_ONES_DIVIDE_NS)
        ones = sum(own.values())
        one_kind = len({band.shortest > divide for band in own}) == 1
        if one_kind and ones * _MOST_ODD > len(burst.digits) > ones:
            # So many alike, among zeros, are the driver's ones, even if its timing has changed.
            self._ones.clear()
        self._ones.update(own)
        short = [band for band in self._ones if band.shortest <= divide]
        long = [band for band in self._ones if band.shortest > divide]
        if not short or not long:
            return [], False
        space = min(band.shortest for band in long) - max(band.longest for band in short)
        if space < self._ones_apart:
            return [], False
        if sum(self._ones[band] for band in short) <= sum(self._ones[band] for band in long):
            return short, True
        return long, False

    def _bit_findings(
        self, burst: "Burst", census: "Mapping[int, int]", faults: "dict[str, list[int]]"
    ) -> "list[Finding]":
        def tally(*names: "str") -> Tally:
            table = bytearray(256)
            for name in names:
                for symbol in faults.get(name, ()):
                    table[symbol] = 1
            return tally_marks(burst, bytes(burst.symbols.translate(table)))

        wrong_clock = self._wrong_clock(burst, census)
        if wrong_clock:
            return [burst.finding("timing", wrong_clock, severity=ERROR, kind="clock")]
        found = []
        for name in ("stretched", "overlong", "T1H"):
            if name in faults and self._only_first_bit(burst, tally(name), name):
                faults.setdefault("long", []).extend(faults.pop(name))
        for name, code, severity, describe in (
            ("long", "long-high", None, self._long_text),
            ("marginal", "marginal-bit", None, self._marginal_text),
            ("stretched", "timing", ERROR, self._stretched_text),
            ("overlong", "timing", None, self._overlong_text),
        ):
            if name in faults:
                found += burst.findings(tally(name), code, describe, severity, kind=name)
        measures = [name for name in ("T0H", "T1H", "T0L", "T1L", "period") if name in faults]
        if measures:
            firsts = {name: tally(name).first for name in measures}

            def describe_limits(group: "Occurrences") -> str:
                return "; ".join(
                    self._limit_text(burst, name, group if len(group) == 1 else firsts[name])
                    for name in measures
                    if len(group) > 1 or group[0] in firsts[name]
                )

            found += burst.findings(tally(*measures), "timing", describe_limits, kind="limits")
        return found

    def _only_first_bit(self, burst: "Burst", tally: "Tally", name: "str") -> bool:
        """A first high that stands out is the driver starting up, whatever its width."""
        if tally.count > 1 or tally.first[0][2] or not burst.start_seen or burst.is_command:
            return False
        if name != "T1H":
            return True
        # The first bit may be the only one in the frame, from a driver whose ones are all long.
        rise, fall, _ = tally.first[0]
        usual = self._ones.most_common(1)
        return self._alphabet.band(burst.symbols[0]).side > 0 and (
            not usual or usual[0][1] == 1 or fall - rise - usual[0][0].longest >= self._ones_apart
        )

    def _wrong_clock(self, burst: "Burst", census: "Mapping[int, int]") -> "str | None":
        """A clock so far off that zeros and ones are on the same side of the threshold."""
        bits = len(burst.digits)
        if bits < burst.word or burst.is_command:
            return None
        period = (burst.pulse(bits - 1)[0] - burst.ss) / (bits - 1)
        if b"1" not in burst.digits and period < self._clock.samples(_TOO_FAST_NS):
            return "bits come every {}, so fast that every one reads as 0".format(
                self._clock.text(period)
            )
        if b"0" in burst.digits:
            return None
        bands = {symbol: self._alphabet.band(symbol) for symbol in census}
        too_long = [symbol for symbol in census if bands[symbol].side > 0]
        if sum(census[symbol] for symbol in too_long) < 2:
            return None
        shortest_one = min(bands[symbol].shortest for symbol in too_long)
        has_zeros = any(band.longest * 4 < shortest_one * 3 for band in bands.values())
        if has_zeros and period > 2.5 * self._clock.samples(SHORTEST_ONE_NS):
            return "bits come every {}, so slowly that every zero reads as 1".format(
                self._clock.text(period)
            )
        return None

    def _limit_text(self, burst: "Burst", name: "str", group: "Occurrences") -> str:
        spans = []
        for _, _, index in group:
            rise, fall, next_rise = burst.pulse(index)
            ss, es = {"H": (rise, fall), "L": (fall, next_rise)}.get(name[-1], (rise, next_rise))
            spans.append((ss, es, index))
        return "{} is {}, the limit is {}".format(
            name,
            widths_text(spans, self._clock),
            limits_text(getattr(self._part.limits, name.lower())),
        )

    def _long_text(self, group: "Occurrences") -> str:
        text = long_high_text(max(es - ss for ss, es, _ in group), self._part, self._clock)
        return text if any(index for _, _, index in group) else "the first bit is " + text

    def _marginal_text(self, group: "Occurrences") -> str:
        return "high for {}; from {} an LED may read 0 or 1".format(
            widths_text(group, self._clock), limits_text(self._part.marginal)
        )

    def _stretched_text(self, group: "Occurrences") -> str:
        return "high for {}, well short of the other ones: a stretched zero that reads as 1".format(
            widths_text(group, self._clock)
        )

    def _overlong_text(self, group: "Occurrences") -> str:
        return "high for {}, well over the other ones".format(widths_text(group, self._clock))

    def _stall_text(self, group: "Occurrences") -> str:
        return "low for {} inside a frame; from {} an LED may latch".format(
            widths_text(group, self._clock), format_time(GAP_NS / 1e9)
        )
