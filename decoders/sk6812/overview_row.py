"""The row that can be read from afar: what was sent, with no gaps, and with repeats joined."""

from .colour_names import colours_text
from .engine.clock import plural
from .engine.events import Frame
from .engine.texts import strip_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .engine.events import Event
    from .outputs import Outputs


class Stretch:
    """Events that follow each other and make one entry."""

    def takes(self, event: "Event") -> bool:
        """Add the event, if it belongs here."""
        raise NotImplementedError

    def texts(self) -> "list[str]":
        raise NotImplementedError


class EqualFrames(Stretch):
    """A frame and its repeats."""

    def __init__(self, frame: "Frame") -> None:
        self._first = frame
        self._last_index = frame.index

    def takes(self, event: "Event") -> bool:
        first = self._first
        if not isinstance(event, Frame) or event.wire != first.wire:
            return False
        if (event.bits, event.strip, event.doubtful) != (first.bits, first.strip, first.doubtful):
            return False
        self._last_index = event.index
        return True

    def texts(self) -> "list[str]":
        frame = self._first
        which = "frame {}".format(frame.index)
        if self._last_index != frame.index:
            which = "frames {}-{}".format(frame.index, self._last_index)
        to = strip_text(frame.strip)
        size = plural(frame.leds, "LED") if frame.leds else plural(frame.bits, "pulse")
        colours = colours_text(frame)
        content = size + (colours and ", " + colours)
        first_colours = ", ".join(colours.split(", ")[:2])
        fewer = ["{}, {}, ...".format(size, first_colours)] * (colours.count(",") > 2)
        return (
            [
                "Sent in {}{}: {}".format(which, to and " to " + to, content),
                (to and to + ": ") + content,
            ]
            + fewer
            + [size]
        )


class OverviewRow:
    """Takes DIN's events. An entry lasts until the next begins, so it is far wider than a frame."""

    def __init__(self, outputs: "Outputs") -> None:
        self._outputs = outputs
        self._stretch = None  # type: Stretch | None
        self._ss = 0

    def add(self, event: "Event") -> None:
        if isinstance(event, Frame):
            self._extend(event, EqualFrames(event), event.ss)

    def _extend(self, event: "Event", alone: "Stretch", ss: "int") -> None:
        """Add the event to the open stretch, or else go on from `ss` with `alone`."""
        if self._stretch is None or not self._stretch.takes(event):
            self.end(ss)
            self._stretch, self._ss = alone, max(ss, self._ss)

    def end(self, es: "int") -> None:
        if self._stretch is not None:
            self._outputs.annotate(self._ss, max(self._ss, es), "stretch", self._stretch.texts())
            self._stretch = None
