"""What a whole line amounts to, gathered as its events pass."""

from collections import Counter

from sk6812.engine.clock import plural
from sk6812.engine.events import DIN, Event, Frame
from sk6812.engine.findings import Finding
from sk6812.engine.kinds import GRAVEST_FIRST


class Totals:
    """Counts of one line's frames, LEDs and findings."""

    def __init__(self) -> None:
        self.frames = 0
        self.incomplete = 0
        self.fewest_leds = self.most_leds = 0
        self.findings: Counter[tuple[str, str]] = Counter()
        # For each strip: its complete frames, and when the first and the last began.
        self._spans: dict[int | None, tuple[int, float, float]] = {}

    def add(self, event: Event) -> None:
        if isinstance(event, Finding):
            self.findings[event.severity, event.code] += event.count
        elif isinstance(event, Frame) and event.line == DIN:
            if not event.complete:
                self.incomplete += 1
                return
            leds = event.leds
            if leds < self.fewest_leds or not self.frames:
                self.fewest_leds = leds
            if leds > self.most_leds:
                self.most_leds = leds
            self.frames += 1
            start = event.ss / event.clock.rate
            count, first, _ = self._spans.get(event.strip, (0, start, start))
            self._spans[event.strip] = count + 1, first, start

    @property
    def frame_rate(self) -> float | None:
        """Frames a second to the busiest strip."""
        count, first, last = max(self._spans.values(), default=(0, 0.0, 0.0))
        return (count - 1) / (last - first) if count > 1 else None

    def frames_text(self) -> str:
        text = plural(self.frames, "complete frame" if self.incomplete else "frame")
        if self.frames:
            least = f"{self.fewest_leds} to " * (self.fewest_leds != self.most_leds)
            text += f" of {least}{plural(self.most_leds, 'LED')}"
        if self.frame_rate:
            text += f", {self.frame_rate:.1f} frames/s"
        return text + f", and {self.incomplete} incomplete" * bool(self.incomplete)

    def findings_text(self) -> str:
        parts = []
        for severity in GRAVEST_FIRST:
            codes = [
                code + f" x{count}" * (count > 1)
                for (kind, code), count in self.findings.items()
                if kind == severity
            ]
            if codes:
                parts.append(f"{severity}s: {', '.join(codes)}")
        return "; ".join(parts) or "no findings"
