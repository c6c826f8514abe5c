"""The rules on an oscilloscope's record, each from both sides of its limit."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledprobe.capture import open_capture
from ledprobe.electrical.bits import FrameSpans
from ledprobe.electrical.limits import InputLimits
from ledprobe.electrical.line import AnalogLine, analog_line
from ledprobe.electrical.measurement import measure
from ledprobe.electrical.pictures import eye_diagram, voltage_excerpt
from ledprobe.electrical.rules import judge
from scope import frames_of, probed, save_csv
from sk6812.engine.parts import PARTS
from waves import DRIVERS

pytestmark = pytest.mark.filterwarnings("error")

LOW_WARNING, LOW_ERROR = ("low-level", "warning"), ("low-level", "error")
SLOW_WARNING, SLOW_ERROR = ("slow-edge", "warning"), ("slow-edge", "error")
OVERSHOOT = ("overshoot", "warning")


def line_of(volts, rate=100e6, block=10_007, middle=None, **facts):
    low, high = np.quantile(volts, [0.02, 0.98])
    blocks = partial(np.array_split, volts, len(volts) // block + 1)
    return AnalogLine(blocks, rate, middle or (low + high) / 2, (high - low) / 10, **facts)


def judged(volts, rate=100e6, vdd=5.0, part="sk6812", spans=None, **facts):
    return judge(measure(line_of(volts, rate, **facts), PARTS[part], InputLimits(vdd), spans))


def kinds(judgement):
    return [(fault.kind.code, fault.kind.severity) for fault in judgement.faults]


@pytest.mark.parametrize(
    ("signal", "vdd", "expected"),
    [
        ({}, 5, []),
        ({"noise": 0}, 5, []),
        ({"noise": 0.25, "step": 0.16}, 5, []),
        ({"high": 3.56}, 5, []),
        ({"high": 3.44}, 5, [LOW_WARNING]),
        ({"high": 3.3, "noise": 0.2, "step": 0.08}, 5, [LOW_WARNING]),
        ({"high": 3.3}, 4.6, []),
        ({"high": 3.3}, 4.8, [LOW_WARNING]),
        ({"high": 2.76}, 5, [LOW_WARNING]),
        ({"high": 2.64}, 5, [LOW_ERROR]),
        ({"high": 2.5}, 3.5, []),
        ({"high": 2.4}, 3.5, [LOW_ERROR]),
        ({"low": 1.44}, 5, []),
        ({"low": 1.56}, 5, [LOW_WARNING]),
        ({"low": 1.74}, 5, [LOW_WARNING]),
        ({"low": 1.86}, 5, [LOW_ERROR]),
        ({"ringing": 0.09}, 5, []),
        ({"ringing": 0.15}, 5, [OVERSHOOT]),
        ({"ringing": 0.3, "high": 3.3}, 5, [LOW_WARNING, OVERSHOOT]),
        ({"high": 5.45}, 5, []),
        ({"high": 5.6}, 5, [OVERSHOOT]),
        ({}, 4.3, [OVERSHOOT]),
        ({"low": -0.45}, 5, []),
        ({"low": -0.6}, 5, [OVERSHOOT]),
        # A rise of time constant t reaches 3.5 V after 1.2 t, and a fall 1.5 V after as long.
        ({"rise": 120, "fall": 8}, 5, []),
        ({"rise": 150, "fall": 8}, 5, [SLOW_WARNING]),
        ({"rise": 230, "fall": 8}, 5, [SLOW_ERROR]),
        ({"rise": 800, "fall": 8}, 5, [SLOW_ERROR]),
        ({"rise": 8, "fall": 115}, 5, []),
        ({"rise": 8, "fall": 150}, 5, [SLOW_ERROR]),
        ({"rise": 8, "fall": 450}, 5, [SLOW_ERROR]),
        ({"rise": 150}, 5, []),
        ({"rise": 300}, 5, [SLOW_ERROR]),
        ({"rise": 500}, 5, [SLOW_ERROR]),
        ({"high": 3.3, "rise": 90}, 5, [LOW_WARNING]),
        ({"high": 3.3, "rise": 200, "fall": 8}, 5, [LOW_WARNING, SLOW_ERROR]),
    ],
    ids=str,
)
def test_each_limit_from_both_sides(signal, vdd, expected):
    judgement = judged(probed(frames_of(), **signal), vdd=vdd)
    assert kinds(judgement) == expected
    assert (judgement.levels.caveat, judgement.doubt) == ("", "")


@pytest.mark.parametrize("data", ["000000" * 3, "ffffff" * 3])
@pytest.mark.parametrize("rise", [400, 800])
def test_a_line_that_never_settles_is_slow_and_not_low(data, rise):
    assert kinds(judged(probed(frames_of(data), rise=rise, fall=8))) == [SLOW_ERROR]


def test_zeros_that_only_graze_the_threshold_are_lost():
    [fault] = judged(probed(frames_of("000000" * 3), rise=245, fall=8, noise=0.05)).faults
    assert fault.kind.severity == "error"
    assert "144 pulses vanish or last at most" in fault.what


def test_the_figures_are_those_of_the_waveform():
    levels = judged(probed(frames_of(), 250e6, high=4.8, low=0.2, rise=60, fall=20), 250e6).levels
    assert (levels.high, levels.low) == pytest.approx((4.8, 0.2), abs=0.02)
    assert levels.noise == pytest.approx(0.03, rel=0.15)
    assert (levels.rise_time, levels.fall_time) == pytest.approx((132e-9, 44e-9), rel=0.06)
    lost = (60 * np.log(4.6 / 1.3) - 20 * np.log(4.6 / 1.3)) * 1e-9
    assert levels.t1h.at_thresholds == pytest.approx(800e-9 - lost, abs=3e-9)
    assert levels.t1h.at_middle == pytest.approx(800e-9 - 40e-9 * np.log(2), abs=3e-9)
    ringing = judged(probed(frames_of(), 500e6, ringing=0.2, noise=0.005), 500e6).levels
    assert (ringing.overshoot, ringing.undershoot) == pytest.approx((1, 1), abs=0.04)


def test_a_width_that_the_driver_put_out_of_limits_is_not_blamed_on_the_edges():
    for timing in ((120, 1100, 540, 700), (470, 800, 1100, 300)):
        assert kinds(judged(probed(frames_of(timing=timing), 500e6, rise=15, fall=5), 500e6)) == []


def test_one_sagging_frame_is_found_and_placed():
    wave = frames_of(frames=3)
    highs = np.full(len(wave.pulses), 5.0)
    highs[144:288] = 3.3
    [fault] = judged(probed(wave, high=highs), middle=2.0).faults
    assert (fault.kind.code, fault.kind.severity, fault.count) == (*LOW_WARNING, 144)
    starts = [wave.time_of(144) / 10.0015, wave.time_of(287) / 10.0015]
    assert [fault.first, fault.last] == pytest.approx(starts, abs=3)


def test_one_spike_is_an_overshoot_only_beyond_the_noise():
    wave = frames_of()
    for spike, expected in ((5.65, []), (6.2, [OVERSHOOT])):
        volts = probed(wave, noise=0.05)
        volts[round(wave.time_of(10) / 10) + 20] = spike
        assert kinds(judged(volts)) == expected


def test_junk_outside_the_frames_is_not_measured():
    wave = frames_of()
    volts = probed(wave)
    volts[1000:5000] = probed(frames_of(), high=3.1, low=-1)[9000:13000]
    assert kinds(judged(volts, middle=2.2)) == [LOW_WARNING, OVERSHOOT]
    spans = FrameSpans()
    spans.add(8990, len(volts))
    assert kinds(judged(volts, middle=2.2, spans=spans)) == []


@pytest.mark.parametrize("cut", range(0, 130, 13))
def test_a_capture_may_be_cut_anywhere(cut):
    volts = probed(frames_of(), rise=60)[10_000 + cut : 20_000 + 2 * cut]
    assert kinds(judged(volts)) == []


def test_blocks_change_nothing():
    volts = probed(frames_of(frames=8), rise=300, fall=8)
    small, whole = (judged(volts, block=block).faults for block in (997, 10**7))
    assert [(evidence.first, evidence.last, evidence.count) for evidence in small] == [
        (evidence.first, evidence.last, evidence.count) for evidence in whole
    ]
    assert (
        measure(line_of(probed(frames_of(frames=8))), PARTS["sk6812"], InputLimits()).bits == 1152
    )


def test_missing_and_off_screen_samples_in_a_file_are_no_faults(tmp_path):
    volts = probed(frames_of())
    volts[500::501], volts[9020] = np.nan, 9.9e37
    line = analog_line(open_capture(str(save_csv(tmp_path / "scope.csv", volts))), 0)
    judgement = judge(measure(line, PARTS["sk6812"], InputLimits()))
    assert (judgement.faults, judgement.levels.high) == ([], pytest.approx(5, abs=0.02))


@pytest.mark.parametrize(
    ("change", "facts", "said"),
    [
        (lambda volts: volts / 10, {}, "--probe 10"),
        (lambda volts: volts * 10, {}, "--probe 0.1"),
        (lambda volts: np.round(volts * 12 + 100), {}, "counts"),
        (lambda volts: volts * 800, {}, "counts"),
        (lambda volts: volts, {"raw_counts": True}, "counts"),
        (lambda volts: 3.3 - volts, {"rests_high": True}, "inverted"),
    ],
)
def test_values_that_are_not_the_leds_volts_are_not_judged_and_it_is_said(change, facts, said):
    judgement = judged(change(probed(frames_of(), high=3.3)), **facts)
    assert (judgement.faults, judgement.levels.judged) == ([], False)
    assert said in judgement.levels.caveat


def test_a_given_probe_factor_is_believed():
    volts = probed(frames_of(), high=3.3) / 10
    assert kinds(judged(volts, probe=10)) == [LOW_WARNING]
    assert kinds(judged(volts, probe=1)) == [LOW_ERROR]


@pytest.mark.parametrize(
    ("signal", "reached", "expected"),
    [
        ({"low": 5.0, "high": 0.0}, 5.0, []),
        ({"low": 3.3, "high": 0.0}, 3.3, [LOW_WARNING]),
        ({"low": 5.0, "high": 0.0, "fall": 250}, 5 - 5 * np.exp(-890 / 250), [SLOW_ERROR]),
    ],
)
def test_a_part_that_rests_high(signal, reached, expected):
    volts = probed(frames_of(timing=(360, 890, 720, 530)), **signal)
    judgement = judged(volts, part="tm1814", rests_high=True)
    assert kinds(judgement) == expected
    assert judgement.levels.high == pytest.approx(reached, abs=0.05)


def test_what_cannot_be_judged_is_said():
    clipped = judged(np.minimum(probed(frames_of()), 3.0))
    assert (clipped.faults, "cut off at 3 V" in clipped.levels.caveat) == ([], True)
    assert "within the noise" in judged(probed(frames_of(), high=3.5)).levels.caveat
    coarse = judged(probed(frames_of(), 10e6), 10e6)
    assert ("sample rate" in coarse.levels.caveat, coarse.doubt) == (True, "")
    slow = judged(probed(frames_of(), 10e6, rise=160, fall=8), 10e6)
    assert "the edges are slow" in slow.doubt


def test_a_line_without_bits_has_no_measurement():
    line = AnalogLine(lambda: [np.zeros(5000)], 1e8, 2.5, 0.5)
    assert measure(line, PARTS["sk6812"], InputLimits()) is None


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(sorted(DRIVERS)),
    st.binary(min_size=3, max_size=9),
    st.sampled_from([5e6, 12.5e6, 25e6, 100e6, 250e6]),
    st.floats(0, 0.15),
    st.sampled_from([0, 0.04, 0.16]),
    st.integers(2, 40),
    st.integers(0, 1000),
)
def test_no_oscilloscope_finds_fault_with_a_clean_line(driver, data, rate, noise, step, rise, seed):
    wave = frames_of(data, DRIVERS[driver][:4], 1)
    judgement = judged(probed(wave, rate, rise=rise, noise=noise, step=step, seed=seed), rate)
    assert (judgement.faults, judgement.doubt) == ([], "")


def test_the_eye_holds_every_bit_at_its_voltage():
    wave = frames_of("00 00 ff", frames=1)
    measurement = measure(line_of(probed(wave, noise=0, rise=2)), PARTS["sk6812"], InputLimits())
    eye = eye_diagram(measurement, (-1.01, 5.99))
    rows, columns = eye.counts.shape
    high, low = (int((volts + 1.01) / 7 * rows) for volts in (5, 0))
    for ns, highs in ((150, 24), (550, 8), (1000, 0)):
        column = eye.counts[:, int(np.interp(ns * 1e-9, eye.seconds, (0, columns)))]
        assert (column[high], column[low], column.sum()) == (highs, 24 - highs, 24)


def test_an_excerpt_has_the_true_samples_and_keeps_peaks_when_thinned():
    volts = probed(frames_of())
    volts[30_011] = 9.0
    line = line_of(volts, block=999)
    for first in (-80, 9890, len(volts) - 105):
        excerpt = voltage_excerpt(line, first, first + 300)
        assert excerpt.samples.tolist() == list(range(len(volts)))[max(0, first) : first + 300]
        assert (excerpt.volts == volts[excerpt.samples]).all()
    thinned = voltage_excerpt(line, 20_000, 40_000)
    assert (len(thinned.volts) <= 2000, thinned.volts.max()) == (True, 9.0)


def test_memory_is_flat_at_ten_times_the_length():
    volts = probed(frames_of(frames=10), 20e6, high=3.3, ringing=0.3)

    def peak_bytes(repeats):
        line = AnalogLine(lambda: [volts] * repeats, 20e6, 1.65, 0.33)
        tracemalloc.start()
        try:
            measurement = measure(line, PARTS["sk6812"], InputLimits())
            eye_diagram(measurement, (-2, 6))
            assert measurement.bits == 1440 * repeats
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak_bytes(50) < 1.1 * peak_bytes(5)
