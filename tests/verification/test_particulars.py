"""The figures, places and reasons that a verdict gives, and doubts that must stay doubts."""

import json
from itertools import accumulate

import pytest

import ledprobe
from outcomes import RAINBOW, dies, faults, judge, only
from support import ROOT
from waves import MHZ, US, Wave, of_type, record, repeated

LIT = RAINBOW[:12]
# A sample is 10 ns, and every width a whole number of them.
EXACT = {"rate": 100 * MHZ, "ppm": 0, "jitter": 0, "phase": 0.4}


def stored(folder, wave):
    events = ledprobe.decode(record(folder, wave, name="good.sr"))
    path = folder / "good.jsonl"
    path.write_text("\n".join(json.dumps(event.to_dict()) for event in events))
    return path


def test_a_pass_counts_its_warnings(tmp_path):
    assert judge(tmp_path, repeated(LIT)).reason == "no errors or warnings"
    assert judge(tmp_path, repeated(LIT, reset=70 * US)).reason == "1 warning"


def test_a_doubt_on_another_channel_is_added_to_the_lines_own():
    path = ROOT / "captures" / "fault-dead-led.sr"
    alone = ledprobe.verify(path).reason
    assert "--dout DOUT" in alone and "no errors" not in alone
    both = ledprobe.verify(path, leds=[ledprobe.verify(path).leds, 1]).reason
    assert both.endswith(alone) and "--leds" in both


def test_a_short_reset_is_given_with_its_length_and_the_limit(tmp_path):
    result = judge(tmp_path, repeated(LIT, reset=50 * US), sampling=EXACT)
    assert only(result, "short-reset").what == "low for 50 µs; a reset is 80 µs or more"


def test_stalls_are_given_with_their_places_lengths_and_number(tmp_path):
    wave = repeated(LIT, 1)
    wave.pulses[30][1], wave.pulses[60][1] = 35 * US, 25 * US
    stalls = of_type(list(ledprobe.decode(record(tmp_path, wave, **EXACT))), "finding")
    # A stall is placed at the bit that comes late.
    assert [(finding.led, finding.bit) for finding in stalls] == [(1, 7), (2, 13)]
    assert "low for 35 µs" in stalls[0].message and "low for 25 µs" in stalls[1].message
    for pulse in wave.pulses[1:-1:2]:
        pulse[1] = max(pulse[1], 25 * US)
    many = only(judge(tmp_path, wave, sampling=EXACT, part="sk6812", din="D0"), "stall")
    assert "low for 25 µs to 35 µs" in many.what and many.count == 49


def test_a_slow_capture_is_given_with_its_rate(tmp_path):
    result = judge(tmp_path, repeated(LIT), sampling={"rate": 8 * MHZ})
    assert any(
        "at 8 MHz" in finding.what and "10 MHz" in finding.what for finding in result.findings
    )
    unsettled = repeated(RAINBOW, timing=(300, 900, 600, 600))
    result = judge(tmp_path, unsettled, sampling={"rate": 4 * MHZ})
    assert any(
        "at 4 MHz a high that measures 500 ns" in finding.what for finding in result.findings
    )


def test_bits_that_cannot_be_read_are_no_mismatch(tmp_path):
    result = judge(tmp_path, repeated(LIT), sampling={"rate": 3 * MHZ}, expect="red*4")
    assert result.verdict == "inconclusive" and ("error", "mismatch") not in faults(result)


def test_a_slow_led_is_given_with_its_delay_and_the_limit(tmp_path):
    din = repeated(LIT, 2)
    result = judge(tmp_path, din, din.passed_on(2, delay=700), sampling=EXACT, dout="D1")
    assert "700 ns for each LED, the limit is 500 ns" in only(result, "timing").what


def test_a_wrong_bit_on_dout_is_found_in_a_frame_that_the_capture_cuts(tmp_path):
    din = repeated("00" * 12, 2)
    dout = din.passed_on(1)
    cut = {"end": din.time_of(96 + 80) + 200}
    assert judge(tmp_path, din, dout, sampling=cut, dout="D1").passed
    dout.pulses[72 + 30] = [612, sum(dout.pulses[72 + 30]) - 612]
    wrong = only(judge(tmp_path, din, dout, sampling=cut, dout="D1"), "cascade")
    assert (wrong.frame, wrong.led, wrong.bit) == (1, 2, 6)


def test_a_dout_that_loses_a_byte_does_not_suggest_another_word_size(tmp_path):
    din = Wave().frame(LIT)
    dout = Wave(din.time_of(32) + 102).frame(LIT[3:-1])
    assert faults(judge(tmp_path, din, dout, part="sk6812", dout="D1")) == [("error", "cascade")]


