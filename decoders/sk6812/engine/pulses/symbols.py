"""One byte for each pulse, holding all that the protocol needs to know of its timing.

A symbol is `band * LOW_STATES + low state`. A band is a range of high widths that no limit
divides, so frames can be read and checked with `bytes` methods instead of a loop over bits.
"""

from bisect import bisect_right

from ..clock import US
from ..dies import DIES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..clock import Clock
    from ..settings import Settings

LOW_STATES = 7
(
    # Within the limits, and of the length that usually follows a one, or a zero.
    SHORT_LOW,
    LONG_LOW,
    # The low, or the bit as a whole, is surely outside the part's limits.
    LOW_OUTSIDE,
    PERIOD_OUTSIDE,
    # Legal, but long enough to trouble the quickest die.
    PAUSE,
    # Too long to be part of a bit: a stall, or the end of the frame.
    GAP,
    # So short that it may be a moment's drop in the middle of a high.
    DIP,
) = range(LOW_STATES)
_MOST_BANDS = 256 // LOW_STATES

# The datasheets ask that a low inside a frame stay under this.
GAP_NS = 20 * US
PAUSE_NS = min(die.latch for die in DIES.values()) // 2
# How much an edge of a steady driver wanders.
JITTER_NS = 15

# The rest hold for a part whose threshold is this, and are scaled for others.
_USUAL_THRESHOLD_NS = 525
# The longest period in any 800 kHz datasheet: a longer high is no bit at all.
_LONG_HIGH_NS = 1850
# No datasheet allows a shorter high or low.
_GLITCH_NS = 150
# Few drivers send a shorter one, so a sample or two below this is judged by its neighbours.
_SUSPECT_NS = 250
# Even a fast driver's bits begin this far apart, and those for the fastest clones this far.
_SHORTEST_PERIOD_NS = 900
_FASTEST_PERIOD_NS = 600
# The longest zero and the shortest one that drivers send. A slow capture can confuse them.
_LONGEST_ZERO_NS = 450
_SHORTEST_ONE_NS = 600
# Lows after a one are up to about 650 ns, and those after a zero from about 800.
_LONG_LOW_NS = 725


class Band:
    """Highs from `shortest` samples up to the next band's."""

    def __init__(self, shortest: "int", value: "int") -> None:
        self.shortest = shortest
        self.value = value
        # So short that it may be a glitch.
        self.spike = False
        # So long that it is no ordinary bit.
        self.long = False
        # In a slow capture, both a zero and a one can measure this.
        self.ambiguous = False


