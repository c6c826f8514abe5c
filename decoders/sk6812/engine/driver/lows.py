"""What the low after a high says about the value that was meant.

Highs alone carry values, so a low is asked only about a high that may have been disturbed. An
interrupt lengthens a high and leaves its low as it was. Many drivers pause after each byte or
word, so a low is compared with the lows of the other bits at the same place in the word.
"""

from collections import Counter, defaultdict
from itertools import compress, count, cycle
from operator import contains

from .widths import commonest_value, dither, is_exception, steady_tolerance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from .record import Record
    from .values import Driver

# A low is usual at a place if half of the bits there have it, and at least this many.
FEWEST_ALIKE = 4


class _Place:
    """The lows at one place in the word."""

    def __init__(self) -> None:
        # How often each low came after a 0-bit, and after a 1-bit.
        self.lows = Counter(), Counter()  # type: tuple[Counter[int], Counter[int]]
        self.total = self.longer_than_ones = 0
        # The low that a 0-bit has here. None if the lows vary, or are too few to tell.
        self.zero_low = None  # type: float | None

    @property
    def is_held_high(self) -> bool:
        """No 0-bit occurs here, but two widths that read 1 do: every high here is stretched.

        A Raspberry Pi's SPI does this when it holds MOSI between bytes.
        """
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
        self._dither = dither(alphabet.clock)
        self._record = record
        self._values = {high: value for group, value in driver.own for high in group.highs}
        self._places = self._sort_by_place(record, driver)
        distinct = set(self._places)
        # For a place that cannot speak for itself.
        self._anywhere = _Place()
        for place in (place for place in distinct if not place.is_held_high):
            self._anywhere.total += place.total
            for value in (0, 1):
                self._anywhere.lows[value].update(place.lows[value])
        # How much shorter the low of a 1-bit is than the low of a 0-bit. None if not known.
        self._trade = self._find_trade(distinct, driver)
        for place in distinct | {self._anywhere}:
            place.zero_low = self._find_zero_low(place)
        # For each value and each bit of the word: the lows that belong to the other value.
        self.telltale = [
            [rule(bit, driver) for bit in range(len(self._places))]
            for rule in (self._wrong_after_zero, self._wrong_after_one)
        ]

    def meant(self, bit: "int | None", low: "int") -> "int | None":
        """0 or 1 if the driver gives this low to that value alone. `bit` counts in the word."""
        place = self._place(bit)
        if low >= self._gap or place.zero_low is None:
            return None
        fits_zero = abs(low - place.zero_low) <= self._tolerance
        if self._trade is None:
            return 0 if fits_zero else None
        fits_one = abs(low + self._trade - place.zero_low) <= self._tolerance
        if fits_zero and (bit is None or not self.is_held_high(bit)):
            return None if fits_one or self._may_be_pause(place, low, self._trade) else 0
        return None if fits_zero == fits_one else int(fits_one)

    def is_held_high(self, bit: "int") -> bool:
        return self._places[bit].is_held_high

    def _place(self, bit: "int | None") -> _Place:
        place = self._anywhere if bit is None else self._places[bit]
        is_known = place.total > FEWEST_ALIKE and not place.is_held_high
        return place if is_known else self._anywhere

    def _may_be_pause(self, place: "_Place", low: "int", trade: "float") -> bool:
        """Does the driver pause here, and just long enough to give a 1-bit this low?

        Either its 0-bits often show such a pause, or its 1-bits do frame after frame. In
        SimpleNeoPixelDemo the low after a 1-bit depends on the next bit.
        """
        zeros, ones = place.lows
        paused = [other for other in zeros if other - (place.zero_low or 0) > self._tolerance]
        is_habit = not is_exception(sum(zeros[other] for other in paused), sum(zeros.values()))
        if is_habit and any(abs(other - trade - low) <= trade / 2 for other in paused):
            return True
        alike = {other for other in ones if abs(other - low) <= trade / 2}
        if is_exception(sum(ones[other] for other in alike), place.total):
            return False
        bits = [bit for bit, other in enumerate(self._places) if place in (other, self._anywhere)]
        return self._record.comes_back(
            bits, lambda pulse: self._values.get(pulse[0]) == 1 and pulse[1] in alike
        )

    def _sort_by_place(self, record: "Record", driver: "Driver") -> "list[_Place]":
        """A place for each bit of the word."""
        values = self._values
        longest_one = max(driver.one.highs) if driver.one else self._gap
        shared = defaultdict(_Place)  # type: dict[int, _Place]
        # All bytes are alike but for their last bit, as a word may end in a longer pause.
        places = [shared[bit if bit % 8 == 7 else bit % 8] for bit in range(len(record.by_bit))]
        for place, pulses in zip(places, record.by_bit):
            for (high, low), number in pulses.items():
                if high in values and low < self._gap:
                    place.lows[values[high]][low] += number
                    place.total += number
                elif high not in values and high > longest_one:
                    place.longer_than_ones += number
        return places

    def _find_trade(self, places: "set[_Place]", driver: "Driver") -> "float | None":
        if not (driver.zero and driver.one and driver.zero.low and driver.one.low):
            return None
        overall = driver.zero.low - driver.one.low
        usual = {
            place: [commonest_value(lows, self._tolerance)[0] for lows in place.lows if lows]
            for place in places
            if place.lows[0]
        }
        trades = sorted(lows[0] - lows[1] for lows in usual.values() if len(lows) == 2)
        if not trades:
            # If the 1-bits have the longer lows, they are all at places with a pause.
            return overall if overall >= -self._tolerance else None
        # In a dim colour, most places have no 1-bits but stretched 0-bits. Where the places are
        # alike, the shortest lows of the whole line are the better guide.
        alike = sum(abs(lows[0] - driver.zero.low) <= self._tolerance for lows in usual.values())
        median = trades[len(trades) // 2]
        return max(median, overall) if 2 * alike > len(places) else median

    def _find_zero_low(self, place: "_Place") -> "float | None":
        lows = Counter()  # type: Counter[float]
        lows.update(place.lows[0])
        if self._trade is not None:
            lows.update({low + self._trade: number for low, number in place.lows[1].items()})
        if not lows:
            return None
        low, alike = commonest_value(lows, self._tolerance)
        return low if alike >= max(FEWEST_ALIKE, sum(lows.values()) / 2) else None

    def _wrong_after_zero(self, bit: "int", driver: "Driver") -> range:
        """A pause only lengthens a low, so none gives a 0-bit the low of a 1-bit or less."""
        usual, one = self._places[bit].zero_low, driver.one
        if not (usual and self._trade and one and one.low):
            return range(0)
        are_distinct = min(self._trade, usual - one.low) > 3 * self._tolerance
        return range(int(one.low + self._tolerance) + 1 if are_distinct else 0)

    def _wrong_after_one(self, bit: "int", driver: "Driver") -> range:
        place, tolerance = self._place(bit), self._tolerance
        usual, zero = place.zero_low, driver.zero
        # The lows of other places say nothing here: the driver may pause at just this place.
        is_known = place is not self._anywhere or self.is_held_high(bit)
        if not (is_known and usual and self._trade and zero and zero.low):
            return range(0)
        # FAB_LED pauses for some bit times after each byte, and as long after either value.
        is_pause = bit % 8 == 7 and usual - zero.low > zero.mean + zero.low
        if is_pause and all(low >= usual - 2 * tolerance for low in place.lows[1]):
            return range(0)
        if self.meant(bit, round(usual)) != 0:
            return range(0)
        # Among thousands of 1-bits, a few have a low that is well off their usual one.
        shortest = max(int(usual - tolerance), int(usual - self._trade + 2 * self._dither) + 1)
        return range(shortest, int(usual + tolerance) + 1)
