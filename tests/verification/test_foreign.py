"""Traffic that is no LED data: on the LEDs' own pin, and on other channels."""

import random
import re

import pytest

import ledprobe
from outcomes import RAINBOW, faults, judge, only
from waves import MHZ, REAL, US, Wave, codes, decode_wave, frames, record, repeated

LOG = b"ets Jan  8 2013,rst cause:2, boot mode:(3,6)\r\nload 0x4010f000, len 3460, room 16\r\n"
RGBW = "10203000" * 7


@pytest.mark.parametrize("baud", [9600, 57600, 74880, 115200, 460800, 921600, 2000000])
@pytest.mark.parametrize("part", [None, "sk6812rgbw"])
def test_a_boot_log_is_one_warning_and_no_evidence(baud, part, tmp_path):
    wave = Wave().serial(LOG, baud).frame(RGBW).frame(RGBW)
    result = judge(tmp_path, wave, sampling={"rate": (12 if baud < 10**6 else 24) * MHZ}, part=part)
    assert (result.verdict, result.part, result.leds) == ("pass", "sk6812rgbw", 7)
    assert faults(result) == [("warning", "noise")] and f"{baud} baud" in result.findings[0].what


@pytest.mark.parametrize("baud", [74880, 115200])
def test_a_boot_log_is_no_gen2_command(baud, tmp_path):
    wave = Wave().serial(LOG, baud).acked(0x11).command(0x41).readback(20).frame("102030")
    result = judge(tmp_path, wave)
    assert (result.part, faults(result)) == ("sk6112", [("warning", "noise")])


@pytest.mark.parametrize(
    ("text", "baud"),
    [(b"\x07\x3f ready\r\n", 74880), (b"\x1f\x00ok\r\n", 115200)],
)
def test_text_that_begins_like_th50_is_not_gen2(text, baud, tmp_path):
    wave = Wave().serial(text, baud, 20 * US).frame(RAINBOW).frame(RAINBOW)
    assert judge(tmp_path, wave, sampling=REAL).part == "sk6812"


def test_a_boot_log_longer_than_the_frames_on_a_line_that_began_high(tmp_path):
    wave = Wave(0).serial(LOG * 12, 115200).frame(RAINBOW).frame(RAINBOW)
    assert faults(judge(tmp_path, wave, Wave().serial(LOG, 9600))) == [("warning", "noise")]


@pytest.mark.parametrize("frames_after", [0, 2])
def test_text_after_frames_is_an_error(frames_after, tmp_path):
    wave = repeated(RAINBOW).serial(LOG, 115200)
    for _ in range(frames_after):
        wave.frame(RAINBOW)
    assert faults(judge(tmp_path, wave)) == [("error", "noise")]


@pytest.mark.parametrize("idle", [US, 5000 * US])
def test_text_with_no_frame_after_it_is_an_error(idle, tmp_path):
    wave = Wave().serial(LOG, 115200).low(idle)
    assert only(judge(tmp_path, wave, din=0), "noise").severity == "error"


def test_the_decoders_show_a_boot_log_as_noise_and_no_pixels():
    events = decode_wave(Wave().serial(LOG, 74880).frame("102030"), **REAL)
    assert (codes(events), frames(events)) == (["noise"], [["#201030"]])


def from_levels(levels, bit, lead=300 * US, rest=0):
    """A line that holds each level for one bit time, and then rests."""
    text = str(rest) + "".join(map(str, levels)) + str(rest)
    runs = [len(run) * bit for run in re.findall("0+|1+", text)]
    runs[0] += lead
    runs[-1] += 300 * US
    wave = Wave(0 if rest else runs.pop(0))
    runs += [1] * (len(runs) % 2)
    wave.pulses = [list(pair) for pair in zip(runs[::2], runs[1::2], strict=True)]
    return wave


def bus(period, quarters_high, rest, count=96, seed=1):
    """A clock and data that changes while it is low, in quarters of its period."""
    chance = random.Random(seed)
    data = [level for _ in range(count) for level in [chance.getrandbits(1)] * 4]
    clock = ([0] * (4 - quarters_high) + [1] * quarters_high) * count
    return [from_levels(levels, period / 4, rest=rest) for levels in (clock, data)]


def biphase(half):
    chance, levels = random.Random(2), [0]
    for _ in range(960):
        levels.append(1 - levels[-1])
        levels.append(levels[-1] ^ chance.getrandbits(1))
    return [from_levels(levels, half)]


def dshot():
    wave = Wave(timing=(625, 1045, 1250, 420))
    for value in range(40):
        wave.frame(bytes([value * 5, 0x5A]), 100 * US)
    return [wave]


def pwm():
    wave = Wave(US)
    for _ in range(2000):
        wave.pulse(300, 950)
    return [wave]


