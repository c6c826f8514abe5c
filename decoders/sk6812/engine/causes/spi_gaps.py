"""The SPI peripheral stops after each byte, and a byte ends in the middle of an LED bit."""

from collections.abc import Iterator

import numpy as np

from ..detect.waveform import median
from ..dies import DIES
from .disturbances import stretched_highs, with_highs_restored
from .evidence import Evidence, Undo

_CURE = "Use 4 or 8 SPI bits for each LED bit, so that every SPI byte ends low."
_FEWEST_PLACES = 4


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    yield from _undo_cut_ones(evidence)
    yield from _undo_held_highs(evidence)


def _undo_cut_ones(evidence: "Evidence") -> "Iterator[Undo]":
    """The line goes low in the gap. Two highs then add up to a 1-bit's, and have its low."""
    pulses, zero = evidence.pulses, evidence.high_of(0)
    highs, lows, ones = pulses.highs, pulses.lows, evidence.ones
    one = median(highs[ones]) if ones.any() else 2 * zero
    if ones.all():
        return
    zero_low, tick = median(lows[~ones]), min(zero, one - zero)
    one_low = float(np.sort(lows[ones])[ones.sum() // 4]) if ones.any() else zero_low - zero
    if zero_low - one_low < tick / 2:
        return
    adds_up = abs(highs[:-1] + highs[1:] - one) <= max(2, tick / 2)
    second_halves = np.flatnonzero(adds_up & (lows[1:] < one_low + tick / 3 + 1)) + 1
    # After a short gap the first half looks like a second one too.
    second_halves = second_halves[~np.isin(second_halves + 1, second_halves)]
    if not len(second_halves):
        return
    gap = pulses.text(median(lows[second_halves - 1]))
    kept = np.delete(np.arange(len(pulses)), second_halves - 1)
    yield Undo(
        pulses.with_highs(second_halves, one).taking(kept),
        "the gap between SPI bytes cuts 1-bits in two",
        (
            "The line goes low for {} after each SPI byte. Where a byte ends inside a 1-bit, "
            "that cuts it into two short highs.".format(gap)
        ),
        "They read each cut 1-bit as two 0-bits, so all later colours move.",
        "{} Or use a DMA mode that sends bytes without a gap.".format(_CURE),
        "the cut 1-bits joined",
        failing_dies=tuple(DIES),
    )


def _undo_held_highs(evidence: "Evidence") -> "Iterator[Undo]":
    """The line keeps its level in the gap, which lengthens the same highs in every byte."""
    stretched = stretched_highs(evidence)
    offsets = evidence.offsets[stretched]
    if len(set(offsets.tolist())) < _FEWEST_PLACES:
        return
    if 8 * stretched.sum() < len(stretched) / 4 or len(set((offsets % 8).tolist())) > 3:
        return
    places = np.isin(evidence.offsets % 8, offsets % 8) & (evidence.offsets >= 0)
    # At such a place a stretched 0-bit can be as long as a 1-bit, and is then not listed.
    stretched |= places & evidence.ones & (evidence.pulses.highs < evidence.high_of(1) + 2)
    restored = with_highs_restored(evidence, stretched)
    gap = evidence.pulses.text(median((evidence.pulses.highs - restored.highs)[stretched]))
    yield Undo(
        restored,
        "the gap between SPI bytes lengthens highs",
        (
            "The same highs in every byte are {} too long: the line stays high in the gap "
            "between two SPI bytes.".format(gap)
        ),
        "They read those 0-bits as 1, so dark LEDs glow and colours are wrong.",
        _CURE,
        "those highs as short as the others",
    )
