"""Turn voltages into logic levels."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ledprobe.capture.edges import UNKNOWN
from ledprobe.capture.model import Bytes, Floats

_HYSTERESIS = 0.1  # of the swing, either side of the threshold
_SURE_SWING = 0.9  # volts; no probe's noise is this large
_LEAST_SWING = 0.1  # 1.8 V logic through a x10 probe that the scope was not told of
_SETTLED = 0.85  # the rest of a level's samples may be overshoot
_OVER_RANGE = 1e4  # scopes mark clipped samples with huge values


class Threshold(NamedTuple):
    volts: float
    margin: float
    finding: str

    def levels(self, volts: Floats) -> Bytes:
        """0, 1, or UNKNOWN inside the hysteresis band and where there is no reading."""
        levels = np.full(len(volts), UNKNOWN, np.uint8)
        levels[volts <= self.volts - self.margin] = 0
        levels[volts > self.volts + self.margin] = 1
        return levels


class Histogram:
    """Counts of each half-precision value: bins 0.1 % wide, whatever the range turns out to be."""

    def __init__(self) -> None:
        self._counts = np.zeros(1 << 16, np.int64)
        self.lowest, self.highest = np.inf, -np.inf
        self.all_whole = True

    def add(self, volts: Floats) -> None:
        volts = volts[np.abs(volts) < _OVER_RANGE]
        self._counts += np.bincount(volts.astype(np.float16).view(np.uint16), minlength=1 << 16)
        self.lowest = float(volts.min(initial=self.lowest))
        self.highest = float(volts.max(initial=self.highest))
        self.all_whole = self.all_whole and bool((volts == np.rint(volts)).all())

    @property
    def extremes(self) -> tuple[float, float]:
        return (self.lowest, self.highest) if self.lowest <= self.highest else (0.0, 0.0)

    @property
    def shows_counts(self) -> bool:
        return self.all_whole and max(map(abs, self.extremes)) > 15

    def threshold(self, override: float | None) -> Threshold:
        keys = np.flatnonzero(self._counts)
        volts = keys.astype(np.uint16).view(np.float16).astype(np.float64)
        order = np.argsort(volts)
        rails = _rails(volts[order], self._counts[keys[order]].astype(np.float64))
        if override is not None:
            room = min(override - rails[0], rails[1] - override) if rails else 0.0
            return Threshold(override, max(0.0, room) * _HYSTERESIS, f"{override:.3g} V as given")
        if rails is None:
            high = len(keys) > 0 and volts[self._counts[keys].argmax()] > _SURE_SWING
            finding = f"always {'high' if high else 'low'}, having no two levels"
            return Threshold(-np.inf if high else np.inf, 0.0, finding)
        low, top = rails
        middle = (low + top) / 2
        finding = f"{middle:.3g} V, between {low:.3g} V and {top:.3g} V"
        return Threshold(middle, (top - low) * _HYSTERESIS, finding)


def thresholds_note(found: Iterable[tuple[str, Threshold]]) -> str:
    listing = "; ".join(f"{name} {threshold.finding}" for name, threshold in found)
    return f"thresholds: {listing} (--threshold-volts overrides)"


def _rails(volts: Floats, counts: Floats) -> tuple[float, float] | None:
    """The low and high level of a signal, from its sorted histogram; None for mere noise."""
    if len(volts) < 2:
        return None
    below, moment = np.cumsum(counts)[:-1], np.cumsum(counts * volts)[:-1]
    above = counts.sum() - below
    apart = ((counts * volts).sum() - moment) / above - moment / below
    # Otsu's split ignores spikes. The middle of the range finds a short burst on a long idle line.
    otsu = int(np.argmax(below * above * apart**2)) + 1
    for split in otsu, max(1, int(np.searchsorted(volts, (volts[0] + volts[-1]) / 2))):
        low, high = (
            _quantile(volts[:split], counts[:split]),
            _quantile(volts[split:], counts[split:]),
        )
        swing = high - low
        if swing < max(_LEAST_SWING, 0.3 * max(abs(low), abs(high))):
            continue
        between = counts[np.abs(volts - (low + high) / 2) < swing / 6].sum()
        # Noise fills the middle, or else takes only a few neighbouring steps of the converter.
        steps = swing / np.diff(volts)[np.diff(volts) > 0].min()
        if swing >= _SURE_SWING or (
            steps > 4 and between < 0.2 * min(below[split - 1], above[split - 1])
        ):
            # Short pulses with slow edges reach their level only at the end.
            return (
                _quantile(volts[:split], counts[:split], 1 - _SETTLED),
                _quantile(volts[split:], counts[split:], _SETTLED),
            )
    return None


def _quantile(volts: Floats, counts: Floats, share: float = 0.5) -> float:
    return float(volts[np.searchsorted(np.cumsum(counts), counts.sum() * share)])
