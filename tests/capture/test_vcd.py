import gzip
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vcd.reader import TokenKind, tokenize

from capture.waves import collect, names, opened, samples
from ledprobe.capture import find_channel, open_capture, text
from ledprobe.errors import LedprobeError
from support import program, shared, sigrok_cli

HEADER = """$timescale 1ns $end
$scope module top $end
$var reg 1 ! a $end
$var wire 3 b bus [2:0] $end
$var real 64 # volts $end
$upscope $end
$enddefinitions $end
"""
BENCH = """`timescale 1ns/1ps
module driver(output reg q);
  initial begin #100 q = 0; repeat (3) begin #900 q = 1; #312.5 q = 0; end end
endmodule
module tb;
  wire led;
  driver dut(.q(led));
  initial begin $dumpfile("out.vcd"); $dumpvars(0, tb); #5000 $finish; end
endmodule
"""
BENCH_EDGES = [1_000_000, 1_312_500, 2_212_500, 2_525_000, 3_425_000, 3_737_500]


def trace_of(capture, name):
    return collect(capture.blocks({find_channel(capture, name)}))[0][0]


@pytest.mark.parametrize(
    ("file", "name"),
    [("simavr_grb", "PB0"), ("simavr_gen2_controller", "PB0"), ("icarus_fpga", "led_data")],
)
def test_simulator_traces_match_pyvcd_and_are_exact(file, name):
    path = shared(f"captures/{file}.vcd")
    time, edges = 0, []
    with path.open("rb") as stream:
        for token in tokenize(stream):
            if token.kind is TokenKind.CHANGE_TIME:
                time = token.data
            elif token.kind is TokenKind.CHANGE_SCALAR and token.data == (
                "!",
                "10"[len(edges) & 1],
            ):
                edges.append(time)
    capture = open_capture(path)
    assert trace_of(capture, name) == (0, edges)
    assert (capture.samplerate_source, capture.samplerate) == ("exact", capture.tick_rate)


def test_sigroks_vcd_gives_the_samples_of_its_session(tmp_path):
    path = shared("captures/ws281x_4ch_5mhz_snippet.sr")
    dump = sigrok_cli("-i", path, "-O", "vcd").stdout
    capture = opened(tmp_path, "META samplerate: 5000000\n" + dump)
    assert (capture.samplerate, capture.samplerate_source) == (5_000_000, "header")
    assert samples(capture) == samples(open_capture(path))


def test_icarus_and_gtkwave(tmp_path):
    (tmp_path / "tb.v").write_text(BENCH)
    for command, *arguments in (
        ("iverilog", "-o", "tb", "tb.v"),
        ("vvp", "tb"),
        ("vcd2fst", "out.vcd", "out.fst"),
        ("fst2vcd", "-o", "again.vcd", "out.fst"),
    ):
        subprocess.run([program(command), *arguments], cwd=tmp_path, check=True)
    for file in "out.vcd", "again.vcd", "out.fst":
        capture = open_capture(tmp_path / file)
        assert trace_of(capture, "led") == trace_of(capture, "tb.dut.q") == (0, BENCH_EDGES)
        assert capture.samplerate_source == "exact"


def test_unknown_values_make_no_pulse(tmp_path):
    capture = opened(tmp_path, HEADER + "#0 x!\n#1 0!\n#2 z!\n#3 0!\n#4 1!\n#5 x!\n#6 1!\n#7 0!\n")
    assert trace_of(capture, "a") == (0, [4, 7])
    assert "x or z" in capture.notes[0]


def test_bus_bits_with_short_values_and_codes_that_look_like_values(tmp_path):
    body = "#0 b0 b r1.5 #\n#1 b1 b\n#2 b110\nb\n#3 bx1 b\n#4 b1 b b1 !\n#5\n"
    capture = opened(tmp_path, HEADER + body)
    assert names(capture) == ["a", "bus[0]", "bus[1]", "bus[2]"]
    assert samples(capture) == ([(0, [4]), (0, [1, 2, 3]), (0, [2, 4]), (0, [2, 4])], 5)


def test_a_late_start_moves_the_origin(tmp_path):
    capture = opened(tmp_path, HEADER + "#1000 1!\n#1010 0!\n")
    assert (trace_of(capture, "a"), capture.origin) == ((1, [10]), 1e-6)


