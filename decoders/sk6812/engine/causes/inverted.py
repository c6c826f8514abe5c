"""The signal is upside down."""

from collections.abc import Iterator

import numpy as np

from .. import kinds
from .evidence import Evidence, Undo
from .pulses import Pulses


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    if evidence.has(kinds.INVERTED):
        yield from undo_if_resting_high(evidence)


def undo_if_resting_high(evidence: "Evidence") -> "Iterator[Undo]":
    """Pauses between bytes can hide which way up the bits are."""
    pulses = evidence.pulses
    if pulses.highs.max() < pulses.lows.max() and not evidence.has(kinds.INVERTED):
        return
    widths = np.append(0.0, pulses.widths) if pulses.lead else pulses.widths[1:]
    yield Undo(
        Pulses.from_widths(np.trim_zeros(widths, "b"), pulses.rate),
        "the signal is upside down",
        "The signal is upside down: it rests at the wrong level, and its bits point the wrong way.",
        kinds.INVERTED.effect,
        "Invert the output: a UART or a transistor level shifter needs that. "
        "If the probe is before an inverter, pass --invert.",
        "the signal turned over",
    )
