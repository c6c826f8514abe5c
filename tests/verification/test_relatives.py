"""The related parts, and timing that the user gives. Figures are typed from their sources."""

import json
import random
import re

import pytest

import ledprobe
import support
from ledprobe.generate import expected_events, parse_scenario, write_scenario
from outcomes import RAINBOW, faults, judge, only
from scenarios import toml
from sk6812.engine.layout import WordLayout
from sk6812.engine.parts import NO_LIMIT, PARTS, BitLimits, Part
from sk6812.engine.settings import Settings
from waves import MHZ, US, Wave, in_sigrok, of_type, record, repeated

SLOW = (500, 2000, 1200, 1300)
HEADER = "20202020dfdfdfdf"
TM1814 = (360, 890, 720, 530)


def pixels_of(path, **options):
    return [event.pixels for event in ledprobe.decode(path, **options) if event.type == "frame"]


@pytest.mark.parametrize("mhz", [12, 24, 100])
@pytest.mark.parametrize(
    ("part", "timing", "reset"),
    [
        ("ws2812b-v5", (225, 1000, 580, 645), 280),
        ("ws2815", (250, 1640, 1340, 550), 300),
        ("ws2811-400", SLOW, 50),
        ("ws2811-400", (800, 1700, 1600, 900), 50),
        ("ws2805", (300, 790, 790, 300), 300),
        ("tm1814", TM1814, 200),
        ("apa106", (350, 1360, 1360, 350), 300),
    ],
)
def test_each_drivers_bytes_are_read(part, timing, reset, mhz, tmp_path):
    header = bytes.fromhex(HEADER) * (part == "tm1814")
    wave = repeated(header + RAINBOW, 6, timing, reset * US)
    path = record(tmp_path, wave, rate=mhz * MHZ, invert=part == "tm1814")
    frames = of_type(list(ledprobe.decode(path, part=part)), "frame")
    assert [(frame.wire, frame.doubtful) for frame in frames] == [(RAINBOW, 0)] * 6
    # WLED's zeros of 800 ns lie in the middle of the span between that part's zeros and ones.
    assert ledprobe.verify(path, part=part).verdict == ("fail" if timing[0] == 800 else "pass")


@pytest.mark.parametrize(
    ("part", "wire", "colour"),
    [
        ("ws2811", "010203", "#010203"),
        ("ws2814", "01020304", "#02030401"),
        ("ws2805", "0102030405", "#0102030405"),
        ("ws2816", "010203040506", "#030401020506"),
        ("ucs8903", "010203040506", "#010203040506"),
    ],
)
def test_word_layouts_in_every_output(part, wire, colour, tmp_path):
    din = repeated(wire * 3, 2, (290, 960, 700, 590), 1100 * US)
    path = record(tmp_path, din, din.passed_on(1, 4 * len(wire), one=700))
    assert pixels_of(path, part=part) == [[colour] * 3] * 2
    result = ledprobe.verify(path, part=part, expect=f"{colour}*3")
    assert result.passed and f"LED 0 kept {colour}" in result.dout
    assert ledprobe.verify(path, part=part, expect="red*3").reason == "mismatch"

    head, row = support.ledprobe(
        "decode", path, "--part", part, "--format", "csv"
    ).stdout.splitlines()[:2]
    cells = dict(zip(head.split(","), row.split(","), strict=True))
    names = [name for name in ("red", "green", "blue", "white", "white2") if cells.get(name)]
    digits = (len(colour) - 1) // len(names)
    assert "#" + "".join(f"{int(cells[name]):0{digits}x}" for name in names) == colour
    binary = support.sigrok_cli("-i", path, "-P", f"sk6812:din=D0:part={part}", "-B", "sk6812=rgb")
    assert binary.stdout.encode(errors="surrogateescape") == bytes.fromhex(colour[1:]) * 6


def generated(folder, part):
    strip, step = {"leds": 4, "dout_after": 1}, {"do": "pixels", "pattern": "random", "repeat": 2}
    scenario = parse_scenario(toml(part=part, clock_ppm=150, strip=[strip], step=[step]), part)
    write_scenario(scenario, folder / "part.sr")
    sent = [
        event["pixels"]
        for event in expected_events(scenario)
        if event["type"] == "frame" and event["line"] == "din"
    ]
    return folder / "part.sr", sent


