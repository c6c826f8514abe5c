"""What the driver means: the widths of its zeros and its ones, learnt from the line itself."""

from collections import Counter

from .widths import FEWEST_FOR_HABIT, group_highs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence  # noqa: F401 (for a type comment)

    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from .widths import HighGroup, PulseCounts

# Drivers make their ones about twice as long as their zeros, or more.
_ONE_TO_ZERO = 1.7
# Zeros that are too long, or ones that are too short, come closer: 625 and 833 ns.
_ONE_TO_FAULTY_ZERO = 1.25
# Even so, a zero is not high for much over half of its bit.
_ZERO_HIGH_TO_LOW = 1.25
# A fault at every byte boundary strikes one bit in eight. More than that is data.
_DATA_SHARE = 1 / 6
# A sparse pattern, such as one dim LED in two, still has this share of ones.
_SPARSE_DATA_SHARE = 1 / 32
# Noise has no end of distinct pulses, and these are plenty to tell a habit by.
_MOST_DISTINCT_PULSES = 4096


class Habit:
    """A driver's zeros and its ones. Either is None until the line has shown it."""

    def __init__(self, groups: "Sequence[HighGroup]", alphabet: "Alphabet", varied: "bool") -> None:
        """`varied`: the ones fall as data does, and not as a fault would."""
        self.groups = groups
        self.zero = None  # type: HighGroup | None
        self.one = None  # type: HighGroup | None
        self._band = [alphabet.clock.in_samples(edge) for edge in alphabet.part.marginal]
        self._varied = varied
        if not groups:
            return
        commonest = groups[0]
        partners = [other for other in groups[1:] if self._could_pair(commonest, other)]
        if partners:
            partner = max(partners, key=lambda other: self._likelihood(commonest, other))
            self.zero, self.one = sorted((commonest, partner), key=lambda group: group.mean)
        elif self._is_one_by_itself(commonest):
            self.one = commonest
        else:
            self.zero = commonest

    def _zone(self, group: "HighGroup") -> int:
        """-1, 0 or 1 for under, in or over the marginal band."""
        return int(group.mean > self._band[1]) - int(group.mean < self._band[0])

    def _could_pair(self, commonest: "HighGroup", other: "HighGroup") -> bool:
        """Could one of these be the driver's zeros, and the other its ones?"""
        if other.count < FEWEST_FOR_HABIT:
            return False
        short, long = sorted((commonest, other), key=lambda group: group.mean)
        ratio = long.mean / short.mean
        plenty = other.count >= _DATA_SHARE * (commonest.count + other.count)
        if short.digit < long.digit and self._zone(long) > 0:
            # With a zero's low they may be stretched zeros, or come from a driver of equal lows.
            return other is short or not short.has_low(long.low) or plenty or self._varied
        # Both read alike, or one is marginal. It takes more to call that a habit.
        if not _trades_low_for_high(short, long):
            return plenty and ratio >= _ONE_TO_ZERO
        if self._zone(long) < 0:
            return ratio >= _ONE_TO_ZERO
        return ratio >= _ONE_TO_FAULTY_ZERO and short.mean <= _ZERO_HIGH_TO_LOW * (short.low or 0)

    def _likelihood(self, commonest: "HighGroup", other: "HighGroup") -> "tuple[int, bool, int]":
        """True ones outrank stretched zeros, even if there are fewer of them."""
        short, long = sorted((commonest, other), key=lambda group: group.mean)
        zones_apart = self._zone(long) - self._zone(short)
        return zones_apart, _trades_low_for_high(short, long), other.count

    def _is_one_by_itself(self, group: "HighGroup") -> bool:
        """With no other width to compare it with, a one is high for most of its bit."""
        if self._zone(group) > 0 or group.low is None:
            return bool(group.digit)
        return group.mean - 0.5 > group.low * (1.2 if self._zone(group) < 0 else 0.95)

    def value_of(self, group: "HighGroup") -> "int | None":
        """0 or 1 if these are the driver's zeros or its ones."""
        return 0 if group is self.zero else 1 if group is self.one else None

    def includes(self, other: "HighGroup") -> bool:
        return any(own is not None and own.resembles(other) for own in (self.zero, self.one))


