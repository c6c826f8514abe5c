"""Lows inside a frame that are long enough to trouble some die."""

from itertools import compress, count, islice

from .. import kinds
from ..clock import format_time, span_against
from ..events import Pauses
from ..findings import PLACES_KEPT, Tally
from ..parts import LONG_LOW_NS
from ..pulses.symbols import GAP_NS, PAUSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..events import Hit, Words
    from ..findings import Finding
    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet


def longest_low(burst: "Burst", marks: "bytes") -> int:
    """Of the bits whose mark is 1."""
    return max(compress(burst.lows(), marks))


class PauseCheck:
    """Finds the pauses in a burst, and those among them that stall the part."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._clock = clock = alphabet.clock
        part = alphabet.part
        self._is_pause = alphabet.table(lambda band, low: low == PAUSE)
        self._long_low = clock.timeout(LONG_LOW_NS)
        # The kinds of stall with their limits, the longest first. One measured die waits out every
        # low that does not end the frame. Where the die is not known, some may latch from 20 µs.
        self._limits = [(kinds.STALL, alphabet.gap_ns)]
        if len(part.dies) == 1:
            self._limits = [(kinds.STALL_UNDER_LATCH, GAP_NS)]
        if part.older_die:
            self._limits.append((kinds.STALL_UNDER_LATCH, part.older_die.latch))
        self._stall = clock.surely_over(self._limits[-1][1])
        # A host with numpy replaces this.
        self.longest_low = longest_low

    def run(self, burst: "Burst", words: "Words | None") -> "list[Finding]":
        """Gives the stalls, and notes the pauses in `words`."""
        # The low after the last bit is no longer inside the frame.
        marks = bytes(burst.symbols[:-1].translate(self._is_pause))
        if 1 not in marks and not burst.gaps:
            return []
        longest = self.longest_low(burst, marks) if 1 in marks else 0
        # A driver may pause after every byte. All its pauses matter only if they may be stalls.
        listed = None if longest >= self._stall else PLACES_KEPT
        lows = [burst.low_after(index) for index in islice(compress(count(), marks), listed)]
        gaps = [low for low in burst.gaps if low.es - low.ss < self._long_low]
        if words is not None:
            words.long_lows = [low for low in burst.gaps if low.es - low.ss >= self._long_low]
        if words is not None and (lows or gaps):
            words.pauses = Pauses(
                max([longest] + [low.es - low.ss for low in gaps]),
                marks.count(1) + len(gaps),
                [burst.place(low.ss, low.bit) for low in sorted(lows + gaps)[:PLACES_KEPT]],
            )
        found, lows = [], sorted(lows + burst.gaps)
        for kind, limit_ns in self._limits:
            shortest = self._clock.surely_over(limit_ns)
            stalls = [low for low in lows if low.es - low.ss >= shortest]
            lows = [low for low in lows if low.es - low.ss < shortest]
            found += self._findings(burst, stalls, kind, limit_ns)
        return found

    def _findings(
        self, burst: "Burst", stalls: "Sequence[Hit]", kind: "kinds.Kind", limit_ns: "int"
    ) -> "list[Finding]":
        tally = Tally()
        for stall in stalls:
            tally.add(*stall)
        # A finding for many stalls keeps only the first few, but its text covers them all.
        return burst.findings(
            tally, kind, lambda hits: self._text(stalls if len(hits) > 1 else hits, limit_ns)
        )

    def _text(self, stalls: "Sequence[Hit]", limit_ns: "int") -> str:
        lengths = [(low.es - low.ss) / self._clock.rate for low in stalls]
        return "low for {} inside a frame; from {} an LED may latch".format(
            span_against(min(lengths), max(lengths), (limit_ns, None)), format_time(limit_ns / 1e9)
        )
