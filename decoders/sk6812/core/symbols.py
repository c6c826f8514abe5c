"""One byte for each pulse, holding all that the protocol needs to know of its timing.

A symbol is `band * LOW_STATES + low state`. A band is a range of high widths that no limit
divides, so frames can be read and checked with `bytes` methods instead of a loop over bits.
"""

from bisect import bisect_right

from .clock import US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .clock import Clock
    from .settings import Settings

LOW_STATES = 7
FINE, LOW_SHORT, LOW_LONG, PERIOD_SHORT, PERIOD_LONG, GAP, DIP = range(LOW_STATES)

# A low inside a frame must stay under this.
GAP_NS = 20 * US
# The longest period in any datasheet: a longer high is no bit at all.
LONG_HIGH_NS = 1850
# No datasheet allows a shorter high or low.
GLITCH_NS = 150
# No driver sends a shorter one, so a sample or two below this is judged by its neighbours.
SUSPECT_NS = 250
# A real bit has at least this much time to itself.
SLOT_NS = 900
# The longest zero and the shortest one that drivers send. A slow capture can confuse them.
LONGEST_ZERO_NS = 450
SHORTEST_ONE_NS = 600
# Bands this narrow tell a stretched zero from the ones around it.
_GRID_NS = range(550, 1450, 50)


class Band:
    """Highs from `shortest` to `longest` samples."""

    def __init__(self, shortest: "int", longest: "int", value: "int") -> None:
        self.shortest = shortest
        self.longest = longest
        self.value = value
        self.spike = False
        self.long = False
        self.marginal = False
        # In a slow capture, both a zero and a one can measure this.
        self.ambiguous = False
        # -1 or 1 where the high is under or over the part's limits.
        self.side = 0


class Alphabet:
    def __init__(self, settings: "Settings", clock: "Clock") -> None:
        self._part = settings.part
        self._clock = clock
        self.gap = clock.timeout(GAP_NS)
        self.slot = clock.samples(SLOT_NS)
        self.glitch = clock.surely_under(GLITCH_NS)
        self.suspect = max(self.glitch, min(2, clock.surely_under(SUSPECT_NS)))
        self.long = clock.surely_over(LONG_HIGH_NS)
        self.bands = self._make_bands(settings)
        self._starts = [band.shortest for band in self.bands]
        self.digits = self.table(lambda band, low: ord("0") + band.value)

    def _make_bands(self, settings: "Settings") -> "list[Band]":
        clock, part = self._clock, self._part
        one = clock.samples(part.threshold) + 1
        marginal = range(
            clock.surely_over(part.marginal[0]), clock.surely_under(part.marginal[1]) + 1
        )
        ambiguous = range(0)
        if clock.coarse and not settings.threshold_given:
            ambiguous = range(
                max(1, clock.surely_under(SHORTEST_ONE_NS) + 1), clock.surely_over(LONGEST_ZERO_NS)
            )
        starts = {1, self.suspect + 1, one, marginal.start, marginal.stop, self.long}
        starts.update(clock.samples(ns) for ns in _GRID_NS)
        for shortest, longest in (part.limits.t0h, part.limits.t1h):
            starts.add(clock.surely_under(shortest) + 1)
            starts.add(clock.surely_over(longest or LONG_HIGH_NS))
        if clock.coarse:
            starts.update(range(self.long))
        ordered = sorted(start for start in starts if 1 <= start <= self.long)

        bands = []
        for at, start in enumerate(ordered):
            is_long = start == self.long
            band = Band(start, start if is_long else ordered[at + 1] - 1, int(start >= one))
            band.spike = start <= self.suspect
            band.long = is_long
            band.marginal = start in marginal
            band.ambiguous = start in ambiguous
            if not band.ambiguous:
                band.side = clock.side(start, (part.limits.t0h, part.limits.t1h)[band.value])
            bands.append(band)
        return bands

    def symbol(self, high: "int", low: "int") -> int:
        """The symbol of a pulse. Highs from `long` up, and lows from `gap` up, are all alike."""
        number = bisect_right(self._starts, high) - 1
        return number * LOW_STATES + self._low_state(self.bands[number], high, low)

    def _low_state(self, band: "Band", high: "int", low: "int") -> int:
        if low >= self.gap:
            return GAP
        if low <= self.glitch or (low <= self.suspect and high + low < self.slot):
            return DIP
        if band.long:
            return FINE
        sides = [
            self._clock.side(low, limits)
            for limits in (self._part.limits.t0l, self._part.limits.t1l)
        ]
        if sides[band.value] and not (band.ambiguous and sides[0] != sides[1]):
            return LOW_LONG if sides[band.value] > 0 else LOW_SHORT
        return (FINE, PERIOD_LONG, PERIOD_SHORT)[
            self._clock.side(high + low, self._part.limits.period)
        ]

    def band(self, symbol: "int") -> Band:
        return self.bands[symbol // LOW_STATES]

    def table(self, rule: "Callable[[Band, int], int]") -> bytes:
        """A table for `bytes.translate`, from a rule on a symbol's band and low state."""
        values = (rule(band, low) for band in self.bands for low in range(LOW_STATES))
        return bytes(values).ljust(256, b"\0")
