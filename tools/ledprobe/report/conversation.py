"""The SK6112 conversation as `ledprobe decode` prints it, at a bounded length."""

from collections import Counter

from ledprobe.listing.text import TextListing, selects_strip
from sk6112.engine.events import HighReset
from sk6112.engine.kinds import BusKind
from sk6812.engine.clock import plural
from sk6812.engine.events import DIN, Event, Frame, Reset
from sk6812.engine.findings import Finding
from sk6812.engine.kinds import ERROR

# Past these, frames would bury the commands, and the pictures show them better.
_MOST_FRAMES = 40
_MOST_LEDS = 1200
MOST_CHARACTERS = 100_000
# A high reset and a Specify_ID.
_PREAMBLE = 2
# A controller repeats its mistake in every exchange.
_MOST_MARKS_OF_A_KIND = 16


class Entry(str):
    """One line of the conversation."""

    is_wrong = False


def _marked(lines: list[str]) -> list[Entry]:
    """Each error is marked, and so are the lines from the controller's last one down to it."""
    entries, asked_at = list(map(Entry, lines)), 0
    for number, entry in enumerate(entries):
        if " -> " in entry:
            asked_at = number
        elif f" {ERROR} " in entry:
            for wrong in entries[asked_at : number + 1]:
                wrong.is_wrong = True
    return entries


class Conversation:
    """The commands and replies on an SK6112 bus, as lines of text, with the first few frames."""

    def __init__(self) -> None:
        self._listing = TextListing(colour=False, conversation=True)
        self._text = ""
        self._frames = self._leds = 0
        self._marks: Counter[BusKind] = Counter()
        self._first_omitted: int | None = None
        # What may turn out to lead up to a frame that is left out.
        self._preamble: list[Event] = []

    def add(self, event: Event) -> None:
        if isinstance(event, Reset) or len(self._text) > MOST_CHARACTERS:
            return
        if isinstance(event, Finding) and not self._shows(event):
            return
        if isinstance(event, Frame) and self._omits(event):
            self._preamble.clear()
        elif isinstance(event, HighReset) or selects_strip(event):
            if self._preamble and (
                isinstance(event, HighReset) or len(self._preamble) >= _PREAMBLE
            ):
                self._list()
            self._preamble.append(event)
        else:
            self._list(event)

    def finish(self) -> tuple[list[Entry], list[str]]:
        """The lines, and what they leave out."""
        self._list()
        text = self._text + self._listing.close()
        said = []
        if self._first_omitted is not None:
            said.append(
                f"frames from frame {self._first_omitted} on are left out, with their Specify_ID"
            )
        lines = text[:MOST_CHARACTERS].splitlines()
        if len(text) > MOST_CHARACTERS:
            lines = lines[:-1]
            said.append(f"it stops after {plural(len(lines), 'line')}")
        return _marked(lines), said

    def _shows(self, finding: Finding) -> bool:
        """Only the errors of exchanges. The page has its own section for findings."""
        kind = finding.kind
        is_omitted = self._first_omitted is not None and finding.frame is not None
        if not isinstance(kind, BusKind) or kind.severity != ERROR or is_omitted:
            return False
        self._marks[kind] += 1
        return self._marks[kind] <= _MOST_MARKS_OF_A_KIND

    def _omits(self, frame: Frame) -> bool:
        if frame.line == DIN and self._first_omitted is None:
            self._frames += 1
            self._leds += frame.leds
            if self._frames > _MOST_FRAMES or self._leds > _MOST_LEDS:
                self._first_omitted = frame.index
        return self._first_omitted is not None

    def _list(self, *events: Event) -> None:
        self._text += self._listing.add([*self._preamble, *events])
        self._preamble.clear()
