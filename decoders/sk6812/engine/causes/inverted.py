"""The signal is upside down."""

from .. import kinds
from ..detect.waveform import median
from .clock import usual_highs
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


def if_white(upright: "Pulses") -> str:
    """The other cure: dark frames upside down are just like white ones that rest high."""
    highs = usual_highs(upright.highs, upright.rate)
    if len(highs) > 1 or highs[0] > median(upright.lows):
        return ""
    return " But if the frames are meant to be white, the line only rests high: make it idle low."


def _told(pulses: "Pulses") -> "Undo":
    upright = pulses.turned_over()
    return Undo(
        upright,
        "the signal is upside down",
        "The signal is upside down: it rests at the wrong level, and its bits point the wrong way.",
        kinds.INVERTED.effect,
        "Invert the output: a UART or a transistor level shifter needs that. "
        "If the probe is before an inverter, pass --invert." + if_white(upright),
        "the signal turned over",
    )
