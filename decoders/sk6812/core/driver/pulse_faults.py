"""Holds what the driver meant by a pulse against what the LEDs will read.

A pulse that is like the driver's others shares their fate, and they are judged together by
their mean. One that is not is judged by itself, and there its low tells what was meant: an
interrupt lengthens a high and leaves the low as it was.
"""

from itertools import islice

from ..clock import Width
from .widths import FEWEST_FOR_HABIT, is_exception, is_marginal, may_be_marginal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..clock import Clock
    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from .habit import Habit, Spell
    from .widths import HighGroup

# What can be wrong with a pulse. Each fits a byte, so that a burst's faults are one `bytes`.
(
    SOUND,
    LONG_ZERO,
    SHORT_ONE,
    SHORT_FOR_OLDER_DIE,
    UNPLACED_ZEROS,
    UNPLACED_ONES,
    ZEROS_READ_AS_ONES,
    MAYBE_SLOW_ZEROS,
    ONES_READ_AS_ZEROS,
    UNPLACED_HIGH,
    STRETCHED_ZERO,
    STRETCHED_ONE,
    UNCLEAR_BIT,
    LONG_HIGH,
    LONG_HIGH_ONE,
    UNCLEAR_LONG_HIGH,
    LONG_FIRST_ZERO,
    LONG_FIRST_ONE,
    LOST_LOW,
    T0H,
    T1H,
    T0L,
    T1L,
    PERIOD,
) = range(24)

LIMIT_NAMES = {T0H: "T0H", T1H: "T1H", T0L: "T0L", T1L: "T1L", PERIOD: "period"}
_LIMIT_FAULTS = {name: fault for fault, name in LIMIT_NAMES.items()}  # type: dict[str | None, int]

# The faults that make a bit read, or perhaps read, as the other value.
MISREAD_ZEROS = (LONG_ZERO, ZEROS_READ_AS_ONES, STRETCHED_ZERO, LONG_HIGH, LONG_FIRST_ZERO)
MISREAD_ONES = (SHORT_ONE, ONES_READ_AS_ZEROS)

# Zeros are high for a third of their bit at most, and ones for 3/8 or more.
_ZERO_DUTY = 0.355
# Zeros of 250 ns in a 1.25 µs bit, the shortest in common use, still have more than this.
_LONG_LOWS_DUTY = 0.19
# A high that falls short of the ones by this share of their width is none of them.
_WELL_SHORT = 0.18
# One within this share is, whatever its low.
_WANDER = 0.12
# A pause that so many bits at one place all have is the driver's own.
_PAUSES_COMPARED = 3


def limit_fault(high: "int", low: "int", alphabet: "Alphabet") -> int:
    """A wrong high explains a wrong low, so only the first limit that is broken counts."""
    name = alphabet.broken_high_limit(high) or alphabet.broken_low_limit(high, low)
    return _LIMIT_FAULTS.get(name, SOUND)


def benefit_of_doubt(width: "Width", clock: "Clock") -> float:
    """With few samples to a bit, a healthy width often measures this far inside the band."""
    return width.error / 3 if clock.coarse else 0


def habit_fault(
    group: "HighGroup", meant: "int", habit: "Habit", spell: "Spell", alphabet: "Alphabet"
) -> int:
    """What is wrong with all of the driver's zeros (`meant` is 0) or all of its ones."""
    clock, part, width = alphabet.clock, alphabet.part, group.width
    lowest, highest = map(clock.in_samples, part.marginal)
    leeway = benefit_of_doubt(width, clock)
    if meant == 0:
        if width.least >= lowest:
            return LONG_ZERO if width.mean <= highest else ZEROS_READ_AS_ONES
        if width.mean - leeway > lowest:
            return UNPLACED_ZEROS
        return T0H if clock.side_of(width, part.limits.t0h) else SOUND
    if width.most <= highest:
        return SHORT_ONE if width.mean >= lowest else ONES_READ_AS_ZEROS
    if width.mean + leeway < highest:
        return UNPLACED_ONES
    if habit.zero is None and _duty(group) < _ZERO_DUTY and len(habit.groups) == 1:
        fault = _slow_zeros_fault(group, spell.before)
        # Legal ones with lows that are long even for zeros come from a driver that waits.
        is_legal = not clock.side_of(width, part.limits.t1h)
        if fault != MAYBE_SLOW_ZEROS or not is_legal or _duty(group) > _LONG_LOWS_DUTY:
            return fault
    if part.older_die and width.most <= clock.in_samples(part.older_die.one_from):
        return SHORT_FOR_OLDER_DIE
    return T1H if clock.side_of(width, part.limits.t1h) else SOUND


