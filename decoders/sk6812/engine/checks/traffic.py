"""Makes sure that there was something to judge."""

from ledprobe.decoding.line import LineEnd
from sk6112.engine.events import Answered

from .. import kinds
from ..events import Event, Frame
from ..findings import Finding
from .base import Check, Line


class TrafficCheck(Check):
    """A line passes only on a whole frame, or an SK6112 exchange in which LEDs took part."""

    def __init__(self, line: "Line") -> None:
        super().__init__(line)
        self._has_traffic = False
        self._has_frame = False
        self._early_noise = None  # type: Finding | None

    def add(self, event: "Event") -> None:
        if isinstance(event, Frame):
            self._has_frame = True
            self._has_traffic |= event.complete
        elif isinstance(event, Answered):
            self._has_traffic |= bool(event.pulses)
        elif isinstance(event, Finding) and event.kind is kinds.NOISE_AT_START:
            self._early_noise = self._early_noise or event
        elif isinstance(event, LineEnd):
            self._conclude(event)

    def _conclude(self, end: "LineEnd") -> None:
        if end.truncated:
            self._leave_open(end, "the file is cut off")
        if end.clock.unreadable:
            has_pulses = self._has_traffic or self._has_frame
            self._leave_open(end, kinds.UNREADABLE.doubt if has_pulses else "no frame was captured")
        if self._has_traffic or end.clock.unreadable:
            return
        self._leave_open(end, "no frame was captured" + " from reset to reset" * self._has_frame)
        if self._early_noise is not None and not self._has_frame:
            self._report(
                self._early_noise, kinds.NOISE, self._early_noise.what + ", and no frame follows"
            )
