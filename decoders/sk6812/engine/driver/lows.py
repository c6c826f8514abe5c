"""What the low after a high says about the value that was meant.

Highs alone carry values, so a low is asked only about a high that may have been disturbed. An
interrupt lengthens a high and leaves its low as it was. Many drivers pause after each byte or
word, so a low is compared with the lows of the other bits at the same place in the word.
"""

from collections import Counter, defaultdict
from itertools import compress, count, cycle
from operator import contains

from .widths import commonest_value, is_exception, steady_tolerance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from .record import Record
    from .values import Driver

# A low is usual at a place if half of the bits there have it, and at least this many.
_FEWEST_ALIKE = 4


class _Place:
    """The lows at one place in the word."""

    def __init__(self) -> None:
        # How often each low came after a 0-bit, and after a 1-bit.
        self.lows = Counter(), Counter()  # type: tuple[Counter[int], Counter[int]]
        self.longer_than_ones = 0
        # The low that a 0-bit has here. None if the lows vary, or are too few to tell.
        self.zero_low = None  # type: float | None

    @property
    def total(self) -> int:
        return sum(self.lows[0].values()) + sum(self.lows[1].values())

    @property
    def is_held_high(self) -> bool:
        """No 0-bit occurs here, but two widths that read 1 do: every high here is stretched."""
        return not self.lows[0] and not is_exception(self.longer_than_ones, self.total)


def find_lows(burst: "Burst", watched: "bytes", ranges: "Sequence[range]") -> "list[int]":
    """The numbers of the watched bits whose low is in their range. The ranges repeat."""
    hits = map(contains, compress(cycle(ranges), watched), compress(burst.lows(), watched))
    return list(compress(compress(count(), watched), hits))


class Lows:
    """A driver's lows, place by place."""

    def __init__(self, record: "Record", driver: "Driver", alphabet: "Alphabet") -> None:
        self._gap = alphabet.gap
        self._tolerance = steady_tolerance(alphabet.clock)
        self._places = self._sort_by_place(record, driver)
        distinct = set(self._places)
        # For a place that has too few bits to speak for itself.
        self._anywhere = _Place()
        for place in distinct:
            if not place.is_held_high:
                for value in (0, 1):
                    self._anywhere.lows[value].update(place.lows[value])
        # How much shorter the low of a 1-bit is than the low of a 0-bit. None if not known.
        self._trade = self._find_trade(distinct, driver)
        for place in distinct | {self._anywhere}:
            place.zero_low = self._find_zero_low(place)
        # For each bit of the word: the lows that would give a 1-bit away as a stretched 0-bit.
        by_place = {place: self._telltale_lows(self._places.index(place)) for place in distinct}
        self.telltale = [by_place[place] for place in self._places]

    def meant(self, bit: "int | None", low: "int") -> "int | None":
        """0 or 1 if the driver gives this low to that value alone. `bit` counts in the word."""
        value = self.suggested(bit, low)
        if value == 0 and self._trade is not None:
            return None if self._may_be_one_and_pause(self._place(bit), low, self._trade) else 0
        return value

    def suggested(self, bit: "int | None", low: "int") -> "int | None":
        """The same, if the driver did not pause after this bit."""
        place = self._place(bit)
        if low >= self._gap or place.zero_low is None:
            return None
        fits_zero = abs(low - place.zero_low) <= self._tolerance
        if self._trade is None:
            return 0 if fits_zero else None
        fits_one = abs(low + self._trade - place.zero_low) <= self._tolerance
        return None if fits_zero == fits_one else int(fits_one)

    def is_held_high(self, bit: "int") -> bool:
        return self._places[bit].is_held_high

    def _place(self, bit: "int | None") -> _Place:
        if bit is None or self.is_held_high(bit) or self._places[bit].total <= _FEWEST_ALIKE:
            return self._anywhere
        return self._places[bit]

    def _sort_by_place(self, record: "Record", driver: "Driver") -> "list[_Place]":
        """A place for each bit of the word."""
        values = {high: value for group, value in driver.own for high in group.highs}
        longest_one = max(driver.one.highs) if driver.one else self._gap
        shared = defaultdict(_Place)  # type: dict[int, _Place]
        # All bytes are alike but for their last bit, as a word may end in a longer pause.
        places = [shared[bit if bit % 8 == 7 else bit % 8] for bit in range(len(record.by_bit))]
        for place, pulses in zip(places, record.by_bit):  # noqa: B905
            for (high, low), number in pulses.items():
                if high in values and low < self._gap:
                    place.lows[values[high]][low] += number
                elif high not in values and high > longest_one:
                    place.longer_than_ones += number
        return places

    def _find_trade(self, places: "set[_Place]", driver: "Driver") -> "float | None":
        usual = [
            [commonest_value(lows, self._tolerance)[0] for lows in place.lows]
            for place in places
            if all(place.lows)
        ]
        trades = sorted(zero - one for zero, one in usual)
        if trades:
            return trades[len(trades) // 2]
        zero, one = driver.zero, driver.one
        if zero and one and zero.low and one.low and one.low <= zero.low + self._tolerance:
            return zero.low - one.low
        # The only 1-bits are at places with a pause, or there are none.
        return None

    def _find_zero_low(self, place: "_Place") -> "float | None":
        lows = Counter()  # type: Counter[float]
        lows.update(place.lows[0])
        if self._trade is not None:
            lows.update({low + self._trade: number for low, number in place.lows[1].items()})
        if not lows:
            return None
        low, alike = commonest_value(lows, self._tolerance)
        return low if alike >= max(_FEWEST_ALIKE, sum(lows.values()) / 2) else None

    def _may_be_one_and_pause(self, place: "_Place", low: "int", trade: "float") -> bool:
        """Does the driver pause here just long enough to give a 1-bit this low?"""
        zeros, ones = place.lows
        paused = (other for other in zeros if other - (place.zero_low or 0) > self._tolerance)
        if any(abs(other - trade - low) <= trade / 2 for other in paused):
            return True
        alike = sum(number for other, number in ones.items() if abs(other - low) <= trade / 2)
        return not is_exception(alike, place.total)

    def _telltale_lows(self, bit: "int") -> range:
        place = self._place(bit)
        # The lows of other places say nothing here: the driver may pause at just this place.
        is_known = place is not self._anywhere or self.is_held_high(bit)
        if not (is_known and self._trade and place.zero_low):
            return range(0)
        if self.meant(bit, round(place.zero_low)) != 0:
            return range(0)
        return range(
            int(place.zero_low - self._tolerance), int(place.zero_low + self._tolerance) + 1
        )
