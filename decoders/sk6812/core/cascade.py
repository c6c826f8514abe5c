"""DIN against DOUT: DOUT must be DIN less the words of the LEDs between the probes."""

from bisect import bisect_right

from .clock import format_time, plural
from .events import DOUT, Source, Words
from .findings import Finding
from .settings import OTHER_WORD
from .symbols import GAP_NS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .burst import Burst
    from .clock import Clock
    from .events import Event
    from .settings import Settings

    # Events that belong together, and the burst that they were read from, if any.
    Group = tuple[list[Event], Burst | None]

# For each LED, where the datasheet states no maximum.
_DELAY_NS = 500


def _words_of(group: "Group") -> "Words | None":
    return next((event for event in group[0] if isinstance(event, Words)), None)


def _first_difference(one: "bytes", other: "bytes") -> int:
    shared = min(len(one), len(other))
    if not shared:
        return 0
    return shared - (int(one[:shared], 2) ^ int(other[:shared], 2)).bit_length()


class Cascade:
    def __init__(self, settings: "Settings", clock: "Clock") -> None:
        self._part = settings.part
        self._clock = clock
        self._source = Source(DOUT, clock)
        self._word = settings.layout.bits
        self._hops = settings.hops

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
        return words.es + self._clock.timeout(GAP_NS + leds * (self._part.delay_max or _DELAY_NS))

    def compare(self, din: "Group", douts: "Sequence[Group]") -> "list[Finding]":
        """Judge what DOUT carried while DIN carried `din`."""
        words, burst = _words_of(din), din[1]
        passed = [group[1] for group in douts if group[1] is not None]
        if words is None or burst is None:
            return []
        passed_words = [one for one in map(_words_of, douts) if one is not None]
        for one in passed_words:
            one.strip = words.strip
        if not burst.start_seen or burst.sequel or words.doubtful:
            return []
        if any(one.doubts for one in passed):
            return []
        if not passed:
            return self._silent(words, burst)
        digits = b"".join(one.digits for one in passed)
        if passed[0].ss < burst.ss - 1:
            return [self._dout_first(burst, digits)]

        taken = self._bits_taken(burst, digits, passed[0].ss)
        if taken is not None and taken % burst.word and taken % OTHER_WORD[burst.word] == 0:
            what = "the LEDs before DOUT keep {} bits: words of {}, not of {}".format(
                taken, OTHER_WORD[burst.word], burst.word
            )
            return [self._finding(burst, "word-size", what, kind="dout")]
        seen_hops = self._infer_hops(burst, taken, passed[0].ss)
        if seen_hops == 0:
            what = "DOUT begins with DIN, so no LED is between the probes, or its pins are bridged"
            return [self._finding(burst, "cascade", what, kind="bridged")]
        whole = words.complete and all(one.complete for one in passed_words)
        hops = self._hops or seen_hops
        found = self._differences(burst, digits, hops, seen_hops, whole)
        if whole:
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
        burst = dout[1]
        if burst is None or not burst.start_seen or self._clock.unreadable:
            return []
        what = "DOUT carries {} while DIN carries none".format(plural(len(burst.digits), "bit"))
        code = "cascade"
        if self._hops is None and len(burst.digits) % burst.word == 0:
            code, what = "probes-swapped", what + ": the probes look swapped"
        return [Finding(self._source, burst.ss, burst.es, code, what, kind="unprompted")]

    def finish(self) -> "list[Finding]":
        return []

    def _finding(
        self,
        burst: "Burst",
        code: "str",
        what: "str",
        index: "int | None" = None,
        kind: "str" = "",
    ) -> Finding:
        finding = burst.finding(code, what, index, kind=kind)
        finding.line = DOUT
        return finding

    def _silent(self, words: "Words", burst: "Burst") -> "list[Finding]":
        hops, leds = self._hops or 1, words.bits // burst.word
        if leds <= hops:
            return []
        what = "DIN carries {} and DOUT is silent; it should pass on {}".format(
            plural(leds, "word"), leds - hops
        )
        if self._hops is None:
            what += " (if the probe is after the last LED, set hops to {})".format(leds)
        return [self._finding(burst, "dout-silent", what, hops * burst.word, "silent")]

    def _dout_first(self, burst: "Burst", digits: "bytes") -> Finding:
        if len(digits) > len(burst.digits):
            what = "DOUT begins before DIN and carries more: the probes are swapped"
            return self._finding(burst, "probes-swapped", what)
        return self._finding(burst, "cascade", "DOUT begins before DIN", kind="unprompted")

    def _bits_taken(self, burst: "Burst", digits: "bytes", dout_ss: "int") -> "int | None":
        """How many bits DOUT lacks, if it is just the rest of DIN and begins when that does."""
        taken = len(burst.digits) - len(digits)
        if taken < 0 or not burst.digits.endswith(digits):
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
        expected = burst.digits[kept:]
        if not whole:
            shared = min(len(expected), len(digits))
            expected, digits = expected[:shared], digits[:shared]
        if digits == expected:
            return []
        if hops != seen_hops and digits == burst.digits[seen_hops * burst.word :]:
            what = "DOUT is DIN less {}, but hops is {}".format(plural(seen_hops, "word"), hops)
            return [self._finding(burst, "cascade", what, kind="hops")]
        at = _first_difference(expected, digits)
        if at < min(len(expected), len(digits)):
            what = "DOUT has a {} where DIN has a {}".format(chr(digits[at]), chr(expected[at]))
        else:
            what = "DOUT carries {} and should carry {}".format(
                plural(len(digits), "bit"), len(expected)
            )
        index = min(kept + at, len(burst.digits) - 1)
        return [self._finding(burst, "cascade", what, index, "differs")]

    def _check_delay(self, burst: "Burst", delay: "int", hops: "int") -> "list[Finding]":
        limit = self._part.delay_max
        if limit is None or delay < self._clock.surely_over(limit * hops):
            return []
        what = "DOUT follows DIN by {} for each LED, the limit is {}".format(
            self._clock.text(delay / hops), format_time(limit / 1e9)
        )
        return [self._finding(burst, "timing", what, hops * burst.word, "delay")]
