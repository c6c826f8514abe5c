"""What the driver meant, learnt from the line, against what the LEDs will read."""

import itertools
import random
import re

import pytest

import ledprobe
from outcomes import RAINBOW, dies, faults, judge, only
from sk6812.engine.detect import opening
from waves import DRIVERS, MHZ, REAL, US, Wave, codes, decode_wave, record, repeated

DARK, WHITE = bytes(60), b"\xff" * 60


def struck(data, index, extra, frames=4, timing=(300, 950, 800, 450)):
    """An interrupt holds one high of the third frame, and leaves its low as it was."""
    wave = repeated(data, frames, timing)
    wave.pulses[2 * 8 * len(data) + index][0] += extra
    return wave


def first_bit_that_is(value, data=RAINBOW):
    return "".join(f"{byte:08b}" for byte in data).index(str(value), 50)


@pytest.mark.parametrize("mhz", [12, 24, 100])
@pytest.mark.parametrize("extra", [800, 1160, 5 * US])
@pytest.mark.parametrize("data", [DARK, RAINBOW], ids=["dark", "lit"])
def test_a_held_zero_is_an_error(data, extra, mhz, tmp_path):
    index = first_bit_that_is(0, data)
    result = judge(tmp_path, struck(data, index, extra), sampling={"rate": mhz * MHZ})
    (finding,) = result.findings
    assert (result.verdict, finding.frame, 24 * finding.led + finding.bit) == ("fail", 2, index)
    assert "reads as 1" in finding.effect and {die.outcome for die in result.dies} == {"fails"}


@pytest.mark.parametrize("mhz", [12, 24, 100])
@pytest.mark.parametrize("extra", [400, 1160, 5 * US])
def test_a_held_one_is_a_warning(extra, mhz, tmp_path):
    wave = struck(RAINBOW, first_bit_that_is(1), extra)
    result = judge(tmp_path, wave, sampling={"rate": mhz * MHZ})
    assert result.passed and [finding.severity for finding in result.findings] == ["warning"]


@pytest.mark.parametrize("timing", [(300, 950, 800, 450), (250, 1750, 750, 1250)])
def test_a_zero_held_to_just_a_ones_width_is_left_open_unless_colours_are_expected(
    timing, tmp_path
):
    wave = struck(RAINBOW, first_bit_that_is(0), 500, timing=timing)
    assert judge(tmp_path, wave).verdict == "inconclusive"
    good = record(tmp_path, repeated(RAINBOW), name="good.sr")
    assert judge(tmp_path, wave, expect=good).reason == "mismatch"
    delayed = repeated(RAINBOW, timing=timing)
    delayed.pulses[960 + first_bit_that_is(1)][1] += 500
    assert judge(tmp_path, delayed).verdict == "inconclusive"
    assert judge(tmp_path, delayed, expect=good).passed


def test_meant_and_shown_colours(tmp_path):
    frames = [
        event
        for event in ledprobe.decode(record(tmp_path, struck(DARK, 8, 1160)))
        if event.type == "frame"
    ]
    assert [frame.meant for frame in frames] == [None, None, DARK, None]
    assert frames[2].shown == frames[2].wire == b"\0\x80" + bytes(58)


@pytest.mark.parametrize("data", [bytes(59) + b"\x01", b"\x01" * 60, RAINBOW])
def test_a_pause_between_bytes_does_not_make_a_one_a_stretched_zero(data, tmp_path):
    """light_ws2812 on an AVR: after a byte, a one's low is as long as a zero's."""
    wave = Wave(timing=(312, 1000, 875, 437))
    for _ in range(3):
        wave.data(b"\0" + data + b"\0\0")
        for pulse in wave.pulses[-504 + 7 :: 8]:
            pulse[1] += 500
        wave.low(300 * US)
    judge(tmp_path, wave, strict=True).assert_passed()


