"""What a whole line amounts to, gathered as its events pass."""

from collections import OrderedDict

from ..clock import plural
from ..events import DIN, Frame
from ..findings import Finding
from ..kinds import GRAVEST_FIRST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event


class Totals:
    """Counts of one line's frames, LEDs and findings."""

    def __init__(self) -> None:
        self.frames = 0
        self.incomplete = 0
        self.fewest_leds = self.most_leds = 0
        self.findings = OrderedDict()  # type: dict[tuple[str, str], int]
        # For each strip: its complete frames, and when the first and the last began.
        self._spans = {}  # type: dict[int | None, tuple[int, float, float]]

    def add(self, event: "Event") -> None:
        if isinstance(event, Finding):
            key = event.severity, event.code
            self.findings[key] = self.findings.get(key, 0) + event.count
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
    def frame_rate(self) -> "float | None":
        """Frames a second to the busiest strip."""
        count, first, last = max(self._spans.values(), default=(0, 0.0, 0.0))
        return (count - 1) / (last - first) if count > 1 else None

    def frames_text(self) -> str:
        text = plural(self.frames, "complete frame" if self.incomplete else "frame")
        if self.frames:
            least = "{} to ".format(self.fewest_leds) * (self.fewest_leds != self.most_leds)
            text += " of {}{}".format(least, plural(self.most_leds, "LED"))
        if self.frame_rate:
            text += ", {:.1f} frames/s".format(self.frame_rate)
        return text + ", and {} incomplete".format(self.incomplete) * bool(self.incomplete)

    def findings_text(self) -> str:
        parts = []
        for severity in GRAVEST_FIRST:
            codes = [
                code + " x{}".format(count) * (count > 1)
                for (kind, code), count in self.findings.items()
                if kind == severity
            ]
            if codes:
                parts.append("{}s: {}".format(severity, ", ".join(codes)))
        return "; ".join(parts) or "no findings"
