"""The bits are upright, but the line is high between frames."""

from ..pulses.symbols import GAP_NS
from .disturbances import with_highs_restored
from .evidence import Undo
from .pulses import median

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence
    from .pulses import Pulses

# On a part that takes commands, their highs last up to 58 µs.
_LONGER_THAN_A_COMMAND_NS = 116000


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses = evidence.pulses
    gap = pulses.samples(GAP_NS)
    shortest = pulses.samples(_LONGER_THAN_A_COMMAND_NS) if evidence.part.longest_high else gap
    rests = {at for at, high in enumerate(pulses.highs) if high >= shortest}
    if len(rests) in (0, len(pulses)):
        return
    stops = [at for at, low in enumerate(pulses.lows[:-1], 1) if low >= gap] + [len(pulses)]
    # A frame that begins and ends with no such high shows that the line rests low.
    plain = sum(rests.isdisjoint(range(*ends)) for ends in zip([0] + stops, stops))
    if plain > len(rests):
        return
    # The first bit's high may be part of the rest, or a short low may lie between them.
    apart = rests.intersection(stop - 1 for stop in stops)
    for dropped in (apart, rests) if apart != rests else (apart,):
        yield Undo(
            _resting_low(evidence, rests).without(dropped),
            "the line rests high between frames",
            "The line is high for {} between frames, where it must be low.".format(
                pulses.text(median(pulses.highs[at] for at in rests))
            ),
            "They take that high for a 1-bit, and without a long low they never show the frame.",
            "Make the pin idle low: set MOSI's idle level, or remove a pull-up. "
            "Or send zero bytes for 300 µs before and after each frame.",
            "the line low between frames",
        )


def _resting_low(evidence: "Evidence", rests: "set[int]") -> "Pulses":
    pulses, reset = with_highs_restored(evidence, rests), evidence.reset
    pulses = pulses.with_lows({at - 1: max(pulses.lows[at - 1], reset) for at in rests if at})
    return pulses.with_lead(reset) if 0 in rests else pulses