@pytest.mark.parametrize(
    ("high", "verdict", "doubtful"),
    [(420, "pass", 0), (500, "fail", 0), (540, "inconclusive", 1), (640, "pass", 0)],
)
def test_a_lone_high_in_a_dark_frame(high, verdict, doubtful, tmp_path):
    wave = repeated(DARK)
    wave.pulses[1000] = [high, 1250 - high]
    sampling = {"rate": 50 * MHZ if high == 420 else 24 * MHZ}
    assert judge(tmp_path, wave, sampling=sampling).verdict == verdict
    frames = [event for event in ledprobe.decode(tmp_path / "capture.sr") if event.type == "frame"]
    assert frames[2].doubtful == doubtful


def test_later_ones_show_that_a_lone_high_is_one_of_them(tmp_path):
    wave = Wave(timing=DRIVERS["esp-idf"][:4]).frame(bytes(59) + b"\x10").frame(RAINBOW)
    wave.pulses[475] = [584, 616]
    judge(tmp_path, wave).assert_passed()


@pytest.mark.parametrize("mhz", [16, 24, 100])
@pytest.mark.parametrize(
    "timing", [(125, 875, 875, 125), (100, 1150, 800, 450), (300, 950, 1150, 100)]
)
def test_a_width_that_all_bits_of_a_value_share_is_no_glitch(timing, mhz, tmp_path):
    result = judge(tmp_path, repeated(RAINBOW, timing=timing), sampling={"rate": mhz * MHZ})
    assert (result.verdict, result.leds) == ("pass", 20)
    assert {finding.code for finding in result.findings} <= {"timing"}
    assert (
        next(
            event for event in ledprobe.decode(tmp_path / "capture.sr") if event.type == "frame"
        ).wire
        == RAINBOW
    )


def test_one_low_that_is_too_short_to_see_is_an_error(tmp_path):
    wave = repeated(RAINBOW)
    wave.pulses[1000 + first_bit_that_is(1) - 40] = [1190, 60]
    assert faults(judge(tmp_path, wave)) == [("error", "glitch")]


@pytest.mark.parametrize(
    ("timing", "code", "words"),
    [
        ((500, 750, 900, 350), "marginal-bit", "a zero is high .* too long"),
        ((250, 500, 500, 250), "marginal-bit", "a one is high .* too short"),
        ((250, 1000, 500, 750), "marginal-bit", "a one is high .* too short"),
        ((190, 560, 400, 350), "timing", "every one reads as 0"),
        ((200, 1050, 400, 850), "timing", "every one reads as 0"),
        ((650, 1300, 1300, 650), "timing", "every zero reads as 1"),
    ],
)
def test_which_value_is_wrong_is_said(timing, code, words, tmp_path):
    result = judge(tmp_path, repeated(RAINBOW, timing=timing))
    assert result.reason == code and re.search(words, result.findings[0].what)


@pytest.mark.parametrize("mhz", [8, 10, 12, 16, 24])
@pytest.mark.parametrize(("zero", "verdict"), [(417, "pass"), (500, "fail")])
def test_a_steady_width_is_measured_finer_than_a_sample(zero, verdict, mhz, tmp_path):
    wave = repeated(RAINBOW * 3, 6, (zero, 1250 - zero, 900, 350))
    result = judge(tmp_path, wave, sampling={"rate": mhz * MHZ})
    zeros = result.timing[0]
    assert result.verdict == verdict
    assert abs(zeros.mean - zero * 1e-9) <= zeros.mean_error < 0.4 / (mhz * MHZ)


@pytest.mark.parametrize(("zero", "verdict"), [(440, "pass"), (462, "fail")])
def test_the_edge_of_the_band_from_both_sides(zero, verdict, tmp_path):
    assert (
        judge(tmp_path, repeated(RAINBOW * 5, 8, (zero, 1250 - zero, 900, 350))).verdict == verdict
    )


@pytest.mark.parametrize("phase", [0, 0.2, 0.4, 0.6, 0.8])
@pytest.mark.parametrize("mhz", [8, 10, 12, 16])
def test_a_locked_phase_proves_nothing(mhz, phase, tmp_path):
    """Not even a stall, which makes the frame no whole number of bit periods long."""
    sampling = {"rate": mhz * MHZ, "ppm": 0, "jitter": 0, "phase": phase}
    for zero, wrong in ((417, "fail"), (500, "pass")):
        wave = Wave(timing=(zero, 1250 - zero, 900, 350)).frame(RAINBOW)
        wave.pulses[99][1] += 10 * US
        result = judge(tmp_path, wave, sampling=sampling)
        assert result.verdict != wrong
        assert all(
            abs(row.mean - zero * 1e-9) <= row.mean_error for row in result.timing[:1] if row.mean
        )


