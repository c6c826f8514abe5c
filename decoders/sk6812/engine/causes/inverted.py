"""The signal is upside down."""

from .. import kinds
from .evidence import Undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence
    from .pulses import Pulses


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    if evidence.has(kinds.INVERTED):
        yield _told(evidence.pulses)


def undo_if_resting_high(evidence: "Evidence") -> "Iterator[Undo]":
    """Pauses between bytes can hide which way up the bits are."""
    pulses = evidence.pulses
    if max(pulses.highs) >= max(pulses.lows) and not evidence.has(kinds.INVERTED):
        yield _told(pulses)


def _told(pulses: "Pulses") -> "Undo":
    return Undo(
        pulses.turned_over(),
        "the signal is upside down",
        "The signal is upside down: it rests at the wrong level, and its bits point the wrong way.",
        kinds.INVERTED.effect,
        "Invert the output: a UART or a transistor level shifter needs that. "
        "If the probe is before an inverter, pass --invert.",
        "the signal turned over",
    )
