"""What first-generation LEDs would show if they shared the cable."""

from sk6812.engine.checks.base import Check
from sk6812.engine.dies import DIES
from sk6812.engine.events import Frame, Words
from sk6812.engine.judging.result import DieOutcome
from sk6812.engine.parts import SK6112

from ..events import Answered, Command, Exchange, Th50

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.checks.base import Context
    from sk6812.engine.events import Event
    from sk6812.engine.judging.result import LineResult

_WORD = 24


class _Listener:
    """One die. It takes every high for a bit, and shows the first words after each latch."""

    def __init__(self, latch: "int") -> None:
        self._latch = latch
        self._fall = None  # type: int | None
        # The highs since the latch, or None if they began with pixels that are meant for it.
        self._bits = 0  # type: int | None
        self.reason = ""

    def hear(self, event: "Event", ss: "int", es: "int", highs: "int") -> None:
        if self._fall is None or ss - self._fall >= self._latch:
            is_for_all = isinstance(event, Frame) and not event.strip
            self._bits = None if is_for_all else 0
        self._fall = es
        if self._bits is None:
            return
        if self._bits + highs >= _WORD:
            self.reason = "it takes Gen2 commands for bits"
            if isinstance(event, Words) and not self._bits:
                self.reason = "it shows words that are for one Gen2 strip"
        self._bits += highs


class OlderDiesCheck(Check):
    """High resets let those LEDs ignore commands: less than a word, or after their own frame."""

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        timeout = context.alphabet.clock.timeout
        older = (die for die in DIES.values() if die.id != SK6112)
        self._listeners = {die.id: _Listener(timeout(die.latch)) for die in older}

    def add(self, event: "Event") -> None:
        if isinstance(event, Words):
            heard = [(event.ss, event.es, event.bits)]
        elif isinstance(event, Answered):
            heard = [(event.ss, event.es, 8)] * isinstance(event, Command)
            heard += [(rise, fall, 1) for rise, fall in event.pulses]
        elif isinstance(event, Exchange):
            heard = [(event.ss, event.es, 2 if isinstance(event, Th50) else 1)]
        else:
            return
        for listener in self._listeners.values():
            for ss, es, highs in () if listener.reason else heard:
                listener.hear(event, ss, es, highs)

    def add_to(self, result: "LineResult") -> None:
        reasons = {id: listener.reason for id, listener in self._listeners.items()}
        result.dies = [
            DieOutcome(die.id, "fails", reasons[die.id]) if reasons.get(die.id) else die
            for die in result.dies
        ]
