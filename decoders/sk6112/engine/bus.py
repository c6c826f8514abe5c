"""The model of the strips: who holds which ID, who listens, and what contradicts that.

What lies before the capture's start is unknown, and never a fault. So is the effect of a command
that was malformed: that has its own finding, and what follows from it gets none.
"""

from sk6812.engine.clock import plural

from . import kinds
from .events import CHECK_ID, CLEAN_ID, SET_ID, SPECIFY_ID
from .setup_word import UNKNOWN
from .strip import Fault, fewer_leds
from .strip import Strip as Strip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sk6812.engine.events import Frame

    from .events import Command, Readback, Setup
    from .setup_word import SetupWord  # noqa: F401 (for a type comment)

    Faults = list[Fault]

BROADCAST = 0
_ALL_IDS = range(1, 16)


def ids_addressed(id: "int") -> "Sequence[int]":
    return _ALL_IDS if id == BROADCAST else [id]


class Bus:
    """The strips on one data line, as its commands and their answers reveal them."""

    def __init__(self) -> None:
        # Who listens: an ID, BROADCAST, or None for the strips without an ID.
        self.selected = None  # type: int | None
        # False until a well-formed command has shown that.
        self._knows_selected = False
        self._strips = {}  # type: dict[int | None, Strip]
        # The setup of any strip that has had none of its own.
        self._common_setup = None  # type: list[SetupWord] | None
        self._th50_seen = False
        self.has_answered = self._has_phantoms = False
        # The IDs that nobody holds.
        self._free = set()  # type: set[int]
        # At least so many strips have no ID; or none at all has none.
        self._nameless = 0
        self._all_named = False
        # The capture has this enumeration's first Set_ID, so it has all the IDs that are given.
        self._saw_first_id = False
        # The counts that all strips read back before their IDs were last cleared.
        self._former_counts = []  # type: list[int]

    def strips(self) -> "list[Strip]":
        """The strips that answered or were set up, in order of ID."""
        strips = [
            strip
            for strip in self._strips.values()
            if strip.answered or (strip.setup is not self._common_setup and not self._has_phantoms)
        ]
        # Replies to a broadcast are those of the other strips, laid over each other.
        if any(strip.id != BROADCAST for strip in strips):
            strips = [strip for strip in strips if strip.id != BROADCAST]
        return sorted(strips, key=lambda strip: strip.id or 0)

    def held(self) -> "list[int]":
        """The IDs that have answered."""
        return sorted(id for id, strip in self._strips.items() if id and strip.answered)

    def _strip(self, id: "int | None") -> Strip:
        if id not in self._strips:
            self._strips[id] = Strip(id, self._common_setup)
        return self._strips[id]

    def leds(self, id: "int | None") -> "int | None":
        """How many LEDs this ID has read back."""
        return self._strips[id].leds if id in self._strips else None

    def mode(self) -> str:
        if self.selected != BROADCAST:
            return self._strip(self.selected).mode
        modes = {strip.mode for strip in self.strips() or [self._strip(BROADCAST)]}
        return modes.pop() if len(modes) == 1 else UNKNOWN

    # Commands.

    def lose_track(self) -> None:
        """After bits that the strips may have taken for any command, or for none."""
        self._select(None, is_sure=False)
        self._free.clear()
        self._nameless, self._all_named, self._saw_first_id = 0, False, False

    def forget_phantoms(self) -> None:
        """A pull-up has shown that the acknowledgements so far were none."""
        self._has_phantoms = True
        self._strips = {id: strip for id, strip in self._strips.items() if strip.leds}

    def _select(self, id: "int | None", is_sure: "bool") -> None:
        if not self._knows_selected and None in self._strips:
            # Those replies came from whichever strip was selected before.
            self._strips[None].forget_count()
        self.selected, self._knows_selected = id, is_sure

    def command(self, command: "Command") -> "Faults":
        name, id = command.name, command.id
        is_sure = not command.garbled and (command.well_formed or command.acks > 0)
        if name == CLEAN_ID:
            self._clean(id)
        if not is_sure or not command.complete:
            self.lose_track()
        self._select(id if name == SPECIFY_ID else None, is_sure)
        if name not in (SET_ID, CHECK_ID) or id == BROADCAST:
            return []
        if command.acks:
            return self._acknowledged(command)
        return self._unanswered(command) if is_sure and command.complete else []

    def _acknowledged(self, command: "Command") -> "Faults":
        id, was_held = command.id, command.id in self.held()
        if command.name == SET_ID:
            self._saw_first_id |= id == 1 and not self.has_answered and not self._free
            self._nameless, self._all_named = max(0, self._nameless - 1), False
            if not was_held:
                self._take_id(id)
        self.has_answered = self._strip(id).answered = True
        self._free.discard(id)
        if command.acks > 1 and not command.garbled:
            what = "{} strips answer to ID {}".format(command.acks, id)
        elif was_held and command.name == SET_ID:
            what = "a second strip has taken ID {}".format(id)
        else:
            return []
        self._nameless = 0
        return [Fault(kinds.DUPLICATE_ID, what, "ID {}".format(id))]

    def _unanswered(self, command: "Command") -> "Faults":
        id, held = command.id, self.held()
        subject = "ID {}".format(id)
        if id not in held:
            self._free.add(id)
        if command.name == CHECK_ID:
            what = "strip {} answered before, and not this Check_ID".format(id)
            return [Fault(kinds.NO_REPLY, what, subject)] if id in held else []
        if self._saw_first_id:
            self._free.update(set(_ALL_IDS) - set(held))
        waiting, self._nameless, self._all_named = self._nameless, 0, True
        what = "no strip answers {}, although {}".format(
            command.title,
            "one that answered before has no ID" if self.has_answered else "all IDs were cleared",
        )
        return [Fault(kinds.NO_REPLY, what, subject)] if waiting else []

    def _take_id(self, id: "int") -> None:
        nameless = self._strip(None)
        self._strips[id] = Strip(id, nameless.setup)
        self._strips[id].has_past = False
        # Nothing shows which of the strips without an ID has left them.
        self._strips[None] = Strip(None, nameless.setup)

    def _clean(self, id: "int") -> None:
        held = [each for each in self.held() if id in (each, BROADCAST)]
        if id == BROADCAST and held:
            counts = [self._strips[each].leds or 0 for each in held]
            self._former_counts = counts if self._all_named and all(counts) else []
        self._nameless = max(self._nameless + len(held), id == BROADCAST)
        self._all_named &= id in self._free
        self._free.update(ids_addressed(id))
        cleaned = sorted(each for each in self._strips if each and id in (each, BROADCAST))
        strips = [self._strips.pop(each) for each in cleaned]
        if strips:
            if None in self._strips:
                strips.append(self._strips[None])
            alike = len({strip.mode for strip in strips}) == 1
            self._strips[None] = Strip(None, strips[0].setup if alike else None)

    # What goes to the strips that listen.

    def no_listener(self, sent: "str") -> "Faults":
        """The fault, if what is `sent` now reaches no strip or may reach none."""
        held = self.held()
        if not self._knows_selected:
            return []
        ids = "{} {}".format("ID" if len(held) == 1 else "IDs", ", ".join(map(str, held)))
        if self.selected in self._free:
            exist = "the strips hold " + ids if held else "no strip is known to hold any"
            what = "{} goes to ID {}, which no strip holds; {}".format(sent, self.selected, exist)
            return [Fault(kinds.UNKNOWN_STRIP, what, "")]
        if self.selected is not None or self._nameless or not (self._all_named or held):
            return []
        what = "{} has no Specify_ID, and {} strip has an ID".format(
            sent, "every" if self._all_named else "each known"
        )
        kind = kinds.NO_SPECIFY if self._all_named else kinds.MAYBE_NO_SPECIFY
        return [Fault(kind, what + ": " * bool(held) + ids * bool(held), "")]

    def readback(self, readback: "Readback") -> "Faults":
        self._th50_seen = True
        self.has_answered |= readback.count > 0
        if readback.garbled or not readback.complete:
            return []
        if not readback.count:
            return self._silence() if readback.well_formed else []
        if self.selected:
            self._free.discard(self.selected)
        elif self.selected is None and self._knows_selected:
            self._nameless, self._all_named = max(1, self._nameless), False
        listeners = self._nameless + len(self.held()) * (self.selected == BROADCAST)
        if not self.selected and self._knows_selected and listeners > 1:
            readback.garbled = True
            what = "{} strips reply to this Th50 at once".format(listeners)
            return [Fault(kinds.REPLIES_COLLIDE, what, "")]
        strip = self._strip(self.selected)
        faults = strip.contradictions(readback)
        strip.learn(readback)
        return faults + self._shorter_than_before()

    def _silence(self) -> "Faults":
        strip, unheard = self._strip(self.selected), self.no_listener("Th50")
        if unheard and unheard[0].kind is not kinds.MAYBE_NO_SPECIFY:
            return unheard
        subject = "Th50" + " to strip {}".format(self.selected) * bool(self.selected)
        what, kind = "no LED answers " + subject, kinds.NO_REPLY
        if strip.count:
            what += ", where {} did before".format(strip.count)
            kind = kinds.STRIP_FALLS_SILENT
        elif unheard or (self.selected and self.has_answered and not strip.answered):
            kind = kinds.TH50_TO_UNKNOWN_STRIP
        return [Fault(kind, what, subject)]

    def _shorter_than_before(self) -> "Faults":
        """The same strips come back under other IDs, so only all their counts together tell."""
        former, now = self._former_counts, [self._strips[id] for id in self.held()]
        if len(now) != len(former) or not all(strip.leds for strip in now):
            return []
        self._former_counts, changed = [], []
        for strip in now:
            if strip.leds in former:
                former.remove(strip.leds)
            else:
                changed.append(strip)
        if len(changed) == 1 and (changed[0].leds or 0) < former[0]:
            return [fewer_leds(changed[0].name, changed[0].leds or 0, former[0])]
        return []

    def setup(self, setup: "Setup") -> "Faults":
        words, faults = setup.words, []
        if not self._th50_seen:
            self._th50_seen = True
            what = "setup works only after a Th50 since power-on, and none is in the capture"
            faults.append(Fault(kinds.SETUP_BEFORE_TH50, what, ""))
        reserved = sorted({name for word in words for name in word.reserved})
        if reserved:
            what = "the setup sets {}".format(", ".join(reserved))
            faults.append(Fault(kinds.RESERVED_BITS, what, ""))
        unheard = self.no_listener("a setup")
        if unheard:
            return faults + unheard
        strip = self._strip(self.selected)
        if setup.complete and strip.count not in (None, len(words)):
            what = "{} for a strip that read back {}".format(
                plural(len(words), "setup word"), plural(strip.count or 0, "LED")
            )
            too_few = len(words) < (strip.count or 0)
            kind = kinds.FEW_SETUP_WORDS if too_few else kinds.SPARE_SETUP_WORDS
            faults.append(Fault(kind, what, str(self.selected)))
        if self.selected == BROADCAST:
            self._common_setup = words
        for other in self._strips.values():
            if other is strip or self.selected == BROADCAST:
                other.set_up(words, setup.well_formed and setup.complete)
            elif other.id == BROADCAST or not self._knows_selected:
                other.forget_modes_sent()
        return faults

    def pixels(self, frame: "Frame", pauses: "bool") -> "Faults":
        """`pauses`: the frame does so after as many words as its strip has LEDs."""
        # Controllers send dark frames without an address, to clear whatever may listen.
        is_clearing = self.selected is None and not any(frame.wire)
        unheard = [] if is_clearing else self.no_listener("a frame")
        strip = self._strips.get(self.selected)
        if unheard or strip is None or not strip.count or not frame.complete or frame.spare:
            return unheard
        what = "a frame has {}, and {} read back {}".format(
            plural(frame.leds, "LED"), strip.name, strip.count
        )
        strip.had_whole_frame |= frame.leds == strip.count
        if frame.leds < strip.count:
            return [Fault(kinds.SHORT_FRAME, what, strip.name)]
        if not any(frame.wire[strip.count * frame.layout.size :]):
            return []
        kind = kinds.LONG_FRAME
        if frame.leds % strip.count == 0 and strip.count > 1 and not strip.was_longer:
            kind = kinds.JOINED_FRAMES if pauses or strip.had_whole_frame else kinds.MAYBE_JOINED
        return [Fault(kind, what, strip.name)]
