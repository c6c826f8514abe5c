"""Adds the phases of an SK6112 conversation to the overview."""

from collections import OrderedDict

from sk6812.engine.clock import plural
from sk6812.engine.events import Frame
from sk6812.engine.texts import strip_text
from sk6812.overview_row import EqualFrames, OverviewRow, Stretch

from .engine.events import SPECIFY_ID, Command, Readback, Setup, Sleep, Wake
from .summaries import short_outcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.events import Event

_MOST_OUTCOMES = 16


def _phase_of(event: "Event") -> "tuple[str, str] | None":
    """The phase that an event belongs to, and what it came to. None if it only prepares another."""
    if isinstance(event, Command) and event.name != SPECIFY_ID:
        return "IDs", short_outcome(event)
    if isinstance(event, Readback):
        leds = plural(event.count, "LED") if event.count else "no reply"
        leds = leds if event.complete else "cut off"
        return "Readback", leds + (" from " + strip_text(event.strip) if event.strip else "")
    if isinstance(event, Setup):
        to = strip_text(event.strip)
        return "Setup", plural(len(event.wire) // 3, "LED") + (to and " of " + to)
    if isinstance(event, Sleep):
        return "Sleep", "the LEDs sleep"
    if isinstance(event, Wake):
        return "Wake", "the LEDs wake"
    return None


class Phase(Stretch):
    """Exchanges of one sort, such as the ID commands of an enumeration."""

    def __init__(self, title: "str", outcome: "str") -> None:
        self._title = title
        self._outcomes = OrderedDict.fromkeys([outcome])

    def takes(self, event: "Event") -> bool:
        title, outcome = _phase_of(event) or ("", "")
        if title != self._title or len(self._outcomes) == _MOST_OUTCOMES:
            return False
        self._outcomes[outcome] = None
        return True

    def texts(self) -> "list[str]":
        outcomes = list(self._outcomes)
        return [
            "{}: {}".format(self._title, ", ".join(outcomes[:count]) + more)
            for count in range(len(outcomes), 0, -1)
            for more in [", ..." * (count < len(outcomes))]
        ] + [self._title]


class Gen2OverviewRow(OverviewRow):
    """An entry begins with the pulses that prepare it, such as a Specify_ID and a Th50."""

    _prepared_at = None  # type: int | None

    def add(self, event: "Event") -> None:
        if event.type == "reset":
            return
        if self._prepared_at is None:
            self._prepared_at = event.ss
        phase = _phase_of(event)
        if isinstance(event, Frame):
            self._extend(event, EqualFrames(event), self._prepared_at)
        elif phase is not None:
            self._extend(event, Phase(*phase), self._prepared_at)
        else:
            return
        self._prepared_at = None
