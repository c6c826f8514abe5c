"""Sums up any number of bits in bounded memory."""

import math

import numpy as np

from ledprobe.capture.model import Floats, Ticks
from ledprobe.electrical.bits import Flags

_MOST_VALUES = 4096
# A tossed coin shows the same side this often in a row once in four billion tries.
_STREAK = b"\1" * 32


class Spread:
    """The least, the greatest and the median of a figure. The median is of a regular subsample."""

    def __init__(self) -> None:
        self.count = 0
        self.least, self.greatest = math.inf, -math.inf
        self._kept = np.empty(0)
        self._stride = 1

    def add(self, values: Floats) -> None:
        """Values that are not finite were not measurable, and are left out."""
        values = values[np.isfinite(values)]
        if not len(values):
            return
        self.least = min(self.least, float(values.min()))
        self.greatest = max(self.greatest, float(values.max()))
        self._kept = np.append(self._kept, values[-self.count % self._stride :: self._stride])
        self.count += len(values)
        while len(self._kept) > _MOST_VALUES:
            self._kept, self._stride = self._kept[::2], 2 * self._stride

    @property
    def median(self) -> float:
        return float(np.median(self._kept)) if self.count else math.nan


class Sightings:
    """The bits that show something: where they are, and one figure of each."""

    def __init__(self) -> None:
        self.first = self.last = 0
        self.figures = Spread()

    @property
    def count(self) -> int:
        return self.figures.count

    def add(self, samples: Ticks, figures: Floats) -> None:
        if len(samples):
            if not self.count:
                self.first = int(samples[0])
            self.last = int(samples[-1])
            self.figures.add(figures)


class Evidence:
    """Whether one limit is broken, weighed against the oscilloscope's noise.

    One bit proves it if it is further past the limit than noise ever goes. Many bits prove it with
    less: noise puts a bit that is just on the limit past it at most half the time, so a clear
    majority of the zeros, of the ones or of all bits is proof too. So is a long streak, as
    in one bright frame that makes the supply sag.
    """

    def __init__(self) -> None:
        self.seeming = Sightings()
        self.sure = Sightings()
        # For 0-bits and for 1-bits: how many were looked at, and how many seem past the limit.
        self._looked_at = np.zeros(2, np.int64)
        self._seeming = np.zeros(2, np.int64)
        self._streak = False

    def add(
        self, samples: Ticks, ones: Flags, figures: Floats, seeming: Flags, sure: Flags
    ) -> None:
        seeming = seeming | sure
        self.seeming.add(samples[seeming], figures[seeming])
        self.sure.add(samples[sure], figures[sure])
        self._looked_at += np.bincount(ones, minlength=2)
        self._seeming += np.bincount(ones[seeming], minlength=2)
        series = seeming, seeming[ones], seeming[~ones]
        self._streak |= any(_STREAK in flags.tobytes() for flags in series)

    @property
    def proof(self) -> Sightings | None:
        """The bits that break the limit, if it is sure that any do."""
        looked_at = np.append(self._looked_at, self._looked_at.sum())
        seeming = np.append(self._seeming, self._seeming.sum())
        # Three standard deviations above what tossing a coin for each bit would give.
        if self._streak or (seeming > looked_at / 2 + 1.5 * np.sqrt(looked_at)).any():
            return self.seeming
        return self.sure if self.sure.count else None

    @property
    def undecided(self) -> bool:
        """Too many bits seem past the limit to dismiss, and too few to prove it."""
        return self.proof is None and bool((4 * self._seeming > self._looked_at).any())
