"""Judges the voltage of a line that an oscilloscope recorded."""

from ledprobe.capture import Capture
from ledprobe.electrical.bits import FrameSpans
from ledprobe.electrical.levels import Levels
from ledprobe.electrical.limits import DEFAULT_VDD, InputLimits
from ledprobe.electrical.line import analog_line
from ledprobe.electrical.measurement import Measurement, measure
from ledprobe.electrical.rules import judge
from ledprobe.verification.requirements import Requirements
from sk6112.engine.events import Command
from sk6812.engine import kinds
from sk6812.engine.checks import Check, Context
from sk6812.engine.events import Event, LineEnd, Source, Words
from sk6812.engine.findings import Finding
from sk6812.engine.parts import SK6112

# Fewer pulses between two resets are more likely a spike or a boot's junk than the driver's.
_FEWEST_BITS = 8


class VoltageCheck(Check):
    """Notes where DIN has data as its events pass, and at the end reads the volts there."""

    def __init__(
        self,
        context: Context,
        capture: Capture,
        din: int,
        required: Requirements,
        threshold_volts: float | None,
    ) -> None:
        super().__init__(context)
        self._capture, self._din, self._required = capture, din, required
        self._threshold_volts = threshold_volts
        self.spans = FrameSpans()
        self.measurement: Measurement | None = None
        self.levels: Levels | None = None

    def add_latched(self, event: Event) -> None:
        if isinstance(event, Command) or (isinstance(event, Words) and event.bits >= _FEWEST_BITS):
            self.spans.add(event.ss, event.es)

    def add(self, event: Event) -> None:
        if isinstance(event, LineEnd):
            self._found += self._measure(event.source)

    def _measure(self, source: Source) -> list[Finding]:
        plan, required = self._context.plan, self._required
        analog = analog_line(
            self._capture, self._din, self._threshold_volts, required.probe, plan.flips
        )
        limits = InputLimits(required.vdd or DEFAULT_VDD, plan.settings.part.family == SK6112)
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
