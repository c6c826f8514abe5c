"""Puts the faults of a burst's bits into words, and into the colours that they change."""

from .. import kinds
from ..clock import US, Width, format_span, format_time, limits_text, span_against
from ..pulses.burst import pack
from ..pulses.symbols import GAP, LOW_STATES
from . import faults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..clock import Clock
    from ..findings import Finding, Hits
    from ..parts import Part
    from ..pulses.burst import Burst
    from .values import Driver

# For each fault: its kind of finding, and what is said of it.
_TELLING = {
    faults.LONG_ZERO: (kinds.LONG_ZERO, "a zero is high for {high}, too long; {marginal}"),
    faults.SHORT_ONE: (kinds.SHORT_ONE, "a one is high for {high}, too short; {marginal}"),
    faults.SHORT_FOR_OLDER_DIE: (
        kinds.SHORT_FOR_OLDER_DIE,
        "ones are high for {ones}; {older_die}",
    ),
    faults.ZEROS_READ_AS_ONES: (
        kinds.ZEROS_READ_AS_ONES,
        "zeros are high for {high}{period}, so long that every zero reads as 1",
    ),
    faults.MAYBE_SLOW_ZEROS: (
        kinds.MAYBE_SLOW_ZEROS,
        "every bit is high for {high}{period}: ones with long lows, or zeros from a slow clock",
    ),
    faults.ONES_READ_AS_ZEROS: (
        kinds.ONES_READ_AS_ZEROS,
        "ones are high for {high}{period}, so short that every one reads as 0",
    ),
    faults.UNPLACED_HIGH: (
        kinds.UNPLACED_HIGH,
        "a high unlike the others measures {single}; {marginal}",
    ),
    faults.STRETCHED_ZERO: (
        kinds.STRETCHED_ZERO,
        "a zero is stretched to {high}, and reads as 1",
    ),
    faults.STRETCHED_ONE: (kinds.STRETCHED_ONE, "a one is stretched to {high}"),
    faults.UNCLEAR_BIT: (
        kinds.UNCLEAR_BIT,
        "a bit is high for {high}{low}, which matches neither a 0-bit nor a 1-bit",
    ),
    faults.LONG_HIGH: (kinds.LONG_HIGH, "{long}"),
    faults.LONG_HIGH_ONE: (kinds.LONG_HIGH_ONE, "a one is {long}"),
    faults.UNCLEAR_LONG_HIGH: (kinds.UNCLEAR_LONG_HIGH, "a zero or a one is {long}"),
    faults.LONG_FIRST_ZERO: (kinds.LONG_FIRST_HIGH, "the first bit is {first}"),
    faults.LONG_FIRST_ONE: (kinds.LONG_FIRST_ONE, "the first bit, a one, is high for {high}"),
    faults.LOST_LOW: (kinds.LOST_LOW, "a bit is high for {high}{low}, too short a low to see"),
    faults.ODD_HIGH: (kinds.ODD_HIGH, "a bit is high for {high}, unlike the driver's others"),
    faults.NEW_TIMING: (kinds.TIMING_CHANGES, "the highs change to {usual}"),
}

# SK6112 command pulses, at their tolerance.
_GEN2_PULSE_NS = (16 * US, 60 * US)


def _marks_table(chosen: "Iterable[int]", yes: "int" = 1, no: "int" = 0) -> bytes:
    table = bytearray([no]) * 256
    for fault in chosen:
        table[fault] = yes
    return bytes(table)


_ONLY = {fault: _marks_table([fault]) for fault in list(_TELLING) + list(faults.LIMIT_NAMES)}
_MISREAD_ZEROS = _marks_table(faults.MISREAD_ZEROS, ord("1"), ord("0"))
_MISREAD_ONES = _marks_table(faults.MISREAD_ONES, ord("1"), ord("0"))


def widths_text(hits: "Hits", clock: "Clock") -> str:
    widths = hits.widths()
    return format_span(min(widths) / clock.rate, max(widths) / clock.rate)


def glitch_text(hits: "Hits", clock: "Clock") -> str:
    return "a high or low of only {} was left out; an LED may count it as a bit".format(
        widths_text(hits, clock)
    )


def long_high_text(width: "int", part: "Part", clock: "Clock") -> str:
    text = "high for {}; a 1 is {}".format(clock.text(width), limits_text(part.limits.t1h))
    if part.longest_high is None and clock.side(width, _GEN2_PULSE_NS) == 0:
        text += "; if these LEDs are ARGB Gen2, decode as sk6112"
    return text


