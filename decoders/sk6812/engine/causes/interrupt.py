"""Something delays the driver, at places that vary."""

from .. import kinds
from ..clock import format_time
from ..detect.waveform import median
from ..driver.widths import FEWEST_STEADY
from ..pulses.symbols import GAP_NS
from .disturbances import shows_values, stretched_highs, with_highs_restored
from .evidence import Undo
from .no_reset import if_meant_as_resets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# What strikes more bits than this is how the driver works.
_LARGEST_SHARE = 1 / 12
# No CPU enters and leaves a handler in less time.
_SHORTEST_DELAY_NS = 200
# No timer interrupts more often.
_SHORTEST_PERIOD_SECONDS = 20e-6
_MILLIS_SECONDS = 1.024e-3
_FEWEST_FOR_PERIOD = 4


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses, lows = evidence.pulses, set(evidence.pauses)
    # A pause just after a frame's first bit, or before its last, leaves that bit standing alone.
    for lone in evidence.places([kinds.LONE_PULSE]):
        nearer, further = sorted((max(0, lone - 1), lone), key=pulses.lows.__getitem__)
        longest = max(evidence.reset, pulses.lows[further]) / 2
        if pulses.samples(GAP_NS) < pulses.lows[nearer] < longest:
            lows.add(nearer)
    yield from _undo(evidence, lows)
    long_pauses = _lows_that_cut_equal_frames(evidence)
    if long_pauses - lows:
        yield from _undo(evidence, lows | long_pauses)


def _lows_that_cut_equal_frames(evidence: "Evidence") -> "set[int]":
    """A pause as long as a reset shows if the longest rests leave frames of one length."""
    lows, ends = evidence.pulses.lows, [frame[-1] for frame in evidence.bursts[:-1]]
    rest = max([lows[at] for at in ends], default=0) / 2
    rests = [at for at in ends if lows[at] > rest]
    lengths = [later - at for at, later in zip(rests, rests[1:])]
    return set(ends).difference(rests) if len(lengths) > 1 == len(set(lengths)) else set()


def _undo(evidence: "Evidence", lows: "set[int]") -> "Iterator[Undo]":
    pulses, highs = evidence.pulses, stretched_highs(evidence)
    struck = sorted(highs | lows)
    if not struck or len(struck) > max(2, _LARGEST_SHARE * len(pulses)):
        return
    # What shortens some highs is likely to lengthen the others too, and is no interrupt.
    if highs and evidence.has(kinds.SHORT_ONE):
        return
    # No interrupt strikes the same high again and again, and no other.
    if len(highs) >= FEWEST_STEADY and len({evidence.offsets[at] for at in struck}) == 1:
        return
    restored = with_highs_restored(evidence, highs).with_lows(evidence.lows_without_pause(lows))
    delays = [pulses.periods[at] - restored.periods[at] for at in struck]
    if max(delays) < pulses.samples(_SHORTEST_DELAY_NS):
        return
    delay = pulses.text(max(delays))
    if min(delays) < 0.8 * max(delays) - 2:
        delay = "up to {}".format(delay)
    period = _period([pulses.rises[at] / pulses.rate for at in struck])
    led = (evidence.offsets[struck[0]] + (struck[0] in lows)) // evidence.word
    how_often = (
        "every {}".format(format_time(period, 4)) if period else "for example at LED {}".format(led)
    )
    cure = "Mask interrupts while a frame is sent, or send by DMA, SPI, RMT or PIO."
    if period == _MILLIS_SECONDS:
        cure = "This period is Arduino's millis() timer. {}".format(cure)
    if not highs and not any((evidence.offsets[at] + 1) % evidence.word for at in lows):
        cure = (
            "The pauses fall between words, as when a FIFO runs dry. Feed it by DMA, "
            "or mask interrupts while a frame is sent."
        )
    effects = ["A 0-bit that is stretched reads as 1: a flash, or a wrong colour."] * bool(highs)
    if lows:
        latch = "They latch" if evidence.has(kinds.SPLIT_FRAME) else "Some of them latch"
        effects.append(
            "{} in the pause, and the rest of the frame lands on the first LEDs.".format(latch)
        )
    yield Undo(
        restored,
        "an interrupt delays the driver by {}".format(delay),
        "Something delays the driver in mid-frame for {}, {}. "
        "That is what an interrupt does.".format(delay, how_often),
        " ".join(effects),
        cure + if_meant_as_resets(evidence, lows),
        "those delays taken out",
        recovers_colours=shows_values(evidence),
    )


def _period(times: "list[float]") -> "float | None":
    """In seconds. The interrupts that we see may be several periods apart."""
    if len(times) < _FEWEST_FOR_PERIOD:
        return None
    intervals = sorted(later - earlier for earlier, later in zip(times, times[1:]))
    shortest = median(interval for interval in intervals if interval < 1.1 * intervals[0])
    if shortest < _SHORTEST_PERIOD_SECONDS:
        return None
    for period in (_MILLIS_SECONDS, 1e-3, shortest):
        counts = [max(1, round(interval / period)) for interval in intervals]
        error = max(abs(interval - count * period) for interval, count in zip(intervals, counts))
        if error < 0.01 * period + 2e-6:
            mean = float("{:.3g}".format(sum(intervals) / sum(counts)))
            return mean if period == shortest else period
    return None
