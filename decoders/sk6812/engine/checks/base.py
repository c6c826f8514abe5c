"""What every check is given, and what it gives back."""

from .. import kinds
from ..clock import plural
from ..events import Frame
from ..findings import Finding, place_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..demands import Demands
    from ..detect.plan import LinePlan
    from ..events import Event
    from ..judging.result import LineResult
    from ..pulses.symbols import Alphabet


class Context:
    """What is known of a line before its first event."""

    def __init__(self, plan: "LinePlan", alphabet: "Alphabet", demands: "Demands") -> None:
        self.plan = plan
        self.alphabet = alphabet
        self.demands = demands


class Check:
    """Sees DIN's events but for resets, the decoder's findings among them, and last a `LineEnd`."""

    def __init__(self, context: "Context") -> None:
        self._context = context
        self._layout = context.plan.settings.layout
        self._found = []  # type: list[Finding]

    @classmethod
    def applies_to(cls, context: "Context") -> bool:
        return True

    def add(self, event: "Event") -> None:
        raise NotImplementedError

    def findings(self) -> "list[Finding]":
        """What it has found since it was last asked: every thousand frames or so, and at the end.

        A finding on a frame must come in the first answer after that frame, or no other finding
        can explain it.
        """
        found, self._found = self._found, []
        return found

    def add_to(self, result: "LineResult") -> None:
        """Note in the line's result what this check has learnt, other than findings."""

    def _report(
        self, event: "Event", kind: "kinds.Kind", what: "str", led: "int | None" = None
    ) -> None:
        self._found.append(finding_on(event, kind, what, led))

    def _leave_open(self, event: "Event", question: "str") -> None:
        """Keep the line from passing, without a finding to list."""
        self._report(event, kinds.OPEN_QUESTION, question)


def finding_on(
    event: "Event", kind: "kinds.Kind", what: "str", led: "int | None" = None
) -> "Finding":
    """A finding that spans an event."""
    place = place_at(event.ss, event.index if isinstance(event, Frame) else None, led)
    return Finding(event.source, event.ss, event.es, kind, what, places=[place])


def length_text(frame: "Frame") -> str:
    leds, spare = divmod(frame.bits, frame.layout.bits)
    return plural(leds, "LED") + " and {}".format(plural(spare, "bit")) * bool(spare)
