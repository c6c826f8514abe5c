"""The line goes low after each SPI byte, and that cuts the high of some LED bits in two.

A frame begins with a byte, so the number of SPI bits in an LED bit says where every gap must be.
"""

from collections import namedtuple

from ..detect.waveform import median
from ..dies import DIES
from ..pulses.symbols import GAP_NS
from .evidence import Undo
from .spi_gaps import CURE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence
    from .pulses import Pulses

# SPI bits in an LED bit. With 4 or 8, every byte ends between two LED bits.
_SLOTS = (3, 5, 6, 7)
# SPI bits from gap to gap.
_TRANSFER_SIZES = (8, 16, 32)
# A rest between frames is so many times as long as a gap.
_REST_TO_GAP = 3
# Another fault may disturb this share of the bits.
_MISFIT_SHARE = 1 / 50

# The pulses that begin LED bits, by number, with their whole highs; and the first halves of those
# that were cut.
_Reading = namedtuple("_Reading", "highs cut")


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses = evidence.pulses
    frames = _frames(pulses)
    if not frames:
        return
    # No gap falls in a frame's first bit.
    period = median(pulses.periods[frame.start] for frame in frames)
    for size in _TRANSFER_SIZES:
        for slots in _SLOTS:
            reading = _read(pulses, frames, period / slots, slots, size)
            if reading and reading.cut:
                yield _told(pulses, frames, reading, period)


def _shortest_rest(pulses: "Pulses") -> float:
    with_gap = sorted(pulses.lows)[len(pulses) * 4 // 5]
    return max(pulses.samples(GAP_NS), _REST_TO_GAP * with_gap)


def _frames(pulses: "Pulses") -> "list[range]":
    """Those whose start was seen. The LEDs may latch in the gaps, so their frames are no guide."""
    rest = _shortest_rest(pulses)
    starts = [at for at, low in enumerate([pulses.lead] + pulses.lows[:-1]) if low > rest]
    return list(map(range, starts, starts[1:] + [len(pulses)]))


def _read(
    pulses: "Pulses", frames: "list[range]", tick: "float", slots: "int", size: "int"
) -> "_Reading | None":
    """None if the pulses do not fit LED bits of `slots` ticks, with a gap every `size` ticks."""
    highs, periods, tolerance = pulses.highs, pulses.periods, max(2, tick / 2)
    reading, misfits = _Reading({}, []), 0
    for frame in frames:
        at, ticks_sent = frame.start, 0
        while at < frame.stop:
            ticks_to_gap = size - ticks_sent % size
            before, after = ticks_to_gap * tick, (slots - ticks_to_gap) * tick
            has_next = at + 1 < frame.stop
            # The second half and its low are just what the gap has left of the bit.
            is_cut = (
                has_next
                and ticks_to_gap < slots - 1
                and abs(highs[at] - before) <= tolerance
                and abs(periods[at + 1] - after) <= tolerance
            )
            if ticks_to_gap > slots:
                misfits += has_next and abs(periods[at] - slots * tick) > tolerance
            else:
                misfits += highs[at] > before + tolerance
            if misfits > 2 + _MISFIT_SHARE * len(reading.highs):
                return None
            reading.highs[at] = highs[at] + (highs[at + 1] if is_cut else 0)
            reading.cut.extend([at] * is_cut)
            at, ticks_sent = at + 1 + is_cut, ticks_sent + slots
    return reading


def _told(pulses: "Pulses", frames: "list[range]", reading: "_Reading", period: "float") -> "Undo":
    highs = reading.highs
    # Two halves have the sampling error of both, so each takes the usual width of its kind.
    joined = sorted({highs[at] for at in reading.cut})
    usual = {
        high: median(other for other in highs.values() if abs(other - high) <= 2) for high in joined
    }
    highs.update({at: usual[highs[at]] for at in reading.cut})
    rest = _shortest_rest(pulses)
    lows = {at: period - high for at, high in highs.items() if 0 < pulses.lows[at] <= rest}
    mended = pulses.with_highs(highs).with_lows(lows).between(frames[0].start, len(pulses))
    gap = pulses.text(median(pulses.lows[at] for at in reading.cut))
    return Undo(
        mended.without(at + 1 - frames[0].start for at in reading.cut),
        "the gap between SPI bytes cuts bits in two",
        "The line goes low for {} after each SPI byte. Where a byte ends inside a high, "
        "that cuts it in two.".format(gap),
        "They read each cut bit as two bits, so all later colours move.",
        "{} Or use a DMA mode that sends bytes without a gap.".format(CURE),
        "the cut bits joined",
        failing_dies=tuple(DIES),
    )
