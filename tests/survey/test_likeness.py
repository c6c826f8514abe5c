"""Lines that are LED data though they hardly look it, and the reverse."""

import pytest

import ledprobe
from outcomes import RAINBOW, judge
from sk6812.engine.clock import Clock
from sk6812.engine.detect.likeness import Likeness, appraise
from sk6812.engine.detect.waveform import Waveform
from waves import REAL, US, Wave, record, repeated


def motor(steps, high=2 * US, period=10 * US):
    wave = Wave()
    for _ in range(3):
        for _ in range(steps):
            wave.pulse(high, period - high)
        wave.low(500 * US)
    return wave


@pytest.mark.parametrize(
    ("steps", "high", "period"),
    [
        *((steps, 2000, 10000) for steps in (200, 201)),
        *((steps, 1100, 4000) for steps in (200, 201)),
        *((steps, 5000, 30000) for steps in (200, 201, 384)),
        (384, 2000, 14000),
    ],
)
def test_a_motors_step_line_is_not_led_data(steps, high, period, tmp_path):
    result = judge(tmp_path, repeated(RAINBOW), motor(steps, high, period), sampling=REAL)
    assert result.passed and "not LED data: D1" in result.notes[0]


@pytest.mark.parametrize("factor", [3, 4, 8, 16])
@pytest.mark.parametrize("zero", [(250, 1000), (400, 850)])
def test_dark_frames_from_a_slow_clock_do_not_pass_beside_a_strip(zero, factor, tmp_path):
    dark = repeated(bytes(30), timing=(zero[0] * factor, zero[1] * factor, 0, 0), reset=2000 * US)
    result = judge(tmp_path, repeated(RAINBOW), dark, sampling=REAL)
    assert result.verdict == "inconclusive" and "D1" in result.reason
    result = judge(tmp_path, repeated(RAINBOW), dark, sampling=REAL, din=["D0", "D1"])
    assert [cause.id for cause in result.causes] == ["clock"]


@pytest.mark.parametrize("steps", [200, 201])
def test_a_step_line_alone_gets_no_verdict(steps, tmp_path):
    assert judge(tmp_path, motor(steps), sampling=REAL).verdict == "inconclusive"


def test_dark_frames_from_a_slow_clock_are_led_data_where_nothing_else_is(tmp_path):
    wave = repeated(bytes(60), timing=(1250, 3750, 0, 0))
    result = judge(tmp_path, wave, sampling=REAL, part="sk6812")
    assert not result.passed and [cause.id for cause in result.causes] == ["clock"]


def test_dark_frames_from_a_slow_cpu_are_led_data_beside_a_strip(tmp_path):
    dark = repeated(bytes(60), timing=(310, 3300, 0, 0))
    assert len(judge(tmp_path, repeated(RAINBOW), dark, sampling=REAL).channels) == 2


def test_crosstalk_from_every_bit_is_no_dark_strip(tmp_path):
    crosstalk = repeated(bytes(60), timing=(45, 1205, 0, 0))
    assert len(judge(tmp_path, repeated(RAINBOW), crosstalk, sampling=REAL).channels) == 1


def test_one_burst_of_whole_words_among_many_is_chance(tmp_path):
    wave = Wave()
    for pulses in (52, 53, 48, 55, 59, 60):
        wave.bits("0" * pulses).low(300 * US)
    assert "may not be" in ledprobe.decode(record(tmp_path, wave, **REAL)).notes[0]


def test_whole_words_between_the_ends_of_a_capture_are_chance():
    edges = [5 + 30 * (at // 2) + 7 * (at % 2) for at in range(192)]
    assert appraise(Waveform(0, edges, edges[-1], Clock(24e6))).likeness == Likeness.MAYBE


def test_frequent_ringing_is_not_taken_for_short_zeros(tmp_path):
    wave = Wave()
    for number, (high, low) in enumerate(repeated(b"\x11\x40\x03" * 20).pulses):
        if number % 7 > 1:
            wave.pulse(high, low)
        else:
            wave.pulse(high, 40).pulse(40, low - 80)
    assert judge(tmp_path, wave, sampling={**REAL, "rate": 100_000_000}).reason == "glitch"


@pytest.mark.parametrize("data", [RAINBOW[:24], bytes(24)], ids=["lit", "dark"])
def test_a_pause_after_every_second_bit_is_still_led_data(data, tmp_path):
    wave = Wave(timing=(333, 1000, 1000, 333))
    for _ in range(3):
        wave.frame(data, 3000 * US)
    for pulse in wave.pulses[1::2]:
        pulse[1] += 70 * US
    assert "may not be" not in ledprobe.decode(record(tmp_path, wave, **REAL)).notes[0]


@pytest.mark.parametrize("data", [RAINBOW, bytes(60), b"\1\0\2" * 20], ids=["lit", "dark", "dim"])
@pytest.mark.parametrize(
    "timing", [(500, 750, 800, 450), (560, 690, 900, 350), (520, 850, 800, 450)]
)
def test_an_inverted_line_with_long_zeros_is_found_inverted(timing, data, tmp_path):
    result = judge(tmp_path, repeated(data, timing=timing), sampling={**REAL, "invert": True})
    assert "--no-invert" in result.notes[0] and result.causes[0].id == "inverted"