def test_the_band_follows_a_given_threshold(tmp_path):
    wave = repeated(RAINBOW, timing=(300, 300, 500, 300))
    assert judge(tmp_path, wave, threshold=400).passed
    assert judge(tmp_path, wave, threshold=500).reason == "marginal-bit"


@pytest.mark.parametrize(
    "timing", [(375, 4075, 750, 3700), (300, 800, 800, 800), (300, 12000, 800, 11500)]
)
def test_long_or_equal_lows_are_still_led_data(timing, tmp_path):
    result = judge(tmp_path, repeated(RAINBOW, timing=timing))
    assert (result.verdict, result.leds) == ("pass", 20)


def test_a_pause_after_every_second_bit_is_still_led_data(tmp_path):
    wave = repeated(RAINBOW)
    for pulse in wave.pulses[1::2]:
        pulse[1] += 400
    judge(tmp_path, wave, strict=True).assert_passed()


def test_dark_frames_from_a_slow_clock(tmp_path):
    slow = (700, 1400, 1400, 700)
    assert judge(tmp_path, repeated(DARK, timing=slow), part="sk6812").verdict == "inconclusive"
    wave = repeated(DARK, timing=(417, 833, 833, 417))
    wave.timing = slow
    result = judge(tmp_path, wave.frame(DARK).frame(DARK))
    assert (result.verdict, only(result, "timing").frame) == ("fail", 4)


