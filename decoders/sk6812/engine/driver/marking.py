"""Marks each bit of a burst with its fault, by what is known of the driver.

The driver's widths become tables from symbols to faults. A sound burst then costs a few calls of
`bytes.translate`, whatever the driver does with its lows.
"""

from ..clock import Width
from ..pulses.symbols import DIP, LOW_STATES
from . import faults
from .faults import SOUND, limit_fault
from .lows import Lows
from .values import CHANGE_SHARE, Driver
from .widths import FEWEST_STEADY, is_marginal, may_be_marginal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from .record import Record
    from .slow_zeros import SlowZeros

    FindLows = Callable[[Burst, bytes, Sequence[range]], list[int]]

# In the table, for a symbol whose pulses must be judged one by one.
_ODD = 255


def _indexes(marks: "bytearray", mark: "int") -> "Iterator[int]":
    index = marks.find(mark)
    while index >= 0:
        yield index
        index = marks.find(mark, index + 1)


class Marker:
    """The tables for one driver. A new one is made whenever more is learnt."""

    def __init__(self, record: "Record", alphabet: "Alphabet", digits: "bytes") -> None:
        self._alphabet = alphabet
        self.digits, self.built_from = digits, record.count
        self.driver = driver = Driver(record, alphabet, digits)
        self._lows = Lows(record, driver, alphabet)
        # For each of the driver's own highs: its value, and the fault that all such highs share.
        self._own = {}  # type: dict[int, tuple[int, int]]
        # Is a width so near the marginal band that more pulses may change its fault?
        self.is_unplaced = False
        self._table = bytearray([_ODD]) * 256
        for group, value in reversed(driver.own):
            if value:
                shared = faults.ones_fault(group, alphabet)
            else:
                shared = faults.zeros_fault(group, driver, alphabet)
            if shared not in faults.MARGINAL:
                self.is_unplaced |= may_be_marginal(group.width, alphabet)
            has_short_lows = group.low is not None and round(group.low) <= alphabet.suspect + 1
            for high in sorted(group.highs):
                fault = faults.MARGINAL[value] if is_marginal(Width(high), alphabet) else shared
                self._own[high] = value, fault
                # All long highs have one band, so a symbol cannot tell them apart.
                if high < alphabet.long:
                    self._enter(high, fault, has_short_lows)
        self._sound = bytes(symbol for symbol in range(256) if self._table[symbol] == SOUND)
        self._watched = [self._symbols_with_other_low(value) for value in (0, 1)]
        # The symbols for which `marks` has to look closer.
        self.notable = bytes(
            symbol
            for symbol, marks in enumerate(zip(self._table, *self._watched))
            if marks != (SOUND, 0, 0)
        )

    def _enter(self, high: "int", fault: "int", has_short_lows: "bool") -> None:
        first_symbol = self._alphabet.band_number(high) * LOW_STATES
        for state, broken in faults.limit_faults_by_state(high, self._alphabet):
            if state != DIP or has_short_lows:
                self._table[first_symbol + state] = fault or broken

    def _symbols_with_other_low(self, value: "int") -> bytes:
        """Marks the symbols that this value's high could have with the other value's low."""
        highs = [high for high, (own_value, _) in self._own.items() if own_value == value]
        ranges = filter(None, set(self._lows.telltale[value]))
        lows = {low for lows in ranges for low in (lows[0], lows[len(lows) // 2], lows[-1])}
        symbols = {self._alphabet.symbol(high, low) for high in highs for low in lows}
        # Where a whole value is misread, single bits hardly matter.
        is_read_right = not (self.driver.has_long_zeros or self.driver.has_short_ones)
        return bytes(is_read_right and symbol in symbols for symbol in range(256))

    def has_odd_highs(self, burst: "Burst") -> bool:
        return _ODD in burst.symbols.translate(self._table)

    def marks(
        self, burst: "Burst", slow_zeros: "SlowZeros", find_lows: "FindLows"
    ) -> "tuple[bytes, int | None]":
        """The faults, and the number of a bit that suggests that there is more to learn."""
        suspects = self._with_other_low(burst, 0, find_lows)
        suspects += self._with_other_low(burst, 1, find_lows)
        slow_runs = [] if self.driver.has_long_zeros else slow_zeros.runs(burst)
        if not (suspects or slow_runs or burst.symbols.translate(None, self._sound)):
            return b"", None
        marks, odd = burst.symbols.translate(self._table), []
        for index in suspects:
            is_sure = self._lows.is_held_high(burst.bit_in_word(index) or 0)
            marks[index] = faults.STRETCHED_ZERO if is_sure else faults.UNCLEAR_BIT
        for start, stop, fault in slow_runs:
            marks[start:stop] = bytes([fault]) * (stop - start)
        for index in list(_indexes(marks, _ODD)):
            marks[index], is_own = self._judge_pulse(burst, index)
            odd += [] if is_own else [index]
        if burst.start_seen:
            marks[0] = faults.AS_FIRST_BIT.get(marks[0], marks[0])
        # Where nothing reads 1, a few odd highs may be all the 1-bits of a dim frame.
        many = CHANGE_SHARE * len(marks) if b"1" in burst.digits else FEWEST_STEADY
        surprises = suspects or odd * (len(odd) >= many)
        is_sound = marks.count(SOUND) == len(marks)
        return b"" if is_sound else bytes(marks), surprises[0] if surprises else None

    def _with_other_low(self, burst: "Burst", value: "int", find_lows: "FindLows") -> "list[int]":
        """The bits that have this value's high, and a low that belongs to the other value."""
        watched = burst.symbols.translate(self._watched[value])
        if 1 not in watched or burst.skip is None or burst.glitches.count:
            return []
        ranges = self._lows.telltale[value]
        turn = -burst.skip % len(ranges)
        found = find_lows(burst, bytes(watched), ranges[turn:] + ranges[:turn])
        return [index for index in found if not value or self._meant_by_low(burst, index) == 0]

    def _meant_by_low(self, burst: "Burst", index: "int") -> "int | None":
        _, fall, next_rise = burst.pulse(index)
        return self._lows.meant(burst.bit_in_word(index), next_rise - fall)

    def _judge_pulse(self, burst: "Burst", index: "int") -> "tuple[int, bool]":
        """Its fault, and whether its high is one of the driver's own."""
        alphabet = self._alphabet
        rise, fall, next_rise = burst.pulse(index)
        high, low = fall - rise, min(next_rise - fall, alphabet.gap)
        # A long high counts as the driver's own if it is within a sample of one that is.
        nearby = (high,) if high < alphabet.long else (high, high - 1, high + 1)
        own = next((self._own[other] for other in nearby if other in self._own), None)
        # A glitch cuts short the low that it falls in.
        if low <= alphabet.glitch and not (own and burst.glitches.count):
            return faults.LOST_LOW, False
        if own is not None:
            return own[1] or limit_fault(high, low, alphabet), True
        reads_one, meant = burst.digits[index] == ord("1"), self._meant_by_low(burst, index)
        fault = faults.odd_high_fault(high, reads_one, meant, self.driver, alphabet)
        return fault or limit_fault(high, low, alphabet), False


def marks_by_width_alone(burst: "Burst", alphabet: "Alphabet") -> bytes:
    """The faults of bits whose driver is not known."""
    table = bytearray(256)
    for high, low in sorted(set(burst.pulses(0, len(burst.symbols), alphabet.gap))):
        fault = faults.LONG_HIGH if high >= alphabet.long else limit_fault(high, low, alphabet)
        if is_marginal(Width(high), alphabet):
            fault = faults.MARGINAL[high > low]
        table[alphabet.symbol(high, low)] = fault
    return bytes(burst.symbols.translate(table))
