"""Finds resets that are so short that the decoder takes them for pauses."""

from .. import kinds
from ..clock import US, plural
from ..events import Frame, LineEnd
from .base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event
    from .base import Context


# The shortest that drivers have been reported to wait between frames.
_SHORTEST_RESET_NS = 8 * US


class MissedResetCheck(Check):
    """With no other frame to compare it with, one that pauses part evenly may be several."""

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
        pauses, word = frame.pauses, self._layout.bits
        # One pause falls in the middle by chance, or because a driver fills its buffer by halves.
        if pauses is None or pauses.number < 2:
            return
        if pauses.longest < frame.clock.samples(_SHORTEST_RESET_NS):
            return
        pieces = pauses.number + 1
        leds, spare = divmod(frame.bits, pieces * word)
        evenly = all(place.offset == at * leds * word for at, place in enumerate(pauses.places, 1))
        # Many drivers pause after every word.
        if evenly and not spare and leds > 1:
            what = "the only frame may be {} frames of {}, with resets of only {}".format(
                pieces, plural(leds, "LED"), frame.clock.text(pauses.longest)
            )
            self._report(frame, kinds.MAYBE_MISSED_RESETS, what)
