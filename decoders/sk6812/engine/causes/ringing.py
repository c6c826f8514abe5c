"""Spikes or dips just after edges."""

from .. import kinds
from ..detect.waveform import median
from .evidence import Undo
from .pulses import Pulses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# A swing is shorter than any bit's level, and comes this soon after its edge.
_LONGEST_SWING_NS, _LATEST_SWING_NS = 150, 250


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    if not evidence.has(kinds.GLITCH, kinds.LOST_LOW):
        return
    pulses, widths = evidence.pulses, evidence.pulses.widths
    longest, latest = pulses.samples(_LONGEST_SWING_NS), pulses.samples(_LATEST_SWING_NS)
    smoothed, swings, at = widths[:2], [], 2
    while at < len(widths):
        is_swing = at + 1 < len(widths) and widths[at] <= longest and widths[at - 1] <= latest
        # After a short 0-bit, the low before a spike looks like a dip in that bit.
        if is_swing and not widths[at + 1] <= longest < widths[at - 1]:
            # The level before the swing goes on to the end of the level after it.
            swings.append(widths[at])
            smoothed[-1] += widths[at] + widths[at + 1]
            at += 2
        else:
            smoothed.append(widths[at])
            at += 1
    if not swings:
        return
    share = len(swings) / (len(pulses) - len(swings))
    yield Undo(
        Pulses.from_widths(smoothed, pulses.rate),
        "the line rings after its edges",
        "The line swings back for {} just after an edge, ".format(pulses.text(median(swings)))
        + ("in {:.0%} of the bits.".format(min(share, 1)) if share >= 0.01 else "now and then."),
        "An LED that counts such a spike moves all later data by a bit: flicker, wrong colours.",
        "Put 100 to 470 ohms in series at the driver, and shorten the wire. "
        "A long ground lead on the probe rings too, so shorten that first.",
        "those swings smoothed",
    )