@pytest.mark.parametrize("part", PARTS)
def test_each_part_round_trips_in_the_tool_and_in_sigrok(part, tmp_path):
    path, sent = generated(tmp_path, part)
    assert pixels_of(path, part=part) == sent
    result = ledprobe.verify(path, part=part, leds=4, strict=True)
    assert result.passed and "1 LED between" in result.dout, str(result)
    decoder = PARTS[part].family
    rows = in_sigrok(
        path, decoder, "-A", f"{decoder}=pixel:warning", din="DIN", dout="DOUT", part=part
    )
    assert [text.split(": ")[1] for _, _, text in rows] == sent[0] + sent[1]


def test_a_part_with_40_bit_words_and_a_slow_bit_takes_one_row(tmp_path, monkeypatch):
    limits = BitLimits((400, 700), (1700, 2200), (1300, 1700), (700, 1300), NO_LIMIT)
    monkeypatch.setitem(
        PARTS, "new", Part("new", "a new part", WordLayout("GRBCW"), limits, 120 * US)
    )
    path, sent = generated(tmp_path, "new")
    assert pixels_of(path, part="new") == sent and len(sent[0][0]) == len("#rrggbbwwcc")
    ledprobe.verify(path, part="new", leds=4, strict=True).assert_passed()
    marginal = repeated(RAINBOW, timing=(1000, 1500, 1600, 900))
    assert judge(tmp_path, marginal, part="new").reason == "marginal-bit"


@pytest.mark.parametrize(
    ("timing", "data", "part"),
    [
        (SLOW, RAINBOW, "ws2811-400"),
        (SLOW, bytes(60), "ws2811-400"),
        (SLOW, b"\xff" * 60, "ws2811-400"),
        ((800, 1700, 1600, 900), RAINBOW, "ws2811-400"),
        ((500, 2000, 2000, 500), RAINBOW, "ucs1903"),
    ],
)
def test_400_khz_is_recognised_and_gets_no_verdict(timing, data, part, tmp_path):
    result = judge(tmp_path, repeated(data, timing=timing))
    assert (result.verdict, result.part, result.leds) == ("inconclusive", part, 20)
    assert f"--part {part}" in result.reason


def test_400_khz_fails_an_sk6812_and_says_what_it_is(tmp_path):
    result = judge(tmp_path, repeated(RAINBOW, timing=SLOW), part="sk6812")
    assert result.verdict == "fail" and "--part ws2811-400" in result.notes[-1]


def tm1814(header=HEADER):
    return repeated(header + "00c80000" * 10, timing=TM1814)


def test_a_tm1814_header_is_recognised_and_read(tmp_path):
    result = judge(tmp_path, tm1814("00 01 20 3f ff fe df c0"), sampling={"invert": True})
    assert (result.verdict, result.part, result.leds) == ("inconclusive", "tm1814", 10)
    path = tmp_path / "capture.sr"
    header = of_type(list(ledprobe.decode(path)), "header")[0]
    assert (header.currents_ma, header.valid) == ([7.0, 22.5, 38.0, 6.5], True)
    rows = in_sigrok(path, "sk6812", "-A", "sk6812=header:pixel", din="D0", part="tm1814")
    assert [text for _, _, text in rows[:2]] == [
        "Header: R 7 mA, G 22.5 mA, B 38 mA, W 6.5 mA",
        "LED 0: #c8000000",
    ]


@pytest.mark.parametrize("header", ["20202020dfdfdfde", "40202020bfdfdfdf", "00c8000000c80000"])
def test_a_wrong_header(header, tmp_path):
    result = judge(tmp_path, tm1814(header), sampling={"invert": True}, part="tm1814")
    assert faults(result) == [("error", "bad-header")]


def test_a_tm1814_needs_its_line_to_rest_high(tmp_path):
    assert judge(tmp_path, tm1814(), part="tm1814").reason == "inverted"
    assert judge(tmp_path, tm1814(), part="tm1814", invert=True).passed


