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
    "a long last high": lambda pulses: pulses[-1].__setitem__(0, 3000),
    "a lost bit": lambda pulses: pulses.pop(30),
    "a short reset": lambda pulses: pulses[-1].__setitem__(1, 70 * US),
    "a reset at the limit": lambda pulses: pulses[-1].__setitem__(1, 79_970),
    "a missed reset": lambda pulses: pulses[-1].__setitem__(1, 30 * US),
    "a lone pulse": lambda pulses: pulses.append([800, 300 * US]),
    "slow zeros": lambda pulses: pulses.__setitem__(slice(8, 40), [[800, 2400]] * 32),
}


def records(wave, slicer, rate=24 * MHZ):
    level, edges, length = wave.sampled(rate, **REAL)
    events = decode_edges([(level, edges)], length, rate, "sk6812", slicer, edges[3777::3777])
    return [
        (event.to_dict(), getattr(event, "places", None), getattr(event, "pauses", None))
        for event in events
    ]


def ringing(pulses, where, every):
    for number, (high, low) in enumerate(pulses):
        if number % every or where == "nowhere" or high < 200:
            yield [high, low]
        elif where == "fall":
            yield from ([high, 70], [50, low - 120])
        else:
            yield from ([50, 50], [high - 100, low])


def line_with(mishap, driver, where="nowhere", every=1):
    chance, wave = random.Random(1), Wave(timing=DRIVERS[driver][:4])
    for number in range(40):
        pulses = Wave(timing=wave.timing).frame(chance.randbytes(9)).pulses
        if number in (20, 21, 30):
            MISHAPS[mishap](pulses)
        wave.pulses += ringing(pulses, where, 100 if number == 25 else every)
    return wave


def assert_same_as_singly(monkeypatch, wave, slicer):
    in_runs, wires = [], Repeats.wires

    def noted(*arguments):
        in_runs.append(wires(*arguments))
        return in_runs[-1]

    monkeypatch.setattr(Repeats, "wires", noted)
    quick = records(wave, slicer)
    assert sum(map(len, in_runs)) >= 5
    monkeypatch.setattr(Repeats, "wires", lambda *arguments: [])
    assert quick == records(wave, Slicer)


@pytest.mark.parametrize("slicer", [Slicer, NumpySlicer])
@pytest.mark.parametrize("driver", ["adafruit", "esp-idf"])
@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_run_of_frames_gives_the_same_events(monkeypatch, mishap, driver, slicer):
    assert_same_as_singly(monkeypatch, line_with(mishap, driver), slicer)


@pytest.mark.parametrize(("where", "every"), [("fall", 1), ("fall", 23), ("rise", 1), ("rise", 7)])
@pytest.mark.parametrize("mishap", MISHAPS)
def test_so_does_a_run_of_ringing_frames(monkeypatch, mishap, where, every):
    assert_same_as_singly(monkeypatch, line_with(mishap, "adafruit", where, every), NumpySlicer)
