"""The bits are upright, but the line is high between frames."""

from operator import add

from .. import kinds
from ..detect.waveform import median
from ..pulses.symbols import GAP_NS
from .clock import usual_highs
from .disturbances import with_highs_restored
from .evidence import Undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence
    from .pulses import Pulses

# On a part that takes commands, their highs last up to 58 µs.
_LONGER_THAN_A_COMMAND_NS = 116000
# The share of the bits by which one kind of edge must keep the beat better than the other.
_CLEARLY_MORE = 0.02
# So many SPI bytes after a frame's first are sure to hold LED bits, two each.
_BYTES_OF_DATA = 11


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses = evidence.pulses
    gap = pulses.samples(GAP_NS)
    shortest = pulses.samples(_LONGER_THAN_A_COMMAND_NS) if evidence.part.longest_high else gap
    rests = {at for at, high in enumerate(pulses.highs) if high >= shortest}
    if len(rests) in (0, len(pulses)):
        return
    stops = [at for at, low in enumerate(pulses.lows[:-1], 1) if low >= gap] + [len(pulses)]
    starts = [0] + stops[:-1]
    # A frame that begins and ends with no such high shows that the line rests low.
    plain = sum(rests.isdisjoint((start, stop - 1)) for start, stop in zip(starts, stops))
    if (len(stops) > 1 and 2 * plain > len(stops)) or _is_upside_down(evidence):
        return
    # The first bit's high may be part of the rest, or a short low may lie between them.
    apart = rests.intersection(stop - 1 for stop in stops)
    for dropped in (apart, rests) if apart != rests else (apart,):
        told = _told(_resting_low(evidence, rests).without(dropped), pulses, rests)
        yield told.replace(cure=told.cure + _if_white(pulses))
    yield from _undo_between_bytes_too(evidence, rests)


def _if_white(pulses: "Pulses") -> str:
    """The other cure: dark frames that rest high are just like white ones upside down."""
    if len(usual_highs(pulses.highs, pulses.rate)) > 1:
        return ""
    return " But if the frames are meant to be white, the signal is upside down: invert the output."


def _is_upside_down(evidence: "Evidence") -> bool:
    """Bits begin at a steady beat. On an inverted line the falling edges have it."""
    pulses, tolerance = evidence.pulses, evidence.tolerance
    # If all bits are alike, both edges have it. A dark frame is likelier than a white one.
    if evidence.has(kinds.INVERTED) and len(usual_highs(pulses.highs, pulses.rate)) == 1:
        return True

    def on_the_beat(periods: "list[float]") -> int:
        usual = median(periods)
        return sum(abs(period - usual) <= tolerance for period in periods)

    between_falls = list(map(add, pulses.lows, pulses.highs[1:]))
    return on_the_beat(between_falls) > on_the_beat(pulses.periods) + _CLEARLY_MORE * len(pulses)


def _undo_between_bytes_too(evidence: "Evidence", rests: "set[int]") -> "Iterator[Undo]":
    """MOSI is also high in the gap before each SPI byte, which holds two LED bits or is zero."""
    pulses, ends = evidence.pulses, sorted(rests)
    firsts = [at for rest, stop in zip(ends, ends[1:]) for at in range(rest + 2, stop, 2)]
    if not firsts:
        return
    # A byte of zeros leaves the gap standing alone, before a low that lasts the whole byte.
    bit = median(pulses.periods[at - 1] for at in firsts[:_BYTES_OF_DATA])
    alone = {at for at, low in enumerate(pulses.lows) if low > 1.5 * bit} - rests
    gap = median(pulses.periods[at] for at in firsts[:_BYTES_OF_DATA]) - bit
    if gap <= evidence.tolerance:
        return
    highs, place = {}, 0
    for at in range(ends[0], len(pulses)):
        place = 0 if at in rests else place + 1
        if place and place % 2 == 0 and at not in alone:
            highs[at] = pulses.highs[at] - gap
    # The first bit of a frame has its high in the rest, and its low shows what that was.
    highs.update({at: max(bit - pulses.lows[at], 0) for at in rests})
    resets = {at - 1: evidence.reset for at in rests | alone if at}
    dropped = alone.union(range(ends[0]), [len(pulses) - 1] * (len(pulses) - 1 in rests))
    altered = pulses.with_highs(highs).with_lows(resets).with_lead(evidence.reset).without(dropped)
    told = _told(altered, pulses, rests)
    yield told.replace(
        summary=told.summary
        + " It is also high for {} between SPI bytes.".format(pulses.text(gap)),
        effect="Each gap makes the next bit a 1, and they never see a reset.",
        cure="Make the pin idle low: set MOSI's idle level, or remove a pull-up.",
        change="the line low between frames and bytes",
    )


def _told(altered: "Pulses", pulses: "Pulses", rests: "set[int]") -> "Undo":
    return Undo(
        altered,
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
