"""Where a finding is placed, and which end or which LED it names."""

import pytest

import ledprobe
from outcomes import RAINBOW, judge, only
from waves import MHZ, US, Wave, of_type, record, repeated

LIT = RAINBOW[:12]
TM1814 = (360, 890, 720, 530)
HEADER = "20202020dfdfdfdf"


def findings_in(folder, wave, part="sk6812", **sampling):
    return of_type(list(ledprobe.decode(record(folder, wave, **sampling), part=part)), "finding")


@pytest.mark.parametrize(
    ("cut", "words"), [(["start"], "start was not captured"), (["start", "end"], "neither end")]
)
def test_a_cut_frame_says_which_ends_are_missing(cut, words, tmp_path):
    wave = Wave().frame(LIT)
    times = {"start": wave.time_of(10) - 100, "end": wave.time_of(80) - 100}
    (finding,) = findings_in(tmp_path, wave, **{name: times[name] for name in cut})
    assert words in finding.message


def test_the_spare_bits_of_a_tm1814_frame_are_placed_after_its_last_word(tmp_path):
    wave = Wave(timing=TM1814).data(HEADER + "00c80000" * 2).bits("01100").low(300 * US)
    (finding,) = findings_in(tmp_path, wave, "tm1814", invert=True)
    assert (finding.code, finding.led, finding.bit) == ("partial-pixel", 2, 0)


def test_the_tail_of_a_tm1814_frame_needs_no_header(tmp_path):
    wave = repeated(HEADER + "00c80000" * 2, 2, TM1814)
    found = findings_in(tmp_path, wave, "tm1814", invert=True, start=wave.time_of(90) - 100)
    assert [finding.code for finding in found] == ["cut-frame"]


@pytest.mark.parametrize("hops", [1, 3])
def test_a_silent_dout_is_placed_at_the_first_word_that_it_lacks(hops, tmp_path):
    silent = only(judge(tmp_path, repeated(LIT), Wave(), dout="D1", hops=hops), "dout-silent")
    assert (silent.led, silent.bit) == (hops, 0)


def test_many_slow_leds_are_counted_by_the_words_that_they_keep(tmp_path):
    """Their delays add up to more than a word, so the time at which DOUT begins would mislead."""
    din = repeated(RAINBOW * 5, 2)
    result = judge(tmp_path, din, din.passed_on(90, delay=480), dout="D1")
    assert result.passed and result.dout.startswith("90 LEDs between")


@pytest.mark.parametrize(
    ("hops", "where"), [(1, "in LED 0"), (2, "input of LED 0 to the output of LED 1")]
)
def test_a_wrong_bit_on_dout_names_the_leds_between_the_probes(hops, where, tmp_path):
    din = repeated("00" * 12, 3)
    dout = din.passed_on(hops)
    dout.pulses[-10] = [612, sum(dout.pulses[-10]) - 612]
    assert where in " ".join(str(judge(tmp_path, din, dout, dout="D1")).split())


def test_the_delay_to_dout_is_given_from_the_least_to_the_most(tmp_path):
    din = repeated(LIT, 2)
    dout = din.passed_on(1, delay=100)
    dout.pulses[71][1] += 100
    sampling = {"rate": 100 * MHZ, "ppm": 0, "jitter": 0, "phase": 0.4}
    assert "delay 100 ns to 200 ns" in judge(tmp_path, din, dout, sampling=sampling, dout="D1").dout


def test_many_stalls_are_told_with_the_longest_even_if_it_comes_last(tmp_path):
    wave = repeated(RAINBOW, 2)
    for pulse in wave.pulses[7:479:8]:
        pulse[1] = 21 * US
    wave.pulses[471][1] = 40 * US
    [stall] = [finding for finding in findings_in(tmp_path, wave) if finding.code == "stall"]
    assert "21 µs to 40 µs" in stall.message
