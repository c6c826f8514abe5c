"""How one line is doing at the moment."""

from collections import defaultdict, deque
from collections.abc import Sequence

from ledprobe.decoding.line import LineDecoder
from sk6812.engine.clock import format_time, plural
from sk6812.engine.events import DIN, Event, Frame
from sk6812.engine.judging.result import Cause
from sk6812.engine.judging.timing import Widths
from sk6812.engine.judging.verification import Verification

# The frame rate is taken over so many frames, and a line without one for so long is idle.
_FRAMES_TIMED = 32
_IDLE_SECONDS = 2


class LineStatus:
    """Follows a line's events, and puts its present state into words."""

    def __init__(self, decoder: LineDecoder, verification: Verification) -> None:
        self.decoder = decoder
        self.verification = verification
        self.causes: list[Cause] = []
        # The latest frames to each SK6112 strip, or under None to the only strip.
        self._frames: dict[int | None, deque[Frame]] = defaultdict(
            lambda: deque(maxlen=_FRAMES_TIMED)
        )

    def add(self, events: Sequence[Event]) -> None:
        for event in events:
            if isinstance(event, Frame) and event.complete and event.line == DIN:
                self._frames[event.strip].append(event)

    def latest_frames(self) -> list[Frame]:
        """One for each strip."""
        return [self._frames[strip][-1] for strip in sorted(self._frames, key=lambda id: id or 0)]

    def traffic_text(self, frame: Frame, now: int) -> str:
        frames, rate = self._frames[frame.strip], frame.clock.rate
        pace = ""
        if now - frame.es >= _IDLE_SECONDS * rate:
            pace = f", idle for {(now - frame.es) / rate:.0f} s"
        elif len(frames) > 1:
            pace = f", {(len(frames) - 1) * rate / (frame.ss - frames[0].ss):.1f} frames/s"
        return plural(frame.leds, "LED") + pace

    def timing_text(self) -> str:
        """The mean highs so far."""
        end, alphabet = self.decoder.end(), self.decoder.alphabet
        if end.clock.unreadable:
            return "too few samples for the bits"
        widths = Widths(end, alphabet, had_glitches=True)
        return ", ".join(
            f"{name} {format_time(group.mean / end.clock.rate)}"
            for name, group in (("T0H", widths.usual(0)), ("T1H", widths.usual(1)))
            if group
        )
