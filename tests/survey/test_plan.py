"""What the tool finds out when it is given no options."""

import random

import numpy as np
import pytest

import ledprobe
from ledprobe.capture import open_capture
from ledprobe.survey import lookahead
from sk6812.engine.clock import Clock
from sk6812.engine.detect.likeness import Likeness, appraise
from sk6812.engine.detect.waveform import Waveform
from sk6812.engine.meant.recognition import Strip
from waves import DRIVERS, MHZ, US, Wave, codes, frames, save

DATA = "ff0000 00ff00 123456"
PIXELS = ["#00ff00", "#ff0000", "#341256"]


def led():
    return Wave().frame(DATA).frame(DATA)


def clock(half_period, bursts=False):
    wave = Wave(US)
    for count in range(1, 600_000 // half_period // 2):
        wave.pulse(half_period, 30 * US if bursts and count % 64 == 0 else half_period)
    return wave


def uart(bit_ns):
    chance, wave = random.Random(1), Wave(0).pulse(100 * US, bit_ns)
    for _ in range(200):
        wave.pulse(bit_ns * chance.randint(1, 4), bit_ns * chance.randint(1, 4))
    return wave


def notes(decoding):
    return "\n".join(decoding.notes)


@pytest.mark.parametrize(
    "other",
    [clock(125), clock(500), clock(625), clock(500, bursts=True), uart(500), uart(8680), Wave()],
    ids=["4 MHz", "1 MHz", "800 kHz", "SPI clock", "fast UART", "slow UART", "idle"],
)
def test_the_led_channel_is_found_among_others(other, tmp_path):
    length = led().time_of(144)
    decoding = ledprobe.decode(save(tmp_path, other, led(), end=length))
    assert (decoding.channel, frames(list(decoding))) == ("D1", [PIXELS] * 2)


def test_where_a_busy_line_is_cut_does_not_make_it_led_data():
    """D1 of sigrok's demo device at 24 MHz. Less its brief highs and lows, it has two widths."""
    widths = [3, 1, 4, 2, 5, 1, 3, 1, 3, 1, 3, 1, 3, 1, 3, 1, 3, 1, 2, 1, 12, 2, 6, 1]
    edges = np.cumsum([1, *widths * 200]).tolist()
    for count in range(4000, 4200):
        seen = Waveform(0, edges[:count], int(edges[count]), Clock(24 * MHZ))
        assert appraise(seen).likeness == Likeness.NO


def test_further_led_channels_are_named(tmp_path):
    decoding = ledprobe.decode(save(tmp_path, led(), Wave(), led()))
    assert "channel D0," in notes(decoding) and "also like LED data: D2" in notes(decoding)


def test_it_says_when_it_cannot_tell_the_channel(tmp_path):
    with pytest.raises(ledprobe.LedprobeError, match=r"no channel looks like LED data.*D0, D1"):
        ledprobe.decode(save(tmp_path, uart(8680), clock(125)))


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("driver", DRIVERS)
def test_polarity(driver, count, invert, tmp_path):
    *timing, reset = DRIVERS[driver]
    for data, mhz in ((DATA, 8), (DATA, 24), ("00" * 9, 24)):
        wave = Wave(timing=timing)
        for _ in range(count):
            wave.frame(data, reset * US)
        decoding = ledprobe.decode(save(tmp_path, wave, rate=mhz * MHZ, invert=invert))
        assert [event.wire for event in decoding if event.type == "frame"] == [
            bytes.fromhex(data)
        ] * count
        assert ("--no-invert" in notes(decoding)) == invert


def test_inverted_gen2(tmp_path):
    wave = Wave().acked(0x11).command(0x41).readback(20, 20, 20).frame(DATA)
    decoding = ledprobe.decode(save(tmp_path, wave, invert=True))
    events = list(decoding)
    assert (decoding.part, frames(events), codes(events)) == ("sk6112", [PIXELS], [])


def test_resting_high_is_not_taken_for_inverted(tmp_path):
    wave = Wave(0, DRIVERS["rpi"][:4])
    for _ in range(3):
        wave.data(DATA).pulses[-72][0] = 500 * US
    events = list(ledprobe.decode(save(tmp_path, wave.low(300 * US))))
    assert (frames(events), set(codes(events))) == ([PIXELS] * 3, {"long-high"})


def test_a_named_part_is_taken_at_its_word(tmp_path):
    assert set(codes(ledprobe.decode(save(tmp_path, led(), invert=True), part="sk6812"))) == {
        "inverted"
    }
    rgbw = save(tmp_path, Wave().frame("01020304"))
    assert codes(ledprobe.decode(rgbw, part="sk6812")) == ["word-size"]


@pytest.mark.parametrize(
    ("data", "part", "why"),
    [
        ("102030" * 5, "sk6812", "length"),
        ("10203040" * 5, "sk6812rgbw", "length"),
        ("102030" * 4, "sk6812", "cannot tell"),
        ("102030" * 8, "sk6812", "repeat"),
        ("10203040" * 3, "sk6812rgbw", "repeat"),
        ("ff0000 00ff00 0000ff 000000", "sk6812", "cannot tell"),
        ("00" * 24, "sk6812", "cannot tell"),
        ("0000005a", "sk6812rgbw", "length"),
    ],
)
def test_word_size(data, part, why, tmp_path):
    decoding = ledprobe.decode(save(tmp_path, Wave().frame(data)))
    assert decoding.part == part and why in notes(decoding)


@pytest.mark.parametrize(
    ("wave", "part"),
    [
        (led().command(0x20), "sk6112"),
        (Wave().readback(20), "sk6112"),
        (Wave().setup("df1f1f"), "sk6112"),
        (Wave().frame("000000 000000 5a"), "sk6112"),
        (Wave().data(DATA).pulse(40 * US, 30 * US).frame(DATA), "sk6112"),
        (Wave().pulse(40 * US, 450).bits("0" * 23).low(300 * US), "sk6812"),
        (Wave().pulse(40 * US, 300 * US).frame(DATA), "sk6812"),
    ],
)
def test_gen2_is_recognised(wave, part, tmp_path):
    assert ledprobe.decode(save(tmp_path, wave)).part == part


def test_later_frames_settle_a_slow_captures_first(tmp_path):
    wave = Wave(timing=(500, 750, 875, 375)).frame("00" * 9).frame(DATA)
    found = [
        event
        for event in ledprobe.decode(save(tmp_path, wave, rate=8 * MHZ))
        if event.type == "frame"
    ]
    assert [(finding.wire.hex(), finding.doubtful) for finding in found] == [
        ("00" * 9, 0),
        (DATA.replace(" ", ""), 0),
    ]


@pytest.mark.parametrize(("order", "white"), [("BRG", False), ("RGBW", True)])
def test_the_test_pattern_tells_word_size_and_order(order, white, tmp_path):
    wave = Wave()
    for frame in range(3):
        wave.frame(Strip(12, white, order).wire(frame))
    assert f"in the order {order}, as the test" in notes(ledprobe.decode(save(tmp_path, wave)))


def test_a_length_that_the_capture_cut_is_no_evidence(tmp_path):
    wave = Wave().frame("a1079b f23c5d 8e0077")
    assert ledprobe.decode(save(tmp_path, wave, end=wave.time_of(64) - 200)).part == "sk6812"


@pytest.mark.parametrize(("command", "part"), [(True, "sk6112"), (False, "sk6812")])
def test_the_search_for_gen2_goes_past_the_lookahead(command, part, tmp_path, monkeypatch):
    monkeypatch.setattr(lookahead, "EDGES_AHEAD", 100)
    wave = Wave()
    for _ in range(70):
        wave.frame("a5" * 300)
    if command:
        wave.command(0x41)
    path = save(tmp_path, wave.frame(DATA))
    assert len(list(open_capture(path).blocks({0}))) > 1
    decoding = ledprobe.decode(path)
    found = frames(list(decoding))
    assert (decoding.part, len(found), found[-1]) == (part, 71, PIXELS)


@pytest.mark.parametrize("waves", [[uart(8680)], [uart(8680), clock(500, bursts=True)]])
def test_other_signals_get_no_verdict_unless_named(waves, tmp_path):
    path = save(tmp_path, *waves)
    assert ledprobe.verify(path).verdict == "inconclusive"
    assert ledprobe.verify(path, din=len(waves) - 1).verdict == "fail"


def test_ringing_on_every_bit_is_still_led_data(tmp_path):
    wave = Wave()
    for high, low in led().pulses:
        wave.pulse(high, 84).pulse(42, low - 126)
    result = ledprobe.verify(save(tmp_path, wave, uart(8680), end=wave.time_of(288)))
    assert (result.channel, result.reason) == ("D0", "glitch")


def test_the_pieces_of_a_split_frame_do_not_choose_the_word_size(tmp_path):
    wave = Wave()
    for _ in range(4):
        wave.frame("102030" * 16, 2000 * US).pulses[-129][1] = 70 * US
    assert ledprobe.decode(save(tmp_path, wave)).part == "sk6812"
