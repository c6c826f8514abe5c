"""Every LED line of a capture is judged, and DOUT is found without being named."""

import json
import random
from itertools import permutations
from xml.etree import ElementTree

import pytest

import ledprobe
import support
from outcomes import RAINBOW, faults, judge, only
from waves import MHZ, US, Wave, record, repeated, write_sr

BAD = (500, 750, 800, 450)


def verdicts(result):
    return {channel.channel: channel.verdict for channel in result.channels}


def strip(seed, leds=20, lead=300 * US, **keywords):
    wave = repeated(random.Random(seed).randbytes(3 * leds), **keywords)
    wave.lead = lead
    return wave


def corrupted(wave, index):
    high, low = wave.pulses[index]
    wave.pulses[index] = [899 - high, low + 2 * high - 899]
    return wave


def test_the_third_of_four_outputs_fails_the_capture(tmp_path):
    result = judge(tmp_path, strip(0), strip(1), strip(2, timing=BAD), strip(3))
    assert verdicts(result) == {"D0": "pass", "D1": "pass", "D2": "fail", "D3": "pass"}
    assert (result.verdict, result.reason, result.channel) == ("fail", "marginal-bit on D2", "D0")
    assert str(result).splitlines()[-1] == "FAIL: the 0-bits are too long, at 500 ns (on D2)"
    assert {finding.channel for finding in result.findings} == {"D2"}
    assert judge(tmp_path, strip(0), strip(2, timing=BAD), din="D0").passed


def test_a_shared_fault_is_told_once(tmp_path):
    result = judge(tmp_path, strip(0, timing=BAD), strip(1), strip(2, timing=BAD))
    assert [cause.id for cause in result.causes] == ["long-zeros"]
    assert str(result).count("Cure:") == 1 and "On D0, D2: The 0-bits" in str(result)


def test_each_line_has_its_own_part(tmp_path):
    gen2 = Wave().acked(0x11).command(0x41).frame(RAINBOW)
    result = judge(tmp_path, strip(0, 7), repeated("10203040" * 7), gen2)
    assert result.passed
    assert [(channel.part, channel.leds) for channel in result.channels] == [
        ("sk6812", 7),
        ("sk6812rgbw", 7),
        ("sk6112", 20),
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"leds": 20}, ["pass", "pass"]),
        ({"leds": 20, "din": "all"}, ["pass", "fail"]),
        ({"leds": 20, "din": "D1,D0"}, ["fail", "pass"]),
        ({"leds": {"D0": 20, "D1": 9}}, ["pass", "pass"]),
        ({"leds": {"D1": 10}}, ["pass", "fail"]),
    ],
)
def test_which_line_a_count_is_for(options, expected, tmp_path):
    result = judge(tmp_path, strip(0), strip(1, 9), **options)
    assert [channel.verdict for channel in result.channels] == expected
    assert any("D0 alone" in note for note in result.notes) == (options == {"leds": 20})


def test_a_named_line_that_is_silent_does_not_pass(tmp_path):
    result = judge(tmp_path, strip(0), Wave(), din="D0,D1")
    assert result.verdict == "inconclusive" and "D1" in result.reason


@pytest.mark.parametrize("din", [None, "D0,D1"])
def test_a_silent_line_beside_a_strip_fails_if_it_has_a_count(din, tmp_path):
    result = judge(tmp_path, strip(0), Wave(), din=din, leds={"D0": 20, "D1": 20})
    assert (result.verdict, result.reason) == ("fail", "no-data on D1")


@pytest.mark.parametrize(
    ("options", "verdict", "channel"),
    [
        ({}, "inconclusive", "D0"),
        ({"leds": 20}, "fail", "D0"),
        ({"leds": {"D1": 20}}, "fail", "D1"),
        ({"expect": ["#ff0000"]}, "fail", "D0"),
    ],
)
def test_a_board_that_sends_nothing_fails_if_it_should_send(options, verdict, channel, tmp_path):
    result = judge(tmp_path, Wave(), Wave(), **options)
    assert (result.verdict, result.channel) == (verdict, channel)
    assert ([cause.id for cause in result.causes] == ["no-data"]) == (verdict == "fail")


@pytest.mark.parametrize("mhz", [8, 12, 24])
@pytest.mark.parametrize("hops", [1, 3, 19])
@pytest.mark.parametrize("data", [RAINBOW, bytes(60)], ids=["lit", "dark"])
def test_dout_is_recognised_in_either_order(data, hops, mhz, tmp_path):
    din = repeated(data, 6)
    for waves, name in (((din, din.passed_on(hops)), "D0"), ((din.passed_on(hops), din), "D1")):
        result = judge(tmp_path, *waves, sampling={"rate": mhz * MHZ})
        assert verdicts(result) == {name: "pass"} and f"{hops} LED" in result.dout


