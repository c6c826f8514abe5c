"""Finds a zero that was stretched to a one's width, where the driver's own pauses would hide it.

Such a bit has a one's high and a zero's low. So has a true one that a short pause follows, and
many drivers pause after every byte or word. But they pause at the same places, and after zeros
too. So a one's low is held against the lows of the other bits at its place in the word.
"""

from collections import Counter, defaultdict
from itertools import chain

from .widths import RARE, is_exception, steady_tolerance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from .habit import Habit
    from .widths import HighGroup, PulseCounts

# A pause is the driver's own if half of the bits at a place have it, and at least so many.
_FEWEST_ALIKE = 4
# Lows of random length have no end of distinct values, and these show that well enough.
_MOST_PULSES_KEPT = 512


class _Place:
    """The bits at one place in every byte or word: their pulses, and the harmless ones."""

    def __init__(self) -> None:
        self.pulses = Counter()  # type: Counter[tuple[int, int]]
        self.cleared = set()  # type: set[tuple[int, int]]


class BytePauses:
    """What one driver adds to the low at each place, learnt while its habit lasts."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._alphabet = alphabet
        self._tolerance = steady_tolerance(alphabet.clock)
        self._places = defaultdict(_Place)  # type: dict[int, _Place]
        self._values = None  # type: tuple[HighGroup, HighGroup] | None
        # Marks the symbols that such a zero could have. None while no paused one has had any.
        self._suspects = None  # type: bytes | None

    def follow(self, habit: "Habit") -> None:
        """Take the habit as it is now known."""
        zero, one, alphabet = habit.zero, habit.one, self._alphabet
        self._values = self._suspects = None
        if not (zero and one and zero.low and one.low) or zero.low - one.low < 3 * self._tolerance:
            # Where both values have about the same low, it tells nothing.
            return
        lows = {low for _, low in zero.pulses if low < alphabet.gap}
        symbols = {alphabet.symbol(high, low) for high in one.highs for low in lows}
        paused = (pulse for pulse in one.pulses if not one.has_low(pulse[1]))
        if any(alphabet.symbol(*pulse) in symbols for pulse in paused):
            self._values = zero, one
            self._suspects = bytes(symbol in symbols for symbol in range(256))

    def unclear_bits(self, burst: "Burst") -> "list[int]":
        """The numbers of the ones whose low is what a zero has at their place."""
        # A glitch ends the low before it early, so no low of its burst can be trusted.
        if self._suspects is None or burst.skip is None or burst.glitches.count:
            return []
        suspects, found = burst.symbols.translate(self._suspects), []
        # All bytes are alike but for their ends, as the last of a word may have a longer pause.
        for bit in chain(range(7), range(7, burst.word, 8)):
            step = 8 if bit < 7 else burst.word
            first = (burst.skip + bit) % step
            if 1 in suspects[first::step]:
                place, pulses = self._places[bit], list(burst.pulses_from(first, step))
                if not place.cleared.issuperset(pulses):
                    odd = set(self._odd_pulses(place, Counter(pulses)))
                    found += [first + step * at for at, one in enumerate(pulses) if one in odd]
        return found

    def _odd_pulses(self, place: "_Place", pulses: "PulseCounts") -> "Iterator[tuple[int, int]]":
        assert self._values is not None
        zero, one = self._values
        if len(place.pulses) + len(place.cleared) > _MOST_PULSES_KEPT:
            place.pulses.clear()
            place.cleared.clear()
        place.pulses.update(pulses)
        has_enough = sum(place.pulses.values()) >= RARE
        for high, low in set(pulses) - place.cleared:
            is_one = one.has_high(high) and low < self._alphabet.gap
            if is_one and self._is_zeros_low(low, place.pulses, zero, one):
                yield high, low
            elif has_enough or not is_one:
                place.cleared.add((high, low))

    def _is_zeros_low(
        self, low: "int", others: "PulseCounts", zero: "HighGroup", one: "HighGroup"
    ) -> bool:
        """Do the pauses of the other bits explain this low for a zero, and not for a one?"""
        assert zero.low and one.low
        # Half-way between the two readings.
        reach = (zero.low - one.low) / 2
        pause_as_one, pause_as_zero = low - one.low, low - zero.low
        total = like_zero = ones_like_it = 0
        for (high, its_low), count in others.items():
            if its_low >= self._alphabet.gap or not (zero.has_high(high) or one.has_high(high)):
                continue
            pause = its_low - (one.low if one.has_high(high) else zero.low)
            if abs(pause - pause_as_one) <= reach:
                if not one.has_high(high):
                    return False
                ones_like_it += count
            like_zero += count * (abs(pause - pause_as_zero) <= 2 * self._tolerance)
            total += count
        return is_exception(ones_like_it, total) and like_zero >= max(_FEWEST_ALIKE, total / 2)
