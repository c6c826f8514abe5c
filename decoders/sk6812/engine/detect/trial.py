"""Trial decodes: the real decoder, run on the start of a line to see what it makes of it."""

from ..events import Frame
from ..session import Session
from ..slicing.slicer import Slicer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from ..events import Event
    from ..frames.protocol import Protocol
    from ..settings import Choices, Settings
    from .waveform import Waveform

    MakeSlicer = Callable[[Protocol, int], Slicer]

# More frames with data in them would change no decision.
FRAMES_ENOUGH = 16


class Trial:
    """One decode of a waveform. It goes only as far as its events are asked for."""

    def __init__(
        self,
        waveform: "Waveform",
        settings: "Settings",
        has_past: "bool" = True,
        make_slicer: "MakeSlicer" = Slicer,
    ) -> None:
        self._waveform = waveform
        self._events = []  # type: list[Event]
        levels, deliver = [waveform.level], self._events.append
        self._session = Session(
            settings, waveform.clock, levels, deliver, waveform.start, make_slicer
        )
        self.protocol = self._session.protocols[0]
        self.protocol.has_past = has_past

    def events(self) -> "Iterator[Event]":
        for piece, until in self._waveform.pieces():
            self._session.feed([piece], until)
            yield from self._events
            self._events.clear()
        self._session.finish()
        yield from self._events

    def frames(self) -> "Iterator[Frame]":
        """For their lengths and their words. The pulses are not judged."""
        self.protocol.judges_pulses = False
        return (event for event in self.events() if isinstance(event, Frame))


def has_data(frame: "Frame") -> bool:
    """Is it whole, with both 0-bits and 1-bits?"""
    return frame.complete and any(frame.wire) and min(frame.wire) < 255


def first_frames(
    waveform: "Waveform", choices: "Choices", has_past: "bool", make_slicer: "MakeSlicer"
) -> "list[Frame]":
    """The frames as the named part reads them, or else the default one."""

    def decode() -> "list[Frame]":
        settings = choices.settings(choices.part or "sk6812")
        frames, with_data = [], 0
        for frame in Trial(waveform, settings, has_past, make_slicer).frames():
            frames.append(frame)
            with_data += has_data(frame)
            if with_data == FRAMES_ENOUGH:
                break
        return frames

    options = tuple(sorted(vars(choices).items()))
    return waveform.remember(("frames", waveform.level, options, has_past), decode)
