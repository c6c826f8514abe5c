"""Judges the voltage of a line that an oscilloscope recorded."""

from ledprobe.capture import Capture
from ledprobe.electrical.bits import FrameSpans
from ledprobe.electrical.levels import Levels
from ledprobe.electrical.limits import DEFAULT_VDD, InputLimits
from ledprobe.electrical.line import analog_line
from ledprobe.electrical.measurement import Measurement, measure
from ledprobe.electrical.rules import judge
from sk6112.engine.events import Command
from sk6812.engine import kinds
from sk6812.engine.checks import Line
from sk6812.engine.events import Event, Source, Words
from sk6812.engine.findings import Finding

# Fewer pulses between two resets are more likely a spike or a boot's junk than the driver's.
_FEWEST_BITS = 8


class VoltageCheck:
    """Notes where DIN has data as its events pass, and at the end reads the volts there."""

    def __init__(self, capture: Capture, line: Line, threshold_volts: float | None) -> None:
        self._capture, self._line, self._threshold_volts = capture, line, threshold_volts
        self.spans = FrameSpans()
        self.measurement: Measurement | None = None
        self.levels: Levels | None = None

    def add(self, event: Event) -> None:
        if isinstance(event, Command) or (isinstance(event, Words) and event.bits >= _FEWEST_BITS):
            self.spans.add(event.ss, event.es)

    def findings(self, source: Source) -> list[Finding]:
        """Call it once, after the last event."""
        plan, required = self._line.plan, self._line.requirements
        analog = analog_line(
            self._capture, plan.din, self._threshold_volts, required.probe, plan.flips
        )
        limits = InputLimits(required.vdd or DEFAULT_VDD)
        if analog is not None:
            self.measurement = measure(analog, plan.settings.part, limits, self.spans)
        if self.measurement is None:
            return []
        self.levels, faults, doubt = judge(self.measurement)
        found = [
            Finding(source, fault.first, fault.last, fault.kind, fault.what, fault.count)
            for fault in faults
        ]
        return found + [Finding(source, 0, 0, kinds.OPEN_QUESTION, doubt)] * bool(doubt)
