"""DIN against DOUT: DOUT must be DIN less the words of the LEDs between the probes."""

from bisect import bisect_right

from .clock import format_time, plural
from .events import DOUT, Source, Words
from .findings import Finding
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
        self._hops = settings.hops

    def reach(self, event: "Event") -> "int | None":
        """The latest that DOUT can begin to pass a DIN event on; None if it is not compared."""
        return event.es + self._clock.timeout(GAP_NS) if isinstance(event, Words) else None

    def compare(self, din: "Group", douts: "Sequence[Group]") -> "list[Finding]":
        """Judge what DOUT carried while DIN carried `din`."""
        words, burst = _words_of(din), din[1]
        passed = [group[1] for group in douts if group[1] is not None]
        if words is None or burst is None:
            return []
        first = _words_of(douts[0]) if douts else None
        for group in douts:
            passed_words = _words_of(group)
            if passed_words is not None:
                passed_words.strip = words.strip
        if not burst.start_seen or burst.sequel or words.doubtful:
            return []
        if any(one.doubts for one in passed):
            return []
        if not passed:
            return self._silent(words, burst)
        digits = b"".join(one.digits for one in passed)
        if passed[0].ss < burst.ss - 1:
            return [self._dout_first(burst, digits)]

        seen_hops = self._infer_hops(burst, digits, passed[0].ss)
        if seen_hops == 0:
            what = "DOUT begins with DIN, so no LED is between the probes, or its pins are bridged"
            return [self._finding(burst, "cascade", what, kind="bridged")]
        hops = self._hops = self._hops or seen_hops
        found = self._differences(words, burst, digits, hops, seen_hops)
        if first is not None and hops == seen_hops and hops * burst.word < len(burst.digits):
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

    def _infer_hops(self, burst: "Burst", digits: "bytes", dout_ss: "int") -> int:
        taken = len(burst.digits) - len(digits)
        whole = taken >= 0 and taken % burst.word == 0 and burst.digits.endswith(digits)
        if whole and burst.pulse(taken)[0] <= dout_ss + 1:
            return taken // burst.word
        # Where the data disagree, go by when DOUT began. Half a byte allows for lost bits.
        starts = [burst.pulse(at - 4)[0] for at in range(burst.word, len(burst.digits), burst.word)]
        return bisect_right(starts, dout_ss)

    def _differences(
        self, words: "Words", burst: "Burst", digits: "bytes", hops: "int", seen_hops: "int"
    ) -> "list[Finding]":
        kept = hops * burst.word
        expected = burst.digits[kept:]
        if not words.complete:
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
