"""The first high of each frame is too long."""

from ..detect.waveform import median
from .disturbances import stretched_highs, with_highs_restored
from .evidence import Undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses = evidence.pulses
    first = stretched_highs(evidence) & {frame.start for frame in evidence.bursts}
    if not first or 2 * len(first) < len(evidence.frames):
        return
    length = pulses.text(median(pulses.highs[at] for at in first))
    told = Undo(
        with_highs_restored(evidence, first),
        "the first high of each frame is too long, at {}".format(length),
        "The first high of each frame lasts {}, because the driver is still starting up.".format(
            length
        ),
        "The first bit always reads as 1, so the first LED gains green (in GRB order).",
        "Start the peripheral before the line rises: send a zero byte first, or preload the timer. "
        "On a CPU, warm the cache or run the code from RAM.",
        "the first high as short as the others",
    )
    yield told
    yield told.replace(
        pulses=pulses.without(first),
        effect="They take it for an extra bit, so all colours move by one bit.",
        change="that high left out",
    )
