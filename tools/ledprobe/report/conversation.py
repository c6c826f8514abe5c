"""The SK6112 conversation as `ledprobe decode` prints it, at a bounded length."""

from ledprobe.listing.text import TextListing, selects_strip
from sk6112.engine.events import HighReset
from sk6812.engine.clock import plural
from sk6812.engine.events import DIN, Event, Frame, Reset
from sk6812.engine.findings import Finding

# Past these, frames would bury the commands, and the pictures show them better.
_MOST_FRAMES = 40
_MOST_LEDS = 1200
MOST_CHARACTERS = 100_000
# A high reset and a Specify_ID.
_PREAMBLE = 2


class Conversation:
    """The commands and replies on an SK6112 bus, as lines of text, with the first few frames."""

    def __init__(self) -> None:
        self._listing = TextListing(colour=False, conversation=True)
        self._text = ""
        self._frames = self._leds = 0
        self._first_omitted: int | None = None
        # What may turn out to lead up to a frame that is left out.
        self._preamble: list[Event] = []

    def add(self, event: Event) -> None:
        # The page has its own section for findings.
        if isinstance(event, Reset | Finding) or len(self._text) > MOST_CHARACTERS:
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

    def finish(self) -> tuple[list[str], list[str]]:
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
        return lines, said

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
