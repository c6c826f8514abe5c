"""Trial decodes: the real decoder, run on the start of a line to see what it makes of it."""

from collections.abc import Iterator

from ledprobe.slicing.slicer import numpy_session

from ..driver.record import Record
from ..events import Event, Frame
from ..settings import Settings
from .waveform import Waveform

_PIECE = 16384


class Trial:
    """One decode of a waveform. It goes only as far as its events are asked for."""

    def __init__(self, waveform: "Waveform", settings: "Settings", has_past: "bool" = True) -> None:
        self._waveform = waveform
        self._events = []  # type: list[Event]
        self._session = numpy_session(
            settings, waveform.clock, [waveform.level], self._events.append, waveform.start
        )
        self.protocol = self._session.protocols[0]
        self.protocol.has_past = has_past

    def events(self) -> "Iterator[Event]":
        edges = self._waveform.edges
        for at in range(0, len(edges), _PIECE):
            following = edges[at + _PIECE : at + _PIECE + 1].tolist() or [self._waveform.until]
            self._session.feed([edges[at : at + _PIECE].data], following[0])
            yield from self._events
            self._events.clear()
        self._session.finish()
        yield from self._events

    def frames(self) -> "Iterator[Frame]":
        """For their lengths and their words. The pulses are not judged."""
        self.protocol.judges_pulses = False
        return (event for event in self.events() if isinstance(event, Frame))

    def first_record(self) -> "Record":
        """The driver's pulses, for as long as it keeps its first timing and shows anything new."""
        judge = self.protocol.judge
        record = judge.record
        for _ in self.events():
            if judge.record is not record or judge.is_settled:
                break
        return record
