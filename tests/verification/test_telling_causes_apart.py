"""Faults that look alike, typed pulse by pulse: each gets its own cause, and none is invented."""

import random
import re

import pytest

import ledprobe
from outcomes import RAINBOW, judge
from waves import MHZ, REAL, US, USUAL, Wave, bits_of, repeated, write_sr

RESET = 2000 * US
GIVEN = {"part": "sk6812", "leds": 20}
BITS = 8 * len(RAINBOW)
with_and_without_options = pytest.mark.parametrize("options", [{}, GIVEN], ids=["bare", "given"])


def frames(count=5, data=RAINBOW, **keys):
    return repeated(data, count, reset=RESET, **keys)


def cause_of(folder, wave, **options):
    result = judge(folder, wave, **options)
    assert len(result.causes) == 1, str(result)
    return result.causes[0]


def struck(wave, seed, count, high=None):
    """Some pulses that are neither first nor last in a frame, and have this high."""
    inner = (pulse for at, pulse in enumerate(wave.pulses) if 0 < at % BITS < BITS - 1)
    return random.Random(seed).sample([p for p in inner if high in (None, p[0])], count)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("from_low", "name"), [(200, "misplaced-edge"), (0, "interrupt")])
def test_only_an_interrupt_makes_the_next_bit_late(from_low, name, seed, tmp_path):
    wave = frames()
    for pulse in struck(wave, seed, 4, high=300):
        pulse[:] = (500, 750) if from_low else (2300, 950)
    cause = cause_of(tmp_path, wave, **GIVEN)
    assert cause.id == name and ("send by DMA" in cause.cure) == (name == "interrupt")


def test_late_zeros_in_a_dark_frame_are_no_short_ones(tmp_path):
    wave = frames(data=bytes(60))
    for number, pulse in enumerate(struck(wave, 1, 24)):
        pulse[:] = 460 + 3 * number, 790 - 3 * number
    assert cause_of(tmp_path, wave).id == "misplaced-edge"


def test_a_delay_that_strikes_only_one_value_is_no_interrupt(tmp_path):
    wave = frames()
    for pulse in struck(wave, 1, 25, high=300):
        pulse[0] = 510
    cause = cause_of(tmp_path, wave, **GIVEN)
    assert cause.id == "misplaced-edge" and "always a 0-bit" in cause.summary


@pytest.mark.parametrize("seed", range(6))
def test_random_widths_have_no_known_cause(seed, tmp_path):
    chance, wave = random.Random(seed), frames()
    for pulse in wave.pulses:
        pulse[0] = chance.uniform(200, 1000 + 200 * seed)
        pulse[1] = pulse[1] if pulse[1] == RESET else chance.uniform(300, 1000)
    assert cause_of(tmp_path, wave, sampling={"rate": 50 * MHZ}, **GIVEN).id == "unknown"


def test_what_stretches_every_other_bit_is_no_interrupt(tmp_path):
    wave = frames()
    for pulse in struck(wave, 1, 2 * BITS):
        pulse[0] += 2000
    assert "interrupt" not in [cause.id for cause in judge(tmp_path, wave, **GIVEN).causes]


@pytest.mark.parametrize(
    ("timing", "name"),
    [
        ((500, 950, 750, 500), "long-zeros"),
        ((560, 740, 940, 360), "long-zeros"),
        ((620, 630, 1070, 180), "edge-delay"),
        ((170, 1080, 480, 770), "short-ones"),
        ((100, 1150, 480, 770), "edge-delay"),
        ((500, 1500, 1250, 750), "clock"),
    ],
)
def test_wrong_widths(timing, name, tmp_path):
    assert (
        cause_of(tmp_path, frames(timing=timing), sampling={"rate": 50 * MHZ}, **GIVEN).id == name
    )


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_pattern_of_two_colours_adds_no_cause_to_a_wrong_clock(factor, tmp_path):
    timing = tuple(factor * ns for ns in (300, 950, 800, 450))
    wave = frames(data=bytes.fromhex("002000 ff0040" * 4), timing=timing)
    assert cause_of(tmp_path, wave, din=0).id == "clock"


def test_a_slow_start_on_one_led(tmp_path):
    wave = frames(7, bytes([0x12, 0x34, 0x56]))
    for pulse in wave.pulses[::24]:
        pulse[0] = 1400
    assert cause_of(tmp_path, wave).id == "slow-start"


