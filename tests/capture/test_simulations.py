"""Traces of simulators: FST, the time scale, edges from memory, and who wrote a VCD."""

import gzip
import importlib.util
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from capture.waves import collect, frame_trace, made, names, opened, samples
from ledprobe.capture import Edges, edit, limits, memory, open_capture, write_capture
from ledprobe.errors import LedprobeError
from support import program

BENCH = """`timescale 1ns/1ns
module tb;
  reg led = 0;
  reg [1:0] count = 0;
  real volts = 1.5;
  initial begin
    $dumpfile("out.dump"); $dumpvars(0, tb);
    repeat (2) begin #130 led = 1; #320 led = 0; count = count + 1; end
    #5000 $finish;
  end
endmodule
"""
BENCH_SAMPLES = [(0, [130, 450, 580, 900]), (0, [450, 900]), (0, [900])], 5900
NANOSECOND = Fraction(1, 10**9)


def dump(header="", kind="wire", body="#0 0!\n#10 1!\n#17 0!\n#99\n", unit="$timescale 1ns $end"):
    return f"{header}\n{unit}\n$var {kind} 1 ! q $end $enddefinitions $end\n{body}"


@pytest.fixture(scope="module")
def fst_files(tmp_path_factory):
    """The bench's trace as Icarus writes it, plain and packed whole."""
    if not importlib.util.find_spec("pylibfst"):
        program("fst2vcd")
    folder = tmp_path_factory.mktemp("fst")
    (folder / "tb.v").write_text(BENCH)
    subprocess.run([program("iverilog"), "-o", "tb", "tb.v"], cwd=folder, check=True)
    files = {}
    for form in "-fst", "-fst-space":
        subprocess.run([program("vvp"), "tb", form], cwd=folder, check=True)
        files[form] = (folder / "out.dump").read_bytes()
    assert [data[0] for data in files.values()] == [0, 254]
    return files | {"gzipped": gzip.compress(files["-fst"])}


@pytest.fixture
def without_pylibfst(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)


@pytest.mark.parametrize("form", ["-fst", "-fst-space", "gzipped"])
def test_fst_under_a_vcd_name(tmp_path, fst_files, form):
    pytest.importorskip("pylibfst")
    (tmp_path / "dump.vcd").write_bytes(fst_files[form])
    capture = open_capture(tmp_path / "dump.vcd")
    assert (names(capture), samples(capture)) == (["led", "count[0]", "count[1]"], BENCH_SAMPLES)
    assert (capture.format, capture.samplerate_source, capture.simulated) == ("FST", "exact", True)
    assert [path.name for path in tmp_path.iterdir()] == ["dump.vcd"]


def test_fst_through_a_pipe_and_rescaled(stdin, fst_files):
    stdin.write(fst_files["-fst"])
    stdin.close()
    capture = open_capture("-", timescale=50 * NANOSECOND)
    assert (capture.samplerate, samples(capture)) == (20_000_000, BENCH_SAMPLES)


def test_fst_without_the_library(tmp_path, fst_files, without_pylibfst, monkeypatch):
    program("fst2vcd")
    assert samples(opened(tmp_path, fst_files["-fst"])) == BENCH_SAMPLES
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(LedprobeError, match=r"FST trace.*ledprobe\[fst\]"):
        opened(tmp_path, fst_files["-fst"])


@pytest.mark.parametrize("form", ["-fst", "-fst-space"])
@pytest.mark.parametrize("lost", [20, 100])
def test_a_cut_fst_is_refused(tmp_path, fst_files, form, lost):
    with pytest.raises(LedprobeError, match="cut off"):
        opened(tmp_path, fst_files[form][:-lost])


def test_an_fst_that_stops_the_library_gets_one_line(tmp_path, fst_files, capfd):
    data = fst_files["-fst"]
    with pytest.raises(LedprobeError, match="FST trace is damaged"):
        opened(tmp_path, data[:-60] + bytes(60))
    assert capfd.readouterr() == ("", "")


def test_the_limit_on_an_fst(tmp_path, fst_files, monkeypatch):
    monkeypatch.setattr(limits, "SPOOLED_BYTES", 300)
    with pytest.raises(LedprobeError, match="dump fewer signals"):
        opened(tmp_path, fst_files["-fst"])


@pytest.mark.parametrize("unit", ["$timescale 1s $end", ""])
def test_the_time_scale_can_be_given(tmp_path, unit):
    capture = opened(tmp_path, dump(kind="reg", unit=unit), timescale=50 * NANOSECOND)
    assert (capture.samplerate, samples(capture)) == (20_000_000, ([(0, [10, 17])], 99))


def test_a_stated_rate_stretches_with_the_time_scale(tmp_path):
    content = dump("$comment Samplerate: 100 MHz $end", body="#0 0!\n#10 1!\n#90\n")
    capture = opened(tmp_path, content, timescale=2 * NANOSECOND)
    assert (capture.samplerate, samples(capture)) == (50_000_000, ([(0, [1])], 9))