def test_swapped_probes_explain_the_other_faults_of_dout(tmp_path):
    din = repeated(LIT, 2)
    dout = din.passed_on(1)
    dout.timing = (287, 963, 612, 638)
    dout.frame(LIT)
    result = judge(tmp_path, dout, din, din="D0", dout="D1", part="sk6812")
    assert [code for _, code in faults(result) if code != "frame-length"] == ["probes-swapped"]


def test_a_tm1814_header_spans_its_64_bits(tmp_path):
    wave = Wave(timing=(360, 890, 720, 530)).frame("20202020dfdfdfdf 00c80000")
    path = record(tmp_path, wave, invert=True, **EXACT)
    (header,) = of_type(list(ledprobe.decode(path, part="tm1814")), "header")
    assert (header.ss, header.es) == (wave.lead // 10, (wave.time_of(63) + 720) // 10)


@pytest.mark.parametrize(
    ("part", "timing", "data"),
    [
        ("ws2811-400", (500, 2000, 1200, 1300), ""),
        ("tm1814", (360, 890, 720, 530), "00" * 4 + "ff" * 4),
    ],
)
def test_the_dies_are_not_held_against_data_of_another_family(part, timing, data, tmp_path):
    wave = repeated(data + LIT.hex(), timing=timing)
    result = judge(tmp_path, wave, sampling={"invert": part == "tm1814"}, part=part)
    assert result.passed and result.dies == []


def test_a_lone_long_zero_fails_the_dies_that_read_it_as_a_one(tmp_path):
    wave = repeated("0f" * 12)
    wave.pulses[96 + 17] = [520, 950]
    result = judge(tmp_path, wave, sampling=EXACT)
    assert dies(result, "works") == {"ws2812b-2014", "pl9823"}


def test_one_gap_has_no_rhythm(tmp_path):
    wave = repeated(LIT)
    wave.pulses[96 + 40][1] = 12 * US
    reason = next(die.reason for die in judge(tmp_path, wave).dies if die.id == "ws2812b-2014")
    assert reason == "it latches in a gap of 12 µs"


def test_a_zero_stretched_at_a_pause_between_words_is_told_by_its_low(tmp_path):
    wave = repeated("0e" * 24)
    for pulse in wave.pulses[23::24]:
        pulse[1] += 3 * US
    wave.pulses[192 + 47][0] = 1500
    stretched = [
        finding for finding in judge(tmp_path, wave).findings if finding.severity == "error"
    ]
    assert [(finding.frame, finding.led, finding.bit) for finding in stretched] == [(1, 1, 23)]


def test_a_one_stretched_to_a_few_us_is_a_warning_on_an_sk6112(tmp_path):
    wave = repeated("0f" * 12, timing=(300, 950, 850, 400))
    wave.pulses[96 + 21][0] = 5 * US
    assert faults(judge(tmp_path, wave, part="sk6112")) == [("warning", "long-high")]


def test_a_whole_capture_with_too_few_frames_fails_and_a_cut_one_cannot(tmp_path):
    expect = stored(tmp_path, Wave().frame(LIT).frame(RAINBOW[12:24]))
    wave = Wave().frame(LIT)
    assert judge(tmp_path, wave, expect=expect).verdict == "fail"
    assert judge(tmp_path, wave.bits("0110"), expect=expect).verdict == "inconclusive"


def test_bytes_are_not_called_reordered_if_another_frame_is_right(tmp_path):
    wave = Wave().frame("102030").frame("201030")
    result = judge(tmp_path, wave, expect="#102030")
    assert only(result, "mismatch").what == "LED 0 is #201030, not #102030"


def test_two_counts_cannot_pass_on_a_line_without_ids(tmp_path):
    assert judge(tmp_path, repeated(LIT), leds=[4, 3]).verdict == "inconclusive"


def test_noise_at_the_start_stays_a_warning_if_a_cut_frame_follows(tmp_path):
    wave = Wave().serial(b"boot: ready\r\n" * 3, 115200).data(LIT)
    result = judge(tmp_path, wave, part="sk6812", din="D0")
    assert (result.verdict, faults(result)) == ("inconclusive", [("warning", "noise")])


def test_an_sk6112_has_no_other_word_size_to_suspect(tmp_path):
    wave = repeated("10203040" * 3, timing=(300, 950, 850, 400))
    assert judge(tmp_path, wave, part="sk6812").verdict == "inconclusive"
    assert judge(tmp_path, wave, part="sk6112").passed


def in_pieces(*frames, pause=100 * US):
    """Each frame is a list of its pieces' lengths in bits."""
    wave = Wave()
    for pieces in frames:
        start = len(wave.pulses)
        wave.frame(RAINBOW[: sum(pieces) // 8], 2000 * US)
        for end in list(accumulate(pieces))[:-1]:
            wave.pulses[start + end - 1][1] = pause
    return wave


def test_a_split_is_found_in_a_capture_that_begins_between_two_pieces(tmp_path):
    wave = in_pieces([100, 140], [100, 140], [100, 140])
    result = judge(tmp_path, wave, sampling={"start": wave.time_of(100) - 50 * US}, part="sk6812")
    assert (only(result, "frame-length").count, only(result, "frame-length").led) == (2, 4)


def test_a_sure_split_is_not_also_a_possible_one(tmp_path):
    wave = in_pieces([240], [96, 144], [240], [240])
    assert faults(judge(tmp_path, wave, part="sk6812")) == [("error", "frame-length")]


def test_pieces_that_do_not_add_up_to_the_leds_are_short_frames(tmp_path):
    result = judge(tmp_path, in_pieces([96, 144], [96, 144]), part="sk6812", leds=12)
    assert set(faults(result)) == {("error", "frame-length")}


def test_two_short_frames_among_as_many_lengths_are_no_split(tmp_path):
    lengths = [240, 240, 240, 96, 144, 168, 192, 216, 264, 288]
    wave = in_pieces(*[[bits] for bits in lengths])
    assert judge(tmp_path, wave, part="sk6812", partial=True).passed
    usual = [240] * 4 + [96, 144] + [240] * 4
    assert not judge(tmp_path, in_pieces(*[[bits] for bits in usual]), part="sk6812").passed


def test_a_capture_that_ends_between_a_bit_and_its_copy_on_dout_passes(tmp_path):
    din = repeated("00" * 12, 2)
    cut = {"end": din.time_of(96 + 60) + 350}
    assert judge(tmp_path, din, din.passed_on(1, delay=400), sampling=cut, dout="D1").passed


def test_a_dout_that_belies_hops_gives_no_kept_words(tmp_path):
    din = repeated(LIT, 1)
    path = record(tmp_path, din, din.passed_on(2))
    (passed,) = of_type(list(ledprobe.decode(path, dout="D1", hops=1)), "frame", "dout")
    assert not passed.kept and passed.delay is None


def test_a_pause_of_a_few_us_is_not_counted_among_the_stalls(tmp_path):
    wave = repeated(LIT, 1)
    for pulse in wave.pulses[:-1]:
        pulse[1] += 3 * US
    wave.pulses[40][1] = 25 * US
    assert only(judge(tmp_path, wave, part="sk6812", din="D0"), "stall").count == 1


def test_the_usual_length_is_remembered_through_a_long_capture(tmp_path):
    wave = repeated("35c96a", 1000, reset=90 * US)
    for _ in range(100):
        wave.frame("35c96a" * 3, 90 * US)
    result = judge(tmp_path, wave, sampling={"rate": 12 * MHZ}, part="sk6812")
    assert only(result, "frame-length").frames == 100


def test_a_doubt_on_another_channel_does_not_soften_a_failure():
    result = ledprobe.verify(ROOT / "captures" / "fault-dead-led.sr", leds=100)
    assert (result.verdict, result.reason) == ("fail", "frame-length")


def showing(*colours):
    wave = Wave()
    for colour in colours:
        wave.frame(colour * 2)
    return wave


def test_a_capture_that_joins_in_mid_run_must_then_keep_the_order(tmp_path):
    a, b, c = "102030", "405060", "708090"
    expect = stored(tmp_path, showing(a, b, c))
    late = {"start": Wave().frame(a).time_of(10) - 100}
    assert judge(tmp_path, showing(a, b, c, a), sampling=late, expect=expect).passed
    assert judge(tmp_path, showing(a, b, a, c), sampling=late, expect=expect).reason == "mismatch"


def test_an_odd_length_that_is_expected_is_no_fault(tmp_path):
    wave = in_pieces([96], [96], [96], [168])
    assert faults(judge(tmp_path, wave, expect=stored(tmp_path, wave))) == []


def test_a_pause_that_todays_ws2812b_waits_out_is_a_warning_with_leds_too(tmp_path):
    wave = in_pieces([240], [100, 140], [240])
    assert judge(tmp_path, wave, part="ws2812b-v5", leds=10).passed


def test_a_short_frame_that_a_short_reset_precedes_is_an_error(tmp_path):
    wave = in_pieces([240], [240], [240], [240, 96], [240], [240], pause=50 * US)
    assert ("error", "frame-length") in faults(judge(tmp_path, wave, part="sk6812"))


def test_a_sparse_pattern_from_a_driver_of_equal_lows_is_data(tmp_path):
    wave = repeated("030000" * 20, timing=(300, 900, 800, 900))
    result = judge(tmp_path, wave)
    assert result.passed and faults(result) == []