@pytest.mark.parametrize("data", ["123456", "923456"])
def test_one_led_on_a_line_that_rests_high(data, tmp_path):
    wave = Wave(0, (333, 1000, 667, 667))
    for _ in range(6):
        wave.data(data).pulses[-24][0] += 500 * US
    assert cause_of(tmp_path, wave.pulse(500 * US, 0), part="sk6812").id == "rests-high"


def test_ringing_after_short_zeros(tmp_path):
    wave = frames(timing=(235, 1015, 800, 450))
    wave.pulses = [p for high, low in wave.pulses for p in ([high, 45], [40, low - 85])]
    assert cause_of(tmp_path, wave, sampling={"rate": 100 * MHZ}, **GIVEN).id == "ringing"


def test_a_capture_that_begins_in_the_pause_of_a_split_transfer(tmp_path):
    wave = frames()
    for pulse in wave.pulses[191::BITS]:
        pulse[1] = 120 * US
    sampling = {"start": wave.time_of(192) - 60 * US}
    assert cause_of(tmp_path, wave, sampling=sampling, **GIVEN).id == "split-transfer"


@pytest.mark.parametrize("factor", [0.4, 2.5])
@pytest.mark.parametrize("first", [100, 203])
def test_a_clock_that_changes_in_mid_frame(factor, first, tmp_path):
    wave = frames()
    for pulse in wave.pulses[2 * BITS + first : 3 * BITS - 70]:
        pulse[:] = pulse[0] * factor, pulse[1] * factor
    cause = cause_of(tmp_path, wave, **GIVEN)
    assert cause.id == "clock" and "For a while" in cause.summary


def test_a_dark_inverted_frame_with_long_zeros_may_be_a_white_one_that_rests_high(tmp_path):
    wave = frames(data=bytes(60), timing=(500, 750, 800, 450))
    cause = judge(tmp_path, wave, sampling={"invert": True}, **GIVEN).causes[0]
    assert cause.id == "inverted" and "only rests high" in cause.cure


def test_an_inverted_line_with_long_zeros_does_not_rest_high(tmp_path):
    wave = frames(timing=(520, 730, 900, 350))
    result = judge(tmp_path, wave, sampling={"invert": True}, **GIVEN)
    assert [cause.id for cause in result.causes] == ["inverted", "long-zeros"]


@with_and_without_options
@pytest.mark.parametrize("pause", [6 * US, 70 * US])
@pytest.mark.parametrize("is_own_pulse", [False, True])
def test_a_pause_that_holds_the_line_high(is_own_pulse, pause, options, tmp_path):
    wave = frames(data=bytes([0x21, 0x42, 0x13]) * 20)
    for start in reversed(range(0, 5 * BITS, BITS)):
        if is_own_pulse:
            wave.pulses.insert(start + 256, [pause, 950])
        else:
            wave.pulses[start + 256][0] += pause
    cause = cause_of(tmp_path, wave, **options)
    assert cause.id == "split-transfer" and "with the line high" in cause.summary
    assert "after bit 256" in cause.summary


def test_the_cure_for_spidev_names_blinka_too(tmp_path):
    wave = frames(2, RAINBOW * 10)
    for pulse in wave.pulses[4095 :: 10 * BITS]:
        pulse[1] = 70 * US
    cure = cause_of(tmp_path, wave).cure
    assert "spidev.bufsiz" in cure and "SPI_BUFSIZE" in cure


@with_and_without_options
@pytest.mark.parametrize(("bits", "gap"), [(1, 60), (2, 30), (2, 70)])
def test_long_gaps_after_every_spi_byte(bits, gap, options, tmp_path):
    wave = frames(4)
    for pulse in wave.pulses[bits - 1 :: bits]:
        pulse[1] += gap * US
    assert cause_of(tmp_path, wave, **options).id == "spi-gaps"


@pytest.mark.parametrize("options", [{}, {"din": 0}, GIVEN], ids=["bare", "named", "given"])
def test_mosi_that_is_high_between_bytes_and_frames(options, tmp_path):
    wave = Wave(0, (333, 1000, 1000, 333))
    for _ in range(4):
        first = len(wave.pulses)
        wave.data(RAINBOW)
        wave.pulses[first][0] += 1000 * US
        for pulse in wave.pulses[first + 2 :: 2]:
            pulse[0] += 900
        wave.pulses += [[900, 2667] for _ in range(30)]
    cause = cause_of(tmp_path, wave.pulse(1000 * US, 0), **options)
    assert cause.id == "rests-high" and "between SPI bytes" in cause.summary