def _duty(group: "HighGroup") -> float:
    return 1.0 if group.low is None else group.mean / (group.mean + group.low)


def _slow_zeros_fault(group: "HighGroup", before: "Habit | None") -> int:
    """Only ones, in the shape of zeros. If the zeros had that shape, the clock has slowed."""
    zeros = before and before.zero
    if zeros and abs(_duty(zeros) / _duty(group) - 1) < 0.2:
        return ZEROS_READ_AS_ONES
    return MAYBE_SLOW_ZEROS


def _ones_are_stretched_alike(habit: "Habit") -> bool:
    """Are several ones longer by just as much as it takes to make a zero look like a one?"""
    zero, one = habit.zero, habit.one
    if zero is None or one is None:
        return False
    stretched = 2 * one.mean - zero.mean
    return any(
        group.count >= FEWEST_FOR_HABIT
        and abs(group.mean - stretched) <= one.tolerance
        and one.has_low(group.low)
        for group in habit.groups
    )


class OddPulses:
    """Judges those pulses of one burst that are not like the driver's others."""

    def __init__(self, burst: "Burst", habit: "Habit", alphabet: "Alphabet") -> None:
        self._burst = burst
        self._habit = habit
        self._alphabet = alphabet
        self._group_of = {high: group for group in habit.groups for high in group.highs}
        # The same for the driver's zeros and ones alone.
        self._usual_group_of = {
            high: group for group in (habit.zero, habit.one) if group for high in group.highs
        }
        # An interrupt does not strike two bits in a row: such highs are this driver's ones.
        is_long = alphabet.table(lambda band, low: band.long) if habit.one is None else None
        self._ones_are_long = is_long is not None and b"\1\1" in burst.symbols.translate(is_long)
        self._ones_stretched_alike = _ones_are_stretched_alike(habit)
        self._pauses = {}  # type: dict[tuple[int, int], list[tuple[int, float]]]
        # An odd high is judged by its widths and its place in the word, and may come very often.
        self._judged = {}  # type: dict[tuple[int, int, int], int]

    def is_odd(self, high: "int", low: "int") -> bool:
        group = self._usual_group_of.get(high)
        if group is None:
            return True
        if self._burst.glitches.count:
            # A glitch ends the low before it early, so no low here can be trusted.
            return False
        return self._is_lost_low(group, low) or self._has_other_low(group, low)

    def _is_lost_low(self, group: "HighGroup | None", low: "int") -> bool:
        return low <= self._alphabet.glitch and not (group and group.has_low(low))

    def _has_other_low(self, group: "HighGroup", low: "int") -> bool:
        """A one's high with a zero's low may be a zero that was stretched just that far."""
        habit = self._habit
        other = habit.zero if group is habit.one else habit.one
        if other is None or other.low is None or group.low is None or not other.has_low(low):
            return False
        if abs(low - group.low) < 2 * group.tolerance:
            return False
        # A driver that pauses between bytes gives many of its ones such a low.
        alike = sum(count for (_, its_low), count in group.pulses.items() if other.has_low(its_low))
        is_rare = is_exception(alike, group.count)
        # Where ones are stretched too, the zeros that were struck need not be rare.
        return is_rare or any(one.mean > group.mean for one in habit.groups if group is habit.one)

    def symbols_to_watch(self) -> "set[int]":
        """Those that a zero would have if it were stretched to a one's width, and stood out."""
        zero, one = self._habit.zero, self._habit.one
        if not (zero and zero.low and one):
            return set()
        lows = {int(zero.low), int(zero.low) + 1}
        odd_lows = [low for low in lows if self._has_other_low(one, low)]
        return {self._alphabet.symbol(high, low) for high in one.highs for low in odd_lows}

    def fault(self, index: "int", high: "int", low: "int") -> int:
        key = high, low, index % self._burst.word
        if key in self._judged:
            return self._judged[key]
        fault = self._fault(index, high, low)
        if index == 0 and self._burst.start_seen:
            # A first high that stands out is the driver starting up, and will every time.
            if fault in (STRETCHED_ZERO, LONG_HIGH, UNCLEAR_LONG_HIGH):
                return LONG_FIRST_ZERO
            if fault in (STRETCHED_ONE, LONG_HIGH_ONE):
                return LONG_FIRST_ONE
        fault = fault or limit_fault(high, low, self._alphabet)
        if index and high not in self._usual_group_of:
            self._judged[key] = fault
        return fault

    def _fault(self, index: "int", high: "int", low: "int") -> int:
        habit, alphabet = self._habit, self._alphabet
        group = self._group_of.get(high)
        if self._is_lost_low(self._usual_group_of.get(high), low):
            return LOST_LOW
        meant = self._meant_by_low(index, low)
        if group is None:
            return self._long_high_fault(high, meant)
        if habit.value_of(group) is not None:
            if meant in (None, habit.value_of(group)):
                return SOUND
            return STRETCHED_ZERO if meant == 0 and self._ones_stretched_alike else UNCLEAR_BIT
        if is_marginal(group.width, alphabet) or is_marginal(Width(high), alphabet):
            return SHORT_ONE if meant == 1 else LONG_ZERO
        reads_one = self._burst.digits[index] == ord("1")
        if reads_one and self._is_stretched_zero(group, meant):
            return STRETCHED_ZERO
        if may_be_marginal(group.width, alphabet):
            return UNPLACED_HIGH
        if not reads_one:
            # With a one's low, it may be a one that was cut short.
            return UNCLEAR_BIT if meant == 1 else SOUND
        if habit.one is None:
            # A dim pixel in a dark frame, unless something about it is unlike a one.
            return UNCLEAR_BIT if meant == 0 or self._is_over_limit(group) else SOUND
        if meant == 1:
            return STRETCHED_ONE if group.mean > habit.one.mean else SOUND
        return SOUND if abs(group.mean / habit.one.mean - 1) < _WANDER else UNCLEAR_BIT

    def _is_over_limit(self, group: "HighGroup") -> bool:
        return self._alphabet.clock.side_of(group.width, self._alphabet.part.limits.t1h) > 0

    def _is_stretched_zero(self, group: "HighGroup", meant: "int | None") -> bool:
        ones = self._habit.one
        if ones is None:
            # Some drivers give both values the same low, so many of these may be true ones.
            return meant == 0 and (group.count < FEWEST_FOR_HABIT or self._is_over_limit(group))
        # A timer that fires late takes from the low what it adds to the high.
        return meant == 0 or (meant is None and group.mean < ones.mean * (1 - _WELL_SHORT))

    def _long_high_fault(self, high: "int", meant: "int | None") -> int:
        if self._ones_are_long and high < self._alphabet.longest_one:
            return SOUND
        if meant == 0 or high >= self._alphabet.longest_one:
            return LONG_HIGH
        return LONG_HIGH_ONE if meant == 1 else UNCLEAR_LONG_HIGH

    def _meant_by_low(self, index: "int", low: "int") -> "int | None":
        """0 or 1 if the low is the one that this driver gives to that value alone."""
        if low >= self._alphabet.gap:
            return None
        # A fault that strikes the same bit of every byte is no pause, though it looks like one.
        bare = low if self._ones_stretched_alike else low - self._pause_after(index)
        fits = [
            bool(group and group.has_low(bare)) for group in (self._habit.zero, self._habit.one)
        ]
        return fits.index(True) if sum(fits) == 1 else None

    def _pause_after(self, index: "int") -> float:
        """What the driver adds to the low at this place in every word, or in every byte."""
        for step in (self._burst.word, 8):
            place = step, index % step
            if place not in self._pauses:
                self._pauses[place] = list(islice(self._pauses_at(*place), _PAUSES_COMPARED))
            pauses = [pause for at, pause in self._pauses[place] if at != index]
            if pauses:
                return min(pauses, key=abs)
        return 0.0

    def _pauses_at(self, step: "int", first: "int") -> "Iterator[tuple[int, float]]":
        """For each usual high at this place: its number, and what its low has over the usual."""
        for index in range(first, len(self._burst.symbols) - 1, step):
            rise, fall, next_rise = self._burst.pulse(index)
            group, low = self._usual_group_of.get(fall - rise), next_rise - fall
            if group and group.low and low < self._alphabet.gap:
                yield index, 0.0 if group.has_low(low) else low - group.low
