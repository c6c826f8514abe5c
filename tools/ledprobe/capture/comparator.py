"""Turn an analog channel's readings into logic levels."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ledprobe.capture.analog import SMOOTHING_TIME, Profile
from ledprobe.capture.edges import UNKNOWN, Stream, flips
from ledprobe.capture.model import Bytes, Floats
from ledprobe.capture.volts import GapFiller

_MOST_SMOOTHED_SAMPLES = 256


class Comparator:
    """Compares one channel's readings with its threshold, piece by piece and in order."""

    def __init__(self, profile: Profile, samplerate: Fraction | None) -> None:
        """`samplerate` is None where the readings are not evenly spaced."""
        self._threshold = profile.threshold
        samples = int(samplerate * SMOOTHING_TIME) if samplerate and profile.smoothed else 1
        self._window = min(samples, _MOST_SMOOTHED_SAMPLES)
        self._gaps = GapFiller(*profile.extremes)
        self._earlier: Floats | None = None

    def levels(self, volts: Floats) -> Bytes:
        """0, 1, or UNKNOWN inside the hysteresis band and where there is no reading."""
        if self._window > 1:
            volts = self._smoothed(self._gaps.filled(volts))
        levels = np.full(len(volts), UNKNOWN, np.uint8)
        levels[volts <= self._threshold.volts - self._threshold.margin] = 0
        levels[volts > self._threshold.volts + self._threshold.margin] = 1
        return levels

    def _smoothed(self, volts: Floats) -> Floats:
        """A running mean, so that noise on a slow edge does not cross the threshold twice.

        It delays rising and falling edges alike, by half the window, so widths stay as they are.
        """
        earlier = np.full(self._window, volts[0]) if self._earlier is None else self._earlier
        readings = np.append(earlier, volts)
        self._earlier = readings[-self._window :]
        sums = np.cumsum(readings)
        means: Floats = (sums[self._window :] - sums[: -self._window]) / self._window
        return means


def first_level(levels: Bytes) -> int:
    """The first level that is known, or else low."""
    return int(levels[np.argmax(levels != UNKNOWN)] == 1)


def edge_stream(pieces: Iterable[Floats], profile: Profile, samplerate: Fraction) -> Stream:
    """The edges in a channel that has a reading for each sample."""
    comparator = Comparator(profile, samplerate)
    position, level = 0, None
    for volts in pieces:
        levels = comparator.levels(volts)
        level = first_level(levels) if level is None else level
        edges = flips(level, levels) + position
        position += len(volts)
        yield level, edges, position
        level ^= len(edges) & 1
