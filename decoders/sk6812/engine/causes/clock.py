"""The driver's clock is not the one that its code assumes, so every width is off by one factor."""

from collections.abc import Iterator
from dataclasses import replace
from math import prod

import numpy as np

from ledprobe.capture.model import Floats

from ..detect.likeness import USUAL_BIT_NS
from ..detect.waveform import median
from ..driver.values import ZERO_DUTY
from ..driver.widths import RARE
from ..parts import LONG_LOW_NS, USUAL_RESET_NS, Part
from .evidence import Evidence, Undo
from .pulses import Mask, Pulses

# The usual T0H and T1H, as shares of a bit.
_USUAL_DUTIES = (0.27, 0.62)
# Sound drivers' bit rates differ by this much, so a smaller factor says nothing of the clock.
_NORMAL_SPREAD = 1.16
# No pause between bytes or words lasts this many bits.
_BITS_IN_A_REST = 12
_HINTS = {
    1.54: "This factor is a 26 MHz crystal that is taken for 40 MHz: set the crystal's frequency.",
    2: "Check F_CPU, the prescaler, and that the driver is not set for 400 kHz LEDs.",
    8: "On an AVR, this factor is the CKDIV8 fuse: clear it, or set the clock prescaler to 1.",
}
_COMMON_FACTORS = (1 / 8, 1 / 4, 1 / 2, 2, 4, 8, 16, 1.54, 10)


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses, nominal = evidence.pulses, evidence.pulses.samples(nominal_period(evidence.part))
    periods = pulses.highs + pulses.lows
    period = median(periods)
    rests = pulses.lows > max(pulses.samples(LONG_LOW_NS), _BITS_IN_A_REST * period)
    if len(pulses) < evidence.word - 2:
        return
    # A clock may change between frames. The frames nearest to the usual speed are then sound.
    speeds = np.concatenate(
        [
            np.full(len(frame), median(frame))
            for frame in np.split(periods, np.flatnonzero(rests[:-1]) + 1)
        ]
    )
    sound = speeds[np.argmin(abs(np.log(speeds / nominal)))]
    changed = _is_off(speeds / sound)
    if changed.sum() >= evidence.word and not _is_off(sound / nominal):
        factor = median(speeds[changed]) / sound
        if _does_harm(factor, pulses.taking(changed), evidence.part):
            scale = np.where(changed, factor, 1)
            lows = np.where(rests, pulses.lows, pulses.lows / scale)
            altered = replace(pulses, highs=pulses.highs / scale, lows=lows)
            yield _told(altered, factor, pulses.rate / median(speeds[changed]), is_steady=False)
    # Where the period follows the value, the quickest bits show a fast clock best.
    is_slow = period > _NORMAL_SPREAD * nominal
    is_fast = nominal > _NORMAL_SPREAD * np.sort(periods)[len(periods) // 5]
    for factor in _factors(pulses, nominal):
        if (is_slow if factor > 1 else is_fast) and _does_harm(factor, pulses, evidence.part):
            altered = _at_right_speed(pulses, rests, factor)
            yield _told(altered, factor, pulses.rate / period, is_steady=True)


def _usual_highs(pulses: "Pulses") -> "list[float]":
    """One width, or two with the shorter first."""
    usual = median(pulses.highs)
    others = pulses.highs[abs(np.log(pulses.highs / usual)) > np.log(1.5)]
    return sorted([usual, median(others)]) if RARE * len(others) > len(pulses) else [usual]


def _does_harm(factor: "float", pulses: "Pulses", part: "Part") -> bool:
    """Many sound drivers have an odd bit rate. Are the usual highs wrong, in that direction?"""
    highs = _usual_highs(pulses)
    zeros_up_to, ones_from = map(pulses.samples, part.marginal)
    if factor > 1:
        return highs[0] + 1 > zeros_up_to
    return highs[-1] - 1 < ones_from or highs[0] - 1 < pulses.samples(part.limits.t0h[0])


def nominal_period(part: "Part") -> float:
    """In nanoseconds."""
    spans = part.limits.t0h, part.limits.t0l
    return max(USUAL_BIT_NS, float(sum(low + (high or low) for low, high in spans)) / 2)


def _is_off(factors: "Floats | float") -> "Mask":
    return np.asarray(abs(np.log(factors)) > np.log(_NORMAL_SPREAD))


def _factors(pulses: "Pulses", nominal: "float") -> "Iterator[float]":
    """By the bit rate, and by the highs: a CPU's lows may be far longer than the datasheet's."""
    periods = pulses.highs + pulses.lows
    period = median(periods)
    by_period = period / nominal
    highs = _usual_highs(pulses)
    duties = _USUAL_DUTIES[len(highs) == 1 and highs[0] / period > ZERO_DUTY :]
    ratios = [high / (duty * nominal) for high, duty in zip(highs, duties, strict=False)]
    by_highs = prod(ratios) ** (1 / len(ratios))
    factors = [_rounded(by_period, 0.05), _rounded(by_highs, 0.2), by_highs]
    keeps_period = np.mean(abs(periods - period) <= 1 + 0.05 * period) > 0.9
    if not keeps_period:
        factors[:2] = factors[1::-1]
    return (factor for factor in dict.fromkeys(factors) if _is_off(factor))


def _rounded(factor: "float", tolerance: "float") -> float:
    """To a factor that prescalers and crystals commonly give, if one is near."""
    # Only a bit rate is exact enough to tell the last two from their neighbours.
    common = _COMMON_FACTORS if tolerance < 0.1 else _COMMON_FACTORS[:-2]
    return next((usual for usual in common if abs(factor / usual - 1) <= tolerance), factor)


def _at_right_speed(pulses: "Pulses", rests: "Mask", factor: "float") -> "Pulses":
    """The same samples at another rate. The waits between frames may come from another clock."""
    faster = replace(pulses, rate=pulses.rate * factor)
    if factor < 1:
        return faster
    lead = pulses.lead * (factor if pulses.lead > pulses.samples(USUAL_RESET_NS / 2) else 1)
    return replace(faster.with_lows(rests, pulses.lows[rests] * factor), lead=lead)


def _told(pulses: "Pulses", factor: "float", bit_rate: "float", is_steady: "bool") -> "Undo":
    factor = float(factor)
    is_slow = factor > 1
    times = "{:.{}g} times".format(max(factor, 1 / factor), 3 if factor in _HINTS else 2)
    cure = _HINTS.get(factor, "Check the clock source, F_CPU and the peripheral's divider.")
    which = "Every" if is_steady else "In some frames every"
    if not is_steady:
        cure = "Keep the clock from changing: pin the CPU or core frequency while LEDs are sent."
    return Undo(
        pulses,
        "the driver's clock is about {} too {}".format(times, "slow" if is_slow else "fast"),
        (
            "{} width is about {} too {}: the driver sends "
            "{:.0f} kbit/s, because its clock is not the one that its code assumes.".format(
                which, times, "long" if is_slow else "short", bit_rate / 1e3
            )
        ),
        "They read 0-bits as 1, so the strip is white or too bright."
        if is_slow
        else "They read 1-bits as 0, so the strip stays dark or loses colours.",
        cure + " If the LEDs are a 400 kHz part, give --part ws2811-400." * (1.8 < factor < 2.2),
        "the clock {} {}".format(times, "faster" if is_slow else "slower"),
    )
