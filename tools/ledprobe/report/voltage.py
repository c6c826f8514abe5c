"""Lays out the pictures of an analog line: the voltage at a finding, and the eye diagram."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ledprobe.capture.model import Floats
from ledprobe.electrical.levels import Levels
from ledprobe.electrical.limits import InputLimits, format_volts
from ledprobe.electrical.pictures import Eye, VoltageExcerpt
from sk6812.engine.clock import format_time

# How many shades of the eye stand for how many bits.
SHADES = 5
# The least room between two labels, across and down.
_ROOM_ACROSS, _ROOM_DOWN = 70, 24
_LINE_HEIGHT = 12


class Box(NamedTuple):
    """The drawing's own coordinates of the area inside its axes."""

    left: int
    top: int
    right: int
    bottom: int


_TRACE_BOX = Box(48, 24, 914, 204)
_EYE_BOX = Box(48, 8, 560, 268)


class Limit(NamedTuple):
    """A level that is drawn across the plot. Its label moves aside where another is near."""

    y: float
    label_y: float
    text: str
    absolute: bool


@dataclass(frozen=True)
class Axes:
    """Volts up and time across, with the LED's limits."""

    box: Box
    # The place and the text of each.
    volt_ticks: list[tuple[float, str]]
    time_ticks: list[tuple[float, str]]
    limits: list[Limit]
    # The y of VIH and of VIL, between which the input may read either level.
    band: tuple[float, float] | None


@dataclass(frozen=True)
class VoltagePlot:
    """The oscilloscope's samples around a moment, which is at the x coordinate `mark`."""

    axes: Axes
    path: str
    mark: float


@dataclass(frozen=True)
class EyePlot:
    """An eye diagram: a path of upright strokes for each shade, the faintest first."""

    axes: Axes
    shades: list[str]
    stroke: float


def volt_range(levels: Levels) -> tuple[float, float]:
    """Room for every sample of the bits, and for the limits that are drawn."""
    least, most = levels.minimum, levels.maximum
    if levels.judged:
        limits = InputLimits(levels.vdd)
        least, most = min(least, limits.lowest), max(most, limits.highest)
    spare = 0.05 * (most - least)
    return least - spare, most + spare


def _scaled(values: ArrayLike, span: tuple[float, float], start: int, end: int) -> Floats:
    shares = (np.asarray(values, np.float64) - span[0]) / (span[1] - span[0])
    return np.asarray(np.round(start + (end - start) * np.clip(shares, 0, 1), 1))


def _round_values(span: tuple[float, float], most: float) -> list[float]:
    """At most `most` multiples of 1, 2 or 5 times a power of ten."""
    least_step = (span[1] - span[0]) / most
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
    return [step * at for at in range(math.ceil(span[0] / step), math.floor(span[1] / step) + 1)]


def _axes(box: Box, seconds: tuple[float, float], levels: Levels) -> Axes:
    volts = volt_range(levels)

    def y_of(value: float) -> float:
        return float(_scaled(value, volts, box.bottom, box.top))

    unit = " V" * levels.judged
    volt_ticks = [
        (y_of(value), f"{value:g}{unit}")
        for value in _round_values(volts, (box.bottom - box.top) / _ROOM_DOWN)
    ]
    time_ticks = [
        (float(_scaled(time, seconds, box.left, box.right)), format_time(time) if time else "0")
        for time in _round_values(seconds, (box.right - box.left) / _ROOM_ACROSS)
    ]
    if not levels.judged:
        return Axes(box, volt_ticks, time_ticks, [], None)
    allowed = InputLimits(levels.vdd)
    named = [("limit", allowed.highest), ("VIH", levels.vih)]
    if levels.high < levels.vih != allowed.lenient_vih:
        named.append(("lenient", allowed.lenient_vih))
    named += ("VIL", allowed.vil), ("limit", allowed.lowest)
    limits, label_y = [], -math.inf
    for name, value in named:
        label_y = max(y_of(value), label_y + _LINE_HEIGHT)
        limits.append(Limit(y_of(value), label_y, f"{name} {format_volts(value)}", name == "limit"))
    return Axes(box, volt_ticks, time_ticks, limits, (y_of(levels.vih), y_of(allowed.vil)))


def lay_out_voltage(excerpt: VoltageExcerpt, moment: int, levels: Levels) -> VoltagePlot:
    box, times = _TRACE_BOX, (excerpt.samples - moment) * levels.resolution
    seconds = float(times[0]), float(times[-1])
    across = _scaled(times, seconds, box.left, box.right)
    up = _scaled(excerpt.volts, volt_range(levels), box.bottom, box.top)
    path = "M" + " ".join(f"{x:g},{y:g}" for x, y in zip(across, up, strict=True))
    mark = float(_scaled(0.0, seconds, box.left, box.right))
    return VoltagePlot(_axes(box, seconds, levels), path, mark)


def lay_out_eye(eye: Eye, levels: Levels) -> EyePlot:
    box = _EYE_BOX
    rows, columns = eye.counts.shape
    # Logarithmic, so that one stray bit stays visible beside a million good ones.
    depths = np.ceil(SHADES * np.log1p(eye.counts) / math.log1p(max(1, eye.counts.max())))
    across = _scaled(np.arange(columns) + 0.5, (0, columns), box.left, box.right)
    up = _scaled(np.arange(rows + 1.0), (0, rows), box.bottom, box.top)
    shades = []
    for shade in range(1, SHADES + 1):
        # Each shade is laid over the fainter ones. Its runs in a column begin and end in turn.
        covered = np.pad(depths >= shade, ((1, 1), (0, 0)))
        in_column, at_row = np.nonzero((covered[1:] != covered[:-1]).T)
        runs = zip(across[in_column[::2]], up[at_row[::2]], up[at_row[1::2]], strict=True)
        shades.append("".join(f"M{x:g} {start:g}V{end:g}" for x, start, end in runs))
    # A little wider than a column, or rounding would leave hairlines between them.
    stroke = round((box.right - box.left) / columns + 0.2, 2)
    return EyePlot(_axes(box, eye.seconds, levels), shades, stroke)
