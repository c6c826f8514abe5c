"""Frames that repeat a sound one are read in runs, and give the events that they would alone."""

import random

import pytest

from ledprobe.slicing.slicer import NumpySlicer
from sk6812.engine.frames.repeats import Repeats
from sk6812.engine.slicing.slicer import Slicer
from waves import DRIVERS, MHZ, REAL, US, Wave, decode_edges

# What may befall one frame of a run, as a change to its pulses.
MISHAPS = {
    "none": lambda pulses: None,
    "a stretched high": lambda pulses: pulses[30].__setitem__(0, 1400),
    "a marginal high": lambda pulses: pulses[30].__setitem__(0, 520),
    "a stretched zero": lambda pulses: pulses.__setitem__(30, [800, 950]),
    "a short low": lambda pulses: pulses.__setitem__(30, [300, 450]),
    "a pause": lambda pulses: pulses[30].__setitem__(1, 12 * US),
    "a stall": lambda pulses: pulses[30].__setitem__(1, 30 * US),
    "a split": lambda pulses: pulses[23].__setitem__(1, 300 * US),
    "a spike": lambda pulses: pulses.insert(30, [45, 400]),
    "a lost bit": lambda pulses: pulses.pop(30),
    "a short reset": lambda pulses: pulses[-1].__setitem__(1, 70 * US),
    "a reset at the limit": lambda pulses: pulses[-1].__setitem__(1, 79_970),
    "a missed reset": lambda pulses: pulses[-1].__setitem__(1, 30 * US),
    "a lone pulse": lambda pulses: pulses.append([800, 300 * US]),
    "slow zeros": lambda pulses: pulses.__setitem__(slice(8, 40), [[800, 2400]] * 32),
}


def records(wave, slicer, rate=24 * MHZ):
    level, edges, length = wave.sampled(rate, **REAL)
    events = decode_edges([(level, edges)], length, rate, "sk6812", slicer, edges[1777::1777])
    return [
        (event.to_dict(), getattr(event, "places", None), getattr(event, "pauses", None))
        for event in events
    ]


def line_with(mishap, driver):
    chance, wave = random.Random(1), Wave(timing=DRIVERS[driver][:4])
    for number in range(40):
        pulses = Wave(timing=wave.timing).frame(chance.randbytes(9)).pulses
        if number in (20, 21, 30):
            MISHAPS[mishap](pulses)
        wave.pulses += pulses
    return wave


@pytest.mark.parametrize("slicer", [Slicer, NumpySlicer])
@pytest.mark.parametrize("driver", ["adafruit", "esp-idf"])
@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_run_of_frames_gives_the_same_events(monkeypatch, mishap, driver, slicer):
    wave, in_runs, wires = line_with(mishap, driver), [], Repeats.wires

    def noted(*arguments):
        in_runs.append(wires(*arguments))
        return in_runs[-1]

    monkeypatch.setattr(Repeats, "wires", noted)
    quick = records(wave, slicer)
    assert sum(map(len, in_runs)) >= 10
    monkeypatch.setattr(Repeats, "wires", lambda *arguments: [])
    assert quick == records(wave, slicer)
