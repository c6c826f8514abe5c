"""Something holds the driver up, at places that vary."""

from collections.abc import Iterator

import numpy as np

from ledprobe.capture.model import Floats

from .. import kinds
from ..clock import format_time
from ..detect.waveform import median
from ..pulses.symbols import GAP_NS
from .disturbances import (
    shows_values,
    stretched_highs,
    with_highs_restored,
)
from .evidence import Evidence, Undo

# What strikes more bits than this is how the driver works.
_LARGEST_SHARE = 1 / 12
_MILLIS_SECONDS = 1.024e-3
_FEWEST_FOR_PERIOD = 4


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses = evidence.pulses
    highs, lows = stretched_highs(evidence), evidence.pauses.copy()
    # A pause just after a frame's first bit, or before its last, leaves that bit standing alone.
    for lone in evidence.places([kinds.LONE_PULSE]).tolist():
        nearer = min((max(0, lone - 1), lone), key=pulses.lows.__getitem__)
        lows[nearer] |= pulses.samples(GAP_NS) < pulses.lows[nearer] < evidence.reset / 2
    struck = highs | lows
    if not struck.any() or struck.sum() > max(2, _LARGEST_SHARE * len(pulses)):
        return
    restored = with_highs_restored(evidence, highs).with_lows(
        lows, evidence.lows_without_pause(lows)
    )
    delays = (pulses.highs + pulses.lows - restored.highs - restored.lows)[struck]
    delay = pulses.text(delays.max())
    if delays.min() < 0.8 * delays.max() - 2:
        delay = "up to {}".format(delay)
    period = _period(pulses.rises[struck] / pulses.rate)
    led = int(evidence.offsets[struck][0] + 1) // evidence.word
    how_often = (
        "every {}".format(format_time(period, 4)) if period else "for example at LED {}".format(led)
    )
    cure = "Mask interrupts while a frame is sent, or send by DMA, SPI, RMT or PIO."
    if period == _MILLIS_SECONDS:
        cure = "This period is Arduino's millis() timer. {}".format(cure)
    if not highs.any() and ((evidence.offsets[lows] + 1) % evidence.word == 0).all():
        cure = (
            "The pauses fall between words, as when a FIFO runs dry. Feed it by DMA, "
            "or mask interrupts while a frame is sent."
        )
    effects = ["A 0-bit that is stretched reads as 1: a flash, or a wrong colour."] * bool(
        highs.any()
    )
    if lows.any():
        latch = "They latch" if evidence.has(kinds.SPLIT_FRAME) else "Some of them latch"
        effects.append(
            "{} in the pause, and the rest of the frame lands on the first LEDs.".format(latch)
        )
    yield Undo(
        restored,
        "an interrupt holds the driver up for {}".format(delay),
        (
            "Something holds the driver up in mid-frame for {}, {}. "
            "That is what an interrupt does.".format(delay, how_often)
        ),
        " ".join(effects),
        cure,
        "those delays taken out",
        recovers_colours=shows_values(evidence),
    )


def _period(times: "Floats") -> "float | None":
    """In seconds. Only the strikes inside frames are seen, so any multiple of it may part two."""
    intervals = np.diff(times)
    if len(times) < _FEWEST_FOR_PERIOD:
        return None
    shortest = median(intervals[intervals < 1.1 * intervals.min()])
    for period in (_MILLIS_SECONDS, 1e-3, shortest):
        counts = np.rint(intervals / period)
        if counts.min() >= 1 and abs(intervals / period - counts).max() < 0.01 + 2e-6 / period:
            return (
                period
                if period != shortest
                else float("{:.3g}".format(intervals.sum() / counts.sum()))
            )
    return None
