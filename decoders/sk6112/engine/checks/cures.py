"""Takes the buffer out of the cures, as it would block every answer."""

from sk6812.engine import kinds
from sk6812.engine.checks.base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.events import Event
    from sk6812.engine.judging.result import LineResult

WIRE_DIRECTLY = "Wire a pin of 3.3 or 5 V straight to DIN: a one-way buffer blocks every answer."
_SHARPEN = WIRE_DIRECTLY + " Keep the series resistor under 500 ohms, or 100 before a long cable."
_CURES = {
    kinds.HIGH_TOO_LOW: WIRE_DIRECTLY + " If the probe divides the voltage, give --probe.",
    kinds.SLOW_EDGE: _SHARPEN,
    kinds.SLOW_EDGE_OUTSIDE_LIMITS: _SHARPEN,
}


class CureCheck(Check):
    """It finds nothing, and only rewords what an oscilloscope's capture has shown."""

    def add(self, event: "Event") -> None:
        pass

    def add_to(self, result: "LineResult") -> None:
        result.findings = [
            finding.replace(cure=_CURES[finding.kind]) if finding.kind in _CURES else finding
            for finding in result.findings
        ]
