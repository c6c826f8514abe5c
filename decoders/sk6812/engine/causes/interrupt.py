"""Something delays the driver, at places that vary."""

from .. import kinds
from ..clock import format_time
from ..pulses.symbols import GAP_NS
from .disturbances import shows_values, stretched_highs, with_highs_restored
from .evidence import Undo
from .pulses import median

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# What strikes more bits than this is how the driver works.
_LARGEST_SHARE = 1 / 12
_MILLIS_SECONDS = 1.024e-3
_FEWEST_FOR_PERIOD = 4


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses = evidence.pulses
    highs, lows = stretched_highs(evidence), set(evidence.pauses)
    # A pause just after a frame's first bit, or before its last, leaves that bit standing alone.
    for lone in evidence.places([kinds.LONE_PULSE]):
        nearer = min((max(0, lone - 1), lone), key=pulses.lows.__getitem__)
        if pulses.samples(GAP_NS) < pulses.lows[nearer] < evidence.reset / 2:
            lows.add(nearer)
    struck = sorted(highs | lows)
    if not struck or len(struck) > max(2, _LARGEST_SHARE * len(pulses)):
        return
    restored = with_highs_restored(evidence, highs).with_lows(evidence.lows_without_pause(lows))
    delays = [pulses.periods[at] - restored.periods[at] for at in struck]
    delay = pulses.text(max(delays))
    if min(delays) < 0.8 * max(delays) - 2:
        delay = "up to {}".format(delay)
    period = _period([pulses.rises[at] / pulses.rate for at in struck])
    led = (evidence.offsets[struck[0]] + 1) // evidence.word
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
        "an interrupt holds the driver up for {}".format(delay),
        "Something holds the driver up in mid-frame for {}, {}. "
        "That is what an interrupt does.".format(delay, how_often),
        " ".join(effects),
        cure,
        "those delays taken out",
        recovers_colours=shows_values(evidence),
    )


def _period(times: "list[float]") -> "float | None":
    """In seconds. The interrupts that we see may be several periods apart."""
    if len(times) < _FEWEST_FOR_PERIOD:
        return None
    intervals = sorted(later - earlier for earlier, later in zip(times, times[1:]))
    shortest = median(interval for interval in intervals if interval < 1.1 * intervals[0])
    for period in (_MILLIS_SECONDS, 1e-3, shortest):
        counts = [max(1, round(interval / period)) for interval in intervals]
        error = max(abs(interval - count * period) for interval, count in zip(intervals, counts))
        if error < 0.01 * period + 2e-6:
            mean = float("{:.3g}".format(sum(intervals) / sum(counts)))
            return mean if period == shortest else period
    return None
