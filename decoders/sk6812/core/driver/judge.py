"""Gives each bit of a burst its fault, at the cost of one `bytes.translate` for most bursts.

The first time that a symbol occurs, its pulses are measured and held against the driver's habit.
If they are like the others, the outcome is remembered for that symbol. A burst of nothing but
such symbols needs no further look.
"""

from ..clock import Width
from . import pulse_faults as faults
from .byte_pauses import BytePauses
from .habit import HabitLearner
from .pulse_faults import SOUND, OddPulses, habit_fault, limit_fault
from .widths import is_marginal, may_be_marginal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet
    from .habit import Habit
    from .widths import HighGroup, PulseCounts

# A width that is not yet placed on one side of the marginal band's edge is measured on, until
# more pulses would hardly help.
_PULSES_TO_PLACE = 20000


class BitJudge:
    """Judges the bursts of one line, in order."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._alphabet = alphabet
        self.learner = HabitLearner(alphabet)
        # For each symbol that is known, its fault.
        self._known = {}  # type: dict[int, int]
        self._sound_symbols = b""
        self._fault_table = bytes(256)
        # The reading of the symbols that those faults hold for.
        self._digits = None  # type: bytes | None
        self._byte_pauses = BytePauses(alphabet)

    def faults(self, burst: "Burst") -> bytes:
        """One of `pulse_faults` for each bit; empty if all are sound."""
        if burst.is_command or burst.doubts:
            # A command may come from other code than the pixels, and is too short for a habit.
            return self._faults_without_habit(burst)
        marks = self._faults_by_habit(burst)
        unclear = self._byte_pauses.unclear_bits(burst)
        if not unclear:
            return marks
        with_unclear = bytearray(marks or len(burst.symbols))
        for index in unclear:
            if with_unclear[index] == SOUND or with_unclear[index] in faults.LIMIT_NAMES:
                with_unclear[index] = faults.UNCLEAR_BIT
        return bytes(with_unclear)

    def _faults_by_habit(self, burst: "Burst") -> bytes:
        if burst.table == self._digits:
            unsound = burst.symbols.translate(None, self._sound_symbols)
            if not unsound:
                return b""
            if not unsound.translate(None, bytes(self._known)):
                return bytes(burst.symbols.translate(self._fault_table))
        pulses = burst.pulse_counts(self._alphabet)
        marks = self._judge_closely(burst, pulses)
        # What comes later may show that an odd-looking pulse is the driver's habit, or is not.
        if marks.count(SOUND) < len(marks) and self.learner.look_ahead():
            marks = self._judge_closely(burst, pulses)
        return marks if marks.count(SOUND) < len(marks) else b""

    def _faults_without_habit(self, burst: "Burst") -> bytes:
        alphabet, table = self._alphabet, bytearray(256)
        for high, low in sorted(burst.pulse_counts(alphabet)):
            fault = faults.LONG_HIGH if high >= alphabet.long else limit_fault(high, low, alphabet)
            if is_marginal(Width(high), alphabet):
                fault = faults.SHORT_ONE if high > low else faults.LONG_ZERO
            table[alphabet.symbol(high, low)] = fault
        return bytes(burst.symbols.translate(table))

    def _judge_closely(self, burst: "Burst", pulses: "PulseCounts") -> bytes:
        alphabet, digits = self._alphabet, burst.table
        assert digits is not None
        before = self.learner.habit
        habit = self.learner.learn(burst, pulses, digits)
        if digits != self._digits or not _is_same(habit, before):
            self._known.clear()
            self._byte_pauses = BytePauses(alphabet)
        self._byte_pauses.follow(habit)
        self._digits = digits
        odd_pulses = OddPulses(burst, habit, alphabet)
        odd = {pulse for pulse in pulses if odd_pulses.is_odd(*pulse)}
        table = self._judge_usual(habit, sorted(set(pulses) - odd))
        odd_symbols = {alphabet.symbol(*pulse) for pulse in odd}
        for symbol in odd_symbols | odd_pulses.symbols_to_watch():
            self._known.pop(symbol, None)
        self._sound_symbols = bytes(symbol for symbol in self._known if not self._known[symbol])
        self._fault_table = bytes(self._known.get(symbol, SOUND) for symbol in range(256))

        marks = burst.symbols.translate(table)
        for index in burst.indexes_of(odd_symbols):
            rise, fall, next_rise = burst.pulse(index)
            high, low = fall - rise, min(next_rise - fall, alphabet.gap)
            if (min(high, alphabet.long), low) in odd:
                marks[index] = odd_pulses.fault(index, high, low)
        return bytes(marks)

    def _judge_usual(self, habit: "Habit", pulses: "list[tuple[int, int]]") -> bytes:
        """A table from symbols to faults, for the pulses that are the driver's habit."""
        alphabet, table = self._alphabet, bytearray(256)
        for meant, group in enumerate((habit.zero, habit.one)):
            if group is None:
                continue
            shared = habit_fault(group, meant, habit, self.learner.spell, alphabet)
            settled = self._is_settled(group, shared)
            for high, low in pulses:
                if high not in group.highs:
                    continue
                fault = shared or limit_fault(high, low, alphabet)
                if is_marginal(Width(high), alphabet):
                    fault = (faults.LONG_ZERO, faults.SHORT_ONE)[meant]
                symbol = alphabet.symbol(high, low)
                table[symbol] = fault
                if settled:
                    self._known[symbol] = fault
                else:
                    self._known.pop(symbol, None)
        return bytes(table)

    def _is_settled(self, group: "HighGroup", fault: "int") -> bool:
        if fault in (faults.LONG_ZERO, faults.SHORT_ONE) or group.count >= _PULSES_TO_PLACE:
            return True
        return not may_be_marginal(group.width, self._alphabet)


def _is_same(one: "Habit", other: "Habit") -> bool:
    return all(
        ours is theirs if ours is None or theirs is None else ours.resembles(theirs)
        for ours, theirs in ((one.zero, other.zero), (one.one, other.one))
    )
