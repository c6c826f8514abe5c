import pytest

from capture.waves import collect, made, names, samples
from ledprobe.capture import open_capture, write_capture
from ledprobe.cli import run
from support import ledprobe, shared

TRACES = [(0, [10, 20, 30, 41]), (1, [25])]
SIMULATION = "$timescale 1ps $end $var reg 1 ! q $end $enddefinitions $end\n#0 0!\n{}\n#900000\n"


@pytest.fixture
def convert(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds in.sr, and gives its status and stderr."""
    monkeypatch.chdir(tmp_path)
    write_capture(made(TRACES, 50, 10**6), "in.sr")
    return lambda line: (run(["convert", *line.split()]), capsys.readouterr().err)


def test_a_chain_through_every_format_keeps_every_edge(convert):
    source = shared("formats/saleae/small_spi.sal")
    for step in f"{source} a.vcd", "a.vcd b.csv", "b.csv c.sr":
        assert convert(step)[0] == 0
    assert samples(open_capture("c.sr")) == samples(open_capture(source))
    assert open_capture("b.csv").origin == open_capture(source).origin


def test_channels_are_chosen_ordered_and_renamed(convert):
    assert convert("in.sr out.vcd -c 1=DOUT,D0 -c D0=again") == (0, "")
    capture = open_capture("out.vcd")
    assert names(capture) == ["DOUT", "D0", "again"]
    assert samples(capture) == ([TRACES[1], TRACES[0], TRACES[0]], 50)


def test_a_window_starts_at_zero_with_the_level_there(convert):
    assert convert("in.sr out.csv --start 10us --end 30us") == (0, "")
    assert samples(open_capture("out.csv")) == ([(1, [10]), (1, [15])], 20)


def test_resampling_says_when_it_rounds(convert):
    assert convert("in.sr up.sr --samplerate 2M") == (0, "")
    assert samples(open_capture("up.sr")) == ([(0, [20, 40, 60, 82]), (1, [50])], 100)
    status, message = convert("in.sr down.sr --samplerate 200k")
    assert status == 0 and "rounded to the nearest sample at 200 kHz" in message
    assert samples(open_capture("down.sr")) == ([(0, [2, 4, 6, 8]), (1, [5])], 10)


@pytest.mark.parametrize(
    ("time", "rate", "sample", "rounds"),
    [(300_000, 100e6, 30, False), (312_500, 400e6, 125, False), (333_333, 100e6, 33, True)],
)
def test_a_simulation_gets_a_rate_that_can_be_stored(convert, tmp_path, time, rate, sample, rounds):
    (tmp_path / "sim.vcd").write_text(SIMULATION.format(f"#{time} 1!"))
    status, message = convert("sim.vcd out.sr")
    capture = open_capture("out.sr")
    assert (status, "rounded" in message) == (0, rounds)
    assert (capture.samplerate, samples(capture)[0]) == (rate, [(0, [sample])])
    assert convert("sim.vcd out.vcd") == (0, "")
    assert samples(open_capture("out.vcd")) == ([(0, [time])], 900_000)


def test_a_cut_input_is_written_as_far_as_it_goes(convert, tmp_path):
    (tmp_path / "cut.vcd").write_text(SIMULATION.format("#500000 1!")[:-4])
    status, message = convert("cut.vcd out.vcd")
    assert status == 2 and "cut off in line 4" in message
    assert samples(open_capture("out.vcd"))[0] == [(0, [500_000])]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("in.sr out.png", "must end in one of .sr, .vcd, .csv"),
        ("in.sr in.sr", "is also an input"),
        ("absent.sr out.sr", "cannot read"),
        ("in.sr nowhere/out.sr", "cannot write"),
        ("in.sr out.sr -c DIN", "no channel 'DIN'"),
        ("in.sr out.sr --start 1s", "the capture ends at 50 us"),
        ("in.sr out.sr --start 2us --end 1us", "later than --start"),
        ("in.sr out.sr --samplerate fast", "'fast' is not a sample rate"),
        ("in.sr out.sr --threshold-volts nan", "not a voltage"),
    ],
)
def test_a_failure_is_one_line_and_leaves_nothing(convert, tmp_path, line, cause):
    status, message = convert(line)
    assert (status, message.count("\n")) == (2, 1) and cause in message
    assert [path.name for path in tmp_path.iterdir()] == ["in.sr"]


def test_raw_samples_from_a_pipe(tmp_path):
    result = ledprobe("convert", "-", tmp_path / "out.vcd", "--samplerate", "24M", input="\0\1\1\0")
    assert result.returncode == 0
    capture = open_capture(tmp_path / "out.vcd")
    assert collect(capture.blocks({0})) == ([(0, [42, 125])], 167)


def test_a_trace_is_rescaled(convert, tmp_path):
    dump = SIMULATION.format("#7 1!").replace("1ps", "1s").replace("900000", "26")
    (tmp_path / "sim.vcd").write_text(dump)
    assert convert("sim.vcd out.sr --timescale 50ns") == (0, "")
    capture = open_capture("out.sr")
    assert (capture.samplerate, samples(capture)) == (20_000_000, ([(0, [7])], 26))
    status, message = convert("in.sr again.sr --timescale 50ns")
    assert status == 2 and "--samplerate" in message