@pytest.mark.parametrize(
    ("size", "leds", "options", "part"),
    [
        (5, 14, {}, "ws2805"),
        (5, 12, {"leds": 12}, "ws2805"),
        (6, 8, {"leds": 8}, "ws2816"),
        (6, 7, {"part": "ws2805"}, "sk6812"),
    ],
)
def test_a_length_that_fits_another_size_names_the_part(size, leds, options, part, tmp_path):
    result = judge(tmp_path, repeated(random.Random(3).randbytes(size * leds)), **options)
    assert f"--part {part}" in only(result, "word-size").what


TIMING = "t0h=150-280,t0l=500-,t1h=480-700,t1l=200-,reset=24us"


@pytest.mark.parametrize(
    ("zero", "one", "reset", "found"),
    [
        (250, 500, 25, []),
        (300, 500, 25, [("warning", "timing")]),
        (315, 600, 25, [("warning", "timing")]),
        (345, 600, 25, [("error", "marginal-bit")]),
        (200, 415, 25, [("error", "marginal-bit")]),
        (200, 445, 25, [("warning", "timing")]),
        (250, 500, 20, [("error", "stall")]),
    ],
)
def test_given_timing_sets_the_threshold_the_band_and_the_reset(zero, one, reset, found, tmp_path):
    wave = repeated(RAINBOW[:15], 3, (zero, 900 - zero, one, 900 - one), reset * US).low(300 * US)
    assert faults(judge(tmp_path, wave, sampling={"rate": 200 * MHZ}, timing=TIMING)) == found


def test_given_timing_in_sigrok(tmp_path):
    path = record(tmp_path, repeated("a5c318", 2, (250, 650, 500, 400), 25 * US))
    rows = in_sigrok(
        path,
        "sk6812",
        "-A",
        "sk6812=pixel:warning",
        din="D0",
        timing=TIMING.replace("=", " ").replace(",", ";"),
    )
    assert [text for _, _, text in rows] == ["LED 0: #c3a518"] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("t2h=1-2", "cannot read"),
        ("t0h=300", "needs a range"),
        ("t0h=300-200", "longest width first"),
        ("t0h=300-700", "overlap"),
        ("t1h=1-2", "between 20 ns"),
        ("reset=1ns", "between 5 us"),
    ],
)
def test_bad_timing(text, cause):
    with pytest.raises(ValueError, match=cause):
        Settings("sk6812", timing=text)


def test_timing_in_other_units_and_part_by_part():
    part = Settings("ws2811", timing="T1H = 0.7-1.1us; reset=50").part
    assert (part.limits.t0h, part.limits.t1h, part.threshold, part.reset) == (
        (220, 380),
        (700, 1100),
        540,
        50 * US,
    )
    assert PARTS["ws2811"].reset == 280 * US


def test_parts_lists_where_the_limits_come_from():
    text = support.ledprobe("parts").stdout
    sources = dict(re.findall(r"(?m)^(\S+) .* (datasheet|measured|second-hand)  ", text))
    assert list(sources)[:2] == ["sk6812", "sk6812rgbw"] and len(sources) == len(PARTS)
    assert [sources[id] for id in ("sk6112", "ws2812b", "tm1814")] == [
        "datasheet",
        "measured",
        "second-hand",
    ]


def test_stored_events_of_the_new_sizes_can_be_expected(tmp_path):
    path = record(tmp_path, Wave(timing=(290, 960, 700, 590)).frame("010203040506" * 2))
    records = (event.to_dict() for event in ledprobe.decode(path, part="ws2816"))
    (tmp_path / "good.jsonl").write_text("\n".join(map(json.dumps, records)))
    assert ledprobe.verify(path, part="ws2816", expect=tmp_path / "good.jsonl").passed


@pytest.mark.parametrize(("gap", "verdict"), [(13, "pass"), (15, "fail")])
def test_an_apa106_may_be_a_pl9823_that_latches_after_14_us(gap, verdict, tmp_path):
    wave = repeated(RAINBOW, timing=(350, 1360, 1360, 350))
    wave.pulses[100][1] = gap * US
    assert judge(tmp_path, wave, part="apa106").verdict == verdict
