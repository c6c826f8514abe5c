"""The SPI peripheral stops after each byte, and a byte ends in the middle of an LED bit."""

from ..clock import plural
from ..detect.waveform import median
from ..dies import DIES
from ..pulses.symbols import GAP_NS
from .clock import nominal_period
from .disturbances import stretched_highs, with_highs_restored
from .evidence import Undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

_CURE = "Use 4 or 8 SPI bits for each LED bit, so that every SPI byte ends low."
_FEWEST_PLACES = 4


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    yield from _undo_cut_ones(evidence)
    yield from _undo_held_highs(evidence)


def undo_long_gaps(evidence: "Evidence") -> "Iterator[Undo]":
    """The gaps come every few LED bits, and are long enough to latch in."""
    pulses = evidence.pulses
    shortest = pulses.samples(GAP_NS) / 2
    long = [at for at, low in enumerate(pulses.lows) if low >= shortest]
    # An SPI byte holds up to three LED bits.
    if len(long) < max(_FEWEST_PLACES, len(pulses) / 3.5):
        return
    gap = median(pulses.lows[at] for at in long)
    gaps = [at for at in long if pulses.lows[at] < 2 * gap]
    # Where every bit has a gap, the driver's own low is not to be seen.
    period = pulses.samples(nominal_period(evidence.part))
    closed = pulses.with_lows({at: max(period - pulses.highs[at], period / 4) for at in gaps})
    if pulses.lead < 2 * gap:
        # The excerpt begins in a gap, and so in mid-frame.
        closed = closed.with_lead(period / 2)
    yield Undo(
        closed,
        "the driver pauses for {} after each SPI byte".format(pulses.text(gap)),
        "The line is low for {} after every {}: the driver waits for each SPI byte.".format(
            pulses.text(gap), plural(round(len(pulses) / len(long)), "bit")
        ),
        "They latch in the gaps, so none gets a whole word and the strip does not change.",
        "Send the frame from one buffer, by DMA. Or build with optimisation: a debug build is "
        "too slow to feed the SPI.",
        "those gaps closed",
    )


def _undo_cut_ones(evidence: "Evidence") -> "Iterator[Undo]":
    """The line goes low in the gap. Two highs then add up to a 1-bit's, and have its low."""
    pulses, zero = evidence.pulses, evidence.high_of(0)
    highs, lows = pulses.highs, pulses.lows
    ones = [at for at, value in enumerate(evidence.values) if value]
    if len(ones) == len(pulses):
        return
    one = median(highs[at] for at in ones) if ones else 2 * zero
    zero_low = median(low for low, value in zip(lows, evidence.values) if not value)
    one_low = sorted(lows[at] for at in ones)[len(ones) // 4] if ones else zero_low - zero
    tick = min(zero, one - zero)
    if zero_low - one_low < tick / 2:
        return
    longest_low, tolerance = one_low + tick / 3 + 1, max(2, tick / 2)
    halves = {
        at
        for at in range(1, len(pulses))
        if lows[at] < longest_low and abs(highs[at - 1] + highs[at] - one) <= tolerance
    }
    # After a short gap the first half looks like a second one too.
    second_halves = [at for at in halves if at + 1 not in halves]
    if not second_halves:
        return
    gap = pulses.text(median(lows[at - 1] for at in second_halves))
    joined = pulses.with_highs(dict.fromkeys(second_halves, one))
    yield Undo(
        joined.without(at - 1 for at in second_halves),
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
    stretched, highs, offsets = stretched_highs(evidence), evidence.pulses.highs, evidence.offsets
    places = {offsets[at] % 8 for at in stretched}
    if len({offsets[at] for at in stretched}) < _FEWEST_PLACES:
        return
    if 8 * len(stretched) < len(highs) / 4 or len(places) > 4:
        return
    # At such a place a stretched 0-bit can be as long as a 1-bit, and is then not listed.
    longest_one = evidence.high_of(1) + 2
    stretched.update(
        at
        for frame in evidence.bursts
        for at in frame
        if offsets[at] % 8 in places and evidence.values[at] and highs[at] < longest_one
    )
    restored = with_highs_restored(evidence, stretched)
    length = median(highs[at] - restored.highs[at] for at in stretched)
    if length <= evidence.tolerance:
        return
    gap = evidence.pulses.text(length)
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
