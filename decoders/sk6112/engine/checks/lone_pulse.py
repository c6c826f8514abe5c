"""Doubts a line whose only exchange is one pulse between two resets."""

from sk6812.engine.checks.base import Check
from sk6812.engine.events import Frame, LineEnd
from sk6812.engine.findings import Finding

from .. import kinds, timing
from ..events import Command, HighReset, Setup, Sleep, Th20, Th50

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.checks.base import Context
    from sk6812.engine.events import Event


class LonePulseCheck(Check):
    """Half of Th50 looks like a wake pulse, a high reset, or a Th20 whose words are still to come.

    Those are no faults, so the protocol passes them. But a controller that sends no whole
    exchange has little use for them.
    """

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._clock = context.alphabet.clock
        self._widths = timing.LongPulses(self._clock)
        self._has_exchange = False
        # Where the latest frame or long pulse ends.
        self._fall = 0
        # The latest pulse, if a reset came before it; and the first with a reset after it too.
        self._pulse = None  # type: Event | None
        self._lone = None  # type: Event | None

    def add(self, event: "Event") -> None:
        self._has_exchange |= isinstance(event, (Command, Th50, Setup, Sleep))
        if self._has_exchange:
            return
        if isinstance(event, LineEnd):
            self._end_low(event.es)
            if self._lone:
                what = "a high of {} stands alone, and the line has no whole exchange"
                width = self._clock.text(self._lone.es - self._lone.ss)
                self._report(self._lone, kinds.LONE_PULSE, what.format(width))
        elif isinstance(event, Frame) or self._may_be_half_of_th50(event):
            self._end_low(event.ss)
            is_apart = event.ss - self._fall >= self._clock.samples(timing.READBACK_END)
            self._pulse = event if is_apart and not isinstance(event, Frame) else None
            self._fall = max(self._fall, event.es)

    def _end_low(self, rise: "int") -> None:
        wait = timing.WORDS_AWAITED if isinstance(self._pulse, Th20) else timing.READBACK_END
        if rise - self._fall >= self._clock.samples(wait):
            self._lone = self._lone or self._pulse

    def _may_be_half_of_th50(self, event: "Event") -> bool:
        if isinstance(event, Finding) and event.code == "long-high":
            width = event.es - event.ss
            return self._widths.reply_size(width) > 0 and self._widths.is_reply(width)
        return isinstance(event, (HighReset, Th20))
