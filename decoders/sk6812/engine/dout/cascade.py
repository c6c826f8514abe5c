"""DIN against DOUT: DOUT must be DIN less the words of the LEDs between the probes."""

from bisect import bisect_right
from collections import namedtuple

from .. import kinds
from ..clock import format_time, plural, span_against
from ..events import Words
from ..findings import Finding
from ..word_sizes import other_parts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..events import Event, Source
    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from ..settings import Settings

# Events that belong together, and the burst that they were read from, if any.
Group = namedtuple("Group", "events burst")

# For each LED, where the datasheet states no maximum.
_DELAY_NS = 500


def _words_of(group: "Group") -> "Words | None":
    return next((event for event in group.events if isinstance(event, Words)), None)


def leading_event(group: "Group") -> "Event":
    """The event that stands for the group in time: its first, unless that is only a header."""
    first = group.events[0]  # type: Event
    return _words_of(group) or first if first.type == "header" else first


def _first_difference(one: "bytes", other: "bytes") -> int:
    shared = min(len(one), len(other))
    if not shared:
        return 0
    return shared - (int(one[:shared], 2) ^ int(other[:shared], 2)).bit_length()


class Cascade:
    """Compares what goes into some LEDs with what comes out. `hops` is how many they are."""

    def __init__(self, settings: "Settings", alphabet: "Alphabet", dout: "Source") -> None:
        self._part = settings.part
        self._clock = dout.clock
        self._source = dout
        self._gap_ns = alphabet.gap_ns
        self._header_bits = settings.layout.header_bits
        self._word = settings.layout.bits
        self._hops = settings.hops
        # It was inferred from a frame that came out wrong, so a sound frame overrules it.
        self._hops_in_doubt = False

    def reach(self, event: "Event") -> "int | None":
        """The latest that DOUT can begin to pass a DIN event on; None if it is not compared."""
        return self._latest_start(event, 0) if isinstance(event, Words) else None

    def claims(self, event: "Event", dout: "Group") -> bool:
        """Is this, which began within the DIN event's reach, caused by it and not by the next?"""
        passed = _words_of(dout)
        if not isinstance(event, Words) or passed is None:
            return True
        return passed.ss <= self._latest_start(event, passed.bits)

    def _latest_start(self, words: "Words", passed_bits: "int") -> int:
        """Along hundreds of LEDs the delays add up to more than a reset."""
        leds = max(0, words.bits - passed_bits) // self._word
        delays = leds * (self._part.delay_max or _DELAY_NS)
        return words.es + self._clock.timeout(self._gap_ns + delays)

    def compare(self, din: "Group", douts: "Sequence[Group]") -> "list[Finding]":
        """Judge what DOUT carried while DIN carried `din`."""
        words, burst = _words_of(din), din.burst
        passed = [group.burst for group in douts if group.burst is not None]
        if words is None or burst is None:
            return []
        passed_words = [
            dout_words for dout_words in map(_words_of, douts) if dout_words is not None
        ]
        for dout_words in passed_words:
            dout_words.strip = words.strip
        if not burst.start_seen or burst.is_continuation or words.doubtful:
            return []
        if any(passed_on.doubts for passed_on in passed):
            return []
        if not passed:
            return self._silent(words, burst)
        digits = b"".join(passed_on.digits for passed_on in passed)
        if passed[0].ss < burst.ss - 1:
            return [self._dout_first(burst, digits)]
        if not passed[0].start_seen and self._hops is None:
            # The LEDs between the probes are counted by where DOUT begins.
            return []

        taken = self._bits_taken(burst, digits, passed[0].ss)
        if taken is not None and taken % burst.word:
            for part in other_parts(burst.word, taken)[:1]:
                what = "the LEDs before DOUT keep {} bits: words of {} (--part {}), not of {}"
                what = what.format(taken, part.layout.bits, part.id, burst.word)
                return [self._finding(burst, kinds.WORD_SIZE_BY_DOUT, what)]
        seen_hops = self._infer_hops(burst, taken, passed[0].ss)
        if seen_hops == 0:
            what = "DOUT begins with DIN, so no LED is between the probes, or its pins are bridged"
            return [self._finding(burst, kinds.BRIDGED, what)]
        whole = words.complete and all(dout_words.complete for dout_words in passed_words)
        if self._hops_in_doubt and whole and taken == seen_hops * burst.word:
            self._hops, self._hops_in_doubt = seen_hops, False
        hops = self._hops or seen_hops
        found = self._differences(burst, digits, hops, seen_hops, whole)
        if whole:
            self._hops_in_doubt |= self._hops is None and bool(found)
            self._hops = hops
        elif found and self._hops is None:
            # With the length cut, nothing confirms the count, and so nothing shows a fault.
            return []
        if passed_words and hops == seen_hops and hops * burst.word < len(burst.digits):
            first = passed_words[0]
            delay = passed[0].ss - burst.pulse(hops * burst.word)[0]
            first.hops, first.kept = hops, words.word_texts()[:hops]
            first.delay = round(delay / self._clock.rate, 12)
            found = found or self._check_delay(burst, delay, hops)
        return found

    def unprompted(self, dout: "Group") -> "list[Finding]":
        """Judge what DOUT carried while DIN carried nothing."""
        burst = dout.burst
        if burst is None or not burst.start_seen or self._clock.unreadable:
            return []
        what = "DOUT carries {} while DIN carries none".format(plural(len(burst.digits), "bit"))
        kind = kinds.DOUT_UNPROMPTED
        if self._hops is None and len(burst.digits) % burst.word == 0:
            kind, what = kinds.PROBES_SWAPPED, what + ": the probes look swapped"
        return [Finding(self._source, burst.ss, burst.es, kind, what)]

    def finish(self) -> "list[Finding]":
        return []

    def _finding(
        self, burst: "Burst", kind: "kinds.Kind", what: "str", index: "int | None" = None
    ) -> Finding:
        """A finding on DOUT, at a place in DIN's burst."""
        return burst.finding(kind, what, index, self._source)

    def _silent(self, words: "Words", burst: "Burst") -> "list[Finding]":
        hops, leds = self._hops or 1, words.bits // burst.word
        if leds <= hops:
            return []
        what = "DIN carries {} and DOUT is silent; it should pass on {}".format(
            plural(leds, "word"), leds - hops
        )
        if self._hops is None:
            what += " (if the probe is after the last LED, set hops to {})".format(leds)
        return [
            self._finding(burst, kinds.DOUT_SILENT, what, self._header_bits + hops * burst.word)
        ]

    def _dout_first(self, burst: "Burst", digits: "bytes") -> Finding:
        if len(digits) > len(burst.digits):
            what = "DOUT begins before DIN and carries more: the probes are swapped"
            return self._finding(burst, kinds.PROBES_SWAPPED, what)
        return self._finding(burst, kinds.DOUT_UNPROMPTED, "DOUT begins before DIN")

    def _passed_on(self, burst: "Burst", kept: "int") -> bytes:
        """The digits that should come out of LEDs that keep so many. A header is for them all."""
        return burst.digits[: self._header_bits] + burst.digits[self._header_bits + kept :]

    def _bits_taken(self, burst: "Burst", digits: "bytes", dout_ss: "int") -> "int | None":
        """How many bits DOUT lacks, if it is just the rest of DIN and begins when that does."""
        taken = len(burst.digits) - len(digits)
        if taken < 0 or digits != self._passed_on(burst, taken):
            return None
        return taken if burst.pulse(taken)[0] <= dout_ss + 1 else None

    def _infer_hops(self, burst: "Burst", taken: "int | None", dout_ss: "int") -> int:
        if taken is not None and taken % burst.word == 0:
            return taken // burst.word
        # Where the data disagree, go by when DOUT began. Half a byte allows for lost bits.
        delay = self._clock.samples(self._part.delay_typical or 0)
        starts = [
            burst.pulse(hops * burst.word - 4)[0] + hops * delay
            for hops in range(1, (len(burst.digits) - 1) // burst.word + 1)
        ]
        return bisect_right(starts, dout_ss)

    def _differences(
        self, burst: "Burst", digits: "bytes", hops: "int", seen_hops: "int", whole: "bool"
    ) -> "list[Finding]":
        kept = hops * burst.word
        expected = self._passed_on(burst, kept)
        if not whole:
            shared = min(len(expected), len(digits))
            expected, digits = expected[:shared], digits[:shared]
        if digits == expected:
            return []
        if hops != seen_hops and digits == self._passed_on(burst, seen_hops * burst.word):
            what = "DOUT is DIN less {}, but hops is {}".format(plural(seen_hops, "word"), hops)
            return [self._finding(burst, kinds.WRONG_HOPS, what)]
        at = _first_difference(expected, digits)
        if at < min(len(expected), len(digits)):
            what = "DOUT has a {} where DIN has a {}".format(chr(digits[at]), chr(expected[at]))
        else:
            what = "DOUT carries {} and should carry {}".format(
                plural(len(digits), "bit"), len(expected)
            )
        index = min(kept + at, len(burst.digits) - 1)
        return [self._finding(burst, kinds.CASCADE, what, index)]

    def _check_delay(self, burst: "Burst", delay: "int", hops: "int") -> "list[Finding]":
        limit = self._part.delay_max
        if limit is None or delay < self._clock.surely_over(limit * hops):
            return []
        each = delay / hops / self._clock.rate
        what = "DOUT follows DIN by {} for each LED, the limit is {}".format(
            span_against(each, each, (limit, None)), format_time(limit / 1e9)
        )
        return [self._finding(burst, kinds.SLOW_DOUT, what, hops * burst.word)]
