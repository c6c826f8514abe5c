"""Finds a bus on which nothing ever answers."""

from sk6812.engine.checks.base import Check
from sk6812.engine.events import LineEnd
from sk6812.engine.findings import Finding

from .. import kinds
from ..events import ACKNOWLEDGED, Answered, Command

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.checks.base import Context
    from sk6812.engine.events import Event


class AnswerCheck(Check):
    """One silence proves nothing without Clean_ID before it, as the strips may all have IDs.

    But a controller that gets no answer for its first ID, nor any other, has found no strip.
    """

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._unanswered = None  # type: Command | None
        self._is_settled = context.alphabet.clock.unreadable

    def add(self, event: "Event") -> None:
        if isinstance(event, Answered) and (event.pulses or event.garbled):
            self._is_settled = True
        elif isinstance(event, Command) and event.name in ACKNOWLEDGED and event.id == 1:
            if event.complete and event.well_formed:
                self._unanswered = self._unanswered or event
        elif isinstance(event, Finding) and event.kind is kinds.NO_REPLY and self._unanswered:
            self._is_settled |= event.ss == self._unanswered.ss
        elif isinstance(event, LineEnd) and self._unanswered and not self._is_settled:
            what = "no strip answers {}, or anything else".format(self._unanswered.title)
            self._report(self._unanswered, kinds.NO_REPLY, what)
