"""Lays out the waveform around a moment, with every width labelled."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from ledprobe.report.excerpts import EDGES_BEFORE, Excerpt
from sk6812.engine.clock import Clock

LEFT, RIGHT = 60, 990
# Bits are drawn to scale. Anything longer is shortened, or it would leave them no room.
_TO_SCALE_NS = 1900
_CHARACTER_WIDTH = 6.0


class Level(NamedTuple):
    """A high or a low, from `left` to `right` of the drawing."""

    left: float
    right: float
    high: bool
    text: str = ""
    # 0 next to the line, 1 further out where a neighbour's label is in the way.
    tier: int = 0
    shortened: bool = False


@dataclass(frozen=True)
class Waveform:
    """A logic drawing with a lane for each probe. `mark` is the x coordinate of the moment."""

    lanes: list[list[Level]]
    mark: float
    # Where the low, or the high and the low, that begin at the mark end on DIN.
    mark_end: float

    @property
    def shortened(self) -> bool:
        return any(level.shortened for lane in self.lanes for level in lane)


class _Axis:
    """Places the given times, and no others, between LEFT and RIGHT."""

    def __init__(self, times: list[int], clock: Clock) -> None:
        self.start, self.end = times[0], times[-1]
        longest = clock.timeout(_TO_SCALE_NS)
        steps = [later - time for time, later in pairwise(times)]
        sizes = [
            min(step, longest * (1 + math.log10(max(1, step / longest)) / 8)) for step in steps
        ]
        scale = (RIGHT - LEFT) / (sum(sizes) or 1)
        offsets = zip(times, accumulate(sizes, initial=0.0), strict=True)
        self.places = {time: round(LEFT + scale * offset, 1) for time, offset in offsets}
        self.shortened = [time for time, later in pairwise(times) if later - time > longest]


def _lane(excerpt: Excerpt, axis: _Axis, clock: Clock, invert: bool) -> list[Level]:
    edges, start, end = excerpt.edges, axis.start, axis.end
    bounds = [start, *(edge for edge in edges if start < edge < end), end]
    levels = []
    # How far the labels reach, for lows and highs, in each tier.
    reach = [[0.0, 0.0], [0.0, 0.0]]
    for since, until in pairwise(bounds):
        left, right = axis.places[since], axis.places[until]
        high = bool((excerpt.level + bisect_right(edges, since) + invert) % 2)
        shortened = any(since <= time < until for time in axis.shortened)
        text = clock.text(until - since)
        if since not in edges or until not in edges:
            # Its other edge is outside the drawing or the capture.
            text = f"≥ {text}" * (shortened or len(bounds) == 2)
        middle, half = (left + right) / 2, len(text) * _CHARACTER_WIDTH / 2
        near, far = reach[high]
        tier = int(near > max(middle - half, far))
        reach[high][tier] = middle + half + 2
        levels.append(Level(left, right, high, text, tier, shortened))
    # An edge at either end is drawn by a level of no width.
    if start in edges:
        levels.insert(0, Level(LEFT, LEFT, not levels[0].high))
    if end in edges:
        levels.append(Level(RIGHT, RIGHT, not levels[-1].high))
    return levels


def lay_out(excerpts: Sequence[Excerpt], clock: Clock, length: int, invert: bool) -> Waveform:
    """`length` is the capture's, in samples."""
    moment = excerpts[0].moment
    # Only the stretch of which every line's edges are known.
    start = max(
        excerpt.before[0] if len(excerpt.before) == EDGES_BEFORE else 0 for excerpt in excerpts
    )
    end = min(excerpt.after[-1] if excerpt.full else length for excerpt in excerpts)
    inner = {edge for excerpt in excerpts for edge in excerpt.edges if start < edge < end}
    axis = _Axis(sorted({start, moment, end, *inner}), clock)
    lanes = [_lane(excerpt, axis, clock, invert) for excerpt in excerpts]
    mark = axis.places[moment]
    following = [level for level in lanes[0] if level.left >= mark][:2]
    if not following or following[0].left != mark:
        return Waveform(lanes, mark, mark)
    whole_bit = following[0].high and not following[-1].shortened
    return Waveform(lanes, mark, following[-1 if whole_bit else 0].right)