def test_a_time_scale_is_refused_where_it_means_nothing(tmp_path, stdin):
    with pytest.raises(LedprobeError, match=r"is for VCD and FST.*--samplerate"):
        opened(tmp_path, "Time [s],A\n0,0\n", timescale=NANOSECOND)
    stdin.write(b"\0\1")
    with pytest.raises(LedprobeError, match=r"is for VCD and FST.*--samplerate"):
        open_capture("-", timescale=NANOSECOND)
    with pytest.raises(LedprobeError, match="--timescale is not between"):
        opened(tmp_path, dump(), timescale=Fraction(0))


SAMPLED = "#0 0!\n" + "".join(
    f"#{round(at / 24e-3)} {~n & 1}!\n" for n, at in enumerate(frame_trace(24e6)[0][1])
)


@pytest.mark.parametrize(
    ("content", "simulated"),
    [
        (dump("$version Icarus Verilog $end"), True),
        (dump(kind="reg"), True),
        (dump(body="#0 x!\n#5 0!\n"), True),
        (dump(), True),
        (dump(kind="reg", body="#999 0!\n#2000 1!\n"), True),
        (dump(kind="reg", body="#1000 0!\n#2000 1!\n"), False),
        (dump(body=SAMPLED), False),
        (dump("$version libsigrok 0.5.2 $end"), False),
        (dump("$version DSView 1.3 $end"), False),
        (dump("$comment Saleae Logic $end", kind="reg"), False),
        (dump("$comment Sample rate: 1 GHz $end", kind="reg"), False),
    ],
)
def test_only_a_whole_run_of_a_simulator_has_no_past(tmp_path, content, simulated):
    assert opened(tmp_path, content).simulated is simulated


@pytest.mark.parametrize("name", ["out.vcd", "out.csv"])
def test_what_we_write_is_simulated_only_if_its_source_was(tmp_path, name):
    trace = opened(tmp_path, dump(kind="reg"))
    excerpt = edit.window(trace, 12 * NANOSECOND, None)
    for capture, simulated in (trace, True), (excerpt, False), (made([(0, [3])], 9), False):
        write_capture(capture, tmp_path / name)
        assert open_capture(tmp_path / name).simulated is simulated


class Logic:
    """A value as cocotb gives it: it prints as its letter, and is no number."""

    def __init__(self, letter):
        self.letter = letter

    def __str__(self):
        return self.letter


@pytest.mark.parametrize(
    "lines",
    [
        [(0, 0), (10, 1), (17.5, 0)],
        {"DIN": iter([(10, True), (12, True), (17.5, False)])},
        np.array([[0, 0], [10, 1], [17.5, 0]]),
        [(t, Logic(v)) for t, v in zip((0, 10, 11, 12, 17.5, 18), "U1X10Z", strict=True)],
        [(0, 1), (0, 0), (np.int64(10), np.True_), (Fraction(35, 2), "0")],
    ],
)
def test_edges_in_any_usual_form(lines):
    capture = open_capture(Edges(lines, end=20))
    assert names(capture) == ["DIN"] and capture.simulated
    assert samples(capture) == samples(capture) == ([(0, [10_000, 17_500])], 20_000)


def test_edges_of_several_lines_in_several_blocks(monkeypatch):
    monkeypatch.setattr(memory, "BLOCK_EDGES", 3)
    edges = Edges({"a": [(n, ~n & 1) for n in range(9)], "b": []}, unit="20ns")
    expected = [(1, [20_000 * n for n in range(1, 9)]), (0, [])], 160_000
    assert collect(open_capture(edges).blocks({0, 1})) == expected
    assert samples(open_capture(edges, timescale=NANOSECOND))[1] == 8000


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        ([], {}, "no .time, level. pair"),
        ([1, 2, 3], {}, "DIN is not a sequence of"),
        (None, {}, "DIN is not a sequence of"),
        ({"q": [(5, 0), (4, 1)]}, {}, r"q\[1\], \(4, 1\): time runs backwards"),
        ([(-1, 0)], {}, "not a number from 0 up"),
        ([("soon", 0)], {}, "not a number from 0 up"),
        ([(0, 3.3)], {}, "not 0, 1, x or z"),
        ([(9, 1)], {"end": 8}, "end=8"),
        ([(9, 1)], {"unit": "step"}, "the unit 'step'"),
        ([(9, 1)], {"unit": 1e-9}, "the unit 1e-09"),
        ([(1e9, 1)], {"unit": "s"}, "too late"),
    ],
)
def test_bad_edges(lines, options, cause):
    with pytest.raises(LedprobeError, match=f"^edges: .*{cause}"):
        open_capture(Edges(lines, **options))
