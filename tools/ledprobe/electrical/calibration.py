"""A first look at a line's bits: its levels, its noise, and whether its values are volts."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ledprobe.capture.model import Floats, Ticks
from ledprobe.electrical.bits import Bits, Stretches
from ledprobe.electrical.line import AnalogLine
from ledprobe.electrical.tallies import Spread

# What the values are: volts, a tenth of them, ten times them, or a converter's counts.
Scale = Literal["volts", "tenth", "tenfold", "counts"]

# Calibration stops after this many 0-bits and as many 1-bits.
_ENOUGH_BITS = 400
_GROUP_NS = 125
# Fewer pulses of one length than this have too noisy a mean to learn from.
_FEWEST_BITS = 4
# A mean shape is taken at these shares of the length. Of those places, some before the middle and
# some after it are clear of the edges, unless the edge on their side is slow.
_SHAPE = (np.arange(32) + 0.5) / 32
_EARLY, _LATE = [8, 11, 14], [18, 22, 26]
# Time constants to try, as multiples of the rise's length. Longer ones look like a straight ramp.
_TIME_CONSTANTS = np.geomspace(0.05, 3, 120)
# A pulse of fewer samples does not show whether it is still rising.
_FEWEST_SAMPLES = 6

# Logic swings by 1.8 to 5 V. These are a tenth and ten times that, with some room.
_TENTH_BELOW = 0.65
_TENFOLD = (28.0, 60.0)
# Whole numbers up to this may be volts, as a simulator writes them.
_MOST_WHOLE_VOLTS = 15


@dataclass(frozen=True)
class Level:
    """The level of the pulses, or of the gaps, in the sign of their `Stretches`."""

    # What the longest of them reach.
    reached: float
    # Where they are heading: more than `reached` if they end before they settle.
    final: float
    # For some lengths in samples: how far the late level of such a stretch is short of `final`.
    lengths: Floats
    shortfalls: Floats

    def final_of_each(self, stretches: Stretches) -> Floats:
        return stretches.late_levels + np.interp(stretches.lengths, self.lengths, self.shortfalls)


@dataclass(frozen=True)
class Calibration:
    """What must be known of a line before its bits can be judged."""

    pulse: Level
    gap: Level
    # The standard deviation of one sample, and the converter's step, in volts.
    noise: float
    step: float
    # In samples.
    period: float
    scale: Scale
    # The highs are cut off at the top of the oscilloscope's screen.
    clipped: bool
    # The least and the greatest sample of the bits, as they are at the probe.
    extremes: tuple[float, float]

    @property
    def swing(self) -> float:
        return self.pulse.reached + self.gap.reached

    def allowance(self, deviations: float) -> float:
        """How far a sample may be from the true voltage."""
        return deviations * self.noise + self.step / 2


class _Group:
    """Pulses, or gaps, of about one length. Averaging them removes the noise."""

    def __init__(self) -> None:
        self.count = 0
        self.length = self.late_level = 0.0
        self.shape = np.zeros(len(_SHAPE))
        # Early and late: the squares of the steps from one stretch to the next, and their number.
        self._squared_steps, self._steps = np.zeros(2), np.zeros(2)

    def add(self, lengths: Ticks, late_levels: Floats, shapes: Floats) -> None:
        self.count += len(lengths)
        weight = len(lengths) / self.count
        self.length += weight * (lengths.mean() - self.length)
        self.late_level += weight * (late_levels.mean() - self.late_level)
        self.shape += weight * (shapes.mean(axis=0) - self.shape)
        for half, places in enumerate((_EARLY, _LATE) if len(shapes) > 1 else ()):
            steps = np.abs(np.diff(shapes[:, places], axis=0)).ravel()
            # A few large steps are spikes, or a change of level between frames.
            steps = steps[steps <= 3 * np.quantile(steps, 0.95)]
            self._squared_steps[half] += (steps**2).sum()
            self._steps[half] += len(steps)

    @property
    def noise(self) -> float:
        """The scatter of the same moment from one stretch to the next.

        Neighbouring samples would not do: an oscilloscope's bandwidth makes their noise alike.
        """
        return math.sqrt((self._squared_steps / np.maximum(1, self._steps)).min() / 2)

    def levels(self, noise: float, least_change: float) -> tuple[float, float]:
        """What they reach and where they are heading. Both are `late_level` if they settle."""
        if self.length >= _FEWEST_SAMPLES:
            least_change += 5 * noise / math.sqrt(self.count)
            if rising := _still_rising(self.shape, least_change):
                return rising
            # A slow next edge leaves the level long before it crosses the middle.
            slopes = np.diff(self.shape[_LATE])
            if (slopes < -least_change).all():
                plateau = float(np.quantile(self.shape, 0.8))
                return plateau, plateau
        return self.late_level, self.late_level


class _Groups:
    """All pulses, or all gaps, sorted by length. Their values would not do for that: with slow
    edges the zeros and the ones can fall on the same side of the threshold."""

    def __init__(self, rate: float) -> None:
        self._samples_each = max(1, round(_GROUP_NS * rate / 1e9))
        self._groups: defaultdict[int, _Group] = defaultdict(_Group)

    def add(self, stretches: Stretches) -> None:
        keys, shapes = stretches.lengths // self._samples_each, stretches.at(_SHAPE)
        for key in np.unique(keys).tolist():
            these = keys == key
            self._groups[key].add(
                stretches.lengths[these], stretches.late_levels[these], shapes[these]
            )

    def _usual(self, share: float) -> list[_Group]:
        """The groups, short to long, that hold at least this share of the largest group."""
        least = share * max(group.count for group in self._groups.values())
        return [group for _, group in sorted(self._groups.items()) if group.count >= least]

    @property
    def noise(self) -> float:
        """In the longest usual stretches, which the edge before them disturbs least."""
        return self._usual(0.25)[-1].noise

    def level(self, noise: float, least_change: float) -> Level:
        """A mean shape that changes by less than `least_change` and its noise is flat."""
        groups = self._usual(0.02)
        groups = [group for group in groups if group.count >= _FEWEST_BITS] or self._usual(1)
        reached, final = groups[-1].levels(noise, least_change)
        shortfalls = []
        for group in groups:
            # A group that settles lower than the longest really is lower, as on a sagging supply.
            settles = group.length >= _FEWEST_SAMPLES and (
                group.levels(noise, least_change)[1] == group.late_level
            )
            shortfalls.append(0.0 if settles else max(0.0, final - group.late_level))
        lengths = np.array([group.length for group in groups])
        return Level(float(reached), float(final), lengths, np.array(shortfalls))


def _still_rising(shape: Floats, least_rise: float) -> tuple[float, float] | None:
    """The peak of a pulse that ends before it settles, and the level that it is heading for.

    A line that charges through a resistor gains the same share of what is left in equal times: one
    that passes 3.0, 3.8 and 4.28 V at equal steps is heading for 5 V. So such a curve is fitted to
    the last two thirds of the rise, and the time constant that fits best gives the level.
    """
    peak = int(np.argmax(shape))
    # An early peak is overshoot.
    if peak < len(shape) // 3 or shape[peak] - shape[peak - peak // 3] < least_rise:
        return None
    rise = shape[peak // 3 : peak + 1]
    curves = np.exp(-np.linspace(0, 1, len(rise)) / _TIME_CONSTANTS[:, None])
    centred = curves - curves.mean(axis=1, keepdims=True)
    gains = centred @ rise / (centred**2).sum(axis=1)
    best = int(np.argmin(((rise - rise.mean() - gains[:, None] * centred) ** 2).sum(axis=1)))
    final = float(rise.mean() - gains[best] * curves[best].mean())
    reached = final + float(gains[best] * curves[best, -1])
    return reached, max(reached, final)


def calibrate(all_bits: Iterable[Bits], line: AnalogLine) -> Calibration | None:
    """None if the line has no bits."""
    pulses, gaps, periods = _Groups(line.rate), _Groups(line.rate), Spread()
    top, bottom, step, whole = -math.inf, -math.inf, math.inf, True
    zeros_and_ones, clipped_bits = np.zeros(2, np.int64), 0
    for bits in all_bits:
        zeros_and_ones += np.bincount(bits.ones, minlength=2)
        pulses.add(bits.pulses)
        gaps.add(bits.gaps)
        periods.add((bits.gaps.ends - bits.rises)[bits.followed])
        top = max(top, float(bits.pulses.peaks.max()))
        bottom = max(bottom, float(bits.gaps.peaks.max()))
        highs = bits.gaps if line.rests_high else bits.pulses
        clipped_bits += int(np.isclose(highs.late_levels, highs.peaks.max()).sum())
        values = np.unique(bits.pulses.signal)
        step = min(step, float(np.diff(values).min()))
        whole = whole and bool((values == np.round(values)).all())
        if zeros_and_ones.min() >= _ENOUGH_BITS:
            break
    if not zeros_and_ones.any():
        return None

    # No converter is this coarse: it is an ideal waveform, with few values.
    if step > (top + bottom) / 10:
        step = 0.0
    noise = gaps.noise
    # Noise of half a step or more lets a mean see between the converter's steps.
    least_change = 0.01 * (top + bottom) + (1.5 * step if noise < step / 2 else 0)
    pulse, gap = pulses.level(noise, least_change), gaps.level(noise, least_change)
    swing = pulse.reached + gap.reached
    return Calibration(
        pulse=pulse,
        gap=gap,
        noise=noise,
        step=step,
        period=periods.median if periods.count else 1250e-9 * line.rate,
        scale=_scale(line, swing, whole),
        # Noise that shows on the lows would show on the highs, if they were on the screen.
        clipped=noise > max(step / 2, swing / 500)
        and bool(clipped_bits > 0.9 * zeros_and_ones.sum()),
        extremes=(-top, bottom) if line.rests_high else (-bottom, top),
    )


def _scale(line: AnalogLine, swing: float, whole_numbers: bool) -> Scale:
    if line.raw_counts:
        return "counts"
    if line.probe is not None:
        return "volts"
    if swing > _TENFOLD[1] or (whole_numbers and not 1.5 < swing <= _MOST_WHOLE_VOLTS):
        return "counts"
    if swing < _TENTH_BELOW:
        return "tenth"
    return "tenfold" if swing >= _TENFOLD[0] else "volts"