@pytest.mark.parametrize(
    ("extra", "words"), [(1, "1 bit too many"), (2, "2 bits too many"), (3, "3 of its 24")]
)
@pytest.mark.parametrize("word", ["102030", "10203040"])
def test_a_pulse_or_two_too_many(word, extra, words, tmp_path):
    wave = Wave()
    for _ in range(3):
        wave.bits("0" * extra).frame(word)
    finding = only(judge(tmp_path, wave, order="GRBW"[: len(word) // 2]), "partial-pixel")
    assert words.replace("24", str(4 * len(word))) in finding.what
    assert ("timer" in finding.cause) == (extra < 3)


@pytest.mark.parametrize("width", [60, 300, 1000, 20 * US, 30 * US, 900 * US])
@pytest.mark.parametrize("before", [0, 2])
def test_a_lone_pulse_between_resets_is_a_warning(width, before, tmp_path):
    wave = repeated(RAINBOW, before).pulse(width, 300 * US).frame(RAINBOW).frame(RAINBOW)
    result = judge(tmp_path, wave, leds=20)
    assert result.passed and [finding.severity for finding in result.findings] == ["warning"]


@pytest.mark.parametrize("low", [30 * US, 48 * US])
def test_a_lone_pulse_with_no_reset_after_it_is_an_error(low, tmp_path):
    assert judge(tmp_path, Wave().pulse(1000, low).frame(RAINBOW), part="sk6812").verdict == "fail"


@pytest.mark.parametrize("mhz", [8, 12, 16, 24])
@pytest.mark.parametrize("driver", DRIVERS)
def test_the_decoders_give_no_driver_an_error(driver, mhz):
    *timing, reset = DRIVERS[driver]
    wave = repeated(DARK, 2, timing, reset * US).frame(RAINBOW).frame(b"\xff" * 60)
    events = decode_wave(wave, rate=mhz * MHZ, **REAL)
    assert not [event for event in events if event.type == "finding" and event.severity == "error"]


def test_the_decoders_find_a_held_zero_from_the_frames_so_far():
    assert codes(decode_wave(struck(DARK, 100, 1160), **REAL)) == ["timing"]


@pytest.mark.parametrize(
    ("wire", "words"),
    [
        ("04935c", "bits of each byte are reversed"),
        ("5c9304", "reversed.*sent as BRG"),
        ("c9203a", "sent as RGB"),
    ],
)
def test_a_simple_mistake_is_named(wire, words, tmp_path):
    assert re.search(
        words, only(judge(tmp_path, repeated(wire * 4), expect="c9203a*4"), "mismatch").what
    )


@pytest.mark.parametrize(
    ("shift", "words"), [(1, "1 bit late"), (3, "3 bits late"), (-2, "2 bits early")]
)
def test_a_shift_is_named(shift, words, tmp_path):
    digits = f"{0x20C93A:024b}" * 4
    sent = ("0" * shift + digits)[:96] if shift > 0 else digits[-shift:] + "0" * -shift
    result = judge(tmp_path, Wave().bits(sent).low(300 * US), expect="c9203a*4")
    assert words in only(result, "mismatch").what


@pytest.mark.parametrize(
    "data", [RAINBOW, b"\0\xff\0" * 20, bytes(59) + b"\x70"], ids=["lit", "red", "dim"]
)
@pytest.mark.parametrize(
    "timing", [(625, 625, 937, 313), (580, 670, 800, 450), (600, 650, 950, 300)]
)
def test_zeros_just_past_the_band_are_too_long_and_not_disturbed(timing, data, tmp_path):
    (finding,) = judge(tmp_path, repeated(data, timing=timing)).findings
    assert finding.severity == "error" and "every zero reads as 1" in finding.what


def test_the_same_stretch_in_every_byte_is_an_error(tmp_path):
    wave = repeated(RAINBOW, timing=(400, 850, 800, 450))
    for pulse in wave.pulses[7::8]:
        pulse[0] += 400
    assert judge(tmp_path, wave).verdict == "fail"


def test_steady_ones_are_the_habit_however_long(tmp_path):
    result = judge(tmp_path, repeated(RAINBOW, timing=(300, 900, 3000, 900)), din=0)
    assert faults(result) == [("warning", "timing")]


def test_a_lone_marginal_zero_does_not_hide_among_a_few_others(tmp_path):
    wave = repeated(RAINBOW[:9], 2, (400, 850, 800, 450))
    wave.pulses[first_bit_that_is(0)] = [500, 750]
    assert not judge(tmp_path, wave, sampling={"rate": 25 * MHZ}).passed


def test_ringing_after_the_last_bit_of_a_white_frame_is_no_short_zero(tmp_path):
    wave = repeated(b"\xff" * 30)
    wave.pulses[239:240] = [[800, 84], [84, 300 * US]]
    assert faults(judge(tmp_path, wave)) == [("error", "glitch")]


@pytest.mark.parametrize(
    ("frames", "verdict"),
    [([DARK], "pass"), ([WHITE], "inconclusive"), ([WHITE, DARK], "pass"), ([DARK, WHITE], "pass")],
    ids=["dark", "white", "white and then dark", "dark and then white"],
)
def test_white_with_long_lows_is_open_until_zeros_are_seen(frames, verdict, tmp_path):
    wave = Wave(timing=(300, 5950, 800, 5450))
    for data in frames:
        wave.frame(data).frame(data)
    result = judge(tmp_path, wave)
    assert (result.verdict, result.leds) == (verdict, 20)


def test_what_was_learnt_of_an_earlier_timing_is_forgotten(tmp_path):
    wave = repeated(RAINBOW, timing=(300, 950, 950, 300))
    wave.timing = (300, 950, 650, 600)
    for _ in range(4):
        wave.frame(RAINBOW)
    assert judge(tmp_path, wave).passed
    # A 0-bit is stretched to the width that 1-bits had before.
    next(pulse for pulse in wave.pulses[-400:] if pulse[0] == 300)[0] = 950
    assert judge(tmp_path, wave).reason == "timing"


def test_ones_with_the_zeros_width_are_not_averaged_with_earlier_zeros(tmp_path):
    wave = repeated(RAINBOW, 6, (380, 870, 800, 450))
    wave.timing = (200, 1050, 380, 870)
    result = judge(tmp_path, wave.frame(bytes(57) + b"\0\x70\0"))
    finding = only(result, "timing")
    assert (result.verdict, finding.frame, finding.count) == ("fail", 6, 3)


@pytest.mark.parametrize(("one", "verdict"), [(360, "pass"), (400, "fail")])
@pytest.mark.parametrize("mhz", [24, 100])
def test_two_widths_a_quarter_apart_are_two_values(one, verdict, mhz, tmp_path):
    wave = repeated(RAINBOW, timing=(300, 950, one, 1250 - one))
    assert judge(tmp_path, wave, sampling={"rate": mhz * MHZ}).verdict == verdict


@pytest.mark.parametrize("first", ["sound", "marginal"])
def test_marginal_zeros_are_not_averaged_with_sound_ones(first, tmp_path):
    wave = Wave()
    for zero in [410] * 3 + [500] if first == "sound" else [500] + [410] * 3:
        wave.timing = (zero, 1250 - zero, 900, 350)
        wave.frame(RAINBOW * 10)
    assert judge(tmp_path, wave, sampling={"rate": 12 * MHZ}).reason == "marginal-bit"


@pytest.mark.parametrize("data", [DARK, RAINBOW], ids=["dark", "lit"])
@pytest.mark.parametrize("mhz", [16, 24, 100])
def test_adafruits_second_zero_at_12_mhz_is_its_own(data, mhz, tmp_path):
    wave = repeated(data, timing=(333, 917, 833, 417))
    for pulse in wave.pulses[7::8]:
        if pulse[0] == 333:
            pulse[:] = 417, pulse[1] - 84
    judge(tmp_path, wave, sampling={"rate": mhz * MHZ}, strict=True).assert_passed()


@pytest.mark.parametrize(("count", "verdict"), [(2, "pass"), (3, "inconclusive")])
def test_a_second_width_out_of_step_is_a_warning_and_then_open(count, verdict, tmp_path):
    wave = repeated(RAINBOW, timing=(250, 1000, 800, 450))
    for pulse in [pulse for pulse in wave.pulses[500:] if pulse[0] == 250][::50][:count]:
        pulse[:] = 390, 860
    result = judge(tmp_path, wave)
    assert (result.verdict, faults(result)) == (verdict, [("warning", "timing")])


def test_a_lone_zero_among_ones_is_nothing_odd(tmp_path):
    judge(tmp_path, repeated(WHITE[1:] + b"\xef", 2), strict=True).assert_passed()


def test_a_few_late_zeros_in_a_dark_frame_are_no_short_ones(tmp_path):
    wave = repeated(DARK)
    for pulse in wave.pulses[500::227]:
        pulse[:] = 500, 750
    assert "a zero is high for" in only(judge(tmp_path, wave), "marginal-bit").what


@pytest.mark.parametrize(("high", "verdict"), [(640, "inconclusive"), (800, "pass")])
def test_a_lone_one_is_held_against_the_ones_that_come_later(high, verdict, tmp_path):
    wave = repeated(DARK, 8, (300, 950, 850, 400)).frame(RAINBOW)
    wave.pulses[100] = [high, 1250 - high]
    assert judge(tmp_path, wave).verdict == verdict


@pytest.mark.parametrize("frames", [2, 8], ids=["in the opening", "after it"])
def test_slow_dark_frames_fail_once_zeros_of_their_shape_follow(frames, tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MOST_EDGES", 5000)
    wave = repeated(DARK, frames, (750, 2375, 2000, 1125))
    assert judge(tmp_path, wave, part="sk6812").verdict == "inconclusive"
    wave.timing = (300, 950, 800, 450)
    result = judge(tmp_path, wave.frame(RAINBOW), part="sk6812")
    assert (result.verdict, only(result, "timing").frame) == ("fail", 0)


@pytest.mark.parametrize(("low", "verdict"), [(1400, "pass"), (1550, "inconclusive")])
def test_white_is_open_where_its_high_is_about_a_third_of_the_bit(low, verdict, tmp_path):
    wave = repeated(WHITE, timing=(300, low, 800, low))
    assert judge(tmp_path, wave, part="sk6812").verdict == verdict


def test_random_lows_make_no_white_led_a_slow_dark_one(tmp_path):
    chance = random.Random(1)
    wave = repeated(bytes.fromhex("ffff00 000000") * 100)
    for pulse in wave.pulses:
        pulse[1] = max(pulse[1] * (pulse[1] > US), chance.uniform(900, 9000))
    judge(tmp_path, wave).assert_passed()


def test_fab_leds_byte_pause_is_the_same_after_either_value(tmp_path):
    wave = repeated(DARK, 8, (250, 875, 690, 690)).frame(b"\x31" + bytes(59))
    for pulse in wave.pulses[7::8]:
        pulse[1] = max(pulse[1], 3680)
    judge(tmp_path, wave, sampling={"rate": 100 * MHZ}, strict=True).assert_passed()


def test_one_stretched_zero_is_no_dim_pixel_however_often_it_is_repeated(tmp_path):
    wave = repeated(DARK, 24)
    for pulse in wave.pulses[100 :: 4 * 480]:
        pulse[0] = 800
    assert judge(tmp_path, wave).verdict == "inconclusive"


def test_a_dim_pixel_with_a_zeros_low_in_every_frame_is_data(tmp_path):
    judge(tmp_path, repeated(b"\x10" + bytes(59), timing=(300, 800, 800, 800))).assert_passed()


def test_the_first_frame_of_one_led_is_held_against_the_later_ones(tmp_path):
    wave = repeated("5a3c96")
    wave.pulses[2][0] = 800
    assert judge(tmp_path, wave, part="sk6812").verdict == "inconclusive"


def test_a_pass_by_expected_colours_lists_no_die_as_misreading(tmp_path):
    wave = repeated(WHITE)
    for pulse in random.Random(1).sample(wave.pulses, 900):
        pulse[:] = 960, pulse[1] - 160
    sampling = {"rate": 100 * MHZ}
    assert judge(tmp_path, wave, sampling=sampling).verdict == "inconclusive"
    result = judge(tmp_path, wave, sampling=sampling, expect="ffffff*20")
    assert result.passed and not dies(result, "fails")
    assert "T0H" not in [row.name for row in result.timing]


@pytest.mark.parametrize(("zero", "verdict"), [(650, "fail"), (800, "inconclusive")])
def test_frames_of_stretched_zeros_are_no_new_timing(zero, verdict, tmp_path):
    wave = repeated(RAINBOW, 1)
    wave.timing = (zero, 950, 800, 450)
    assert judge(tmp_path, wave.frame(DARK).frame(DARK).frame(DARK)).verdict == verdict


def test_white_from_a_fast_clock_is_no_dark_frame(tmp_path):
    wave = repeated(RAINBOW)
    wave.timing = (120, 380, 320, 180)
    assert "every one reads as 0" in only(judge(tmp_path, wave.frame(WHITE)), "timing").what


def test_stretched_zeros_in_a_dim_colour_do_not_pass_for_its_ones(tmp_path):
    wave = repeated("001000" * 4, 5)
    for index in (97, 196, 293):
        wave.pulses[index][0] = 800
    result = judge(tmp_path, wave, part="sk6812")
    assert (result.verdict, only(result, "timing").count) == ("inconclusive", 3)


def test_the_low_after_a_one_may_depend_on_the_next_bit(tmp_path):
    """As in SimpleNeoPixelDemo."""
    wave = repeated(RAINBOW, timing=(375, 1750, 875, 1500))
    for pulse, following in itertools.pairwise(wave.pulses):
        pulse[1] += 250 * (pulse[0] == following[0] == 875)
    judge(tmp_path, wave).assert_passed()


@pytest.mark.parametrize("shift", [0, 14, 28])
def test_a_stretched_zero_is_found_where_the_lows_differ_by_little(shift, tmp_path):
    """In SimpleNeoPixelDemo at 16 MHz, they differ by three cycles."""
    wave = struck(RAINBOW, first_bit_that_is(0), 500, timing=(375, 1312, 875, 1125))
    wave.lead += shift
    assert judge(tmp_path, wave).verdict == "inconclusive"


def test_short_ones_are_found_though_single_highs_of_their_width_came_before(tmp_path):
    wave = repeated(RAINBOW, 8, (200, 1050, 800, 450))
    wave.pulses[first_bit_that_is(0) : 2500 : 480] = [[380, 870]] * 6
    wave.timing = (200, 1050, 380, 870)
    assert judge(tmp_path, wave.frame(b"\x70" + bytes(59))).verdict == "fail"