def test_pauses_as_long_as_resets(tmp_path):
    wave = repeated(RAINBOW, 6, reset=16_000 * US)
    for number, pulse in enumerate(struck(wave, 2, 9)):
        pulse[1] = (400 + 170 * number) * US
    assert cause_of(tmp_path, wave).id == "interrupt"


@pytest.mark.parametrize("data", [RAINBOW, RAINBOW[:30] * 2], ids=["halves differ", "halves alike"])
def test_a_pause_or_a_short_reset_gets_both_cures_until_the_count_is_given(data, tmp_path):
    wave = frames(data=data)
    for pulse in wave.pulses[BITS // 2 - 1 :: BITS]:
        pulse[1] = 30 * US
    assert "do the opposite" in cause_of(tmp_path, wave, part="sk6812").cure
    for leds, name in ((20, "split-transfer"), (10, "no-reset")):
        cause = cause_of(tmp_path, wave, part="sk6812", leds=leds)
        assert cause.id == name and "opposite" not in cause.cure


@with_and_without_options
@pytest.mark.parametrize("sent", [(20, 20, 7, 20), (15, 17, 20, 16, 14, 20)])
def test_frames_that_are_given_up(sent, options, tmp_path):
    wave = Wave()
    for leds in sent:
        wave.frame(RAINBOW[: 3 * leds], RESET)
    cause = cause_of(tmp_path, wave, **options)
    assert cause.id == "aborted-frame" and "of 20" in cause.summary and "--partial" in cause.cure


@with_and_without_options
@pytest.mark.parametrize(("wait", "name"), [(12 * US, "aborted-frame"), (0, "repeated-block")])
def test_only_a_frame_that_starts_again_waits_first(wait, name, options, tmp_path):
    wave = frames(2).data(RAINBOW[:21])
    wave.pulses[-1][1] += wait
    wave.frame(RAINBOW, RESET).frame(RAINBOW, RESET)
    assert cause_of(tmp_path, wave, **options).id == name


@with_and_without_options
def test_a_refill_that_is_no_exact_copy(options, tmp_path):
    again = bytearray(RAINBOW[24:30] * 2)[:9]
    again[-1] ^= 0x0D
    wave = frames(2).frame(RAINBOW[:30] + again + RAINBOW[30:], RESET).frame(RAINBOW, RESET)
    cause = cause_of(tmp_path, wave, **options)
    assert cause.id == "repeated-block" and "48 bits (2 LEDs)" in cause.summary


def test_a_longer_frame_that_repeats_nothing_is_no_repeated_block(tmp_path):
    longer = RAINBOW + random.Random(2).randbytes(9)
    wave = frames(2).frame(longer, RESET).frame(RAINBOW, RESET)
    assert cause_of(tmp_path, wave, **GIVEN).id == "unknown"


@with_and_without_options
@pytest.mark.parametrize("end", ["start", "end"])
def test_bits_that_only_some_frames_lose(end, options, tmp_path):
    wave, bits = Wave(), bits_of(RAINBOW)
    for lost in (0, 5, 0, 3, 0):
        wave.bits(bits[lost:] if end == "start" else bits[: BITS - lost]).low(RESET)
    cause = cause_of(tmp_path, wave, **options)
    assert cause.id == "lost-bits"
    assert cause.summary == f"Some frames have up to 5 bits too few for 20 LEDs, at the {end}."


def test_pauses_show_words_that_are_too_short(tmp_path):
    wave = frames(data=bytes(61))
    for at, pulse in enumerate(wave.pulses):
        pulse[1] += 10 * US * (at % (BITS + 8) % 24 == 23)
    assert cause_of(tmp_path, wave, part="sk6812rgbw", leds=20).id == "word-size"


@pytest.mark.parametrize(
    ("options", "asked"),
    [({}, ["--part", "--leds", "--expect"]), (GIVEN, ["--expect"])],
)
def test_unknown_tells_what_is_regular_and_asks_only_for_what_is_missing(options, asked, tmp_path):
    wave = frames(data=bytes([0x40]) * 60)
    for at in reversed(range(4, len(wave.pulses), 8)):
        wave.pulses[at : at + 1] = [[300, 450], [45, 455]]
    cause = cause_of(tmp_path, wave, din=0, **options)
    assert cause.id == "unknown" and "every 8 bits" in cause.summary
    assert re.findall(r"--\w+", cause.cure) == asked and "24 MHz" not in cause.cure


def by_spi(data, zero, one, tick, gap, size=8, count=3):
    """Frames as SPI bits of `tick` ns, with the line low for `gap` after every `size` of them."""
    slots = "".join(one if bit == "1" else zero for bit in bits_of(data))
    levels = "g".join(re.findall(f".{{1,{size}}}", slots))
    wave = Wave(RESET)
    for _ in range(count):
        for high, low in re.findall("(1+)([0g]+)", levels):
            wave.pulse(tick * len(high), tick * low.count("0") + gap * low.count("g"))
        wave.low(RESET)
    return wave


@pytest.mark.parametrize("data", [RAINBOW, b"\xff" * 60], ids=["colours", "white"])
@pytest.mark.parametrize("gap", [400, 2500, 70 * US])
@pytest.mark.parametrize(
    "code", [("100", "110", 400), ("10000", "11100", 250), ("1100000", "1111100", 167)]
)
def test_gaps_that_cut_bits_of_any_spi_code(code, gap, data, tmp_path):
    cause = cause_of(tmp_path, by_spi(data, *code, gap), **GIVEN)
    assert cause.id == "spi-gaps" and "cuts it in two" in cause.summary


def test_cut_ones_do_not_pass_where_the_frames_stay_whole_words(tmp_path):
    wave = by_spi(bytes([0x40, 0x40, 0x3B]) * 12, "110000", "111100", 200, 300)
    assert len(wave.pulses) // 3 % 24 == 0
    assert cause_of(tmp_path, wave).id == "spi-gaps"


def test_a_few_short_ones_are_no_misplaced_edges(tmp_path):
    wave = frames(2, bytes(200) + b"\x11\x02\x40\x08" + bytes(201), timing=(250, 950, 380, 820))
    assert cause_of(tmp_path, wave, part="sk6812").id in ("short-ones", "unknown")


def test_gaps_after_every_second_spi_byte(tmp_path):
    wave = by_spi(RAINBOW, "100", "110", 400, 900, size=16)
    assert cause_of(tmp_path, wave, **GIVEN).id == "spi-gaps"


def test_long_gaps_that_cut_bits_in_a_frame_longer_than_the_excerpt(tmp_path):
    wave = by_spi(RAINBOW * 15, "100", "110", 400, 50 * US, count=1)
    assert cause_of(tmp_path, wave, part="sk6812", leds=300).id == "spi-gaps"


@pytest.mark.parametrize("data", [bytes(96), random.Random(2).randbytes(96)], ids=["dark", "lit"])
@pytest.mark.parametrize("wait", [30 * US, RESET])
@pytest.mark.parametrize("leds", [6, 7])
def test_an_rgbw_frame_is_given_up_where_rgb_words_fit_too(leds, wait, data, tmp_path):
    wave = frames(2, data).frame(data[: 4 * leds], wait).frame(data, RESET).frame(data, RESET)
    assert cause_of(tmp_path, wave).id == "aborted-frame"


def test_a_pause_before_a_longer_piece_is_no_missing_reset(tmp_path):
    wave = Wave().frame(bytes(48), 30 * US).frame(bytes(96), RESET)
    assert cause_of(tmp_path, wave).id != "no-reset"


@pytest.mark.parametrize("lengths", [(20, 22, 20, 22), (22, 20, 22, 20)])
def test_two_lengths_that_recur_show_no_frames_given_up(lengths, tmp_path):
    wave = Wave()
    for leds in lengths:
        wave.frame(RAINBOW[:30] + RAINBOW[30 - 3 * (leds - 20) :], RESET)
    assert cause_of(tmp_path, wave).id == "repeated-block"


@with_and_without_options
@pytest.mark.parametrize(
    ("changes", "name", "words"),
    [
        ((0, -2, 0, 1, -1, 0), "lost-bits", "2 bits too few for 20 LEDs, and others up to 1 too m"),
        (
            (0, 3, 0, 3, -1, 0),
            "extra-bits",
            "3 bits too many for 20 LEDs, and others up to 1 too f",
        ),
    ],
)
def test_frames_that_lose_and_gain_bits(changes, name, words, options, tmp_path):
    wave, bits = Wave(), bits_of(RAINBOW)
    for change in changes:
        wave.bits("0" * change + bits[max(0, -change) :]).low(RESET)
    cause = cause_of(tmp_path, wave, **options)
    assert cause.id == name and words in cause.summary


def test_what_always_strikes_the_last_bit_is_no_interrupt(tmp_path):
    wave = frames(8, bytes([0x12, 0x34, 0x56]))
    for pulse in wave.pulses[23::48]:
        pulse[0] = 620
    assert cause_of(tmp_path, wave).id == "unknown"


def test_a_bit_rate_that_may_be_meant_gets_both_cures(tmp_path):
    for timing, is_meant in (((530, 990, 910, 610), True), ((900, 2850, 2400, 1350), False)):
        cause = cause_of(tmp_path, frames(timing=timing), **GIVEN)
        assert cause.id == "clock" and ("shorten the highs" in cause.cure) == is_meant


@with_and_without_options
@pytest.mark.parametrize(("data", "has_both"), [(bytes(60), True), (RAINBOW, False)])
def test_a_dark_frame_upside_down_may_be_a_white_one(data, has_both, options, tmp_path):
    cause = cause_of(tmp_path, frames(data=data), sampling={"invert": True}, **options)
    assert cause.id == "inverted" and ("only rests high" in cause.cure) == has_both


def test_a_dark_frame_that_rests_high_may_be_a_white_one_upside_down(tmp_path):
    wave = frames(data=b"\xff" * 60, timing=(300, 900, 900, 300))
    cause = cause_of(tmp_path, wave, sampling={"invert": True}, **GIVEN)
    assert cause.id == "rests-high" and "meant to be white" in cause.cure


def after_shifter(wave, rising, falling):
    late = Wave(wave.lead + rising)
    late.pulses = [[high + falling - rising, low - falling + rising] for high, low in wave.pulses]
    return late


@pytest.mark.parametrize(("rising", "falling"), [(40, 260), (20, 330), (240, 30)])
def test_both_sides_of_a_level_shifter_give_the_delay_of_each_edge(rising, falling, tmp_path):
    pin = frames(timing=(380, 870, 650, 600))
    late = after_shifter(pin, rising, falling)
    result = judge(tmp_path, pin, late, sampling={"rate": 50 * MHZ})
    (cause,) = result.causes
    assert (cause.id, cause.channel) == ("edge-delay", "D1") and "Probe" not in cause.cure
    delays = [int(ns) for ns in re.findall(r"(\d+) ns", cause.summary)[:2]]
    assert delays == pytest.approx([rising, falling], abs=11)


def test_a_sound_level_shifter_is_not_blamed_for_the_drivers_zeros(tmp_path):
    pin = frames(timing=(520, 730, 900, 350))
    result = judge(tmp_path, pin, after_shifter(pin, 40, 45), sampling={"rate": 50 * MHZ})
    assert [cause.id for cause in result.causes] == ["long-zeros"]
    assert "edges" not in result.causes[0].summary


def test_the_delays_of_a_transistor_that_inverts(tmp_path):
    pin = frames()
    level, edges, length = pin.sampled(50 * MHZ, invert=True, **REAL)
    late = after_shifter(pin, 30, 330).sampled(50 * MHZ, **REAL)
    path = write_sr(tmp_path / "capture.sr", [(level, edges), late[:2]], length, 50 * MHZ)
    (cause,) = ledprobe.verify(path).causes
    assert cause.id == "edge-delay" and "falling edges 330 ns" in cause.summary


@pytest.mark.parametrize("options", [{}, GIVEN], ids=["bare", "given"])
@pytest.mark.parametrize("between", [RESET, RESET // 4])
def test_partial_frames_that_add_up_by_chance_are_not_joined(between, options, tmp_path):
    wave = frames(2).frame(RAINBOW[:21], between).frame(RAINBOW[:39], RESET).frame(RAINBOW, RESET)
    assert judge(tmp_path, wave, partial=True, **options).passed
    assert not judge(tmp_path, wave, **options).passed


@pytest.mark.parametrize(("first_bits", "pause"), [(168, 70 * US), (171, RESET)])
def test_partial_allows_no_short_pause_and_none_in_mid_word(first_bits, pause, tmp_path):
    wave = frames()
    wave.pulses[2 * BITS + first_bits - 1][1] = pause
    assert cause_of(tmp_path, wave, partial=True, **GIVEN).id == "interrupt"


@pytest.mark.parametrize(
    ("megahertz", "timing", "verdicts"),
    [(5, (300, 900, 600, 600), ("inconclusive", "fail")), (24, USUAL, ("pass", "fail"))],
)
def test_a_low_sample_rate_is_no_mismatch(megahertz, timing, verdicts, tmp_path):
    colours = [(RAINBOW[at + 1], RAINBOW[at], RAINBOW[at + 2]) for at in range(0, 60, 3)]
    wave, sampling = repeated(RAINBOW, timing=timing), {"rate": megahertz * MHZ}
    for expect, verdict in zip((colours, colours[::-1]), verdicts, strict=True):
        assert judge(tmp_path, wave, sampling=sampling, expect=expect).verdict == verdict


@pytest.mark.parametrize(
    ("later", "verdict"), [((417, 833), "inconclusive"), ((410, 1640), "pass")]
)
def test_white_frames_with_short_ones_do_not_pass_after_a_dark_one(later, verdict, tmp_path):
    wave = frames(1, bytes(60), timing=(250, 1000, 0, 0))
    wave.pulses += frames(3, bytes(60), timing=(*later, 0, 0)).pulses
    assert judge(tmp_path, wave, **GIVEN).verdict == verdict


def test_one_rgbw_colour_of_two_equal_halves_passes(tmp_path):
    assert judge(tmp_path, frames(data=b"\xff\x00" * 120), order="GRBW").passed
    assert judge(tmp_path, frames(data=b"\xff\x00" * 120)).passed


def test_a_given_count_outranks_faulty_frames_that_fit_rgb(tmp_path):
    data = random.Random(3).randbytes(48)
    wave = frames(1, data).frame(data[:24] + data[18:], RESET).frame(data[:24] + data[18:], RESET)
    result = judge(tmp_path, wave.frame(data, RESET), leds=12)
    assert (result.part, result.causes[0].id) == ("sk6812rgbw", "repeated-block")


@with_and_without_options
@pytest.mark.parametrize("bit", [0, BITS - 2])
def test_a_long_pause_that_leaves_one_bit_alone(bit, options, tmp_path):
    wave = frames()
    wave.pulses[2 * BITS + bit][1] = 260 * US
    assert cause_of(tmp_path, wave, **options).id == "interrupt"


@pytest.mark.parametrize(
    ("every", "high", "low", "name"),
    [
        (8, 1300, 950, "spi-gaps"),
        (24, 7000, 950, "split-transfer"),
        (8, 620, 630, "misplaced-edge"),
    ],
)
def test_spi_gaps_come_in_every_byte_and_take_time(every, high, low, name, tmp_path):
    wave = frames(data=bytes([0x21, 0x42, 0x13]) * 20)
    for at, pulse in enumerate(wave.pulses):
        if at % BITS and at % every == 0:
            pulse[:] = high, low
    assert cause_of(tmp_path, wave, **GIVEN).id == name


def test_words_of_23_bits_that_are_nearly_whole_rgbw_words(tmp_path):
    wave = Wave()
    for _ in range(4):
        wave.bits(bits_of("20ff44")[:23] * 7).low(RESET)
    cause = cause_of(tmp_path, wave)
    assert cause.id == "lost-bits" and "23, where the LEDs take 24" in cause.summary


def test_frames_of_half_the_length_may_be_the_only_ones_with_a_reset(tmp_path):
    wave = frames(3).frame(RAINBOW[:30], RESET)
    assert "lack a reset" in cause_of(tmp_path, wave).cure
    assert "lack a reset" not in cause_of(tmp_path, wave, **GIVEN).cure


@with_and_without_options
def test_short_ones_in_one_frame_that_are_as_long_as_the_zeros_of_others(options, tmp_path):
    wave = frames(4, timing=(400, 850, 800, 450))
    wave.pulses += frames(1, timing=(200, 1050, 400, 850)).pulses
    cause = cause_of(tmp_path, wave, **options)
    assert cause.id == "short-ones" and cause.summary.startswith("Some 1-bits")


def test_a_faulty_frame_that_ends_like_a_sleep_is_no_sign_of_gen2(tmp_path):
    wave = Wave()
    for spare in ("011", "01011", "01011010", "1", "0110"):
        wave.data(RAINBOW).bits(spare).low(RESET)
    assert judge(tmp_path, wave).part == "sk6812"


def test_an_interrupt_shortens_no_high(tmp_path):
    wave = frames()
    for pulse in struck(wave, 1, 2, high=300) + struck(wave, 2, 2, high=800):
        pulse[0] = 510
    result = judge(tmp_path, wave, sampling={"rate": 50 * MHZ}, **GIVEN)
    assert result.verdict == "fail" and "interrupt" not in [cause.id for cause in result.causes]