class Alphabet:
    """The symbols of one part at one sample rate. Its attributes are lengths in samples."""

    def __init__(self, settings: "Settings", clock: "Clock") -> None:
        self.part = part = settings.part
        self.clock = clock
        scale = part.threshold / _USUAL_THRESHOLD_NS
        # A faster part has shorter pulses; a slower one may still be sent ordinary ones.
        shrink, stretch = min(1.0, scale), max(1.0, scale)
        self.gap_ns = min(GAP_NS, part.frame_end // 2)
        self.gap = clock.timeout(self.gap_ns)
        self.pause = clock.timeout(PAUSE_NS)
        self.shortest_period = clock.samples(_SHORTEST_PERIOD_NS * shrink)
        self.fastest_period = clock.samples(_FASTEST_PERIOD_NS * shrink)
        self.glitch = clock.surely_under(min(_GLITCH_NS * shrink, part.limits.t0h[0]))
        self.suspect = max(self.glitch, min(2, clock.surely_under(_SUSPECT_NS * shrink)))
        self.ordinary_zero = clock.surely_over(_GLITCH_NS * shrink)
        self.long = clock.surely_over(max(_LONG_HIGH_NS * stretch, part.limits.t1h[1] * 1.15))
        # A longer high is wrong whichever value was meant.
        self.longest_one = clock.timeout(min(self.gap_ns, part.longest_high or GAP_NS))
        self.first_one = clock.samples(part.threshold) + 1
        self._long_low = clock.samples(_LONG_LOW_NS * scale) + 1

        # A 600 ns one at 10 MHz is 6 samples, and with a little jitter 5. Under 10 MHz that
        # allowance would leave nearly every width in doubt.
        shortest_one = _SHORTEST_ONE_NS * scale - (0 if clock.coarse else JITTER_NS)
        longest_zero = _LONGEST_ZERO_NS * scale
        self._ambiguous = range(0)
        if not settings.threshold_given:
            self._ambiguous = range(
                max(1, clock.samples(shortest_one)), clock.surely_over(longest_zero)
            )
        # Within one burst, a zero and a one then never measure adjacent counts.
        self.values_apart = clock.samples((_SHORTEST_ONE_NS - _LONGEST_ZERO_NS) * scale) >= 1

        self._starts = self._band_starts()
        self.bands = [self._band(start) for start in self._starts]

    def _band_starts(self) -> "list[int]":
        clock, part = self.clock, self.part
        starts = {1, self.suspect + 1, self.first_one, self.long}
        for edge in part.marginal:
            # A pulse may be in the marginal band from one count, and surely is from the next.
            starts.update((clock.samples(edge), clock.surely_over(edge)))
        for shortest, longest in (part.limits.t0h, part.limits.t1h):
            starts.update((clock.samples(shortest), clock.surely_over(longest)))
        if self._ambiguous:
            # Settling those widths takes the exact counts around them.
            starts.update(range(self._ambiguous.stop + 2))
        starts = {start for start in starts if 1 <= start <= self.long}
        # The room that is left makes the bands narrow, so that an odd high has an odd symbol.
        room, first = _MOST_BANDS - len(starts), self.first_one / 3
        starts.update(int(first * (self.long / first) ** (n / room)) or 1 for n in range(room))
        return sorted(starts)

    def _band(self, start: "int") -> Band:
        band = Band(start, int(start >= self.first_one))
        band.spike = start <= self.suspect
        band.long = start == self.long
        band.ambiguous = start in self._ambiguous
        return band

    def symbol(self, high: "int", low: "int") -> int:
        """The symbol of a pulse. Highs from `long` up, and lows from `gap` up, are all alike."""
        return self.band_number(high) * LOW_STATES + self._low_state(high, low)

    def band_number(self, high: "int") -> int:
        return bisect_right(self._starts, high) - 1

    def _low_state(self, high: "int", low: "int") -> int:
        if low >= self.gap:
            return GAP
        if low <= self.glitch or (low <= self.suspect and high + low < self.shortest_period):
            return DIP
        if high >= self.long:
            return LONG_LOW
        if low >= self.pause:
            return PAUSE
        broken = self.broken_low_limit(high, low)
        if broken:
            return PERIOD_OUTSIDE if broken == "period" else LOW_OUTSIDE
        return LONG_LOW if low >= self._long_low else SHORT_LOW

    def broken_high_limit(self, high: "int") -> "str | None":
        """'T0H' or 'T1H', if the high is surely outside that limit."""
        value, limits = int(high >= self.first_one), self.part.limits
        if high in self._ambiguous or not self.clock.side(high, (limits.t0h, limits.t1h)[value]):
            return None
        return ("T0H", "T1H")[value]

    def broken_low_limit(self, high: "int", low: "int") -> "str | None":
        """'T0L', 'T1L' or 'period', if the pulse is surely outside that limit."""
        if low >= self.gap:
            return None
        value, limits = int(high >= self.first_one), self.part.limits
        sides = [self.clock.side(low, span) for span in (limits.t0l, limits.t1l)]
        # A high that may be either value breaks a limit only if it does so as both.
        if sides[value] and (high not in self._ambiguous or sides[0] == sides[1]):
            return ("T0L", "T1L")[value]
        return "period" if self.clock.side(high + low, limits.period) else None

    def band(self, symbol: "int") -> Band:
        return self.bands[symbol // LOW_STATES]

    def digit(self, high: "int", digits: "bytes") -> int:
        """The value of a high, by a table from symbols to b'0' and b'1'."""
        return digits[self.band_number(high) * LOW_STATES] - ord("0")

    def table(self, rule: "Callable[[Band, int], int]") -> bytes:
        """A table for `bytes.translate`, from a rule on a symbol's band and low state."""
        values = (rule(band, low) for band in self.bands for low in range(LOW_STATES))
        return bytes(values).ljust(256, b"\0")
