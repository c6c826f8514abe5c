import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vcd.reader import TokenKind, tokenize

from capture.waves import led_edges, levels, made, names, samples, signals
from ledprobe.capture import open_capture, write_capture
from ledprobe.errors import LedprobeError
from support import sigrok_cli

SUFFIXES = pytest.mark.parametrize("suffix", [".sr", ".vcd", ".csv"])


@SUFFIXES
@settings(max_examples=50)
@given(signals(), st.sampled_from([1000, 4_000_000, 12_000_000, 24_000_001, 2_500_000_000]))
def test_round_trips_keep_every_sample(tmp_path_factory, suffix, signal, rate):
    traces, length, cuts = signal
    path = tmp_path_factory.getbasetemp() / f"trip{suffix}"
    labels = [str(index) for index in range(len(traces))]
    write_capture(made(traces, length, rate, cuts, labels), path)
    capture = open_capture(path)
    assert (capture.samplerate, capture.samplerate_source) == (rate, "header")
    assert (names(capture), samples(capture), capture.notes) == (labels, (traces, length), [])


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        (".sr", []),
        (".vcd", ["-I", "vcd:downsample=25"]),
        (".csv", ["-I", "csv:samplerate=4000000"]),
    ],
)
def test_sigrok_reads_the_same_samples(tmp_path, suffix, options):
    edges = led_edges(4e6)
    traces, path = [(0, edges), (1, [7])], tmp_path / f"out{suffix}"
    write_capture(made(traces, edges[-1], 4_000_000), path)  # it ends on an edge
    result = sigrok_cli("-i", path, *options, "-O", "bits:width=0")
    lines = dict(line.split(":", 1) for line in result.stdout.splitlines() if line[:1] == "D")
    assert "4 MHz" in result.stdout
    for index, trace in enumerate(traces):
        assert lines[f"D{index}"].replace(" ", "") == "".join(
            map(str, levels(trace, edges[-1] + 1))
        )


@pytest.mark.parametrize(
    ("rate", "fields", "scale"),
    [
        (5e6, {}, "100 ns"),
        (24e6, {}, "1 ns"),
        (400e6, {}, "100 ps"),
        (1e12, {"samplerate_source": "exact", "origin": -0.25}, "10 ns"),
    ],
)
def test_the_time_scale_is_the_coarsest_that_will_do(tmp_path, rate, fields, scale):
    original = made([(0, [30_000, 70_000])], 90_000, rate, **fields)
    write_capture(original, tmp_path / "out.vcd")
    assert f"$timescale {scale} $end" in (tmp_path / "out.vcd").read_text()
    capture = open_capture(tmp_path / "out.vcd")
    assert samples(capture) == samples(original)
    assert (capture.samplerate_source, capture.origin) == (
        original.samplerate_source,
        original.origin,
    )


@SUFFIXES
def test_the_bytes_do_not_depend_on_the_date_or_the_blocks(tmp_path, monkeypatch, suffix):
    write_capture(made([(0, [3, 9])], 20), tmp_path / f"a{suffix}")
    monkeypatch.setattr(time, "time", lambda: 2e9)
    write_capture(made([(0, [3, 9])], 20, cuts=[3, 5]), tmp_path / f"b{suffix}")
    assert (tmp_path / f"a{suffix}").read_bytes() == (tmp_path / f"b{suffix}").read_bytes()


@SUFFIXES
def test_names_stay_text(tmp_path, suffix):
    labels = ["=1+1", "a $end b", "x\nunitsize=9", 'p,q;"r"', "dup", "dup", "Time", "\\n", "µ"]
    traces, path = [(0, [index + 1]) for index in range(len(labels))], tmp_path / f"out{suffix}"
    write_capture(made(traces, 20, labels=labels), path)
    capture = open_capture(path)
    assert samples(capture) == (traces, 20)
    assert [names(capture)[index] for index in (0, 6, 8)] == ["=1+1", "Time", "µ"]
    if suffix == ".csv":
        assert "\n'=1+1," in path.read_text("utf-8")


def test_pyvcd_reads_our_vcd(tmp_path):
    write_capture(made([(1, [2, 5])], 9, 10**6, labels=["Channel 0"]), tmp_path / "out.vcd")
    with (tmp_path / "out.vcd").open("rb") as stream:
        tokens = list(tokenize(stream))
    assert [t.data for t in tokens if t.kind is TokenKind.CHANGE_TIME] == [0, 2, 5, 9]
    assert [t.data.value for t in tokens if t.kind is TokenKind.CHANGE_SCALAR] == ["1", "0", "1"]


def test_runs_longer_than_a_member(tmp_path):
    traces = [(0, [1 << 20, (1 << 22) - 1, 1 << 22, 9_000_000]), (1, np.arange(5, 99).tolist())]
    write_capture(made(traces, 9_500_000), tmp_path / "out.sr")
    assert samples(open_capture(tmp_path / "out.sr")) == (traces, 9_500_000)


@pytest.mark.parametrize("suffix", [".sr", ".csv"])
def test_too_many_samples_leave_the_earlier_file(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    path.write_text("earlier")
    with pytest.raises(LedprobeError, match="samples that can be written"):
        write_capture(made([(0, [5])], 10**12, cuts=[10**9]), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_vcd_has_the_scope_that_libsigrok_leaves_out_of_names(tmp_path):
    write_capture(made([(0, [3])], 9, labels=["DIN"]), tmp_path / "new.vcd")
    dump = (tmp_path / "new.vcd").read_text()
    assert "$scope module libsigrok $end" in dump
    (tmp_path / "old.vcd").write_text(dump.replace("module libsigrok", "module capture"))
    for name in "new.vcd", "old.vcd":
        capture = open_capture(tmp_path / name)
        assert (names(capture), samples(capture)) == (["DIN"], ([(0, [3])], 9))


def test_a_vcd_keeps_its_rate_beside_an_origin(tmp_path):
    write_capture(made([(0, [3])], 9, origin=-1e-3), tmp_path / "out.vcd")
    capture = open_capture(tmp_path / "out.vcd")
    assert (capture.samplerate, capture.samplerate_source) == (24_000_000, "header")
