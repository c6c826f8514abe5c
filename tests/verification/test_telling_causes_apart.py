"""Faults that look alike, typed pulse by pulse: each gets its own cause, and none is invented."""

import random
import re

import pytest

from outcomes import RAINBOW, judge
from waves import MHZ, US, Wave, bits_of, repeated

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


def test_a_white_frame_that_rests_high_may_be_a_dark_one_upside_down(tmp_path):
    wave = frames(data=bytes(60), timing=(500, 750, 800, 450))
    cause = cause_of(tmp_path, wave, sampling={"invert": True}, **GIVEN)
    assert cause.id == "rests-high" and "upside down" in cause.cure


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
