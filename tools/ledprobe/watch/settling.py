"""Chooses when a live line's findings are judged and reported."""

from sk6812.engine.events import Event, Reset
from sk6812.engine.findings import Finding
from sk6812.engine.judging.verification import Verification

# Frames are weighed this often: enough of them to compare, and soon enough for a person.
_INTERVAL_SECONDS = 0.1
# No interrupt delays a frame by this much, so the last frame is over.
_QUIET_SECONDS = 0.25
# No frame lasts this long: it would have 20,000 LEDs.
_LONGEST_FRAME_SECONDS = 0.6


class Settler:
    """Passes one line's events on to its verification, and returns each finding that stands."""

    def __init__(self, verification: Verification) -> None:
        self._verification = verification
        self._rate = verification.context.alphabet.clock.rate
        self._weighed_at = self._last_event_end = 0
        self._has_waiting = False
        # A Reset comes when its low ends, so the next frame has then begun.
        self._is_in_frame = False

    def add(self, event: Event) -> list[Finding]:
        found = []
        if event.ss - self._weighed_at >= _INTERVAL_SECONDS * self._rate:
            self._weighed_at = event.ss
            found = self._verification.settle(has_ended=False)
        if not isinstance(event, Finding):
            self._is_in_frame = isinstance(event, Reset) and event.ss > 0
        self._last_event_end = max(self._last_event_end, event.es)
        self._has_waiting = True
        return found + self._verification.add(event)

    def settle_if_quiet(self, now: int, stalled: bool) -> list[Finding]:
        """For a line with no frame to come soon. `stalled`: no samples are coming either."""
        if not self._has_waiting:
            return []
        quiet = (now - self._last_event_end) / self._rate
        if quiet >= (_LONGEST_FRAME_SECONDS if self._is_in_frame else _QUIET_SECONDS):
            return self.settle()
        if stalled:
            return self._verification.settle(self._verification.framing.ends_in_usual_frame())
        return []

    def settle(self) -> list[Finding]:
        self._has_waiting = False
        return self._verification.settle(has_ended=True)
