"""Give an analog channel's readings as `Capture.volts` promises: finite and evenly spaced."""

from collections.abc import Iterable, Iterator

import numpy as np

from ledprobe.capture.model import Floats, Ticks

_SAMPLES_AT_ONCE = 1 << 16


class GapFiller:
    """Turns an over-range mark into the channel's extreme, and a gap into the reading before it."""

    def __init__(self, lowest: float, highest: float) -> None:
        self._lowest, self._highest = lowest, highest
        self._previous: float | None = None

    def filled(self, volts: Floats) -> Floats:
        """Takes a channel's readings piece by piece, in order."""
        volts = np.clip(volts, self._lowest, self._highest)
        missing = np.isnan(volts)
        if missing.any():
            if self._previous is None:
                self._previous = self._lowest if missing.all() else volts[missing.argmin()]
            latest = np.maximum.accumulate(np.where(missing, 0, np.arange(1, len(volts) + 1)))
            volts = np.append(self._previous, volts)[latest]
        self._previous = volts[-1]
        return volts


def interpolated(pieces: Iterable[tuple[Ticks, Floats]], period: float) -> Iterator[Floats]:
    """The voltage at each multiple of `period` ticks, from readings at any rising ticks."""
    sample = 0
    times = readings = np.empty(0)
    for ticks, volts in pieces:
        times, readings = np.append(times[-1:], ticks), np.append(readings[-1:], volts)
        end = int(times[-1] / period) + 1
        for start in range(sample, end, _SAMPLES_AT_ONCE):
            samples = np.arange(start, min(end, start + _SAMPLES_AT_ONCE))
            yield np.interp(samples * period, times, readings)
        sample = end
