"""Lays out the widths of one kind of pulse against the part's limits."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from sk6812.engine.clock import Clock, format_span, format_time, plural
from sk6812.engine.judging.timing import limits_of
from sk6812.engine.parts import Part

LEFT, RIGHT = 8, 312
TALLEST = 78
# Widths nearer than this in the drawing share a bar.
_NARROWEST = 3
_WIDEST = 14
_LOGARITHMIC_FROM = 12
_LABEL_ROOM = 44


class Bar(NamedTuple):
    """The pulses of one width, or of several that are too close to draw apart."""

    left: float
    height: float
    outside: bool
    text: str


@dataclass(frozen=True)
class Chart:
    """A histogram of one row of the timing table. Its places are x coordinates in the drawing."""

    name: str
    bars: list[Bar]
    bar_width: float
    allowed: tuple[float, float]
    marginal: tuple[float, float] | None
    limits: list[tuple[float, str]]
    # The shortest and longest widths measured.
    ticks: list[tuple[float, str]]
    logarithmic: bool


def lay_out(name: str, histogram: Counter[int], part: Part, clock: Clock) -> Chart:
    limits = limits_of(part, name)
    stated = [limit / 1e9 for limit in limits if limit is not None]
    measured = [min(histogram) / clock.rate, max(histogram) / clock.rate]
    least, most = min(stated + measured), max(stated + measured)
    logarithmic = most > _LOGARITHMIC_FROM * least > 0
    warp = math.log if logarithmic else float
    spare = max(warp(most) - warp(least), warp(most) - warp(most * 0.8)) * 0.14
    origin, span = warp(least) - spare, warp(most) - warp(least) + 2 * spare

    def place(seconds: float) -> float:
        share = min(1.0, max(0.0, (warp(seconds) - origin) / span))
        return round(LEFT + (RIGHT - LEFT) * share, 1)

    sample = 0.0 if logarithmic else (RIGHT - LEFT) / span / clock.rate
    bar_width = round(min(_WIDEST, max(_NARROWEST, sample - 1)), 1)
    groups = defaultdict(list)
    for width in sorted(histogram):
        column = place(width / clock.rate) // _NARROWEST
        groups[column, bool(clock.side(width, limits))].append(width)
    counts = {key: sum(histogram[width] for width in widths) for key, widths in groups.items()}
    # One stray pulse must stay visible beside a million good ones.
    tallest = math.log(2 * max(counts.values()))
    bars = []
    for key, widths in groups.items():
        shortest, longest = widths[0] / clock.rate, widths[-1] / clock.rate
        left = round(place((shortest + longest) / 2) - bar_width / 2, 1)
        height = round(TALLEST * math.log(2 * counts[key]) / tallest, 1)
        text = f"{format_span(shortest, longest)}: {plural(counts[key], 'time')}"
        bars.append(Bar(left, height, key[1], text))

    first, last = map(place, measured)
    ticks = [(first, format_time(measured[0])), (last, format_time(measured[1]))]
    if last - first < _LABEL_ROOM:
        middle = min(max((first + last) / 2, LEFT + _LABEL_ROOM), RIGHT - _LABEL_ROOM)
        ticks = [(middle, format_span(measured[0], measured[1]))]
    lowest, highest = (place(limit / 1e9) for limit in part.marginal)
    return Chart(
        name=name,
        bars=bars,
        bar_width=bar_width,
        allowed=(place(stated[0]), place(stated[1]) if stated[1:] else RIGHT),
        marginal=(lowest, highest) if name in ("T0H", "T1H") else None,
        limits=[(place(limit), format_time(limit)) for limit in stated],
        ticks=ticks,
        logarithmic=logarithmic,
    )