def _trades_low_for_high(short: "HighGroup", long: "HighGroup") -> bool:
    """Most drivers keep a bit's period, so that what a one adds to the high, its low lacks."""
    if short.low is None or long.low is None:
        return False
    return short.low - long.low >= (long.mean - short.mean) / 3


def _ones_are_varied(digits: "bytes") -> bool:
    """A fault does not strike two bits in a row, nor often at several places in a byte."""
    if b"11" in digits:
        return True
    places = sum(b"1" in digits[place::8] for place in range(8))
    return places > 1 and digits.count(b"1") >= max(8, _SPARSE_DATA_SHARE * len(digits))


class Spell:
    """A stretch of the capture in which the driver kept to one timing."""

    def __init__(self, start: "int", before: "Habit | None") -> None:
        self.start = start
        # The habit of the spell before.
        self.before = before
        self.pulses = Counter()  # type: Counter[tuple[int, int]]
        self.varied = False
        # The start of the last burst that was counted.
        self.counted_to = -1

    def add(self, burst: "Burst", pulses: "PulseCounts") -> None:
        if burst.ss > self.counted_to:
            self.counted_to = burst.ss
            self.varied = self.varied or _ones_are_varied(burst.digits)
            if len(self.pulses) >= _MOST_DISTINCT_PULSES:
                self.pulses.clear()
            self.pulses.update(pulses)


class HabitLearner:
    """Follows one line's habit from burst to burst, and starts afresh when the timing changes."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._alphabet = alphabet
        self.habit = Habit([], alphabet, False)
        self.spell = Spell(0, None)
        # Every spell so far, if a list is put here: that is how a host that reads ahead gets them.
        self.spells = None  # type: list[Spell] | None
        # Such a host sets this to a function that gives those spells.
        self.read_ahead = None  # type: Callable[[], list[Spell]] | None
        self._spells_ahead = []  # type: list[Spell]

    def learn(self, burst: "Burst", pulses: "PulseCounts", digits: "bytes") -> Habit:
        """The habit that the burst is to be judged by. `digits` translates symbols."""
        begun = [spell for spell in self._spells_ahead if spell.start <= burst.ss]
        if begun and burst.ss <= begun[-1].counted_to:
            self.spell = begun[-1]
        elif self._has_changed(group_highs(pulses, self._alphabet, digits)):
            self.spell = Spell(burst.ss, self.habit)
        if self.spells is not None and self.spell not in self.spells[-1:]:
            self.spells.append(self.spell)
        self.spell.add(burst, pulses)
        known = Counter(self.spell.pulses)
        # A burst that a host read ahead may have been passed over then.
        known.update({pulse: count for pulse, count in pulses.items() if pulse not in known})
        groups = group_highs(known, self._alphabet, digits)
        self.habit = Habit(groups, self._alphabet, self.spell.varied)
        return self.habit

    def look_ahead(self) -> bool:
        """Take in what a host has read ahead. False if there is nothing more to take."""
        read_ahead, self.read_ahead = self.read_ahead, None
        if read_ahead is not None:
            self._spells_ahead = read_ahead()
        return read_ahead is not None

    def _has_changed(self, groups: "Sequence[HighGroup]") -> bool:
        """Does a width that fills much of this burst take the place of one that was usual?"""
        habit, bits = self.habit, sum(group.count for group in groups)
        for group in groups:
            if group.count < max(8, _DATA_SHARE * bits) or habit.includes(group):
                continue
            usual = habit.one if group.digit else habit.zero
            if usual is not None:
                if not any(map(usual.resembles, groups)):
                    return True
            elif habit.groups and not _could_be_both_values(habit.groups[0], group):
                # White after dark is no change, but longer highs with longer lows are.
                return not any(map(habit.includes, groups))
        return False


def _could_be_both_values(one: "HighGroup", other: "HighGroup") -> bool:
    """No driver gives its ones a longer low than its zeros."""
    short, long = sorted((one, other), key=lambda group: group.mean)
    return short.low is None or long.low is None or long.low < short.low or short.has_low(long.low)
