"""Lows inside a frame that are legal, or nearly, but long enough to trouble some die."""

from .. import kinds
from ..clock import format_time, span_against
from ..events import Pauses
from ..findings import Tally
from ..pulses.symbols import PAUSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..findings import Finding
    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet


class PauseCheck:
    """Finds the pauses in a burst, and those among them that stall the part."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._alphabet = alphabet
        self._clock = alphabet.clock
        part = alphabet.part
        self._is_pause = alphabet.table(lambda band, low: low == PAUSE)
        # A die that latches sooner than the datasheet allows sets the limit.
        latches = [die.latch for die in (part.die, part.older_die) if die is not None]
        self._limit_ns = min([alphabet.gap_ns] + latches)
        # Only a named die is known to wait out a stall.
        self._latch_ns = part.die.latch if part.die else 0

    def run(self, burst: "Burst") -> "tuple[Pauses | None, list[Finding]]":
        # The low after the last bit is no longer inside the frame.
        marks = burst.symbols[:-1].translate(self._is_pause)
        if 1 not in marks and not burst.gaps.count:
            return None, []
        lows = list(burst.gaps.hits)
        index = marks.find(1)
        while index >= 0:
            lows.append(burst.low_after(index))
            index = marks.find(1, index + 1)
        pauses, stalls = Tally(), Tally()
        stall = self._clock.surely_over(self._limit_ns)
        for low in sorted(lows):
            pauses.add(*low)
            if low.es - low.ss >= stall:
                stalls.add(*low)
        unlisted = burst.gaps.count - len(burst.gaps.hits)
        if unlisted and stalls.count:
            stalls.count, stalls.es = stalls.count + unlisted, burst.gaps.es
        longest = max([burst.longest_gap] + [low.es - low.ss for low in lows])
        places = [burst.place(hit.ss, hit.bit) for hit in pauses.hits]
        kind = kinds.STALL
        if longest < self._clock.surely_over(self._latch_ns):
            kind = kinds.STALL_UNDER_LATCH
        # A finding for many stalls keeps only the first few, and the longest may come later.
        unkept = [longest] * (stalls.count > len(stalls.hits))
        findings = burst.findings(
            stalls, kind, lambda hits: self._stall_text([hit.es - hit.ss for hit in hits] + unkept)
        )
        return Pauses(longest, pauses.count + unlisted, places), findings

    def _stall_text(self, lows: "Sequence[int]") -> str:
        lengths = [low / self._clock.rate for low in lows]
        return "low for {} inside a frame; from {} an LED may latch".format(
            span_against(min(lengths), max(lengths), (self._limit_ns, None)),
            format_time(self._limit_ns / 1e9),
        )
