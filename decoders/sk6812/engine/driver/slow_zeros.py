"""Finds 0-bits that a slow clock has made as long as 1-bits, so that dark LEDs turn white.

Their highs may be just those of the driver's 1-bits. Their lows give them away: no driver
gives a run of 1-bits longer lows than its 0-bits have.
"""

from collections import Counter
from itertools import takewhile

from ..pulses.symbols import DIP, GAP, LOW_STATES, SHORT_LOW
from .faults import MAYBE_SLOW_ZEROS, ZEROS_READ_AS_ONES
from .values import ONE_TO_ZERO, ZERO_DUTY
from .widths import HighGroup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet

# A pause lengthens one low, and a slow clock lengthens at least half a word of them.
SHORTEST_RUN = 12
_RUN = b"\1" * SHORTEST_RUN
# A run is measured by so many of its last bits.
_BITS_MEASURED = 32
# Random lows, as from a busy CPU, must be less likely than this to have made the run.
_CHANCE = 1e-6


def is_shaped_like(zeros: "HighGroup", duty: "float") -> bool:
    return abs(zeros.duty / duty - 1) < 0.2


class SlowZeros:
    """Looks at the runs of 1-bits on one line."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._alphabet = alphabet
        # The line's latest 0-bits that read 0. They may be those of an earlier timing.
        self.usual_zeros = None  # type: HighGroup | None
        self._ones = alphabet.table(lambda band, low: band.value and low not in (SHORT_LOW, DIP))
        # A frame that has a gap only at its end has no run without these symbols.
        self.notable = bytes(
            symbol for symbol in range(256) if self._ones[symbol] and symbol % LOW_STATES != GAP
        )

    def runs(self, burst: "Burst") -> "list[tuple[int, int, int]]":
        """Where each run of slow 0-bits starts and stops, and its fault."""
        marks, found = burst.symbols.translate(self._ones), []
        start = marks.find(_RUN)
        while start >= 0:
            stop = marks.find(0, start) % (len(marks) + 1)
            run, zeros = self._measure(burst, start, stop), self.usual_zeros
            if run and run.duty < ZERO_DUTY:
                is_sure = zeros and is_shaped_like(zeros, run.duty)
                found.append((start, stop, ZEROS_READ_AS_ONES if is_sure else MAYBE_SLOW_ZEROS))
            start = marks.find(_RUN, stop)
        return found

    def _measure(self, burst: "Burst", start: "int", stop: "int") -> "HighGroup | None":
        """The run's pulses, unless the lows of the usual 0-bits account for theirs."""
        zeros, gap = self.usual_zeros, self._alphabet.gap
        edges = map(burst.pulse, range(stop - 1, start - 1, -1)[:_BITS_MEASURED])
        widths = ((fall - rise, min(end - fall, gap)) for rise, fall, end in edges)
        usual_low = ONE_TO_ZERO * zeros.low if zeros and zeros.low else 0
        pulses = list(takewhile(lambda pulse: pulse[1] > usual_low, widths))
        if len(pulses) < SHORTEST_RUN:
            return None
        if zeros:
            shortest = min(low for _, low in pulses)
            as_long = sum(count for (_, low), count in zeros.pulses.items() if low >= shortest)
            if (as_long / zeros.count) ** len(pulses) > _CHANCE:
                return None
        assert burst.table is not None
        return HighGroup(Counter(pulses), self._alphabet, burst.table)
