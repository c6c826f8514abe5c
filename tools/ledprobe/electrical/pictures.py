"""The data for pictures of an analog line: an eye diagram, and the voltage around a moment."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ledprobe.capture.model import Floats, Ticks
from ledprobe.electrical.bits import FrameSpans, find_bits
from ledprobe.electrical.line import AnalogLine
from ledprobe.electrical.measurement import Measurement

EYE_COLUMNS, EYE_ROWS = 400, 200
# The eye's width, in bit periods from each rising edge.
_EYE_SPAN = (-0.2, 1.15)
_MOST_POINTS = 2000


@dataclass(frozen=True)
class Eye:
    """All bits laid over each other, aligned where their pulses begin."""

    # How many bits pass through each cell. Row 0 is the lowest voltage.
    counts: Ticks
    seconds: tuple[float, float]
    volts: tuple[float, float]


def eye_diagram(
    measurement: Measurement, volts: tuple[float, float], spans: FrameSpans | None = None
) -> Eye:
    """Reads the whole line. `volts` is the range that the rows cover."""
    line = measurement.line
    borders = np.linspace(*_EYE_SPAN, EYE_COLUMNS + 1) * measurement.drawn_period
    sign = -1 if line.rests_high else 1
    # A bit fills each column from its voltage on the left border to that on the right, so that
    # steep edges are unbroken. Only the ends of each fill are noted; a running sum does the rest.
    cells = (EYE_ROWS + 1) * EYE_COLUMNS
    changes = np.zeros(cells, np.int64)
    columns = np.arange(EYE_COLUMNS)
    for bits in find_bits(line, measurement.part, spans):
        signal = bits.pulses.signal
        for rises in np.array_split(bits.rises, len(bits.rises) // 512 + 1):
            traces = sign * np.interp(rises[:, None] + borders, np.arange(len(signal)), signal)
            shares = (traces - volts[0]) / (volts[1] - volts[0])
            rows = np.clip(shares * EYE_ROWS, 0, EYE_ROWS - 1).astype(np.int64)
            lowest = np.minimum(rows[:, :-1], rows[:, 1:])
            past_highest = np.maximum(rows[:, :-1], rows[:, 1:]) + 1
            changes += np.bincount((lowest * EYE_COLUMNS + columns).ravel(), minlength=cells)
            changes -= np.bincount((past_highest * EYE_COLUMNS + columns).ravel(), minlength=cells)
    counts = changes.reshape(-1, EYE_COLUMNS).cumsum(axis=0)[:-1]
    return Eye(counts, (float(borders[0] / line.rate), float(borders[-1] / line.rate)), volts)


class VoltageExcerpt(NamedTuple):
    """The voltage over a short time: the sample number and the volts of each point."""

    samples: Ticks
    volts: Floats


def voltage_excerpt(line: AnalogLine, first: int, end: int) -> VoltageExcerpt:
    """The samples from `first` up to `end`, as far as the capture has them."""
    first, offset, parts = max(0, first), 0, []
    for block in line.volts():
        if first < offset + len(block):
            parts.append(block[max(0, first - offset) : end - offset])
        offset += len(block)
        if offset >= end:
            break
    return _thinned(first, np.concatenate(parts))


def _thinned(first: int, volts: Floats) -> VoltageExcerpt:
    """Of a fast oscilloscope's samples, the lowest and the highest of every few: peaks survive."""
    places = np.arange(len(volts), dtype=np.int64)
    if len(volts) > _MOST_POINTS:
        size = -(-2 * len(volts) // _MOST_POINTS)
        groups = volts[: len(volts) // size * size].reshape(-1, size)
        starts = np.arange(len(groups)) * size
        places = np.union1d(starts + groups.argmin(axis=1), starts + groups.argmax(axis=1))
    return VoltageExcerpt(first + places, volts[places])
