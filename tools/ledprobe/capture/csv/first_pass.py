"""A first pass over a file that has a row for each sample: its voltages and its time axis."""

from fractions import Fraction

import numpy as np

from ledprobe.capture.analog import Histogram
from ledprobe.capture.csv.rows import RowReader
from ledprobe.capture.grid import resolution, simplest_rate
from ledprobe.capture.model import NO_EDGES, Ticks
from ledprobe.capture.timed import PICOSECONDS

_KEPT_POINTS = 1 << 14
_END_ROWS = 1000


class FirstPass:
    """The histogram of each analog column, and enough of the times to tell if they are even."""

    def __init__(self, reader: RowReader, analog: set[int]) -> None:
        self.histograms = {index: Histogram() for index in analog}
        self._first = self._last = NO_EDGES
        self._points = NO_EDGES  # the time of every `_stride`th row
        self._stride = 1
        self._widest_step = 0
        for rows in reader.read(analog):
            for index, volts in rows.volts.items():
                self.histograms[index].add(volts)
            self._add(rows.ticks, reader.count - len(rows.ticks))
        self._count = reader.count

    def _add(self, ticks: Ticks, position: int) -> None:
        steps = np.diff(np.append(self._last[-1:], ticks))
        self._widest_step = max(self._widest_step, int(steps.max(initial=0)))
        self._first = np.append(self._first, ticks[: _END_ROWS - len(self._first)])
        self._last = np.append(self._last, ticks[-_END_ROWS:])[-_END_ROWS:]
        self._points = np.append(self._points, ticks[-position % self._stride :: self._stride])
        while len(self._points) > _KEPT_POINTS:
            self._points, self._stride = self._points[::2], self._stride * 2

    def even_rate(self, origin: float, stated: Fraction | None) -> Fraction | None:
        """The rate of the rows, if they are evenly spaced but for the rounding of their times."""
        span = int(self._last[-1])
        if self._count < 3 or not span:
            return None
        period = span / (self._count - 1)
        # With a fixed number of significant digits, rounding is coarsest at one of the ends.
        rounding = max(
            resolution(end - end[0])
            for end in (self._first, self._last, self._last[-50:], self._first[:50])
        )
        if self._widest_step == period:
            rounding = 0
        single_precision = 2e-7 * (abs(origin) * float(PICOSECONDS) + span)
        error = rounding + min(single_precision, period)
        rows = np.arange(len(self._points), dtype=np.int64) * self._stride
        drift = np.abs(self._points - rows * period).max()
        if max(drift, self._widest_step - period) > error + 0.05 * period:
            return None
        seconds, error = period / 1e12, max(min(error, 4 * drift + 2), 1) / (self._count - 1) / 1e12
        if stated and abs(1 / stated - seconds) <= max(error, seconds * 1e-3):
            return stated
        return simplest_rate(seconds, error)
