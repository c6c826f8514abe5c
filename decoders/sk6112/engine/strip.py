"""What the capture has shown of one strip, and replies that contradict it."""

from collections import namedtuple

from sk6812.engine.clock import plural

from . import kinds
from .replies import CURRENTS_MA, LONG, MEDIUM, SHORT
from .setup_word import CURRENT, FIXED_ID, UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .events import Readback
    from .setup_word import SetupWord

# A finding that has no place yet.
Fault = namedtuple("Fault", "kind what subject")

# The bits of a fixed ID are random, so 10 us from every LED is more likely a current of 5 mA.
# From these counts on that leaves the verdict open, and is an error: 1 in 64, and 1 in 4096.
# Any count leaves it open where the capture suggests that no Th50 came before the setup.
_ALIKE_BY_CHANCE, _NEVER_ALIKE = 6, 12


class Strip:
    """One chain of LEDs on the bus.

    None stands for what the capture has not shown. An `id` of None is a strip without one.
    """

    def __init__(self, id: "int | None", setup: "list[SetupWord] | None" = None) -> None:
        self.id = id
        self.answered = False
        self.leds = None  # type: int | None
        # The same, while it is sure that these very LEDs listen under this ID.
        self.count = None  # type: int | None
        self.currents_ma = None  # type: list[int] | None
        self.fixed_id = None  # type: str | None
        # True while the currents and the fixed ID are two readings of the same pulses.
        self.undecided = False
        self.setup = setup
        # The readback mode that each LED was surely sent, and whether a Th50 came before that.
        self._modes_sent = []  # type: list[str]
        self._was_unlocked = False
        # It had its ID before the capture began, so it has probably had a Th50 as well.
        self.has_past = bool(id)
        # A frame had just as many words as the strip has LEDs.
        self.had_whole_frame = False
        self.was_longer = False

    @property
    def name(self) -> str:
        return "strip {}".format(self.id) if self.id else "the strip"

    @property
    def mode(self) -> str:
        modes = {word.readback_mode for word in self.setup or ()}
        return modes.pop() if len(modes) == 1 else UNKNOWN

    def set_up(self, words: "list[SetupWord]", is_sure: "bool") -> None:
        self.setup = words
        self._modes_sent = [word.readback_mode for word in words] if is_sure else []
        self._was_unlocked = self.leds is not None

    def forget_count(self) -> None:
        self.count, self._modes_sent = None, []

    def forget_modes_sent(self) -> None:
        self._modes_sent = []

    def contradictions(self, readback: "Readback") -> "list[Fault]":
        """Call it before `learn`, with replies that were heard whole."""
        faults = self._setup_ignored(readback)
        if self.count is not None and readback.count < self.count:
            faults.append(fewer_leds(self.name, readback.count, self.count))
        return faults

    def _setup_ignored(self, readback: "Readback") -> "list[Fault]":
        pairs = zip(self._modes_sent, readback.sizes)
        sizes = [size for mode, size in pairs if mode == FIXED_ID]
        as_bits = "".join("01"[size == LONG] for size in readback.sizes)
        kind = kinds.SETUP_IGNORED
        what = "SS6 was set, and {} still replies with currents; a fixed ID is 10 and 40 µs"
        if not sizes:
            is_id = SHORT in readback.sizes and LONG in readback.sizes and as_bits == self.fixed_id
            if not (self._modes_sent and is_id and not self.undecided):
                return []
            what = "SS6 was cleared, and {} still replies with its fixed ID"
        elif MEDIUM not in sizes:
            was_otherwise = self.currents_ma and set(self.currents_ma) != {CURRENTS_MA[sizes[0]]}
            if len(set(sizes)) > 1 or was_otherwise:
                return []
            if len(sizes) < _NEVER_ALIKE:
                if self._was_unlocked or (self.has_past and len(sizes) < _ALIKE_BY_CHANCE):
                    return []
                kind = kinds.MAYBE_SETUP_IGNORED
        return [Fault(kind, what.format(self.name), self.name)]

    def learn(self, readback: "Readback") -> None:
        self.answered = True
        self.was_longer |= readback.count < (self.count or 0)
        self.leds = self.count = readback.count
        decided = readback.mode != UNKNOWN
        if not decided and not self.undecided and (self.currents_ma or self.fixed_id):
            return
        if readback.mode == CURRENT and self.undecided:
            self.fixed_id = None
        # An undecided reading stays as the current: LEDs power up in that mode.
        if readback.mode != FIXED_ID:
            self.currents_ma = readback.currents_ma
        if readback.mode != CURRENT:
            self.fixed_id = readback.fixed_id
        self.undecided = not decided


def fewer_leds(name: "str", count: "int", before: "int") -> Fault:
    what = "{} reads back {} where it had {}, so the chain is broken after LED {}".format(
        name, plural(count, "LED"), before, count - 1
    )
    return Fault(kinds.FEWER_LEDS, what, name)
