"""Something on the way delays one edge more than the other, so every high changes by one amount."""

from ..clock import format_time
from .clock import has_usual_rate, usual_highs
from .evidence import Undo
from .pulses import Pulses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# No driver means to send highs outside this span. Inside it, the driver is the likelier cause.
_SHORTEST_ZERO_NS, _LONGEST_ONE_NS = 140, 1030
# Drivers' 1-bits are longer than their 0-bits by this much, which no such delay changes.
_ONE_OVER_ZERO_NS = (260, 650)
_USUAL_ZERO_NS = 330


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses, samples = evidence.pulses, evidence.pulses.samples
    if not (has_usual_rate(evidence) and pulses.has_steady_highs):
        return
    highs = usual_highs(pulses.highs, pulses.rate)
    # In a dim picture the 1-bits are too rare to count as usual.
    zero, one = highs[0], max(highs[-1], evidence.usual("T1H") or 0)
    least, most = map(samples, _ONE_OVER_ZERO_NS)
    is_unmeant = zero < samples(_SHORTEST_ZERO_NS) or one > samples(_LONGEST_ONE_NS)
    if not (is_unmeant and least <= one - zero <= most):
        return
    lost = samples(_USUAL_ZERO_NS) - zero
    restored = Pulses(
        pulses.lead,
        [high + lost for high in pulses.highs],
        [low and low - lost for low in pulses.lows],
        pulses.rate,
    )
    amount = format_time(abs(lost) / pulses.rate, 2)
    too, edge = ("short", "rising") if lost > 0 else ("long", "falling")
    yield Undo(
        restored,
        "every high is about {} too {}".format(amount, too),
        "The highs are {} and {}, both about {} too {}, at a normal bit rate. "
        "Something delays each {} edge.".format(
            pulses.text(zero), pulses.text(one), amount, too, edge
        ),
        "They miss the 0-bits or read 1-bits as 0: the strip stays dark, or shows wrong colours."
        if lost > 0
        else "They read 0-bits as 1, so the strip is white or too bright.",
        "Probe at the driver's pin too. If the highs are right there, replace the transistor or "
        "level shifter after it by a 74AHCT125. If not, correct both widths in the driver.",
        "every high {} {}".format(amount, "longer" if lost > 0 else "shorter"),
    )
