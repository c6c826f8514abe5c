"""The bits are upright, but the line is high between frames."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sk6112.engine.timing import LONGEST_HIGH_RESET

from ..detect.waveform import median
from ..parts import SK6112
from ..pulses.symbols import GAP_NS
from .disturbances import with_highs_restored
from .evidence import Evidence, Undo
from .pulses import Mask, Pulses


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses = evidence.pulses
    shortest = 2 * LONGEST_HIGH_RESET if evidence.part.family == SK6112 else GAP_NS
    rests = pulses.highs >= pulses.samples(shortest)
    is_gap = np.append(pulses.lead, pulses.lows) >= pulses.samples(GAP_NS)
    is_gap[[0, -1]] = True
    # A frame that begins and ends with no such high shows that the line rests low.
    starts = np.flatnonzero(is_gap[:-1])
    stops = np.flatnonzero(is_gap[1:])
    plain = sum(
        not rests[start : stop + 1].any() for start, stop in zip(starts, stops, strict=True)
    )
    if not rests.any() or rests.all() or plain > rests.sum():
        return
    # The first bit's high may be part of the rest, or a short low may lie between them.
    apart = rests & is_gap[1:]
    for dropped in (apart, rests) if (apart != rests).any() else (apart,):
        altered = _resting_low(with_highs_restored(evidence, rests), rests, dropped, evidence.reset)
        yield Undo(
            altered,
            "the line rests high between frames",
            (
                "The line is high for {} between frames, where it must be low.".format(
                    pulses.text(median(pulses.highs[rests]))
                )
            ),
            "They take that high for a 1-bit, and without a long low they never show the frame.",
            "Make the pin idle low: set MOSI's idle level, or remove a pull-up. "
            "Or send zero bytes for 300 µs before and after each frame.",
            "the line low between frames",
        )


def _resting_low(pulses: "Pulses", rests: "Mask", dropped: "Mask", reset: "float") -> "Pulses":
    before = np.append(rests[1:], False)
    pulses = pulses.with_lows(before, np.maximum(pulses.lows[before], reset))
    return replace(pulses, lead=reset if rests[0] else pulses.lead).taking(~dropped)
