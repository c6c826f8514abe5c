"""A frame's length is one of the things that a driver keeps steady."""

import pytest

import support
from outcomes import RAINBOW, faults, judge, only
from waves import US, Wave, record, repeated

RESET = 2000 * US


def of_lengths(*lengths, data=RAINBOW * 3):
    wave = Wave()
    for leds in lengths:
        wave.frame(data[: 3 * leds], RESET)
    return wave


@pytest.mark.parametrize(
    ("lengths", "verdict"),
    [
        ((20, 20, 22, 20), "inconclusive"),
        ((20, 20, 19, 20), "inconclusive"),
        ((20, 40), "inconclusive"),
        ((20, 20, 6, 14, 20), "fail"),
        ((1, 2, 3, 4, 5, 6), "inconclusive"),
    ],
)
def test_lengths_without_a_count(lengths, verdict, tmp_path):
    assert judge(tmp_path, of_lengths(*lengths), part="sk6812").verdict == verdict


@pytest.mark.parametrize("leds", [None, 20])
def test_partial_allows_frames_that_stop_after_a_whole_word(leds, tmp_path):
    wave = of_lengths(20, 3, 20, 11, 20, 1)
    assert not judge(tmp_path, wave, part="sk6812", leds=leds).passed
    result = judge(tmp_path, wave, part="sk6812", leds=leds, partial=True)
    assert result.passed and faults(result) == []


@pytest.mark.parametrize("wave", [of_lengths(20, 22, 20), of_lengths(20, 20).frame(RAINBOW[:31])])
def test_partial_allows_no_longer_frame_and_no_part_of_a_word(wave, tmp_path):
    assert judge(tmp_path, wave, part="sk6812", leds=20, partial=True).verdict == "fail"


def test_partial_on_the_command_line(tmp_path):
    path = record(tmp_path, of_lengths(20, 3, 20))
    assert support.ledprobe("verify", path, "--leds", 20).returncode == 1
    assert support.ledprobe("verify", path, "--leds", 20, "--partial").returncode == 0


@pytest.mark.parametrize(("at", "verdict"), [(0, "pass"), (1, "fail")])
def test_a_long_dark_frame_is_no_fault_only_at_the_start(at, verdict, tmp_path):
    wave = Wave()
    for number in range(4):
        wave.frame(bytes(180) if number == at else RAINBOW, RESET)
    assert judge(tmp_path, wave, part="sk6812", leds=20).verdict == verdict


def test_a_short_dark_frame_after_lit_ones_leaves_leds_lit(tmp_path):
    wave = of_lengths(20, 20, 20).frame(bytes(30), RESET)
    assert judge(tmp_path, wave, part="sk6812").verdict == "inconclusive"


def test_clearing_a_longer_strip_first_is_only_a_warning(tmp_path):
    wave = Wave().frame(bytes(900), RESET).frame(RAINBOW, RESET).frame(RAINBOW, RESET)
    result = judge(tmp_path, wave)
    assert result.passed and faults(result) == [("warning", "frame-length")]


def test_a_missing_reset_shows_as_a_pause_where_the_frame_should_end(tmp_path):
    wave = repeated(RAINBOW, 5)
    wave.pulses[959][1] = 8 * US
    assert judge(tmp_path, wave).reason == "frame-length"


@pytest.mark.parametrize(
    ("pause", "leds", "verdict"),
    [(290, None, "fail"), (310, None, "inconclusive"), (310, 20, "fail")],
)
@pytest.mark.parametrize("frames", [2, 4])
def test_a_pause_between_the_same_words_of_every_frame(frames, pause, leds, verdict, tmp_path):
    wave = repeated(RAINBOW, frames, reset=RESET)
    for pulse in wave.pulses[143::480]:
        pulse[1] = pause * US
    result = judge(tmp_path, wave, part="sk6812", leds=leds)
    finding = only(result, "frame-length")
    assert (result.verdict, finding.count, finding.led) == (verdict, frames, 6)


def test_frames_that_are_all_too_short_are_not_split(tmp_path):
    finding = only(judge(tmp_path, of_lengths(10, 10, 10, 10), leds=20), "frame-length")
    assert finding.what == "a frame has 10 LEDs, not 20"


@pytest.mark.parametrize(("reset", "verdict"), [(7, "pass"), (9, "inconclusive"), (30, "fail")])
def test_resets_so_short_that_all_frames_are_one(reset, verdict, tmp_path):
    wave = repeated(RAINBOW, 8, (350, 900, 700, 550), reset * US).low(RESET)
    assert judge(tmp_path, wave, part="ws2812b").verdict == verdict
    assert judge(tmp_path, wave, part="ws2812b", leds=20).verdict == "fail"


@pytest.mark.parametrize("start", [0, 400 * US])
def test_the_advice_on_a_line_with_no_reset_leads_to_its_cause(start, tmp_path):
    wave = repeated(RAINBOW, 8, reset=6 * US)
    (cause,) = judge(tmp_path, wave, sampling={"start": start}).causes
    assert "give --leds" in cause.cure
    (cause,) = judge(tmp_path, wave, sampling={"start": start}, leds=20).causes
    assert cause.id == "no-reset"
