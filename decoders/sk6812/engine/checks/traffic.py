"""Makes sure that there was something to judge."""

from .. import kinds
from ..events import Frame, LineEnd
from ..findings import Finding
from .base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event
    from .base import Context


class TrafficCheck(Check):
    """A line passes only on a whole frame."""

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._is_data_expected = bool(context.demands.leds) or context.demands.has_colours
        self._has_traffic = False
        self._has_frame = False
        # The line's only frame runs on to the end of the capture.
        self._has_endless_frame = False
        self._early_noise = None  # type: Finding | None

    def add(self, event: "Event") -> None:
        if isinstance(event, Frame):
            self._has_frame = True
            self._has_traffic |= event.complete
        elif isinstance(event, Finding) and event.kind in (kinds.CUT_END, kinds.CUT_BOTH_ENDS):
            self._has_endless_frame = event.frame == 0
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
        if self._is_data_expected and not (self._has_frame or end.pulses or end.truncated):
            self._report(end, kinds.NO_DATA, "the line sends nothing, though LEDs are expected")
        question = "no frame was captured" + " from reset to reset" * self._has_frame
        if self._has_endless_frame and not self._is_data_expected:
            # A longer capture is no help if the driver never rests.
            question += "; capture for longer, or give --leds to learn whether resets are missing"
        self._leave_open(end, question)
        if self._early_noise is not None and not self._has_frame:
            self._report(
                self._early_noise, kinds.NOISE, self._early_noise.what + ", and no frame follows"
            )