@pytest.mark.parametrize("data", [RAINBOW, bytes(60)], ids=["lit", "dark"])
def test_a_corrupt_dout_fails_unasked(data, tmp_path):
    din = repeated(data)
    finding = only(judge(tmp_path, din, corrupted(din.passed_on(2), 500)), "cascade")
    assert (finding.channel, finding.frame, finding.led, finding.bit) == ("D1", 1, 4, 20)


def test_a_dout_that_is_wrong_throughout_or_stops_early(tmp_path):
    din = repeated(RAINBOW)
    assert judge(tmp_path, din, strip(7).passed_on(2)).reason == "cascade"
    early = repeated(RAINBOW[:45], reset=300 * US + 120 * 1250).passed_on(2)
    assert judge(tmp_path, din, early).reason == "cascade"


@pytest.mark.parametrize("order", list(permutations(range(4)))[::5])
def test_a_chain_places_the_fault_between_two_probes(order, tmp_path):
    din = repeated(RAINBOW)
    after_7 = corrupted(din.passed_on(7), 100)
    probes = [din, din.passed_on(3), after_7, after_7.passed_on(4)]
    names = [f"D{order.index(at)}" for at in range(4)]
    result = judge(tmp_path, *(probes[at] for at in order))
    (finding,) = result.findings
    assert (finding.channel, finding.led, finding.bit) == (names[2], 11, 4)
    assert (
        f"between {names[1]} and {names[2]}, from the input of LED 3 to the output of LED 6"
        in str(result).splitlines()[-1]
    )


def test_each_dout_goes_with_its_own_strip(tmp_path):
    one, other = strip(0), strip(1)
    result = judge(tmp_path, one, other, corrupted(other.passed_on(1), 9), one.passed_on(1))
    assert verdicts(result) == {"D0": "pass", "D1": "fail"}


@pytest.mark.parametrize(
    "second",
    [
        lambda: strip(1, 15, 300 * US + 120 * 1250, reset=300 * US + 120 * 1250),
        lambda: strip(1, 20, 300 * US + 24 * 1250 + 100),
        lambda: strip(1, 10, 317 * US, reset=600 * US),
        lambda: strip(0),
    ],
    ids=["lined up at its end", "a word later", "inside the other", "the same data"],
)
def test_another_output_is_not_taken_for_dout(second, tmp_path):
    assert verdicts(judge(tmp_path, strip(0), second())) == {"D0": "pass", "D1": "pass"}


def test_a_silent_channel_that_is_called_dout_is_no_pass():
    result = ledprobe.verify(support.ROOT / "captures" / "fault-dead-led.sr")
    assert result.verdict == "inconclusive" and "--dout DOUT" in result.reason


@pytest.mark.parametrize("upright_first", [True, False])
@pytest.mark.parametrize("lead", [6 * US, 300 * US])
def test_of_a_line_and_its_inverse_the_upright_one_is_judged(lead, upright_first, tmp_path):
    wave = strip(0, lead=lead)
    lines = [wave.sampled(invert=False, ppm=150), wave.sampled(invert=True, ppm=150, start=60)]
    lines = lines if upright_first else lines[::-1]
    path = write_sr(tmp_path / "twin.sr", [line[:2] for line in lines], lines[0][2] - 5, 24 * MHZ)
    result = ledprobe.verify(path)
    upright, other = ("D0", "D1") if upright_first else ("D1", "D0")
    assert verdicts(result) == {upright: "pass"} and not faults(result)
    assert f"the inverse of {upright}" in support.ledprobe("info", path).stdout.split(other)[-1]


@pytest.fixture
def short_survey(monkeypatch):
    """The survey ends after the first few frames, as it does in a long capture."""
    monkeypatch.setattr("ledprobe.survey.lookahead.EDGES_AHEAD", 1000)
    monkeypatch.setattr("ledprobe.capture.words.BLOCK_EDGES", 1000)


def test_a_line_that_wakes_late_is_judged(tmp_path, short_survey):
    late = strip(1, lead=400_000 * US)
    waves = repeated(RAINBOW, 45, reset=9000 * US), late, corrupted(late.passed_on(1), 30)
    assert verdicts(judge(tmp_path, *waves)) == {"D0": "pass", "D1": "fail"}


