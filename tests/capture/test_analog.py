"""Analog channels of any format: their logic levels, and their volts."""

from fractions import Fraction

import numpy as np
import pytest

from capture.waves import all_volts, collect, frame_times, levels, names, opened, samples, zipped
from ledprobe.capture import limits, open_capture, text
from ledprobe.errors import LedprobeError
from support import shared, sigrok_cli

TIMES = frame_times(start=20e-6)


def session(volts, rate=100e6, logic=None, member_bytes=1 << 22):
    data = np.asarray(volts, "<f4").tobytes()
    metadata = f"[device 1]\nsamplerate={rate:.0f}\nanalog9=CH1\n"
    members = {
        f"analog-1-9-{start // member_bytes + 1}": data[start : start + member_bytes]
        for start in range(0, len(data), member_bytes)
    }
    if logic is not None:
        metadata += "capturefile=logic-1\nunitsize=1\nprobe1=D0\n"
        members["logic-1-1"] = logic
    return zipped({"metadata": metadata} | members, 0)


def slow_line(rate, time_constant, duration=130e-6):
    """The frame through an RC filter, from 0 to 1."""
    driven = np.searchsorted(TIMES, np.arange(round(duration * rate)) / rate) & 1
    response = np.exp(-np.arange(round(8 * time_constant * rate) + 1) / (time_constant * rate))
    return np.convolve(driven, response / response.sum())[: len(driven)]


def noise(count, seed=5):
    return np.random.default_rng(seed).normal(size=count)


def assert_is_the_frame(capture, within):
    [(level, edges)], _ = samples(capture)
    assert (level, len(edges)) == (0, len(TIMES))
    highs = np.diff(edges)[::2] / float(capture.samplerate)
    assert np.abs(highs - np.diff(TIMES)[::2]).max() < within


@pytest.mark.parametrize("rate", [25e6, 100e6, 500e6])
@pytest.mark.parametrize("time_constant", [5e-9, 60e-9, 120e-9])
@pytest.mark.parametrize(("rms", "step"), [(0, 1e-6), (0.005, 1e-4), (0.02, 1e-3), (0.015, 0.04)])
def test_a_small_swing_with_slow_edges_and_noise(tmp_path, rate, time_constant, rms, step):
    line = 0.33 * slow_line(rate, time_constant)
    volts = np.rint((line + rms * noise(len(line))) / step) * step
    assert_is_the_frame(opened(tmp_path, session(volts, rate)), within=100e-9)


@pytest.mark.parametrize("swing", [0.18, 0.5, 3.3])
@pytest.mark.parametrize("duration", [112e-6, 5e-3])
def test_noise_of_an_eighth_of_the_swing(tmp_path, swing, duration):
    line = slow_line(200e6, 80e-9, duration)
    capture = opened(tmp_path, session(swing * (line + noise(len(line)) / 8), 200e6))
    assert_is_the_frame(capture, within=100e-9)
    assert "averaged" in capture.notes[0]


def test_a_small_swing_of_just_two_values(tmp_path):
    volts = 0.33 * (slow_line(50e6, 1e-9) > 0.5)
    assert_is_the_frame(opened(tmp_path, session(volts, 50e6)), within=25e-9)


def test_noise_on_a_fast_line_hides_no_glitch(tmp_path):
    volts = 3.3 * slow_line(200e6, 1e-9)
    volts[1000:1002] = 3.3
    capture = opened(tmp_path, session(volts + 0.2 * noise(len(volts)), 200e6))
    assert samples(capture)[0][0][1][:2] == [1000, 1002]


def crosstalk():
    coupled = np.diff(slow_line(200e6, 20e-9))
    return 0.3 * coupled / coupled.max() + 0.01 * noise(len(coupled))


@pytest.mark.parametrize(
    "volts",
    [
        0.15 * noise(50_000),
        np.convolve(0.02 * noise(50_000), np.ones(50), "same"),
        np.random.default_rng(5).uniform(-0.3, 0.3, 50_000),
        np.random.default_rng(5).laplace(0, 0.04, 50_000),
        0.4 * (noise(50_000) > 1),
        crosstalk(),
    ],
    ids=["white", "band-limited", "uniform", "spiky", "last bit", "crosstalk"],
)
def test_an_idle_line_has_no_edges(tmp_path, volts):
    assert samples(opened(tmp_path, session(volts, 200e6)))[0] == [(0, [])]


@pytest.mark.parametrize(
    ("name", "bits"), [("3v3-into-5v", 72), ("x10-probe", 72), ("mosfet-shifter", 192)]
)
def test_the_reference_levels_give_one_pulse_a_bit(name, bits):
    capture = open_capture(shared(f"field/levels/{name}.csv.gz"))
    [(level, edges)], _ = samples(capture)
    periods = np.diff(edges[::2]) / float(capture.samplerate)
    assert (level, len(edges)) == (0, 2 * bits)
    assert periods.min() > 1.1e-6


@pytest.mark.parametrize("member_bytes", [1001, 1 << 22])
def test_a_session_with_logic_and_analog_channels(tmp_path, member_bytes):
    trace, length = (1, [3, 262_143, 262_144, 262_146, 299_999]), 300_000
    volts = 5.0 * levels(trace, length)
    words = levels((0, [7, 280_000]), length).astype(np.uint8).tobytes()
    capture = opened(tmp_path, session(volts, logic=words, member_bytes=member_bytes))
    assert (names(capture), capture.analog) == (["D0", "CH1"], {1})
    assert collect(capture.blocks({0})) == ([(0, [7, 280_000])], length) and not capture.notes
    assert collect(capture.blocks({1})) == ([trace], length)
    assert samples(capture) == ([(0, [7, 280_000]), trace], length)
    assert np.array_equal(all_volts(capture, 1), volts)


