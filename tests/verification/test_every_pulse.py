"""Two rules that hold for any driver, colour and fault, on seeded random lines.

Every pulse of a PASS is accounted for, and more evidence never improves a verdict.
"""

import random

import numpy as np
import pytest

import ledprobe
from outcomes import dies, faults
from waves import MHZ, REAL, US, Wave, bits_of, write_sr

SEEDS = range(12)
BEST_FIRST = ["pass", "inconclusive", "fail"]


class Driver:
    """Sends a bit as [high, low] in ns. Its 1-bits have shorter lows than its 0-bits."""

    def __init__(self, rng):
        self.zero, self.one = rng.uniform(240, 400), rng.uniform(680, 900)
        self.period = rng.uniform(1200, 1400)
        self.byte_pause = rng.choice([0, 0, 125, 500, 750])
        # Adafruit's loop at 12 MHz makes the last 0-bit of each byte a cycle longer.
        self.last_zero = self.zero + rng.choice([0, 0, 0, 83]) * (self.zero < 335)

    def send(self, data):
        pulses = []
        for index, digit in enumerate(bits_of(data)):
            is_last = index % 8 == 7
            high = self.one if digit == "1" else self.last_zero if is_last else self.zero
            pulses.append([high, self.period - high + self.byte_pause * is_last])
        return pulses


def picture(rng, leds):
    """One frame's bytes, with eight 0-bits and eight 1-bits or more."""
    while True:
        colour = bytes(rng.choice([0, 0, 1, 4, 16, 40, 200, 255]) for _ in range(3))
        spot = bytearray(3 * leds)
        spot[3:6] = rng.randbytes(3)
        data = rng.choice([rng.randbytes(3 * leds), colour * leds, bytes(spot)])
        if min(bits_of(data).count(digit) for digit in "01") >= 8:
            return data


def some_bits(rng, frame, driver, value):
    """A few pulses of this value. A byte's last low may hold a pause, so those are left out."""
    high = (driver.zero, driver.one)[value]
    inner = [pulse for at, pulse in enumerate(frame) if at and at % 8 != 7 and pulse[0] == high]
    return rng.sample(inner, min(len(inner), rng.choice([1, 2, 3, 5])))


# Each fault changes what the LEDs show in one frame, and leaves pulses that the driver never sends.


def stretched_zeros(rng, frame, driver):
    extra = rng.choice([driver.one - driver.zero, 700, 1000, 3000])
    for pulse in some_bits(rng, frame, driver, 0):
        pulse[0] += extra


def cut_ones(rng, frame, driver):
    for pulse in some_bits(rng, frame, driver, 1):
        pulse[0] = driver.zero


def marginal_edges(rng, frame, driver):
    for pulse in some_bits(rng, frame, driver, rng.randrange(2)):
        pulse[:] = 500, sum(pulse) - 500


def short_ones(rng, frame, driver):
    zero, one = rng.choice([(200, 380), (210, 420), (150, 300)])
    for pulse in frame:
        high = one if pulse[0] == driver.one else zero
        pulse[:] = high, sum(pulse) - high


def other_clock(rng, frame, driver):
    factor = rng.choice([0.4, 2.5, 3, 4])
    for pulse in frame:
        pulse[:] = pulse[0] * factor, pulse[1] * factor


def slow_dark(rng, frame, driver):
    """The worst factor makes the 0-bits just as long as the 1-bits."""
    factor = rng.choice([driver.one / driver.zero, 2.5, 4])
    frame[:] = driver.send(bytes(len(frame) // 8))
    for pulse in frame[rng.choice([0, len(frame) // 3]) :]:
        pulse[:] = pulse[0] * factor, pulse[1] * factor


FAULTS = [stretched_zeros, cut_ones, marginal_edges, short_ones, other_clock, slow_dark]


class Bench:
    """A driver's good frames, and the same frames with a fault in one or two of them."""

    def __init__(self, seed, fault=None):
        rng = random.Random(f"{seed} {fault and fault.__name__}")
        self.rate = rng.choice([16, 24, 24, 50]) * MHZ
        self.leds = rng.choice([2, 5, 12, 30])
        driver, first = Driver(rng), picture(rng, self.leds)
        pictures = [first] * 4 if rng.random() < 0.5 else [picture(rng, self.leds) for _ in "1234"]
        good = faulty = [driver.send(data) for data in pictures]
        while fault and faulty == good:
            faulty = [driver.send(data) for data in pictures]
            for frame in rng.sample(faulty, rng.choice([1, 2])):
                fault(rng, frame, driver)
        self.good, self.faulty = self.sampled(good), self.sampled(faulty)

    def sampled(self, frames):
        """Each frame's widths in samples, so that it measures the same wherever it is put."""
        wave = Wave()
        for frame in frames:
            wave.pulses += [list(pulse) for pulse in frame]
            wave.low(500 * US)
        _, edges, length = wave.sampled(self.rate, **REAL)
        return np.split(np.diff([*edges, length]), len(frames))

    def judge(self, frames, folder):
        *edges, length = np.cumsum(np.concatenate([[self.rate // 2000], *frames]))
        path = write_sr(folder / "capture.sr", [(0, edges)], length, self.rate)
        return ledprobe.verify(path, part="sk6812", leds=self.leds)


@pytest.mark.parametrize("seed", range(3 * len(SEEDS)))
def test_a_drivers_own_pulses_need_no_finding(seed, tmp_path):
    bench = Bench(seed)
    result = bench.judge(bench.good, tmp_path)
    assert (result.verdict, faults(result)) == ("pass", [])
    assert "sk6812-gen3" not in dies(result, "fails")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_pulse_that_the_driver_never_sends_does_not_pass(fault, seed, tmp_path):
    bench = Bench(seed, fault)
    assert not bench.judge(bench.faulty, tmp_path).passed


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fault", FAULTS)
def test_more_evidence_never_improves_a_verdict(fault, seed, tmp_path):
    bench = Bench(seed, fault)
    good, faulty = bench.good * 2, bench.faulty
    more = [faulty * 4, good + faulty, faulty + good][seed % 3]
    before, after = (bench.judge(frames, tmp_path).verdict for frames in (faulty, more))
    assert BEST_FIRST.index(after) >= BEST_FIRST.index(before)
