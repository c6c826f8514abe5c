"""Turn bits into pulses as a driver does, faults included."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ledprobe.generate.limits import check_duration
from ledprobe.generate.noise import noise
from ledprobe.generate.pulses import Kind, Pulses, Times
from ledprobe.generate.scenario import DIN, BitChoice, FrameFault, Output
from sk6812.engine.parts import Part

Lengths = NDArray[np.float64]


def bit_train(
    output: Output, kind: Kind, bits: Times, start: int, faults: Sequence[FrameFault] = ()
) -> tuple[Pulses, int]:
    """The pulses for `bits`, and the time at which the last bit's low is over."""
    for fault in faults:
        bits = _repeat_or_drop(bits, fault)
    driver = output.driver
    highs = np.where(bits, float(driver.t1h), float(driver.t0h))
    lows = np.where(bits, float(driver.t1l), float(driver.t0l))
    for fault in faults:
        if fault.type == "clock":
            highs *= fault.factor
            lows *= fault.factor
        elif fault.type == "spi_gaps":
            bits, highs, lows = _with_spi_gaps(bits, highs, lows, driver.t0h, fault.width or 0)
        elif fault.type in ("high", "low"):
            lengths = highs if fault.type == "high" else lows
            where = _chosen(fault.bits, bits, start, np.cumsum(highs + lows))
            gained = fault.width - lengths[where] if fault.width else fault.extra
            lengths[where] = fault.width or lengths[where] + fault.extra
            if fault.keeps_period:
                lows[where] -= gained
    if jitter := output.faults.jitter:
        shifts = noise(2 * len(bits), 2 * jitter + 1, output.seed, start) - jitter
        fall_shifts, rise_shifts = shifts[::2], shifts[1::2]
        # Each edge moves from its own place, so the errors do not add up along the frame.
        highs += fall_shifts - np.concatenate(([0], rise_shifts[:-1]))
        lows += rise_shifts - fall_shifts
    check_duration(output.place, start + highs.sum() + lows.sum())

    high_times, low_times = (np.rint(x).clip(1, None).astype(np.int64) for x in (highs, lows))
    ends = start + np.cumsum(high_times + low_times)
    falls = ends - low_times
    pulses = Pulses(
        DIN, kind, falls - high_times, falls, values_sent(output.part, high_times, bits)
    )
    for fault in faults:
        if fault.type == "glitch":
            width = fault.width or 0
            edges, room = (pulses.rises, high_times) if fault.after_rise else (falls, low_times)
            struck = edges[_chosen(fault.bits, bits, start, ends - start) & (room > 2 * width)]
            pulses.glitches = np.concatenate((pulses.glitches, struck + width, struck + 2 * width))
    return pulses, int(ends[-1])


def values_sent(part: Part, highs: Times, meant: Times) -> Times:
    """What each high says. Where it may be read either way, what the controller meant."""
    shortest, longest = part.marginal
    return np.where(highs > longest, 1, np.where(highs < shortest, 0, meant))


def _with_spi_gaps(
    bits: Times, highs: Lengths, lows: Lengths, tick: int, gap: int
) -> tuple[Times, Lengths, Lengths]:
    """The line goes low for `gap` after every 8 SPI bits, each of which lasts `tick`."""
    slots = np.rint((highs + lows) / tick).astype(np.int64)
    to_byte_end = 8 - (np.cumsum(slots) - slots) % 8
    is_cut = to_byte_end < np.rint(highs / tick)
    lows = lows + gap * (~is_cut & (to_byte_end <= slots))
    cut, first_halves = np.flatnonzero(is_cut), to_byte_end[is_cut] * tick
    highs = np.insert(highs - is_cut * to_byte_end * tick, cut, first_halves)
    return np.insert(bits, cut, 1), highs, np.insert(lows, cut, gap)


def _repeat_or_drop(bits: Times, fault: FrameFault) -> Times:
    at, after = fault.bits.first, fault.bits.first + fault.count
    if fault.type == "repeat_bits":
        return np.concatenate((bits[:after], bits[at:]))
    if fault.type == "drop_bits":
        rest = np.concatenate((bits[:at], bits[after:]))
        return rest if len(rest) else bits[:1]
    return bits


def _chosen(choice: BitChoice, bits: Times, start: int, ends: Lengths | Times) -> NDArray[np.bool_]:
    """Mark the bits that `choice` names. `ends` are the bits' ends, counted from `start`."""
    marks = np.zeros(len(bits), bool)
    if choice.every_time:
        # A timer strikes the bit that is being sent when its period ends.
        elapsed = start % choice.every_time if choice.runs_free else 0
        marks[np.flatnonzero(np.diff((elapsed + ends) // choice.every_time, prepend=0))] = True
        marks[: choice.first] = False
    else:
        stop = None if choice.count is None else choice.first + choice.count
        marks[choice.first : stop : choice.every_bits] = True
    if choice.value is not None:
        marks &= bits == choice.value
    return marks