OTHER_SIGNALS = {
    "SPI at 800 kHz": lambda: bus(1250, 2, 0),
    "SPI with a clock like zeros": lambda: bus(1250, 1, 0),
    "SPI with a clock like ones": lambda: bus(1000, 3, 0),
    "I2C at 400 kHz": lambda: bus(2500, 2, 1),
    "I2C at 1 MHz": lambda: bus(1000, 2, 1),
    "SPI data alone": lambda: bus(420, 2, 0, 960)[1:],
    "biphase mark": lambda: biphase(350),
    "Manchester at 1 MHz": lambda: biphase(500),
    "DShot600": dshot,
    "PWM": pwm,
    "serial at 2 Mbaud": lambda: [Wave().serial(LOG, 2_000_000)],
    "bursts of a clock beside anything": lambda: [
        repeated("ff" * 24, 2, (0, 0, 625, 625)),
        Wave().pulse(100 * US, 100 * US),
    ],
}


@pytest.mark.parametrize("part", [None, "sk6812"])
@pytest.mark.parametrize("name", OTHER_SIGNALS)
def test_another_protocol_gets_no_verdict_and_no_advice(name, part, tmp_path):
    try:
        result = judge(tmp_path, *OTHER_SIGNALS[name](), part=part)
    except ledprobe.LedprobeError as error:
        assert "no channel looks like LED data" in str(error)
    else:
        assert (result.verdict, result.findings, result.dies) == ("inconclusive", [], [])
        assert "--din" in result.reason


def test_naming_the_channel_lifts_the_doubt(tmp_path):
    assert judge(tmp_path, *bus(1250, 1, 0), din="D0").passed


@pytest.mark.parametrize("data", [bytes(60), b"\xff" * 60, RAINBOW], ids=["dark", "white", "lit"])
@pytest.mark.parametrize("name", ["SPI at 800 kHz", "I2C at 400 kHz", "serial at 2 Mbaud"])
def test_a_strip_beside_another_bus_is_judged(name, data, tmp_path):
    result = judge(tmp_path, *OTHER_SIGNALS[name](), repeated(data, timing=(300, 910, 800, 410)))
    assert result.passed and len(result.channels) == 1


def test_dark_frames_sent_by_spi_are_no_clock(tmp_path):
    levels = [1, 1, 0, 0, 0, 0] * 96
    mosi, sck = from_levels(levels, 208.5), from_levels([0, 1] * 288, 208.5)
    assert judge(tmp_path, sck, mosi).passed


def test_a_line_that_may_be_leds_keeps_the_others_from_passing(tmp_path):
    result = judge(tmp_path, repeated(RAINBOW), *dshot())
    assert result.verdict == "inconclusive" and "D1 may be LED data" in result.reason
    assert ledprobe.verify(record(tmp_path, repeated(RAINBOW), *dshot()), din="D0").passed


def test_a_few_fast_characters_are_no_sign_of_an_inversion(tmp_path):
    wave = Wave().serial(b"ok\r\n", 2_000_000).frame(RAINBOW).frame(RAINBOW)
    assert faults(judge(tmp_path, wave)) == [("warning", "noise")]


@pytest.mark.parametrize("seed", range(40))
def test_no_spi_data_passes_for_leds_or_troubles_a_strip(seed, tmp_path):
    result = judge(tmp_path, *bus(1000, 2, 0, seed=seed), repeated(RAINBOW))
    assert result.passed and result.channel == "D2" and "not LED data: D0, D1" in result.notes[0]


def test_crosstalk_and_slow_pwm_do_not_trouble_a_dark_strip(tmp_path):
    strip, crosstalk, dimmer = repeated(bytes(60)), Wave(), Wave(US)
    for index in range(7, len(strip.pulses), 7):
        crosstalk.pulse(45, strip.time_of(index) - strip.time_of(index - 7) - 45)
    for _ in range(384):
        dimmer.pulse(500, 9500)
    end = {"end": strip.time_of(len(strip.pulses))}
    assert judge(tmp_path, strip, crosstalk, dimmer, sampling=end).passed


@pytest.mark.parametrize(("slowdown", "refused"), [(2.5, False), (16, False), (40, True)])
def test_a_slow_clock_is_decoded_and_a_wrong_rate_is_refused(slowdown, refused, tmp_path):
    wave = Wave(timing=tuple(slowdown * ns for ns in (315, 935, 815, 435))).data(RAINBOW * 3)
    path = record(tmp_path, wave, end=wave.time_of(len(wave.pulses)) - 100)
    if refused:
        with pytest.raises(ledprobe.LedprobeError, match="at another speed"):
            ledprobe.verify(path)
    else:
        assert ledprobe.verify(path).verdict != "pass"
