"""Find an analog channel's low and high level, and from them its logic threshold."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ledprobe.capture.model import Floats
from ledprobe.units import format_duration

# In seconds. Well under the shortest pulse that an LED takes, so averaging loses no bit.
SMOOTHING_TIME = Fraction(40, 10**9)
# As shares of the swing:
_HYSTERESIS = 0.1  # either side of the threshold
_MOST_HYSTERESIS = 0.2  # with more, a short pulse with slow edges would not get across
_NOISY = 0.04  # noise (rms) above this can cross the whole hysteresis band during one edge
# In volts:
_SURE_SWING = 0.9  # no probe's noise is this large
_LEAST_SWING = 0.1  # 1.8 V logic through a x10 probe that the scope was not told of
_HIGHEST_SUPPLY = 24  # whole numbers beyond this are a converter's counts

_LEAST_COUNTS = 6  # a smaller swing is the converter's own noise
_SETTLED = 0.85  # this share of a level's samples lie within it; the rest may be overshoot
_OVER_RANGE = 1 << 16  # scopes mark clipped samples with huge values; 16-bit counts stay below
_LARGEST_HALF = float(np.finfo(np.float16).max)


class Threshold(NamedTuple):
    """The voltage between low and high."""

    volts: float
    margin: float  # the hysteresis on either side
    description: str


class Profile(NamedTuple):
    """All that reading an analog channel takes, from a first pass over it."""

    threshold: Threshold
    extremes: tuple[float, float]  # the lowest and highest reading that is within range
    smoothed: bool = False  # compare the mean over SMOOTHING_TIME, not each reading


class _Rails(NamedTuple):
    """The two levels that a signal settles at, and the noise (rms) on the quieter one."""

    low: float
    high: float
    noise: float


class Histogram:
    """How often each reading occurs, in bins 0.1 % wide whatever the range turns out to be.

    A reading's bin is its value in half precision.
    """

    def __init__(self, pieces: Iterable[Floats] = ()) -> None:
        self._counts = np.zeros(1 << 16, np.int64)
        self._lowest, self._highest = np.inf, -np.inf
        self._changes = self._flickers = 0
        self.all_whole = True
        for volts in pieces:
            self.add(volts)

    def add(self, volts: Floats) -> None:
        """Count the next readings of the channel."""
        volts = volts[np.abs(volts) < _OVER_RANGE]
        bins = np.clip(volts, -_LARGEST_HALF, _LARGEST_HALF).astype(np.float16).view(np.uint16)
        self._counts += np.bincount(bins, minlength=1 << 16)
        self._lowest = float(volts.min(initial=self._lowest))
        self._highest = float(volts.max(initial=self._highest))
        self.all_whole = self.all_whole and bool((volts == np.rint(volts)).all())
        changed = bins[1:] != bins[:-1]
        self._changes += int(np.count_nonzero(changed))
        self._flickers += int(np.count_nonzero(changed[1:] & (bins[2:] == bins[:-2])))

    @property
    def shows_counts(self) -> bool:
        return self.all_whole and max(-self._lowest, self._highest) > _HIGHEST_SUPPLY

    @property
    def distinct_values(self) -> int:
        return int(np.count_nonzero(self._counts))

    def threshold(self, override: float | None, *, raw_counts: bool = False) -> Threshold:
        return self.profile(override, raw_counts=raw_counts).threshold

    def profile(self, override: float | None, *, raw_counts: bool = False) -> Profile:
        bins = np.flatnonzero(self._counts)
        values = bins.astype(np.uint16).view(np.float16).astype(np.float64)
        order = np.argsort(values)
        readings = _Readings(values[order], self._counts[bins[order]].astype(np.float64))
        # A converter's last bit flickers: it changes and at once changes back. A signal stays.
        steady = self._flickers < self._changes / 10
        rails = _rails(readings, raw_counts, steady)
        extremes = (self._lowest, self._highest) if len(bins) else (0.0, 0.0)

        def spelled(value: float) -> str:
            # A level that is under a hundredth of the swing is only noise.
            value = 0.0 if abs(value) < (extremes[1] - extremes[0]) / 100 else value
            return f"{value:.0f} counts" if raw_counts else f"{value:.3g} V"

        if rails is None:
            if override is not None:
                return Profile(Threshold(override, 0.0, f"{spelled(override)} as given"), extremes)
            is_high = len(bins) and not raw_counts and readings.quantile(0.5) > _SURE_SWING
            description = f"always {'high' if is_high else 'low'}, having no two levels"
            return Profile(Threshold(-np.inf if is_high else np.inf, 0.0, description), extremes)
        swing = rails.high - rails.low
        if override is not None:
            volts, description = override, f"{spelled(override)} as given"
            room = max(0.0, min(override - rails.low, rails.high - override))
            margin = min(max(room * _HYSTERESIS, 2 * rails.noise), room * 2 * _MOST_HYSTERESIS)
        else:
            volts = (rails.low + rails.high) / 2
            low, high = spelled(rails.low), spelled(rails.high)
            description = f"{spelled(volts)}, between {low} and {high}"
            margin = min(max(swing * _HYSTERESIS, 2 * rails.noise), swing * _MOST_HYSTERESIS)
        # Averaging would hide a brief glitch, so it is only for a line that lingers midway.
        rarer_side = min(readings.between(-np.inf, volts), readings.between(volts, np.inf))
        lingers = readings.near(volts, swing / 6) > 0.03 * rarer_side
        smoothed = lingers and rails.noise > swing * _NOISY
        if smoothed:
            description += f", averaged over up to {format_duration(SMOOTHING_TIME)} for its noise"
        return Profile(Threshold(volts, margin, description), extremes, smoothed)


def thresholds_note(found: Iterable[tuple[str, Profile]]) -> str:
    listing = "; ".join(f"{name} {profile.threshold.description}" for name, profile in found)
    return f"thresholds: {listing} (--threshold-volts overrides)"


class _Readings(NamedTuple):
    """Distinct readings in rising order, and how often each occurs."""

    values: Floats
    counts: Floats

    def quantile(self, share: float) -> float:
        total = np.cumsum(self.counts)
        return float(self.values[np.searchsorted(total, total[-1] * share)])

    def between(self, lowest: float, highest: float) -> float:
        return float(self.counts[(self.values > lowest) & (self.values < highest)].sum())

    def near(self, value: float, distance: float) -> float:
        return self.between(value - distance, value + distance)


def _rails(readings: _Readings, raw_counts: bool, steady: bool) -> _Rails | None:
    """None where the readings are mere noise around one level."""
    values, counts = readings
    if len(values) < 2:
        return None
    converter_step = np.diff(values)[np.diff(values) > 0].min(initial=np.inf)
    for split in _splits(readings):
        lows = _Readings(values[:split], counts[:split])
        highs = _Readings(values[split:], counts[split:])
        low, high = lows.quantile(0.5), highs.quantile(0.5)
        swing = high - low
        # Ripple on a supply is small beside the supply. Counts may have any offset.
        least = _LEAST_COUNTS if raw_counts else max(_LEAST_SWING, 0.3 * max(abs(low), abs(high)))
        if swing < least:
            continue
        # Edges lie between the levels, so only a level's far side shows its noise alone.
        # One sixth of Gaussian noise lies more than its rms to one side.
        noise = min(low - lows.quantile(1 / 6), highs.quantile(5 / 6) - high)
        if not steady and (values[0] < low or values[-1] > high):
            # There is noise, and less than half a step of it does not show in a quantile.
            noise = max(noise, converter_step / 2)
        resolved = raw_counts or steady or swing > 4 * converter_step
        if (swing >= _SURE_SWING and not raw_counts) or (
            resolved and _has_two_levels(readings, low, high, noise)
        ):
            # Short pulses with slow edges reach their level only at the end.
            return _Rails(lows.quantile(1 - _SETTLED), highs.quantile(_SETTLED), noise)
    return None


def _splits(readings: _Readings) -> tuple[int, int]:
    """Two guesses at where the low readings end and the high ones begin."""
    values, counts = readings
    below, sum_below = np.cumsum(counts)[:-1], np.cumsum(counts * values)[:-1]
    above = counts.sum() - below
    means_apart = ((counts * values).sum() - sum_below) / above - sum_below / below
    # Otsu's split ignores spikes. The middle of the range finds a short burst on a long idle line.
    otsu = int(np.argmax(below * above * means_apart**2)) + 1
    return otsu, max(1, int(np.searchsorted(values, (values[0] + values[-1]) / 2)))


def _has_two_levels(readings: _Readings, low: float, high: float, noise: float) -> bool:
    """Tell a small signal from noise, and from a neighbour's crosstalk."""
    swing, middle = high - low, (low + high) / 2
    in_middle = readings.near(middle, swing / 6)
    if in_middle < 0.2 * min(readings.between(-np.inf, middle), readings.between(middle, np.inf)):
        return True  # fast edges leave the middle empty
    # Slow edges fill the middle, but the line still dwells longer at either level. Noise and
    # spikes thin out with distance, and reach as far to the other side of the resting level.
    at_rarer_level = min(readings.near(low, swing / 6), readings.near(high, swing / 6))
    # Noise is symmetric, so discount from the middle what also lies on a level's far side.
    in_middle -= readings.near(low - swing / 2, swing / 6)
    in_middle -= readings.near(high + swing / 2, swing / 6)
    outside = readings.between(-np.inf, low - swing * 0.75)
    outside += readings.between(high + swing * 0.75, np.inf)
    return swing > 4 * noise and at_rarer_level > max(in_middle, 4 * outside)
