"""Gives each bit of a line its fault, and learns the driver on the way.

It learns from the first bursts, and from any burst that brings something new. Such a burst is
first read by itself, so that no number of earlier ones can outweigh it. If it shows another
timing, the record starts again.
"""

from ..pulses.symbols import LOW_STATES
from . import faults
from .lows import FEWEST_ALIKE, find_lows
from .marking import Marker, marks_by_width_alone
from .record import MOST_PULSES, Record
from .slow_zeros import SlowZeros
from .values import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence  # noqa: F401 (for a type comment)

    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from .record import Pulse

# Noise has no end of distinct pulses. With so many, the record starts again.
_MOST_DISTINCT = 8192


class BitJudge:
    """Judges the bursts of one line, in order."""

    def __init__(self, alphabet: "Alphabet", word: "int") -> None:
        self._alphabet = alphabet
        self._word = word
        self.record = Record(word)
        self._slow_zeros = SlowZeros(alphabet)
        self._was_sound = False
        # Highs that were meant as 0-bits and as 1-bits, beside the present driver's own.
        self._meant = set(), set()  # type: tuple[set[int], set[int]]
        # A host that can read ahead sets this. It gives the record of the line's first timing.
        self.read_ahead = None  # type: Callable[[], Record] | None
        # A host with numpy replaces this.
        self.find_lows = find_lows
        self._build(alphabet.table(lambda band, low: ord("0") + band.value))

    @property
    def driver(self) -> Driver:
        return self._marker.driver

    @property
    def meant_highs(self) -> "tuple[set[int], set[int]]":
        """The highs that were meant as 0-bits, and those meant as 1-bits, in the whole line."""
        meant = set(self._meant[0]), set(self._meant[1])
        for group, value in self.driver.own:
            meant[value].update(group.highs)
        return meant

    @property
    def is_settled(self) -> bool:
        """Would more bursts of the same timing change nothing?"""
        groups = self.driver.zero, self.driver.one
        bands = [self._alphabet.band_number(round(group.mean)) for group in groups if group]
        return len(bands) == 2 and all(band * LOW_STATES in self._familiar for band in bands)

    @property
    def plain_symbols(self) -> bytes:
        """After a sound burst: the symbols that would have no fault and teach nothing new."""
        if not self._was_sound:
            return b""
        return self._familiar.translate(None, self._marker.notable + self._slow_zeros.notable)

    def faults(self, burst: "Burst") -> bytes:
        """One of `faults` for each bit; empty if all are sound."""
        if burst.is_command or burst.doubts:
            # A command may come from other code than the pixels, and is too short to learn from.
            return marks_by_width_alone(burst, self._alphabet)
        assert burst.table is not None
        if burst.table != self._marker.digits:
            self._build(burst.table)
        record, driver = self.record, self.driver
        marks = self._learn_and_compare(burst)
        if self.record is not record and self._was_sound and not marks:
            fault = (
                faults.UNCLEAR_BIT if driver.may_mean_ones_by(self.driver) else faults.NEW_TIMING
            )
            marks = bytes([fault]).ljust(len(burst.symbols), bytes([faults.SOUND]))
        # Later bursts may show that what looks odd here is the driver's own. After a few words,
        # they may also show the opposite.
        is_little = self.record.count <= FEWEST_ALIKE * self._word
        if (marks or is_little) and self._take_record_ahead(burst):
            marks, _ = self._compare(burst)
        self._was_sound = not marks
        if marks:
            self._note_misread(burst, marks)
        return marks

    def _learn_and_compare(self, burst: "Burst") -> bytes:
        unfamiliar = burst.symbols.translate(None, self._familiar)
        first_new = burst.symbols.find(unfamiliar[0]) if unfamiliar else None
        if first_new is not None and self._marker.has_odd_highs(burst):
            # New highs cannot be judged before they are known.
            self._learn(burst, first_new, is_odd=True)
        marker = self._marker
        marks, surprise = self._compare(burst)
        if surprise is not None:
            # A burst that is mostly in doubt must not vouch for itself.
            is_suspect = 2 * marks.count(faults.UNCLEAR_BIT) > len(marks)
            self._learn(burst, surprise, is_odd=True, is_suspect=is_suspect)
        elif first_new is not None:
            self._learn(burst, first_new, is_odd=False)
        return marks if self._marker is marker else self._compare(burst)[0]

    def _compare(self, burst: "Burst") -> "tuple[bytes, int | None]":
        return self._marker.marks(burst, self._slow_zeros, self.find_lows)

    def _learn(
        self, burst: "Burst", around: "int", is_odd: "bool", is_suspect: "bool" = False
    ) -> None:
        """Count the burst, or of a long one the part `around` a bit."""
        if burst.ss <= self.record.counted_to:
            return
        # The first high may be the driver starting up, so it is never learnt.
        first = max(1, around - MOST_PULSES // 2)
        pulses = burst.pulses(first, first + MOST_PULSES, self._alphabet.gap)
        if is_odd and self.record.count and self._has_changed(burst, first, pulses):
            if sum(map(len, self._meant)) < _MOST_DISTINCT:
                self._meant = self.meant_highs
            self.record, self.read_ahead = Record(self._word), None
        elif is_suspect:
            return
        self.record.add(burst, first, pulses)
        if is_odd or self.record.count >= 4 * self._marker.built_from:
            self._build(self._marker.digits)
        else:
            self._familiar = self._familiar_symbols()

    def _has_changed(self, burst: "Burst", first: "int", pulses: "Sequence[Pulse]") -> bool:
        if len(self.record.pulses) > _MOST_DISTINCT:
            return True
        alone = Record(self._word)
        alone.add(burst, first, pulses)
        return self.driver.is_replaced_by(Driver(alone, self._alphabet, self._marker.digits))

    def _take_record_ahead(self, burst: "Burst") -> bool:
        read_ahead, self.read_ahead = self.read_ahead, None
        record = None if read_ahead is None or self.is_settled else read_ahead()
        if record is None or record.counted_to <= burst.ss:
            return False
        self.record = record
        self._build(self._marker.digits)
        return True

    def _build(self, digits: "bytes") -> None:
        self._marker = Marker(self.record, self._alphabet, digits)
        if self.driver.zero and not self.driver.has_long_zeros:
            self._slow_zeros.usual_zeros = self.driver.zero
        self._familiar = self._familiar_symbols()

    def _familiar_symbols(self) -> bytes:
        """The symbols that teach nothing new."""
        if self._marker.is_unplaced and self.record.count < MOST_PULSES:
            return b""
        bands = filter(self.record.knows_band, range(len(self._alphabet.bands)))
        return bytes(band * LOW_STATES + low for band in bands for low in range(LOW_STATES))

    def _note_misread(self, burst: "Burst", marks: "bytes") -> None:
        for value, misread in enumerate((faults.MISREAD_ZEROS, faults.MISREAD_ONES)):
            # The first is enough to show what the fault does to each die.
            for index in map(marks.find, misread):
                if index >= 0 and len(self._meant[value]) < _MOST_DISTINCT:
                    rise, fall, _ = burst.pulse(index)
                    self._meant[value].add(min(fall - rise, self._alphabet.gap))