def test_names_paths_aliases_and_long_codes(tmp_path):
    capture = opened(
        tmp_path,
        "$timescale 1 us $end $scope module t $end $var reg 1 aaaaaaaa1 out $end\n"
        "$scope module x $end $var reg 1 aaaaaaaa1 pin $end $var reg 1 !! q $end $upscope $end\n"
        "$scope module y $end $var reg 1 ! q $end $upscope $end $enddefinitions $end\n"
        "#0 1aaaaaaaa1 0!! 0!\n#1 1!!\n#2 1!\n",
    )
    assert names(capture) == ["out", "t.x.q", "t.y.q"]
    assert samples(capture) == ([(1, []), (0, [1]), (0, [2])], 2)
    assert [find_channel(capture, t) for t in ("pin", "t.out", "y.q", "/t/x/q")] == [0, 0, 2, 1]
    with pytest.raises(LedprobeError, match=r"ambiguous.*t\.x\.q \(1\), t\.y\.q \(2\)"):
        find_channel(capture, "q")


@given(
    st.lists(st.tuples(st.integers(0, 2), st.sampled_from("01xz")), max_size=40),
    st.integers(1, 60),
    st.sampled_from(["{}!", "b{}\n!", "$comment\n#0 1!\n$end {}!"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_changes_in_any_chunks(tmp_path_factory, changes, size, form, ending):
    final, time, level, body = {0: 0}, 0, 0, "#0 0!\n"
    for step, value in changes:
        time += step
        final[time] = level = int(value) if value in "01" else level
        body += f"#{time}\n{form.format(value)}\n"
    times, values = np.array(list(final)), list(final.values())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_CHUNK_BYTES", size)
        capture = opened(tmp_path_factory.getbasetemp(), (HEADER + body).replace("\n", ending))
        assert trace_of(capture, "a") == (values[0], times[1:][np.diff(values) != 0].tolist())


@pytest.mark.parametrize("end", ["#3", "#", "1", "b10", "b10 ", "$dump", "$comment a\n"])
def test_a_cut_dump_gives_what_is_whole(tmp_path, end):
    capture = opened(tmp_path, HEADER + "#0 0!\n#10 1!\n#20 0!\n" + end)
    assert trace_of(capture, "a") == (0, [10, 20])
    assert capture.truncated


def test_a_cut_gzip_gives_what_is_whole(tmp_path):
    dump = HEADER + "".join(f"#{7 * n} {n & 1}!\n" for n in range(5000))
    capture = opened(tmp_path, gzip.compress(dump.encode())[:5000])
    _, edges = trace_of(capture, "a")
    assert len(edges) > 1000 and edges == list(range(7, edges[-1] + 1, 7))
    assert capture.truncated


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER + "#0 0!\n#9 1!\n#8 0!\n", "line 10: '#8' makes time run backwards"),
        (HEADER + "#0 0!\n#1 1?\n", r"line 9: '1\?' changes no declared signal"),
        (HEADER + "#0 0!\n#1.5 1!\n", "not a whole number"),
        (HEADER + f"#0 0!\n#{10**20} 1!\n", "too late"),
        (HEADER + "#0 0!\noops\n", "'oops' is not a time or a value change"),
        (HEADER, "holds no values"),
        (HEADER[:60], "cut off in its header"),
        (HEADER.replace("1ns", "1 parsec"), "timescale '1parsec'"),
        (HEADER.partition("\n")[2], r"no \$timescale.*--timescale"),
        (HEADER + "#" * 2_000_000, "line 8 is longer than 1 MiB"),
    ],
    ids=lambda value: value[-20:],
)
def test_broken_dumps(tmp_path, content, cause):
    with pytest.raises(LedprobeError, match=cause):
        samples(opened(tmp_path, content))


def test_the_option_samples_a_simulation(tmp_path):
    content = HEADER + "#0 0!\n#104 1!\n#201 0!\n#202 1!\n#300\n"
    capture = opened(tmp_path, content, samplerate=Fraction(10**8))
    assert samples(capture)[0][0] == (0, [10])
    assert any("shorter than a sample" in note for note in capture.notes)
