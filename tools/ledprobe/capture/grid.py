"""Find the sample grid that a file's edge times lie on.

Every edge of a capture lies on a sample, so the coarsest grid that fits is a guess at its rate.
But an ideal waveform lies on a grid too, that of its own pulse widths. What tells them apart is
dither: an analyzer's clock runs free of the signal's, so like pulses differ by one sample.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ledprobe.capture.model import Floats, Ticks
from ledprobe.capture.sampling import OFF_GRID
from ledprobe.units import SECONDS

_NS = SECONDS["ns"]
_FEWEST_EDGES = 16  # fewer fit some grid by chance
_HARMLESS_PERIOD = 50 * _NS  # taking an ideal waveform for this grid changes no verdict
_IN_STEP_RATE = 4_000_000  # five samples a bit, so a real capture need not dither
_COARSEST_ROUNDING = 10 * _NS
_FLOAT_ERROR = 0.002  # of a sample, for times that went through floating point
# Without dither, a slow grid is believed only at a rate that analyzers offer.
_SLOW_ANALYZER_RATES = tuple(Fraction(megahertz * 10**6) for megahertz in (6, 8, 12, 16))
_USUAL_RATES = tuple(Fraction(megahertz * 10**6) for megahertz in (12, 16, 24, 48))
# Instruments sample at rates of two digits, or at a round rate halved a few times.
_DIGITS = (*range(10, 100), 125, 128, 192, 256, 375, 384, 625, 1875, 3125, 15625, 78125)
_RATES = sorted(
    {rate for digits in _DIGITS for power in range(9) if 1e3 <= (rate := digits * 10**power) <= 2e9}
)


def resolution(times: Ticks) -> int:
    """The largest power of ten that divides all of `times`."""
    divisor, power = int(np.gcd.reduce(times)), 1
    while divisor and divisor % (power * 10) == 0:
        power *= 10
    return power


def infer_rate(channels: Sequence[Ticks], tick_rate: Fraction) -> Fraction | None:
    """The rate that these edges were sampled at, or None if they show no sign of sampling."""
    times = np.sort(np.concatenate(channels))
    times = times[np.append(True, np.diff(times) > 0)] - times[0] if len(times) else times
    if len(times) < _FEWEST_EDGES:
        return None
    period = _coarsest_period(times, tick_rate)
    if period is not None and (rate := _credible_rate(channels, times, period, tick_rate)):
        return rate
    common = Fraction(int(np.gcd.reduce(times)))
    if common > 1 and any(_dithers(_widths(edges, common)) for edges in channels):
        return tick_rate / common
    return None


def phase_shift(times: Ticks, period: Fraction) -> int:
    """How many ticks to add to `times` so that their grid passes through tick 0."""
    if not len(times) or period <= 1:
        return 0
    step = resolution(times)
    errors = _errors(times - times[0], period)
    if np.ptp(errors) > OFF_GRID:
        return 0
    from_zero = np.abs(_errors(times, period)).max()
    if from_zero <= min(OFF_GRID, 1.01 * step / period + _FLOAT_ERROR):
        return 0
    phase = int(times[0]) % period + float(errors.max() + errors.min()) / 2 * period
    step = step if period % step == 0 or step < period / 10 else 1
    return round(-phase % float(period) / step) * step


def simplest_rate(period: float, error: float) -> Fraction:
    """The rate with the fewest digits, in itself or in its period, within `error` of `period`."""
    for digits in range(15):
        for rate in Fraction(f"{1 / period:.{digits}e}"), 1 / Fraction(f"{period:.{digits}e}"):
            if abs(1 / rate - period) <= error:
                return rate
    return 1 / Fraction(period)


def _errors(times: Ticks, period: Fraction) -> Floats:
    """How far each time lies from the grid, in samples."""
    samples = times / float(period)
    return np.asarray(samples - np.rint(samples))


def _coarsest_period(times: Ticks, tick_rate: Fraction) -> Fraction | None:
    """In ticks, of the slowest of `_RATES` that all `times` fit."""
    step = resolution(times)
    periods = float(tick_rate) / np.array(_RATES)
    # A period of whole steps needs no rounding, but for ties, which only fine steps are allowed.
    inexact = np.abs(periods / step - np.rint(periods / step)) > 1e-9
    rounded = (inexact | (step / tick_rate <= _NS)) & (periods >= 4 * step)
    rounded &= step / tick_rate <= _COARSEST_ROUNDING
    tolerance = np.where(rounded, step / periods, 0) + _FLOAT_ERROR
    samples = times[:64, None] / periods
    fits = np.ptp(samples - np.rint(samples), axis=0) <= tolerance
    for index in np.flatnonzero(fits & (np.rint(samples[-1]) >= _FEWEST_EDGES - 1)):
        period: Fraction = tick_rate / _RATES[index]
        if period >= 1 and np.ptp(_errors(times, period)) <= tolerance[index]:
            return period
    return None


def _credible_rate(
    channels: Sequence[Ticks], times: Ticks, period: Fraction, tick_rate: Fraction
) -> Fraction | None:
    """The rate of an instrument behind this grid, or None if it is an ideal waveform's own."""
    rate = tick_rate / period
    widths = [_widths(edges, period) for edges in channels if len(edges) > 1]
    if any(map(_dithers, widths)):
        return rate
    step = resolution(times)
    if period % step and step / tick_rate > _NS:
        return None  # given 10 ns of slack, almost any four widths fit some grid
    if 1 / rate <= _HARMLESS_PERIOD or rate == _IN_STEP_RATE:
        return rate
    if 1 / rate % (10 * _NS) == 0:
        return None  # people choose widths such as 300 and 900 ns
    if rate in _SLOW_ANALYZER_RATES and all(each.min() >= 2 for each in widths):
        return rate
    # This is the signal's own grid. An analyzer in step with it has finer samples.
    return next((usual for usual in _USUAL_RATES if usual % rate == 0), None)


def _widths(edges: Ticks, period: Fraction) -> Ticks:
    return np.rint(np.diff(edges) / float(period)).astype(np.int64)


def _dithers(widths: Ticks) -> bool:
    """Whether like cycles differ by one sample, as when two clocks run free of each other."""
    # Paired out of step, the halves of an ideal 0 and 1 differ by one too.
    return _pairs_dither(widths) and _pairs_dither(widths[1:])


def _pairs_dither(widths: Ticks) -> bool:
    """A cycle is a pair of widths. Each is packed into one number, to find the distinct ones."""
    pairs = widths[: len(widths) & ~1].reshape(-1, 2)
    keys = pairs[pairs.max(axis=1, initial=0) < 1 << 20] @ np.array([1 << 21, 1])
    cycles = {divmod(key, 1 << 21) for key in set(keys.tolist())}
    if any({(first + 1, second), (first, second + 1)} & cycles for first, second in cycles):
        return True
    # One such pair alone may be a 0 bit and a 1 bit.
    return sum((first + 1, second - 1) in cycles for first, second in cycles) > 1
