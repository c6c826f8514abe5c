"""Finds the tick that a driver builds its pulses from, and the whole numbers of it to send."""

from itertools import count, product
from math import ceil

from ..dies import DIES
from ..judging.result import Suggestion
from .clock import nominal_period

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..parts import Part

# How far a measured mean may be from a whole number of ticks: edges are not equally quick.
_TOLERANCE_NS = 14
# Any width is within that of some multiple of a short tick, so such a tick must fit more closely.
_TOLERANCE_IN_TICKS = 0.08
# A width this far from a threshold stays on its side of it on any bench.
_MARGIN_NS = 10
_SHORTEST_LOW_NS = 250


def longest_tick(widths: "Sequence[float]", period: "float") -> float:
    """The longest time, in ns, of which the period and all these widths are whole multiples."""
    return next(
        tick
        for tick in (period / slots for slots in count(2))
        if max(abs(width / tick - round(width / tick)) for width in widths)
        <= min(_TOLERANCE_NS / tick, _TOLERANCE_IN_TICKS)
    )


def suggest(tick: "float", period: "float", part: "Part") -> "Suggestion | None":
    """The widths that suit this part and the most measured dies; None if no whole numbers do."""
    limits, (zeros_up_to, ones_from) = part.limits, part.marginal
    zeros = _multiples(tick, limits.t0h[0], zeros_up_to - _MARGIN_NS)
    ones = _multiples(tick, ones_from + _MARGIN_NS, limits.t1h[1])
    nominal = nominal_period(part)

    def merit(highs: "tuple[float, float]") -> "tuple[int, float]":
        zero, one = highs
        dies = sum(zero <= die.zero_up_to and one >= die.one_from for die in DIES.values())
        return dies, -abs(zero - sum(limits.t0h) / 2) - abs(one - max(0.6 * nominal, limits.t1h[0]))

    if not (zeros and ones):
        return None
    zero, one = max(product(zeros, ones), key=merit)
    period = max(period, one + ceil(_SHORTEST_LOW_NS / tick) * tick)
    return Suggestion(*(round(ns / 1e9, 12) for ns in (zero, one, period, tick)))


def suggest_another_clock(part: "Part") -> "Suggestion":
    """With the fewest ticks to a bit that suit the part."""
    period = nominal_period(part)
    return next(filter(None, (suggest(period / slots, period, part) for slots in count(4, 4))))


def _multiples(tick: "float", shortest: "float", longest: "float") -> "list[float]":
    return [ticks * tick for ticks in range(max(1, ceil(shortest / tick)), int(longest / tick) + 1)]
