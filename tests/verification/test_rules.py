"""No finding is lost, merged with another or overruled by a guess."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ledprobe
from outcomes import RAINBOW, faults, judge, only
from sk6812.engine import kinds
from sk6812.engine.clock import Clock
from sk6812.engine.events import Source
from sk6812.engine.findings import Finding, place_at
from sk6812.engine.judging.explain import EXPLAINS, unexplained
from support import sigrok_cli
from waves import US, Wave, record, repeated

RED = "00ff00"


@pytest.mark.parametrize(("tail", "verdict"), [(RED * 7, "fail"), ("000000" * 7, "pass")])
def test_a_lit_surplus_is_an_error_even_in_a_cut_frame(tail, verdict, tmp_path):
    wave = repeated(RED * 3, 2).data(RED * 3 + tail)
    result = judge(tmp_path, wave, sampling={"end": wave.time_of(-5)}, leds=3)
    assert result.verdict == verdict


@pytest.mark.parametrize(
    ("words", "found"),
    [
        (RED * 4, [("error", "frame-length")]),
        (RED * 5, []),
        (RED * 5 + "000001", [("error", "frame-length")]),
        (RED * 5 + "000000", [("warning", "frame-length")]),
        (RED * 5 + "000000" * 5, [("warning", "frame-length")]),
    ],
)
def test_the_count_from_both_sides_and_padding(words, found, tmp_path):
    assert faults(judge(tmp_path, repeated(words), part="sk6812", leds=5)) == found


def test_a_dark_surplus_in_one_frame_is_no_padding(tmp_path):
    wave = repeated(RED * 5).frame(RED * 5 + "000000" * 5).frame(RED * 5)
    assert faults(judge(tmp_path, wave, leds=5)) == [("error", "frame-length")]


def test_padding_that_is_also_another_word_size_is_left_open(tmp_path):
    result = judge(tmp_path, repeated(RED * 3 + "000000"), part="sk6812", leds=3)
    assert result.verdict == "inconclusive" and "light the last LED" in result.reason
    assert result.causes[0].id == "word-size" and "sk6812rgbw" in str(result)


@pytest.mark.parametrize(
    ("words", "part", "verdict"),
    [
        ("00ff0000 ff000000 0000ff00" * 2, "sk6812rgbw", "pass"),
        ("10203040" * 6, "sk6812", "inconclusive"),
        ("102030" * 8, "sk6812rgbw", "inconclusive"),
        ("1020304050" * 12, None, "inconclusive"),
        ("102030" * 7 + "102031", "sk6812rgbw", "pass"),
        ("102030 405060" * 4, "sk6812", "pass"),
    ],
)
def test_only_exactly_one_colour_questions_the_word_size(words, part, verdict, tmp_path):
    assert judge(tmp_path, repeated(words), part=part).verdict == verdict


def test_every_odd_frame_is_counted(tmp_path):
    wave = Wave()
    for bits in (512, 512, 490, *[480] * 6):
        wave.bits(("1101001" * 80)[:bits]).low(300 * US)
    finding = only(judge(tmp_path, wave, part="sk6812"), "partial-pixel")
    assert (finding.count, finding.frame) == (3, 0)


def test_a_split_frame_hides_no_mismatch_in_the_others(tmp_path):
    wave = repeated(RED * 20)
    wave.pulses[480 + 130][1] = 120 * US
    result = judge(tmp_path, wave, expect="blue*20")
    assert faults(result) == [("error", "frame-length"), ("error", "mismatch")]
    assert only(result, "mismatch").count == 3


def test_a_glitch_hides_no_partial_pixel_in_another_frame(tmp_path):
    wave = repeated(RAINBOW).data(RAINBOW).bits("10110").low(300 * US)
    wave.pulses[40:41] = [[300, 84], [42, 824]]
    assert faults(judge(tmp_path, wave)) == [("error", "glitch"), ("error", "partial-pixel")]


def test_each_duplicate_id_and_each_silence_is_named(tmp_path):
    wave = Wave().acked(0x31, acks=2).acked(0x32, acks=3).command(0x31).command(0x42).readback()
    assert sorted(finding.what for finding in judge(tmp_path, wave).findings) == [
        "2 strips answer to ID 1",
        "3 strips answer to ID 2",
        "no LED answers Th50 to strip 2",
        "strip 1 answered before, and not this Check_ID",
    ]


def test_a_count_for_each_strip_needs_sk6112(tmp_path):
    with pytest.raises(ledprobe.LedprobeError, match="for SK6112"):
        judge(tmp_path, repeated(RED * 6), part="sk6812", leds=[4, 6])
    assert judge(tmp_path, repeated(RED * 6), leds=[4, 6]).verdict == "inconclusive"


@pytest.mark.parametrize(("frames", "verdict"), [(1, "fail"), (2, "fail"), (3, "pass")])
def test_identical_expected_frames_are_all_needed(frames, verdict, tmp_path):
    good = record(tmp_path, repeated(RED, 3), name="good.sr")
    assert judge(tmp_path, repeated(RED, frames), expect=good).verdict == verdict


def test_sk6112_takes_no_fourth_colour_in_sigrok(tmp_path):
    done = sigrok_cli("-i", record(tmp_path, repeated(RED)), "-P", "sk6112:din=D0:order=GRBW")
    assert "three colours" in done.stderr and "LED 0" not in done.stdout


def test_faults_are_counted_alike_across_a_long_capture(tmp_path):
    """Findings are weighed a few thousand events at a time."""
    wave = repeated("a5a5a5" * 2, 2500, reset=90 * US)
    for frame in range(3, 2500, 7):
        wave.pulses[48 * frame + 10][1] = 46 * US
    result = judge(tmp_path, wave, sampling={"rate": 12_000_000})
    assert faults(result) == [("error", "frame-length")]
    assert {finding.count for finding in result.findings} == {len(range(3, 2500, 7))}


def finding(kind, frame):
    return Finding(Source("din", Clock(1e6)), 0, 1, kind, "", places=[place_at(0, frame)])


def test_a_finding_cannot_be_altered():
    with pytest.raises(AttributeError):
        finding(kinds.GLITCH, 0).ss = 5


_KINDS = sorted(
    {*EXPLAINS, *EXPLAINS[kinds.INVERTED]},
    key=lambda one: (one.code, one.cause, one.effect, one.severity),
)


@given(st.lists(st.tuples(st.sampled_from(_KINDS), st.integers(0, 3)), max_size=8), st.integers())
def test_explaining_has_no_order_and_leaves_no_frame_without_a_fault(pairs, seed):
    found = [finding(*pair) for pair in pairs]
    standing = unexplained(found)
    assert set(unexplained(random.Random(seed).sample(found, len(found)))) == set(standing)
    if any(finding.severity == "error" for finding in found):
        assert any(finding.severity == "error" for finding in standing)