def test_the_real_sigrok_cli_session_with_a_square_wave(tmp_path):
    for channels in "A0", "D0,A0":
        sigrok_cli("-d", "demo", "-C", channels, "--samples", 40, "-o", tmp_path / "demo.sr")
        capture = open_capture(tmp_path / "demo.sr")
        assert names(capture) == channels.split(",")
        assert samples(capture)[0][-1] == (0, list(range(5, 40, 5)))
        assert all_volts(capture, *capture.analog)[3:7].tolist() == [-10, -10, 10, 10]


def test_a_cut_analog_session_ends_where_it_is_cut(tmp_path):
    capture = opened(tmp_path, session(np.tile([0, 0, 5, 5], 1000))[:9000])
    [(_, edges)], length = samples(capture)
    assert capture.truncated and 2000 < length < 2250 and edges == list(range(2, length, 2))


def test_too_many_analog_channels(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ANALOG_CHANNELS", 0)
    with pytest.raises(LedprobeError, match="more than 0 analog channels"):
        opened(tmp_path, session([0, 1]))


@pytest.mark.parametrize("chunk_bytes", [90, 1 << 20])
def test_volts_are_converted_and_have_no_gaps(tmp_path, monkeypatch, chunk_bytes):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    cells = ["100"] * 9 + ["", "3300", "9.9e37", "3400", "", "0", "0"]
    rows = "".join(f"{time},0,{cell}\n" for time, cell in enumerate(cells))
    capture = opened(tmp_path, "Time (us),D0,CH1 (mV)\n" + rows)
    assert (capture.analog, capture.raw_counts) == ({1}, False)
    for _ in range(2):
        assert all_volts(capture, 1) == pytest.approx([0.1] * 10 + [3.3, 3.4, 3.4, 3.4, 0, 0])


def test_volts_at_uneven_times_are_put_on_the_sample_grid(tmp_path):
    content = "time (ns),V(out) (V)\n0,0\n10,0\n14,4\n30,4\n32,0\n41,0\n"
    capture = opened(tmp_path, content, samplerate=Fraction(500_000_000))
    assert all_volts(capture).tolist() == [0] * 6 + [2] + [4] * 9 + [0] * 5


def test_the_volts_of_a_saleae_export_are_those_of_its_file():
    path = shared("formats/saleae/analog_1_downsample4.bin")
    assert np.array_equal(all_volts(open_capture(path)), np.fromfile(path, "<f4", offset=48))


def instek(columns, times=False):
    def line(label, value):
        return "".join(f"{label},{value.format(n + 1)}," for n in range(len(columns))) + "\n"

    top = (
        line("Source", "CH{}") + line("Vertical Units", "V") + line("Sampling Period", "2.000E-08")
    )
    rows = (
        "".join(f"{n / 50e6:.4e},{value:.2e}," if times else f"{value:.0f}, ," for value in row)
        for n, row in enumerate(zip(*columns, strict=True))
    )
    return top + line("Waveform Data", " ") + "\n".join(rows) + "\n"


@pytest.mark.parametrize(("offset", "swing", "rms"), [(0, 42, 0.6), (-75, 16, 0.6), (0, 82, 0)])
def test_converter_counts_under_a_sampling_period(tmp_path, offset, swing, rms):
    line = slow_line(50e6, 10e-9)
    counts = np.rint(offset + swing * line + rms * noise(len(line)))
    capture = opened(tmp_path, instek([counts]))
    assert (names(capture), capture.samplerate, capture.raw_counts) == (["CH1"], 50e6, True)
    assert_is_the_frame(capture, within=45e-9)
    both = opened(tmp_path, instek([counts, np.rint(30 + noise(len(line)))]))
    assert (names(both), samples(both)[0]) == (["CH1", "CH2"], [*samples(capture)[0], (0, [])])


def test_the_same_scope_with_times_and_volts(tmp_path):
    capture = opened(tmp_path, instek([3.3 * slow_line(50e6, 10e-9)], times=True))
    assert (names(capture), capture.samplerate, capture.raw_counts) == (["CH1"], 50e6, False)
    assert_is_the_frame(capture, within=45e-9)


@pytest.mark.parametrize(("low", "high", "counts"), [(0, 5, False), (32768, 41000, True)])
def test_counts_show_by_their_size(tmp_path, low, high, counts):
    rows = "".join(f"{n}e-6,{(low, high)[n // 5 & 1]}\n" for n in range(15))
    capture = opened(tmp_path, "Time,CH1\n" + rows)
    assert (capture.raw_counts, samples(capture)[0]) == (counts, [(0, [5, 10])])


def test_quoted_counts_with_a_comma_after_each(tmp_path):
    rows = '"0",""\n"1",""\n"40",""\n"41",""\n"-1",""\n'
    capture = opened(tmp_path, '"Sampling Period","5E-08"\n"Waveform Data",""\n' + rows)
    assert (capture.samplerate, samples(capture)) == (20e6, ([(0, [2, 4])], 5))
