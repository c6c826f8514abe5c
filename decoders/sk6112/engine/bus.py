"""What the capture has shown of the strips on the bus, and what contradicts it."""

from collections import namedtuple

from sk6812.engine import kinds
from sk6812.engine.clock import plural

from .events import CHECK_ID, CLEAN_ID, SET_ID, SPECIFY_ID
from .setup_word import CURRENT, FIXED_ID, UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .events import Command, Readback, Setup
    from .setup_word import SetupWord

    Faults = list["Fault"]

# A finding that has no place yet.
Fault = namedtuple("Fault", "kind what subject")

BROADCAST = 0
_ALL_IDS = range(1, 16)


def ids_addressed(id: "int") -> "Sequence[int]":
    return _ALL_IDS if id == BROADCAST else [id]


class Strip:
    """One chain of LEDs on the bus.

    None stands for what the capture has not shown. An `id` of None is a strip without one.
    """

    def __init__(self, id: "int | None", setup: "list[SetupWord] | None" = None) -> None:
        self.id = id
        self.answered = False
        self.leds = None  # type: int | None
        self.currents_ma = None  # type: list[int] | None
        self.fixed_id = None  # type: str | None
        # True while the currents and the fixed ID are two readings of the same pulses.
        self.undecided = False
        self.setup = setup

    @property
    def mode(self) -> str:
        modes = {word.readback_mode for word in self.setup or ()}
        return modes.pop() if len(modes) == 1 else UNKNOWN

    def learn(self, readback: "Readback") -> None:
        self.answered = True
        self.leds = readback.count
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


class Bus:
    """The strips on one data line, as its commands and their answers reveal them."""

    def __init__(self) -> None:
        # Who listens: an ID, BROADCAST, or None for the strips without an ID.
        self.selected = None  # type: int | None
        self._strips = {}  # type: dict[int | None, Strip]
        # The setup of any strip that has had none of its own.
        self._common_setup = None  # type: list[SetupWord] | None
        self._th50_seen = False
        # IDs that were cleared, and that no strip has been seen to hold since.
        self._cleared = set()  # type: set[int]

    def strips(self) -> "list[Strip]":
        """The strips that answered or were set up, in order of ID."""
        strips = [
            strip
            for strip in self._strips.values()
            if strip.answered or strip.setup is not self._common_setup
        ]
        # Replies to a broadcast are those of the other strips, laid over each other.
        if any(strip.id != BROADCAST for strip in strips):
            strips = [strip for strip in strips if strip.id != BROADCAST]
        return sorted(strips, key=lambda strip: strip.id or 0)

    def _strip(self, id: "int | None") -> Strip:
        if id not in self._strips:
            self._strips[id] = Strip(id, self._common_setup)
        return self._strips[id]

    def mode(self) -> str:
        if self.selected != BROADCAST:
            return self._strip(self.selected).mode
        modes = {strip.mode for strip in self.strips() or [self._strip(BROADCAST)]}
        return modes.pop() if len(modes) == 1 else UNKNOWN

    def command(self, command: "Command") -> "Faults":
        name, id = command.name, command.id
        self.selected = id if name == SPECIFY_ID else None
        known = id in self._strips and self._strips[id].answered
        if name == CLEAN_ID:
            self._clean(id)
        if name not in (SET_ID, CHECK_ID) or id == BROADCAST:
            return []
        if command.acks or not command.complete:
            self._cleared.discard(id)
        subject = "ID {}".format(id)
        if command.acks and not known:
            if name == SET_ID:
                self._take_id(id)
            self._strip(id).answered = True
        if command.acks > 1:
            return [
                Fault(
                    kinds.DUPLICATE_ID,
                    "{} strips answer to ID {}".format(command.acks, id),
                    subject,
                )
            ]
        if command.acks and known and name == SET_ID:
            return [Fault(kinds.DUPLICATE_ID, "a second strip has taken ID {}".format(id), subject)]
        if not command.acks and known and name == CHECK_ID and command.complete:
            what = "strip {} answered before, and not this Check_ID".format(id)
            return [Fault(kinds.NO_REPLY, what, subject)]
        return []

    def _take_id(self, id: "int") -> None:
        nameless = self._strip(None)
        self._strips[id] = Strip(id, nameless.setup)
        # Nothing shows which of the strips without an ID has left them.
        self._strips[None] = Strip(None, nameless.setup)

    def _clean(self, id: "int") -> None:
        self._cleared.update(ids_addressed(id))
        cleaned = [one for one in self._strips if one and id in (one, BROADCAST)]
        strips = [self._strips.pop(one) for one in cleaned]
        if strips:
            if None in self._strips:
                strips.append(self._strips[None])
            alike = len({strip.mode for strip in strips}) == 1
            self._strips[None] = Strip(None, strips[0].setup if alike else None)

    def readback(self, readback: "Readback") -> "Faults":
        self._th50_seen = True
        if not readback.complete:
            return []
        if not readback.count:
            to = " to strip {}".format(self.selected) if self.selected else ""
            return [Fault(kinds.NO_REPLY, "no LED answers Th50" + to, "Th50" + to)]
        self._cleared.discard(self.selected or BROADCAST)
        self._strip(self.selected).learn(readback)
        return []

    def is_cleared(self, id: "int | None") -> bool:
        return id in self._cleared

    def setup(self, setup: "Setup") -> "Faults":
        words = setup.words
        faults = []
        if not self._th50_seen:
            self._th50_seen = True
            what = "setup works only after a Th50 since power-on, and none is in the capture"
            faults.append(Fault(kinds.SETUP_BEFORE_TH50, what, ""))
        reserved = sorted({name for word in words for name in word.reserved})
        if reserved:
            what = "the setup sets {}".format(", ".join(reserved))
            faults.append(Fault(kinds.RESERVED_BITS, what, ""))
        strip = self._strip(self.selected)
        if setup.complete and strip.leds not in (None, len(words)):
            what = "{} for a strip that read back {}".format(
                plural(len(words), "setup word"), plural(strip.leds or 0, "LED")
            )
            faults.append(Fault(kinds.SETUP_LENGTH, what, str(self.selected)))
        reached = [strip]
        if self.selected == BROADCAST:
            self._common_setup = words
            reached = list(self._strips.values())
        for one in reached:
            one.setup = words
        return faults