class BitFindings:
    """The findings of one burst, from `marks`: one of `faults` for each of its bits."""

    def __init__(self, burst: "Burst", marks: "bytes", driver: "Driver", part: "Part") -> None:
        self._burst = burst
        self._marks = marks
        self._driver = driver
        self._part = part
        self._clock = burst.source.clock
        self._present = [fault for fault in sorted(_ONLY) if fault in marks]

    def findings(self) -> "list[Finding]":
        found = []
        for fault in self._present:
            if fault in _TELLING:
                found += self._findings_of(fault)
        # A clock that is so far off breaks every limit.
        if faults.ZEROS_READ_AS_ONES in self._present or faults.ONES_READ_AS_ZEROS in self._present:
            return found
        return found + self._limit_findings()

    def unplaced_bits(self) -> bytes:
        """1 for each lone high whose value cannot be trusted; empty if there is none."""
        if faults.UNPLACED_HIGH not in self._present:
            return b""
        return self._marks.translate(_ONLY[faults.UNPLACED_HIGH])

    def meant_and_shown(self) -> "tuple[bytes, bytes] | None":
        """The wire bytes as the driver meant them and as the LEDs may take them, if they differ."""
        words = self._burst.whole_words()
        digits, marks = self._burst.digits[words], self._marks[words]
        if not digits:
            return None
        zeros = int(marks.translate(_MISREAD_ZEROS), 2)
        ones = int(marks.translate(_MISREAD_ONES), 2)
        if not zeros and not ones:
            return None
        read, size = int.from_bytes(pack(digits), "big"), len(digits) // 8
        meant, shown = read & ~zeros | ones, read & ~ones | zeros
        return meant.to_bytes(size, "big"), shown.to_bytes(size, "big")

    def _findings_of(self, fault: "int") -> "list[Finding]":
        kind, text = _TELLING[fault]
        tally = self._burst.tally(self._marks.translate(_ONLY[fault]))
        return self._burst.findings(tally, kind, lambda hits: text.format_map(_Figures(self, hits)))

    def figure(self, name: "str", hits: "Hits") -> str:
        """The text for one of the names in braces in `_TELLING`."""
        clock, part, driver = self._clock, self._part, self._driver
        longest = max(hits.widths())
        rise, fall, next_rise = self._burst.pulse(hits[0].bit)
        # How long a gap lasts is not known when its bit is.
        is_last = self._burst.symbols[hits[0].bit] % LOW_STATES == GAP
        if name == "high":
            return widths_text(hits, clock)
        if name == "single":
            return clock.width_text(Width(longest))
        if name == "first" and clock.side(longest, part.limits.t1h) <= 0:
            return "a zero that is stretched to {}, and reads as 1".format(clock.text(longest))
        if name in ("long", "first"):
            return long_high_text(longest, part, clock)
        if name == "marginal":
            return "from {} an LED may read 0 or 1".format(limits_text(part.marginal))
        if name == "low":
            return "" if is_last else " and then low for " + clock.text(next_rise - fall)
        if name == "period":
            return "" if is_last else " of a {} bit".format(clock.text(next_rise - rise))
        if name == "usual":
            usual = filter(None, (driver.zero, driver.one))
            return " and ".join(clock.text(group.mean) for group in usual)
        if name == "older_die":
            assert part.older_die is not None
            return "{} needs {}".format(
                part.older_die.id, format_time(part.older_die.one_from / 1e9)
            )
        assert name == "ones" and driver.one is not None
        return clock.width_text(driver.one.width)

    def _limit_findings(self) -> "list[Finding]":
        """All limits make one finding, as a driver that breaks one usually breaks several."""
        burst = self._burst
        broken = [fault for fault in self._present if fault in faults.LIMIT_NAMES]
        if burst.glitches.count:
            # A glitch cuts short the low that it falls in.
            broken = [fault for fault in broken if fault in (faults.T0H, faults.T1H)]
        if not broken:
            return []
        tallies = {fault: burst.tally(self._marks.translate(_ONLY[fault])) for fault in broken}

        def describe(hits: "Hits") -> str:
            if len(hits) == 1:
                return self._limit_text(self._marks[hits[0].bit], hits)
            return "; ".join(self._limit_text(fault, tallies[fault].hits) for fault in broken)

        tally = tallies[broken[0]]
        if len(broken) > 1:
            tally = burst.tally(self._marks.translate(_marks_table(broken)))
        return burst.findings(tally, kinds.OUTSIDE_LIMITS, describe)

    def _limit_text(self, fault: "int", hits: "Hits") -> str:
        name, clock = faults.LIMIT_NAMES[fault], self._clock
        limits = getattr(self._part.limits, name.lower())
        widths = []  # type: list[float]
        for hit in hits:
            rise, fall, next_rise = self._burst.pulse(hit.bit)
            widths.append({"H": fall - rise, "L": next_rise - fall}.get(name[-1], next_rise - rise))
        group = {faults.T0H: self._driver.zero, faults.T1H: self._driver.one}.get(fault)
        if group and not all(clock.side_of(Width(width), limits) for width in widths):
            # Only their mean shows it.
            widths = [group.mean]
        measured = span_against(min(widths) / clock.rate, max(widths) / clock.rate, limits)
        return "{} is {}, the limit is {}".format(name, measured, limits_text(limits))


class _Figures(dict):  # type: ignore[type-arg]
    """Works out only the figures that a text asks for."""

    def __init__(self, findings: "BitFindings", hits: "Hits") -> None:
        self._findings = findings
        self._hits = hits

    def __missing__(self, name: "str") -> str:
        return self._findings.figure(name, self._hits)
