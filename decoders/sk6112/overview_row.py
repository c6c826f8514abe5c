"""Adds the phases of an SK6112 conversation to the overview."""

from collections import namedtuple

from sk6812.engine.clock import plural
from sk6812.engine.events import Frame
from sk6812.engine.judging.result import distinct
from sk6812.engine.texts import strip_text
from sk6812.overview_row import EqualFrames, OverviewRow, Stretch

from .engine.events import SPECIFY_ID, Command, Readback, Setup, Sleep, Wake
from .summaries import short_outcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.events import Event

# What one exchange came to, and the phase that it belongs to.
_Outcome = namedtuple("_Outcome", "phase text short_text")

_MOST_OUTCOMES = 16


def _outcome_of(event: "Event") -> "_Outcome | None":
    """None for an event that only prepares another."""
    if isinstance(event, Command) and event.name != SPECIFY_ID:
        return _Outcome("IDs", short_outcome(event), short_outcome(event))
    if isinstance(event, Readback):
        leds = plural(event.count, "LED") if event.count else "no reply"
        leds = "garbled" if event.garbled else leds if event.complete else "cut off"
        return _Outcome(
            "Readback", leds + (" from " + strip_text(event.strip)) * bool(event.strip), leds
        )
    if isinstance(event, Setup):
        leds, to = plural(len(event.wire) // 3, "LED"), strip_text(event.strip)
        return _Outcome("Setup", leds + (to and " of " + to), to or leds)
    if isinstance(event, (Sleep, Wake)):
        return _Outcome(event.type.capitalize(), "the LEDs " + event.type, "LEDs")
    return None


class Phase(Stretch):
    """Exchanges of one sort, such as the ID commands of an enumeration."""

    def __init__(self, outcome: "_Outcome") -> None:
        self._title = outcome.phase
        self._outcomes = [outcome]

    def takes(self, event: "Event") -> bool:
        outcome = _outcome_of(event)
        if outcome is None or outcome.phase != self._title:
            return False
        if outcome not in self._outcomes:
            if len(self._outcomes) == _MOST_OUTCOMES:
                return False
            self._outcomes.append(outcome)
        return True

    def texts(self) -> "list[str]":
        short = [outcome.short_text for outcome in self._outcomes]
        lists = [[outcome.text for outcome in self._outcomes], short]
        lists += [short[:count] + ["..."] for count in range(len(short) - 1, 0, -1)]
        texts = ["{}: {}".format(self._title, ", ".join(listed)) for listed in lists]
        return distinct(texts) + [self._title]


class Gen2OverviewRow(OverviewRow):
    """An entry begins with the pulses that prepare it, such as a Specify_ID and a Th50."""

    _prepared_at = None  # type: int | None

    def add(self, event: "Event") -> None:
        if event.type == "reset":
            return
        if self._prepared_at is None:
            self._prepared_at = event.ss
        outcome = _outcome_of(event)
        if isinstance(event, Frame):
            self._extend(event, EqualFrames(event), self._prepared_at)
        elif outcome is not None:
            self._extend(event, Phase(outcome), self._prepared_at)
        else:
            return
        self._prepared_at = None
