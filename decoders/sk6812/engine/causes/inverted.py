"""The signal is upside down."""

from .. import kinds
from .evidence import Undo
from .pulses import Pulses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    if evidence.has(kinds.INVERTED):
        yield _turned_over(evidence.pulses)


def undo_if_resting_high(evidence: "Evidence") -> "Iterator[Undo]":
    """Pauses between bytes can hide which way up the bits are."""
    pulses = evidence.pulses
    if max(pulses.highs) >= max(pulses.lows) and not evidence.has(kinds.INVERTED):
        yield _turned_over(pulses)


def _turned_over(pulses: "Pulses") -> "Undo":
    widths = [0.0] + pulses.widths if pulses.lead else pulses.widths[1:]
    return Undo(
        Pulses.from_widths(widths if widths[-1] else widths[:-1], pulses.rate),
        "the signal is upside down",
        "The signal is upside down: it rests at the wrong level, and its bits point the wrong way.",
        kinds.INVERTED.effect,
        "Invert the output: a UART or a transistor level shifter needs that. "
        "If the probe is before an inverter, pass --invert.",
        "the signal turned over",
    )
