"""The sample rate of files that store only times."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capture.waves import collect, led_edges, levels, made, opened, samples, signals
from ledprobe.capture import open_capture
from ledprobe.capture.sampling import regridded, rescale
from support import shared


def table(times, decimals=9, start=0.0):
    rows = (f"{time:.{decimals}f},{row & 1}\n" for row, time in enumerate([start, *times]))
    return "Time [s],DIN\n" + "".join(rows)


@pytest.mark.parametrize("megahertz", [4, 5, 6, 8, 10, 12, 12.5, 16, 24, 25, 48, 50, 100])
@pytest.mark.parametrize("decimals", [9, 10, 15])
@pytest.mark.parametrize("phase", [0, 0.5, 0.83])
def test_rate_and_times_come_back_whatever_the_phase(tmp_path, megahertz, decimals, phase):
    rate = megahertz * 1e6
    edges = np.array(led_edges(rate, bits=400))
    times = (edges + phase) / rate - 20e-6
    capture = opened(tmp_path, table(times, decimals, start=-20e-6))
    assert (capture.samplerate, capture.samplerate_source) == (rate, "inferred")
    found = np.array(samples(capture)[0][0][1])
    assert np.array_equal(np.diff(found), np.diff(edges))
    assert np.abs(capture.origin + found / rate - times).max() < 2e-9
    assert len(capture.notes) == 1 and "--samplerate" in capture.notes[0]


@pytest.mark.parametrize(
    "name",
    ["ws2812b_neopixel24_4mhz_snippet", "ws281x_4ch_5mhz_snippet", "ws281x_RGBW_4MHz_snippet"],
)
def test_real_captures_saved_as_times(tmp_path, name):
    real = open_capture(shared(f"captures/{name}.sr"))
    _, edges = samples(real)[0][0]
    capture = opened(tmp_path, table(np.array(edges) / float(real.samplerate)))
    assert (capture.samplerate, samples(capture)[0][0][1]) == (real.samplerate, edges)


@pytest.mark.parametrize(
    ("zero", "one"),
    [
        ((300, 900), (600, 600)),
        ((300, 900), (900, 300)),
        ((320, 880), (640, 560)),
        ((400, 800), (800, 400)),
    ],
)
@pytest.mark.parametrize("cut", [0, 1])
def test_an_ideal_waveform_is_not_taken_for_a_coarse_capture(tmp_path, zero, one, cut):
    widths = [sum(zero) * 80, *((zero + one + one + zero + zero) * 20)[cut:]]
    capture = opened(tmp_path, table(np.cumsum(widths) * 1e-9))
    assert capture.samplerate == 10**9
    assert "edges show none" in capture.notes[0]


def test_a_4_mhz_capture_in_step_with_the_bits_is_not_judged_to_the_nanosecond(tmp_path):
    widths = [100_000, *(500, 750, 750, 500, 500, 750) * 20]
    assert opened(tmp_path, table(np.cumsum(widths) * 1e-9)).samplerate == 4_000_000


@pytest.mark.parametrize(
    ("rate", "cycles"), [(12e6, (5, 10, 10, 5)), (16e6, (5, 15, 10, 10)), (12e6, (4, 11, 8, 7))]
)
def test_a_capture_in_step_with_the_signal_is_not_given_the_signals_grid(tmp_path, rate, cycles):
    capture = opened(tmp_path, table(np.cumsum([600, *cycles * 24]) / rate))
    assert capture.samplerate == rate


def test_the_option_beats_inference(tmp_path):
    edges = led_edges(12e6)
    capture = opened(tmp_path, table(np.array(edges) / 12e6), samplerate=Fraction(24 * 10**6))
    assert (capture.samplerate_source, capture.notes) == ("option", [])
    assert samples(capture)[0][0][1] == [2 * edge for edge in edges]


def test_a_rate_that_does_not_fit_gets_a_note(tmp_path):
    content = table(np.array(led_edges(24e6)) / 24e6)
    capture = opened(tmp_path, content, samplerate=Fraction(10**7))
    samples(capture)
    assert "rounded to the nearest sample at 10 MHz" in capture.notes[0]


@given(signals(), st.integers(1, 9))
def test_regridding_keeps_the_last_level_of_each_sample(signal, factor):
    traces, length, cuts = signal
    capture = made(traces, length, rate=factor, cuts=cuts)
    found, until = collect(regridded(capture, set(range(len(traces))), Fraction(1)))
    ends = np.arange(until + 1) * factor + (factor - 1) // 2
    for before, after in zip(traces, found, strict=True):
        assert np.array_equal(levels(after, until + 1), levels(before, ends[-1] + 1)[ends])


@given(st.integers(1, 2**61), st.fractions(Fraction(1, 10**6), 1, max_denominator=10**13))
def test_rescaling_is_exact(tick, ratio):
    assert rescale(np.array([tick]), ratio)[0] == int(tick * ratio + Fraction(1, 2))


def ideal_vcd(zero_high, one_high, period):
    highs = [one_high if bit == "1" else zero_high for bit in f"{0x00FF00A5C3_81:072b}"]
    rises = 300_000 + period * np.arange(len(highs))
    body = "".join(f"#{t} 1!\n#{t + high} 0!\n" for t, high in zip(rises, highs, strict=True))
    return f"$timescale 1ns $end $var wire 1 ! q $end $enddefinitions $end\n#0 0!\n{body}"


@pytest.mark.parametrize("widths", [(360, 720, 1250), (330, 670, 1250), (357, 714, 1250)])
def test_ideal_widths_that_nearly_fit_a_slow_grid(tmp_path, widths):
    assert opened(tmp_path, ideal_vcd(*widths)).samplerate == 10**9


@given(st.integers(20, 45), st.integers(55, 90), st.integers(110, 140))
def test_no_ideal_widths_are_a_slow_capture_or_get_moved(tmp_path_factory, zero, one, period):
    capture = opened(tmp_path_factory.getbasetemp(), ideal_vcd(zero * 10, one * 10, period * 10))
    assert capture.samplerate >= 20_000_000 or (zero, one, period) == (25, 75, 125)
    seconds = np.diff(samples(capture)[0][0][1])[::2] / float(capture.samplerate)
    assert set(np.rint(seconds * 1e9)) == {zero * 10, one * 10}
