"""The analog CSV, measured as one would on an oscilloscope."""

import numpy as np
import pytest

import ledprobe
from generate.bench import Bench, do, pixels
from ledprobe.errors import LedprobeError
from ledprobe.generate import sampling, write_scenario

# 2 us around a lone pulse of 1 us, a sample for each nanosecond.
WINDOW = {"type": "cut", "start": "299800 ns", "end": "301800 ns"}


def written(bench, path):
    write_scenario(bench.scenario, path)
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def lone_pulse(folder, length="1 us", **analog):
    bench = Bench(do("pulse", length=length), fault=WINDOW, analog=analog)
    return written(bench, folder / "pulse.csv")[1]


@pytest.mark.parametrize("ringing", [0, 5, 30])
def test_levels_edges_and_ringing_are_those_given(tmp_path, ringing):
    volts = lone_pulse(
        tmp_path, high_volts=3.3, low_volts=0.3, rise="60 ns", fall="25 ns", ringing=ringing
    )
    share = (volts - 0.3) / 3
    rising, falling = share[:1200], share[1200:]
    assert np.argmax(rising > 0.9) - np.argmax(rising > 0.1) == pytest.approx(60, abs=1)
    assert np.argmax(falling < 0.1) - np.argmax(falling < 0.9) == pytest.approx(25, abs=1)
    assert (share.max() - 1, -share.min()) == pytest.approx((ringing / 100,) * 2, abs=0.003)
    assert (volts[0], volts[1199]) == pytest.approx((0.3, 3.3), abs=0.01)


def test_a_pulse_shorter_than_its_edge_never_arrives(tmp_path):
    volts = lone_pulse(tmp_path, "300 ns", rise="2197 ns", fall="20 ns")
    assert volts.max() == pytest.approx(5 * (1 - np.exp(-0.3)), abs=0.01)


def test_noise_has_the_rms_given(tmp_path):
    added = lone_pulse(tmp_path, noise_volts=0.1) - lone_pulse(tmp_path)
    assert (added.mean(), added.std()) == pytest.approx((0, 0.1), abs=0.01)


def test_the_voltage_runs_on_from_block_to_block(tmp_path, monkeypatch):
    frames = pixels(pattern="random", repeat=3, gap="0 us")
    bench = Bench(frames, dout_after=1, samplerate="24M", phase=0.4, analog={"rise": "900 ns"})
    whole = written(bench, tmp_path / "whole.csv")
    monkeypatch.setattr(sampling, "_PIECE_EDGES", 7)
    assert np.array_equal(written(bench, tmp_path / "pieces.csv"), whole)


def test_the_reader_opens_it(tmp_path):
    analog = {"high_volts": 3.3, "ringing": 15, "noise_volts": 0.04}
    bench = Bench(pixels(pattern="random"), leds=3, dout_after=1, samplerate="50M", analog=analog)
    write_scenario(bench.scenario, tmp_path / "scope.csv")
    events = [event.to_dict() for event in ledprobe.decode(tmp_path / "scope.csv", dout="DOUT")]
    for line in ("din", "dout"):
        frames = [
            event["pixels"] for event in events if (event["type"], event["line"]) == ("frame", line)
        ]
        assert frames == bench.field("frame", "pixels", line)


@pytest.mark.parametrize(
    ("step", "name", "message"),
    [
        (pixels("red"), "scope.sr", r"can only be written as \.csv"),
        (do("wait", length="1 s"), "scope.csv", "samples that an analog .csv file can take"),
    ],
)
def test_what_cannot_be_written(tmp_path, step, name, message):
    with pytest.raises(LedprobeError, match=message):
        write_scenario(Bench(step, analog={}).scenario, tmp_path / name)
    assert list(tmp_path.iterdir()) == []
