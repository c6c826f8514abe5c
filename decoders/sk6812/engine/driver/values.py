"""Which of a driver's widths are its 0-bits, and which are its 1-bits.

One principle decides: what keeps step with the data is the driver's own. What does not is a
disturbance, such as an interrupt, however often it comes.
"""

from .widths import (
    FEWEST_STEADY,
    dither,
    group_highs,
    is_marginal,
    may_be_marginal,
    steady_tolerance,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..pulses.symbols import Alphabet
    from .record import Record
    from .widths import HighGroup

# Of two widths that the LEDs read alike, the longer is meant as a 1-bit from this ratio up.
ONE_TO_ZERO = 1.25
# A driver's loop may make the 0-bits at one place in the byte this much longer: Adafruit's at
# 12 MHz are 333 and 417 ns.
_SECOND_WIDTH = 1.7
# A high within 12 % of the usual T1H counts as a 1-bit.
T1H_WANDER = 0.12
# No interrupt strikes one bit in 32 with the same width. One dim LED in two has that many 1-bits.
_DATA_SHARE = 1 / 32
# A fault at every byte boundary strikes one bit in eight. More odd bits are a change of timing.
CHANGE_SHARE = 1 / 6
# A 0-bit is high for a third of its period at most, and a 1-bit for 3/8 or more.
ZERO_DUTY = 0.355


class Driver:
    """The widths that a driver sends for each value, as far as its record shows them."""

    def __init__(self, record: "Record", alphabet: "Alphabet", digits: "bytes") -> None:
        """`digits` translates symbols to the b'0' and b'1' that the LEDs read."""
        self._record = record
        self._alphabet = alphabet
        self._band = [alphabet.clock.in_samples(edge) for edge in alphabet.part.marginal]
        self.groups = group_highs(record.pulses, alphabet, digits)
        # The commonest width of each value. None until the line has shown that value.
        self.zero, self.one = self._find_zero_and_one() if self.groups else (None, None)
        # Each of the driver's own widths, with the value that it stands for.
        self.own = [
            (group, value)
            for group in self.groups
            for value in (0, 1)
            if self._is_own(group, value)
        ]

    @property
    def has_close_widths(self) -> bool:
        """Are its two widths too close to be sure that they stand for two values?"""
        return bool(self.zero and self.one and self.one.mean < ONE_TO_ZERO * self.zero.mean)

    @property
    def has_long_zeros(self) -> bool:
        return self.zero is not None and self.zero.digit == 1

    @property
    def has_short_ones(self) -> bool:
        return self.one is not None and self.one.mean < self._band[0]

    def group_of(self, high: "int") -> "HighGroup | None":
        return next((group for group in self.groups if high in group.highs), None)

    def is_replaced_by(self, new: "Driver") -> bool:
        """Has the timing changed? `new` is what the latest burst shows by itself."""
        # However few its 1-bits are, a frame in which they read 0 must not be mixed with others.
        if new.zero and new.one and self.has_short_ones != new.has_short_ones:
            return True
        plenty = max(8, CHANGE_SHARE * new._record.count)
        return any(
            group.count >= plenty and not self._sends(group, value) and self._gives_way(group, new)
            for value, group in enumerate((new.zero, new.one))
            if group
        )

    def may_mean_ones_by(self, new: "Driver") -> bool:
        """Can the only width of a new timing be this driver's 1-bits, too short to read as such?"""
        if new.one or not (self.zero and new.zero):
            return False
        return new.zero.mean >= ONE_TO_ZERO * self.zero.mean and _trades_low(self.zero, new.zero)

    def _sends(self, group: "HighGroup", value: "int") -> bool:
        """At another clock, one value may have the other's high. It does not have its low too."""
        return any(
            self._is_same_width(own, group) and (own_value == value or _have_like_lows(own, group))
            for own, own_value in self.own
        )

    def _is_same_width(self, own: "HighGroup", new: "HighGroup") -> bool:
        """However close they are, a marginal width is never averaged with a sound one."""
        if is_marginal(own.width, self._alphabet):
            crosses = not may_be_marginal(new.width, self._alphabet)
        else:
            crosses = is_marginal(new.width, self._alphabet)
        return not crosses and abs(own.mean - new.mean) <= steady_tolerance(self._alphabet.clock)

    def _gives_way(self, group: "HighGroup", new: "Driver") -> bool:
        """Is this common and unknown width of a burst a new timing?"""
        usual = self.one if group.digit else self.zero
        if usual is None:
            return False
        # A burst that still has the old width is only disturbed, or changes halfway.
        alike = (other for other in new.groups if self._is_same_width(usual, other))
        if any(_have_like_lows(usual, other) for other in alike):
            return False
        # 1-bits of a new width that have the low of 0-bits are stretched 0-bits.
        return not (group.digit and self.zero and _have_same_low(self.zero, group))

    def _find_zero_and_one(self) -> "tuple[HighGroup | None, HighGroup | None]":
        commonest = self.groups[0]
        steady = [group for group in self.groups if group.count >= FEWEST_STEADY]
        # The commonest width is one of the two, unless it is stretched 0-bits.
        anchors = steady[:1] + [group for group in steady if not group.digit][:1]
        pairs = [
            (other, anchor) if other.mean < anchor.mean else (anchor, other)
            for anchor in anchors
            for other in steady
            if other is not anchor
        ]
        pairs = [pair for pair in pairs if self._are_two_values(*pair)]
        if pairs:
            # True 1-bits come before stretched 0-bits, even if there are fewer of them.
            return max(pairs, key=lambda pair: (self._read_apart(*pair), _trades_low(*pair)))
        return (None, commonest) if self._is_one_by_itself(commonest) else (commonest, None)

    def _read_apart(self, short: "HighGroup", long: "HighGroup") -> bool:
        return short.digit < long.digit and long.mean > self._band[1]

    def _are_two_values(self, short: "HighGroup", long: "HighGroup") -> bool:
        if self._read_apart(short, long):
            is_legal = self._alphabet.clock.side_of(long.width, self._alphabet.part.limits.t1h) <= 0
            return self._falls_as_data(long, is_legal) or _trades_low(short, long)
        if short.digit:
            # Closer widths than ONE_TO_ZERO leave the verdict open: see `has_close_widths`.
            may_be_zeros = short.duty < ZERO_DUTY
            is_data = self._falls_as_data(long, may_be_zeros) or _trades_low(short, long)
            is_far = long.mean >= ONE_TO_ZERO * short.mean
            return is_data and (is_far or not self._keep_to_places(short, long))
        return self._falls_as_data(long, True) and not self._are_both_zeros(short, long)

    def _falls_as_data(self, group: "HighGroup", may_be_sparse: "bool") -> bool:
        """Do these highs come in runs, or often, or at the same bits frame after frame?"""
        record = self._record
        if 8 * record.count_in_a_row(group.highs) >= group.count:
            return True
        if not may_be_sparse or group.count >= _DATA_SHARE * record.count:
            return may_be_sparse
        bits = [bit for bit, count in enumerate(record.count_by_bit(group.highs)) if count]
        is_placed = len(bits) <= min(group.count / FEWEST_STEADY, len(record.by_bit) / 2)
        return is_placed and record.comes_back(bits, lambda pulse: pulse[0] in group.highs)

    def _are_both_zeros(self, short: "HighGroup", long: "HighGroup") -> bool:
        ratio = long.mean / short.mean
        is_second_width = ratio < _SECOND_WIDTH and long.mean < self._band[0]
        return ratio < ONE_TO_ZERO or (is_second_width and self._keep_to_places(short, long))

    def _keep_to_places(self, short: "HighGroup", long: "HighGroup") -> bool:
        """Does the place in the byte decide which of the two widths a bit has?"""
        reach = dither(self._alphabet.clock)
        counts = [
            self._record.count_by_bit({high for high in own.highs if abs(high - other) > reach})
            for own, other in ((short, long.mean), (long, short.mean))
        ]
        shared = sum(min(sum(by_bit[place::8]) for by_bit in counts) for place in range(8))
        return any(counts[0]) and 8 * shared < min(short.count, long.count)

    def _is_one_by_itself(self, group: "HighGroup") -> bool:
        """With no other width to compare it with, a 1-bit is high for most of its period."""
        if group.mean > self._band[1] or group.low is None:
            return bool(group.digit)
        return group.mean - 0.5 > group.low * (1.2 if group.mean < self._band[0] else 0.95)

    def _is_own(self, group: "HighGroup", value: "int") -> bool:
        usual = (self.zero, self.one)[value]
        if usual is None or group in (self.zero, self.one) or group.count < FEWEST_STEADY:
            return group is usual
        if value:
            is_alike = abs(group.mean / usual.mean - 1) < T1H_WANDER
            return is_alike and group.width.least > self._band[1]
        short, long = sorted((usual, group), key=lambda each: each.mean)
        return group.mean < self._band[0] and self._are_both_zeros(short, long)


def _trades_low(short: "HighGroup", long: "HighGroup") -> bool:
    """Most drivers keep the period, so a 1-bit's low lacks what its high has gained."""
    if short.low is None or long.low is None:
        return False
    return short.low - long.low >= max((long.mean - short.mean) / 3, short.tolerance)


def _have_same_low(first: "HighGroup", second: "HighGroup") -> bool:
    return bool(first.low and second.low and abs(first.low - second.low) <= first.tolerance)


def _have_like_lows(first: "HighGroup", second: "HighGroup") -> bool:
    return not (first.low and second.low) or 1 / 2 < first.low / second.low < 2
