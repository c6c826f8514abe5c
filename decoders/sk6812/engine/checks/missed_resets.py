"""Finds resets that are so short that the decoder takes them for pauses."""

from .. import kinds
from ..clock import plural
from ..events import Frame, LineEnd
from ..frames.long_lows import frames_hidden_in
from .base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event
    from .base import Context


class MissedResetCheck(Check):
    """In a line's only frame, evenly spaced pauses may be resets that are too short."""

    @classmethod
    def applies_to(cls, context: "Context") -> bool:
        return not (context.demands.leds or context.demands.has_colours)

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._frames = 0
        self._first = None  # type: Frame | None

    def add(self, event: "Event") -> None:
        if isinstance(event, Frame) and event.complete:
            self._frames += 1
            self._first = self._first or event
        elif isinstance(event, LineEnd) and self._frames == 1 and self._first is not None:
            self._judge(self._first)

    def _judge(self, frame: "Frame") -> None:
        count = frames_hidden_in(frame)
        if count and frame.pauses:
            what = "the only frame may be {} frames of {}, with resets of only {}".format(
                count, plural(frame.leds // count, "LED"), frame.clock.text(frame.pauses.longest)
            )
            self._report(frame, kinds.MAYBE_MISSED_RESETS, what)
