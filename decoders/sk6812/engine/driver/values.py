"""Which of a driver's widths are its 0-bits, and which are its 1-bits.

One principle decides: what keeps step with the data is the driver's own. What does not is a
disturbance, such as an interrupt.
"""

from .widths import FEWEST_STEADY, group_highs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..pulses.symbols import Alphabet
    from .record import Record
    from .widths import HighGroup

# Of two widths that the LEDs read alike, the longer is meant as a 1-bit from this ratio up.
_ONE_TO_ZERO = 1.25
# A driver's loop may make the highs at one place in the byte this much longer, with the same
# value: Adafruit's 0-bits at 12 MHz are 333 and 417 ns.
_SECOND_WIDTH = 1.7
# A high within 12 % of the usual T1H counts as a 1-bit.
T1H_WANDER = 0.12
# No interrupt strikes one bit in 32 with the same width. One dim LED in two has that many 1-bits.
_DATA_SHARE = 1 / 32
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
        self.zero = None  # type: HighGroup | None
        self.one = None  # type: HighGroup | None
        if self.groups:
            self._find_zero_and_one()
        # Each of the driver's own widths, with the value that it stands for.
        self.own = []  # type: list[tuple[HighGroup, int]]
        for group in self.groups:
            value = self._value_of(group)
            if value is not None:
                self.own.append((group, value))

    @property
    def has_close_widths(self) -> bool:
        """Are its two widths too close to be sure that they stand for two values?"""
        return bool(self.zero and self.one and self.one.mean < _ONE_TO_ZERO * self.zero.mean)

    def group_of(self, high: "int") -> "HighGroup | None":
        return next((group for group in self.groups if high in group.highs), None)

    def has_changed(self, common: "Sequence[HighGroup]", groups: "Sequence[HighGroup]") -> bool:
        """Of a new burst's `groups`, does a `common` one replace a width of the driver's?"""
        known = [group for group, _ in self.own]
        # The 1-bits of a faster clock may be as long as the old 0-bits, but their lows are not.
        kept = [
            own
            for own in known
            if any(own.resembles(group) and _have_like_lows(own, group) for group in groups)
        ]
        for group in common:
            if any(map(group.resembles, known)):
                continue
            usual = self.one if group.digit else self.zero
            if usual is not None and usual not in kept:
                return True
            # White after dark is no change. Longer highs with longer lows are a slower clock.
            if known and not kept and not _could_be_both_values(known[0], group):
                return True
        return False

    def _find_zero_and_one(self) -> None:
        commonest = self.groups[0]
        pairs = [
            sorted((commonest, other), key=lambda group: group.mean)
            for other in self.groups[1:]
            if other.count >= FEWEST_STEADY
        ]
        pairs = [pair for pair in pairs if self._are_two_values(*pair)]
        if pairs:
            # True 1-bits come before stretched 0-bits, even if there are fewer of them.
            self.zero, self.one = max(
                pairs, key=lambda pair: (self._read_apart(*pair), _trades_low_for_high(*pair))
            )
        elif self._is_one_by_itself(commonest):
            self.one = commonest
        else:
            self.zero = commonest

    def _read_apart(self, short: "HighGroup", long: "HighGroup") -> bool:
        return short.digit < long.digit and long.mean > self._band[1]

    def _are_two_values(self, short: "HighGroup", long: "HighGroup") -> bool:
        if not self._falls_as_data(short, long):
            return False
        if self._read_apart(short, long):
            return True
        places = [{bit % 8 for bit in self._record.bits_with(g.highs)} for g in (short, long)]
        ratio = long.mean / short.mean
        if places[0] and places[0].isdisjoint(places[1]) and long.mean < self._band[0]:
            return ratio >= _SECOND_WIDTH
        # Closer widths that both read 1 leave the verdict open: see `has_close_widths`.
        return ratio >= _ONE_TO_ZERO or bool(short.digit and places[0] & places[1])

    def _falls_as_data(self, short: "HighGroup", long: "HighGroup") -> bool:
        """Could the longer highs be data, and not the shorter ones after an interrupt?"""
        # An interrupt leaves the low as it was, and does not strike two bits in a row.
        if _trades_low_for_high(short, long) or self._record.has_two_in_a_row(long.highs):
            return True
        is_legal = self._alphabet.clock.side_of(long.width, self._alphabet.part.limits.t1h) <= 0
        # Where the shorter highs read 1 too, they must at least have the shape of 0-bits.
        if not (short.duty < ZERO_DUTY if short.digit else is_legal):
            return False
        bits = len(self._record.bits_with(long.highs))
        comes_back = 0 < bits <= min(long.count / FEWEST_STEADY, len(self._record.by_bit) / 2)
        return comes_back or long.count >= _DATA_SHARE * self._record.count

    def _is_one_by_itself(self, group: "HighGroup") -> bool:
        """With no other width to compare it with, a 1-bit is high for most of its period."""
        if group.mean > self._band[1] or group.low is None:
            return bool(group.digit)
        return group.mean - 0.5 > group.low * (1.2 if group.mean < self._band[0] else 0.95)

    def _value_of(self, group: "HighGroup") -> "int | None":
        if group is self.zero or group is self.one:
            return int(group is self.one)
        if group.count < FEWEST_STEADY:
            return None
        if group.mean < self._band[0]:
            return 0
        is_like_one = self.one is not None and abs(group.mean / self.one.mean - 1) < T1H_WANDER
        return 1 if is_like_one and group.width.least > self._band[1] else None


def _trades_low_for_high(short: "HighGroup", long: "HighGroup") -> bool:
    """Most drivers keep the period, so a 1-bit's low lacks what its high has gained."""
    if short.low is None or long.low is None:
        return False
    return short.low - long.low >= max((long.mean - short.mean) / 3, short.tolerance)


def _have_like_lows(first: "HighGroup", second: "HighGroup") -> bool:
    return not (first.low and second.low) or 1 / 2 < first.low / second.low < 2


def _could_be_both_values(first: "HighGroup", second: "HighGroup") -> bool:
    """No driver gives its 1-bits a longer low than its 0-bits."""
    short, long = sorted((first, second), key=lambda group: group.mean)
    return short.low is None or long.low is None or long.low <= short.low + short.tolerance