def test_a_named_line_that_wakes_late_gets_its_own_part(tmp_path, short_survey):
    late = repeated("10203040" * 7)
    late.lead = 400_000 * US
    waves = repeated(RAINBOW, 45, reset=9000 * US), late, Wave()
    result = judge(tmp_path, *waves, din="D0,D1,D2")
    assert [(channel.channel, channel.part, channel.verdict) for channel in result.channels] == [
        ("D0", "sk6812", "pass"),
        ("D1", "sk6812rgbw", "pass"),
        ("D2", "sk6812", "inconclusive"),
    ]


def test_the_commands(tmp_path):
    first = strip(0, 4)
    path = record(tmp_path, first.passed_on(1), first, strip(2, 3, timing=BAD))

    def listed(*options):
        lines = support.ledprobe("decode", path, "--format", "jsonl", *options).stdout.splitlines()
        return {(record["channel"], record["line"]) for record in map(json.loads, lines)}

    assert listed() == {("D1", "din")}
    assert listed("--din", "D1,D2") == {("D1", "din"), ("D2", "din")}
    assert listed("--din", "all") == {("D0", "dout"), ("D1", "din"), ("D2", "din")}
    table = support.ledprobe("decode", path, "--format", "csv", "--din", "all").stdout.splitlines()
    assert {row.rsplit(",", 1)[1] for row in table} == {"channel", '"D0"', '"D1"', '"D2"'}
    assert "D2: 4 frames of 3 LEDs" in support.ledprobe("decode", path, "--din", "all").stdout
    info = support.ledprobe("info", path).stdout
    assert "DOUT of D1, after 1 LED" in info and info.count("DIN: LED data") == 2

    done = support.ledprobe("verify", path, "--leds", "D1=4,D2=3", "--junit", tmp_path / "j.xml")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    cases = ElementTree.parse(tmp_path / "j.xml").findall(".//testcase")
    assert [(case.get("name")[-2:], case[0].tag) for case in cases] == [
        ("D1", "system-out"),
        ("D2", "failure"),
    ]


def test_an_expectation_of_several_lines_holds_for_each(tmp_path):
    good = record(tmp_path, strip(0), strip(1), name="good.sr")
    events = (json.dumps(event.to_dict()) for event in ledprobe.decode(good, din="all"))
    (tmp_path / "good.jsonl").write_text("\n".join(events))
    expect = tmp_path / "good.jsonl"
    assert judge(tmp_path, strip(0), strip(1), expect=expect).passed
    assert judge(tmp_path, strip(0), strip(2), expect=expect).reason == "mismatch on D1"
    assert judge(tmp_path, strip(0), Wave(), expect=expect).verdict == "fail"


def test_a_dout_that_rings_is_still_dout(tmp_path):
    din, ringing = repeated(RAINBOW), Wave()
    passed = din.passed_on(2)
    ringing.lead = passed.lead
    for high, low in passed.pulses:
        ringing.pulse(high, 84).pulse(42, low - 126)
    assert len(judge(tmp_path, din, ringing).channels) == 1


def shaky(wave):
    chance = random.Random(5)
    for pulse in wave.pulses:
        pulse[0] += chance.randrange(400)
    return wave


@pytest.mark.parametrize(
    "broken",
    [
        lambda: shaky(strip(1)),
        lambda: strip(1, timing=(1200, 3800, 3200, 1800)),
        lambda: strip(1, timing=(75, 240, 200, 115)),
        lambda: strip(1, timing=(300, 25000, 800, 25000)),
        lambda: strip(1, timing=(3500, 4000, 7000, 4000)),
    ],
    ids=["shaky", "slow", "fast", "stalled", "digitalWrite"],
)
def test_an_output_too_broken_to_recognise_is_not_passed_over(broken, tmp_path):
    result = judge(tmp_path, strip(0), broken())
    assert not result.passed and "D1" in result.reason


def test_a_dout_that_begins_after_its_din_has_ended(tmp_path):
    din = repeated(b"\xff" * 450, 2)
    assert judge(tmp_path, din, corrupted(din.passed_on(149, delay=250), 3)).reason == "cascade"


@pytest.mark.parametrize("lost_bits", [5, 31, 100])
@pytest.mark.parametrize("hops", [1, 6])
def test_a_dout_that_starts_late_once_is_blamed_for_that_frame_alone(hops, lost_bits, tmp_path):
    din = repeated(RAINBOW, 5)
    dout = din.passed_on(hops)
    dout.lead = dout.time_of(lost_bits)
    del dout.pulses[:lost_bits]
    result = judge(tmp_path, din, dout, din="D0", dout="D1")
    assert [(finding.code, finding.frame, finding.count) for finding in result.findings] == [
        ("cascade", 0, 1)
    ]
