"""A driver's pauses between bytes or words neither hide a stretched zero nor look like one."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outcomes import judge
from waves import (
    DRIVERS,
    MHZ,
    REAL,
    US,
    USUAL,
    bits_of,
    decode_wave,
    findings,
    in_sigrok,
    repeated,
    save,
)

LEDS = 12
BITS = 24 * LEDS
DATA = random.Random(7).randbytes(3 * LEDS)


def pausing(step, pause, timing=USUAL, frames=3, data=DATA):
    """`pause` is in ns, or a function that gives each."""
    wave = repeated(data, frames, timing)
    for pulse in wave.pulses[step - 1 :: step]:
        pulse[1] += pause() if callable(pause) else pause
    return wave


def zero_at(bit, data=DATA):
    """The number of a zero at this place in a word, away from the frame's end."""
    return bit + 24 * bits_of(data)[bit:-1:24].index("0")


@pytest.mark.parametrize("mhz", [12, 24, 100])
@pytest.mark.parametrize("bit", [0, 4, 7, 15, 23])
@pytest.mark.parametrize("pause", [125, 500, 1500])
@pytest.mark.parametrize("step", [8, 24])
def test_a_zero_held_to_a_ones_width_is_found_at_every_place(step, pause, bit, mhz, tmp_path):
    wave, index = pausing(step, pause), zero_at(bit)
    assert judge(tmp_path, wave, sampling={"rate": mhz * MHZ}).passed
    wave.pulses[BITS + index][0] = USUAL[2]
    result = judge(tmp_path, wave, sampling={"rate": mhz * MHZ})
    (finding,) = result.findings
    assert (result.verdict, finding.frame, finding.count) == ("inconclusive", 1, 1)
    assert 24 * finding.led + finding.bit == index


@pytest.mark.parametrize(("leds", "verdict"), [(4, "pass"), (5, "inconclusive")])
def test_it_takes_four_other_words_to_know_a_pause(leds, verdict, tmp_path):
    wave = pausing(8, 500, frames=1, data=bytes.fromhex("54a755") * leds)
    wave.pulses[24 + 7][0] = USUAL[2]
    assert judge(tmp_path, wave, part="sk6812").verdict == verdict


def test_a_place_where_only_ones_pause_is_the_drivers_own(tmp_path):
    wave = pausing(8, 0)
    for pulse in wave.pulses[7::8]:
        pulse[1] = max(pulse[1], USUAL[1])
    assert judge(tmp_path, wave).passed


def test_places_are_counted_from_the_end_of_a_frame_whose_start_is_cut(tmp_path):
    wave = pausing(8, 500)
    wave.pulses[BITS + zero_at(4)][0] = USUAL[2]
    result = judge(tmp_path, wave, sampling={"start": wave.time_of(3) - 200})
    assert [
        (finding.frame, finding.bit) for finding in result.findings if finding.code == "timing"
    ] == [(1, 4)]


def test_a_new_timing_has_pauses_of_its_own(tmp_path):
    wave = pausing(8, 0, DRIVERS["zephyr"][:4])
    wave.pulses[zero_at(1) + 1][1] += 3 * US
    wave.pulses += pausing(8, 500).pulses
    assert judge(tmp_path, wave).passed


def test_sigrok_finds_it_too(tmp_path):
    wave, index = pausing(8, 500, data=DATA * 3), zero_at(12)
    wave.pulses[5 * BITS + index][0] = USUAL[2]
    path = save(tmp_path, wave, **REAL)
    ((_, _, text),) = in_sigrok(path, "sk6812", "-A", "sk6812=warning", din="D0")
    assert text.endswith(f"(frame 1, LED {2 * LEDS + index // 24}, bit 12)")


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    driver=st.sampled_from(sorted(DRIVERS)),
    mhz=st.sampled_from([16, 24, 50]),
    step=st.sampled_from([2, 8, 24]),
    pause=st.integers(0, 4000),
    seed=st.integers(0, 1000),
)
def test_steady_pauses_leave_no_bit_unclear(driver, mhz, step, pause, seed):
    chance = random.Random(seed)
    wave = pausing(
        step, lambda: pause + chance.uniform(0, 30), DRIVERS[driver][:4], 4, chance.randbytes(90)
    )
    events = decode_wave(wave, rate=mhz * MHZ, **REAL)
    assert [finding.message for finding in findings(events) if finding.kind.doubt] == []
