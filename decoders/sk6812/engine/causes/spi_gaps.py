"""The SPI peripheral stops after each byte, for long or with the line high. See also `cut_bits`."""

from ..clock import plural
from ..detect.waveform import median
from ..pulses.symbols import GAP_NS
from .clock import nominal_period
from .disturbances import stretched_highs, with_highs_restored
from .evidence import Undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

CURE = "Use 4 or 8 SPI bits for each LED bit, so that every SPI byte ends low."
_FEWEST_PLACES = 4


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


def undo_held_highs(evidence: "Evidence") -> "Iterator[Undo]":
    """The line keeps its level in the gap, which lengthens the same highs in every byte."""
    stretched, highs, offsets = stretched_highs(evidence), evidence.pulses.highs, evidence.offsets
    places = {offsets[at] % 8 for at in stretched}
    if len({offsets[at] for at in stretched}) < _FEWEST_PLACES:
        return
    if 8 * len(stretched) < len(highs) / 4 or len(places) > 4:
        return
    # A gap comes more than once in a word, and delays the bits after it.
    periods = evidence.pulses.periods
    delay = median(periods[at] for at in stretched) - sorted(periods)[len(periods) // 4]
    if len({offsets[at] % evidence.word for at in stretched}) == 1 or delay <= evidence.tolerance:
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
        CURE,
        "those highs as short as the others",
    )
