"""The engine's verification of one line, with what only the tool has: volts, amps, a live loss."""

from collections import deque
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ledprobe.electrical.current import CurrentEstimate
from ledprobe.listing.bus import bus_rows
from ledprobe.verification.power import LineSupplyCheck, SupplyCheck
from ledprobe.verification.requirements import Requirements
from ledprobe.verification.result import ChannelResult
from sk6112.engine.checks.bus import BusCheck
from sk6812.engine import kinds
from sk6812.engine.checks.base import Check, Context
from sk6812.engine.events import DIN, Event, LineEnd
from sk6812.engine.family import Family
from sk6812.engine.findings import Finding
from sk6812.engine.frames.framing import Framed
from sk6812.engine.judging.link import Link
from sk6812.engine.judging.merge import Merger
from sk6812.engine.judging.result import Diagnosis
from sk6812.engine.judging.verdict import Ending
from sk6812.engine.pattern_verification import PatternVerification

if TYPE_CHECKING:
    from ledprobe.verification.voltage import VoltageCheck

# An analyzer's buffers hold less than this, so an earlier finding does not come from a loss.
_SECONDS_BEFORE_LOSS = 1


class ChannelVerification(PatternVerification):
    """`supply` is shared by all lines of a capture. Only an analog line has a `voltage`."""

    def __init__(
        self,
        context: Context,
        family: Family,
        required: Requirements,
        links: Sequence[Link] = (),
        supply: SupplyCheck | None = None,
        voltage: "VoltageCheck | None" = None,
        live: bool = False,
    ) -> None:
        settings = context.plan.settings
        self.current = CurrentEstimate(
            settings.part, settings.layout, required.colour_ma, max(required.leds, default=0)
        )
        self.voltage = voltage
        self._supply = supply
        checks = _required_checks(context, family, required)
        checks += [] if supply is None else [LineSupplyCheck(context, supply, self.current)]
        checks += [] if voltage is None else [voltage]
        super().__init__(context, family, links, checks)
        # For a live line: the latest findings, and an account of those before them.
        self._recent: deque[Finding] = deque()
        self._trusted = Merger()
        if live:
            self.listeners.append(self._keep_recent)

    def _add_latched(self, event: Event) -> None:
        if event.line == DIN:
            if self._supply is not None:
                self._supply.add(event, self.current)
            if self.voltage is not None:
                self.voltage.add_latched(event)

    def _keep_recent(self, standing: list[Finding], framed: Framed) -> None:
        # A finding on the line as a whole has no place, so it may come from the loss.
        placed = [finding for finding in standing if finding.ss]
        self._recent.extend(placed)
        if placed:
            self._trust_until(placed[-1].ss)

    def _trust_until(self, now: int) -> None:
        limit = now - _SECONDS_BEFORE_LOSS * self.context.alphabet.clock.rate
        while self._recent and self._recent[0].ss < limit:
            self._trusted.add(self._recent.popleft())

    def _final_diagnoses(self, end: LineEnd, ending: Ending) -> list[Diagnosis]:
        diagnoses = super()._final_diagnoses(end, ending)
        if ending is Ending.LOSS:
            self._trust_until(end.es)
            diagnoses = self._located(self._trusted.diagnoses())
        return diagnoses if self._supply is None else list(map(self._supply.at_peak, diagnoses))

    def finish(self, end: LineEnd, ending: Ending = Ending.WHOLE) -> ChannelResult:
        result = ChannelResult(super().finish(end, ending))
        result.bus = bus_rows(end.strips)
        if not result.is_measured:
            return result
        result.levels = None if self.voltage is None else self.voltage.levels
        is_inverted = any(finding.kind is kinds.INVERTED for finding in result.findings)
        if self.current.peak is not None and not is_inverted and not end.clock.unreadable:
            result.peak_amps = round(self.current.peak.amps, 5)
            result.peak_frame, result.draw_text = self.current.peak.frame, self.current.basis
        return result


def _required_checks(context: Context, family: Family, required: Requirements) -> list[Check]:
    checks: list[Check] = []
    if required.expectation is not None and not context.alphabet.clock.unreadable:
        # Imported here, so that a run with no --expect does not pay for it.
        from ledprobe.expect.check import ExpectationCheck

        checks.append(ExpectationCheck(context, required.expectation))
    # Strips that are required, on a line with no Gen2 traffic, must not go unnoticed.
    if (required.strips or required.currents) and BusCheck not in family.checks:
        checks.append(BusCheck(context))
    return checks
