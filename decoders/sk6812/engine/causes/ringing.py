"""Spikes or dips just after edges."""

from collections.abc import Iterator

import numpy as np

from .. import kinds
from ..detect.waveform import median
from .evidence import Evidence, Undo
from .pulses import Pulses

# A swing is shorter than any bit's level, and comes this soon after its edge.
_LONGEST_SWING_NS, _LATEST_SWING_NS = 150, 250


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    if not evidence.has(kinds.GLITCH, kinds.LOST_LOW):
        return
    pulses, widths = evidence.pulses, evidence.pulses.widths
    is_swing = (widths[1:-1] <= pulses.samples(_LONGEST_SWING_NS)) & (
        widths[:-2] <= pulses.samples(_LATEST_SWING_NS)
    )
    swings = []  # type: list[int]
    for level in (np.flatnonzero(is_swing[1:]) + 2).tolist():
        if not swings or level > swings[-1] + 1:
            swings.append(level)
    if not swings:
        return
    numbers = np.array(swings)
    ends = np.delete(np.cumsum(widths), np.concatenate((numbers - 1, numbers)))
    share = len(swings) / (len(pulses) - len(swings))
    yield Undo(
        Pulses.from_widths(np.diff(ends, prepend=0), pulses.rate),
        "the line rings after its edges",
        "The line swings back for {} just after an edge, ".format(
            pulses.text(median(widths[numbers]))
        )
        + ("in {:.0%} of the bits.".format(min(share, 1)) if share >= 0.01 else "now and then."),
        "An LED that counts such a spike moves all later data by a bit: flicker, wrong colours.",
        "Put 100 to 470 ohms in series at the driver, and shorten the wire. "
        "A long ground lead on the probe rings too, so shorten that first.",
        "those swings smoothed",
    )
