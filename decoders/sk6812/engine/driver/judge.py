"""Gives each bit of a burst its fault.

The judge learns the driver from the first bursts, and from any burst that brings something new.
From the driver it makes a table from symbols to faults. A sound burst then costs a few calls of
`bytes.translate`, whatever the driver does with its lows.
"""

from collections import Counter

from ..clock import Width
from ..pulses.symbols import DIP, LOW_STATES
from . import faults
from .faults import SOUND, limit_fault
from .lows import Lows, find_lows
from .record import MOST_PULSES, Record
from .values import Driver
from .widths import group_highs, is_marginal, may_be_marginal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator  # noqa: F401 (for a type comment)

    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet

# In the table, for a symbol whose pulses must be judged one by one.
_ODD = 255
# A fault at every byte boundary strikes one bit in eight. More odd bits are a change of timing.
_CHANGE_SHARE = 1 / 6
# Noise has no end of distinct pulses. With so many, the record starts again.
_MOST_DISTINCT = 8192


def _indexes(marks: "bytes | bytearray", mark: "int") -> "Iterator[int]":
    index = marks.find(mark)
    while index >= 0:
        yield index
        index = marks.find(mark, index + 1)


class BitJudge:
    """Judges the bursts of one line, in order."""

    def __init__(self, alphabet: "Alphabet", word: "int") -> None:
        self._alphabet = alphabet
        self._word = word
        self.record = Record(word)
        # The driver as it was before its timing changed, if it did.
        self._before = None  # type: Driver | None
        # The highs that were meant as 0-bits, and those meant as 1-bits, in the whole line.
        self.meant_highs = set(), set()  # type: tuple[set[int], set[int]]
        # A host that can read ahead sets this. It gives the record of the line's first timing.
        self.read_ahead = None  # type: Callable[[], Record] | None
        # A host with numpy replaces this.
        self.find_lows = find_lows
        self._limits = {}  # type: dict[int, list[tuple[int, int]]]
        self._build(alphabet.table(lambda band, low: ord("0") + band.value))

    def faults(self, burst: "Burst") -> bytes:
        """One of `faults` for each bit; empty if all are sound."""
        if burst.is_command or burst.doubts:
            # A command may come from other code than the pixels, and is too short to learn from.
            return self._faults_by_width_alone(burst)
        assert burst.table is not None
        if burst.table != self._digits:
            self._build(burst.table)
        unfamiliar = burst.symbols.translate(None, self._familiar)
        if unfamiliar:
            self._learn(burst, burst.symbols.find(unfamiliar[0]))
        marks, surprise = self._compare(burst)
        if surprise is not None and self._learn(burst, surprise, rebuild=True):
            marks, _ = self._compare(burst)
        # Later bursts may show that what looks odd here is the driver's own.
        if marks and self._take_record_ahead():
            marks, _ = self._compare(burst)
        self._note_meant(burst, marks)
        return marks

    @property
    def is_settled(self) -> bool:
        """Would more bursts of the same timing change nothing?"""
        groups = self.driver.zero, self.driver.one
        bands = [self._alphabet.band_number(round(group.mean)) for group in groups if group]
        return len(bands) == 2 and all(band * LOW_STATES in self._familiar for band in bands)

    # Learning.

    def _learn(self, burst: "Burst", around: "int", rebuild: "bool" = False) -> bool:
        """Count the burst, or of a long one the part `around` a bit. False if nothing was new."""
        record = self.record
        if burst.ss > record.counted_to:
            # The first high may be the driver starting up, so it is never learnt.
            first = max(1, around - MOST_PULSES // 2)
            pulses = burst.pulses(first, first + MOST_PULSES, self._alphabet.gap)
            has_odd = _ODD in burst.symbols.translate(self._table)
            if len(record.pulses) > _MOST_DISTINCT or (
                (has_odd or rebuild) and self._has_changed(Counter(pulses))
            ):
                self.record, self._before, rebuild = Record(self._word), self.driver, True
            self.record.add(burst, first, pulses)
            rebuild = rebuild or has_odd or self.record.count >= 4 * self._built_from
        if rebuild and (self.record is not record or record.count != self._built_from):
            self._build(self._digits)
            return True
        self._familiar = self._familiar_symbols()
        return False

    def _has_changed(self, pulses: "Counter[tuple[int, int]]") -> bool:
        plenty = max(8, _CHANGE_SHARE * sum(pulses.values()))
        groups = group_highs(pulses, self._alphabet, self._digits)
        return self.driver.has_changed([group for group in groups if group.count >= plenty], groups)

    def _take_record_ahead(self) -> bool:
        read_ahead, self.read_ahead = self.read_ahead, None
        if read_ahead is None or self._before is not None or self.is_settled:
            return False
        self.record = read_ahead()
        self._build(self._digits)
        return True

    def _build(self, digits: "bytes") -> None:
        """Work out the driver from the record, and from the driver the tables."""
        alphabet, record = self._alphabet, self.record
        self._digits, self._built_from = digits, record.count
        self.driver = driver = Driver(record, alphabet, digits)
        self._lows = Lows(record, driver, alphabet)
        self._is_noted = False
        # For each of the driver's own highs: its value, and the fault that all such highs share.
        self._own = {}  # type: dict[int, tuple[int, int]]
        # Is a width so near the marginal band that more pulses may change its fault?
        self._is_unplaced = False
        table = bytearray([_ODD]) * 256
        for group, value in reversed(driver.own):
            if value:
                shared = faults.ones_fault(group, driver, self._before, alphabet)
            else:
                shared = faults.zeros_fault(group, driver, alphabet)
            if shared not in (faults.LONG_ZERO, faults.SHORT_ONE):
                self._is_unplaced |= may_be_marginal(group.width, alphabet)
            has_short_lows = group.low is not None and round(group.low) <= alphabet.suspect + 1
            for high in group.highs:
                is_in_band = is_marginal(Width(high), alphabet)
                fault = (faults.LONG_ZERO, faults.SHORT_ONE)[value] if is_in_band else shared
                self._own[high] = value, fault
                # All long highs have one band, so a symbol cannot tell them apart.
                first_symbol = alphabet.band_number(high) * LOW_STATES
                for state, broken in self._limits_by_state(high) if high < alphabet.long else ():
                    if state != DIP or has_short_lows:
                        table[first_symbol + state] = fault or broken
        self._table = bytes(table)
        self._sound = bytes(symbol for symbol in range(256) if table[symbol] == SOUND)
        self._watched = self._symbols_of_stretched_zeros()
        self._familiar = self._familiar_symbols()

    def _limits_by_state(self, high: "int") -> "list[tuple[int, int]]":
        if high not in self._limits:
            self._limits[high] = faults.limit_faults_by_state(high, self._alphabet)
        return self._limits[high]

    def _symbols_of_stretched_zeros(self) -> bytes:
        """Marks the symbols that a 0-bit could have if it were stretched to a 1-bit's width."""
        ones = [high for high, (value, fault) in self._own.items() if value]
        lows = {end for lows in set(self._lows.telltale) if lows for end in (lows[0], lows[-1])}
        symbols = {self._alphabet.symbol(high, low) for high in ones for low in lows}
        is_read_right = self.driver.zero is not None and not self.driver.zero.digit
        return bytes(is_read_right and symbol in symbols for symbol in range(256))

    def _familiar_symbols(self) -> bytes:
        """The symbols that teach nothing new."""
        record = self.record
        if self._is_unplaced and record.count < MOST_PULSES:
            return b""
        bands = filter(record.knows_band, range(len(self._alphabet.bands)))
        return bytes(band * LOW_STATES + low for band in bands for low in range(LOW_STATES))

    # Comparing.

    def _compare(self, burst: "Burst") -> "tuple[bytes, int | None]":
        """The faults, and the number of a bit that suggests that there is more to learn."""
        suspects = self._ones_with_a_zeros_low(burst)
        if not suspects and not burst.symbols.translate(None, self._sound):
            return b"", None
        marks, odd = burst.symbols.translate(self._table), []
        for index in list(_indexes(marks, _ODD)):
            marks[index], is_own = self._judge_pulse(burst, index)
            odd += [] if is_own else [index]
        for index in suspects:
            is_sure = self._lows.is_held_high(burst.bit_in_word(index) or 0)
            marks[index] = faults.STRETCHED_ZERO if is_sure else faults.UNCLEAR_BIT
        if burst.start_seen:
            marks[0] = faults.AS_FIRST_BIT.get(marks[0], marks[0])
        surprises = suspects or odd * (len(odd) >= _CHANGE_SHARE * len(marks))
        is_sound = marks.count(SOUND) == len(marks)
        return b"" if is_sound else bytes(marks), surprises[0] if surprises else None

    def _ones_with_a_zeros_low(self, burst: "Burst") -> "list[int]":
        watched = burst.symbols.translate(self._watched)
        if 1 not in watched or burst.skip is None or burst.glitches.count:
            return []
        ranges, turn = self._lows.telltale, -burst.skip % self._word
        return [
            index
            for index in self.find_lows(burst, bytes(watched), ranges[turn:] + ranges[:turn])
            if self._meant_by_low(burst, index) == 0
        ]

    def _meant_by_low(self, burst: "Burst", index: "int") -> "int | None":
        _, fall, next_rise = burst.pulse(index)
        return self._lows.meant(burst.bit_in_word(index), next_rise - fall)

    def _judge_pulse(self, burst: "Burst", index: "int") -> "tuple[int, bool]":
        """Its fault, and whether its high is one of the driver's own."""
        alphabet = self._alphabet
        rise, fall, next_rise = burst.pulse(index)
        high, low = fall - rise, min(next_rise - fall, alphabet.gap)
        own = self._own_like(high)
        # A glitch cuts short the low that it falls in.
        if low <= alphabet.glitch and not (own and burst.glitches.count):
            return faults.LOST_LOW, False
        if own is not None:
            return own[1] or limit_fault(high, low, alphabet), True
        reads_one = burst.digits[index] == ord("1")
        meant = self._meant_by_low(burst, index)
        fault = faults.odd_high_fault(high, reads_one, meant, self.driver, alphabet)
        if reads_one and self._lows.suggested(burst.bit_in_word(index), low) == 0:
            fault = fault or faults.UNCLEAR_BIT
        return fault or limit_fault(high, low, alphabet), False

    def _own_like(self, high: "int") -> "tuple[int, int] | None":
        """A long high counts as the driver's own if it is within a sample of one that is."""
        nearby = (high,) if high < self._alphabet.long else (high, high - 1, high + 1)
        return next((self._own[other] for other in nearby if other in self._own), None)

    def _faults_by_width_alone(self, burst: "Burst") -> bytes:
        alphabet, table = self._alphabet, bytearray(256)
        for high, low in sorted(set(burst.pulses(0, len(burst.symbols), alphabet.gap))):
            fault = faults.LONG_HIGH if high >= alphabet.long else limit_fault(high, low, alphabet)
            if is_marginal(Width(high), alphabet):
                fault = faults.SHORT_ONE if high > low else faults.LONG_ZERO
            table[alphabet.symbol(high, low)] = fault
        return bytes(burst.symbols.translate(table))

    def _note_meant(self, burst: "Burst", marks: "bytes") -> None:
        if sum(map(len, self.meant_highs)) > _MOST_DISTINCT:
            return
        if not self._is_noted:
            self._is_noted = True
            for high, (value, _) in self._own.items():
                self.meant_highs[value].add(high)
        for value, misread in enumerate((faults.MISREAD_ZEROS, faults.MISREAD_ONES)):
            for fault in misread if marks else ():
                # The first is enough to show what the fault does to each die.
                if fault in marks:
                    rise, fall, _ = burst.pulse(marks.find(fault))
                    self.meant_highs[value].add(min(fall - rise, self._alphabet.gap))
