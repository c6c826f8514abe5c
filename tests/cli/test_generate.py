import json

import pytest

from ledprobe.cli import run
from support import ROOT, ledprobe

SCENARIO = (ROOT / "captures" / "sk6812.toml").read_text()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bench.toml").write_text(SCENARIO)
    return tmp_path


def test_colours_may_be_listed_and_repeated(folder):
    assert run(["generate", "red*2,blue", "-o", "a.sr", "--events", "a.jsonl"]) == 0
    frame = json.loads((folder / "a.jsonl").read_text().splitlines()[1])
    assert frame["pixels"] == ["#ff0000", "#ff0000", "#0000ff"]


def test_colours_make_one_frame(folder):
    options = ["--part", "sk6812rgbw", "--order", "rgbw", "--samplerate", "8M", "--driver", "pico"]
    colours = ["red", "#01020304", "0000ff"]
    assert run(["generate", *options, *colours, "-o", "a.sr", "--events", "a.jsonl"]) == 0
    _, frame, _ = map(json.loads, (folder / "a.jsonl").read_text().splitlines())
    assert frame["pixels"] == ["#ff000000", "#01020304", "#0000ff00"]
    assert frame["end"] - frame["start"] == pytest.approx(95 * 1.25e-6 + 375e-9)


@pytest.mark.parametrize("suffix", ["sr", "vcd", "csv"])
def test_output_is_the_same_in_every_process(folder, suffix):
    assert run(["generate", "bench.toml", "-o", f"one.{suffix}"]) == 0
    result = ledprobe("generate", "bench.toml", "-o", f"two.{suffix}")
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert (folder / f"one.{suffix}").read_bytes() == (folder / f"two.{suffix}").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rde -o old.sr", "generate: colours: 'rde' is not a colour"),
        ("red --part sk6813 -o old.sr", "part: 'sk6813' is unknown; did you mean 'sk6812'?"),
        ("absent.toml -o old.sr", "absent.toml: cannot read"),
        ("bench.toml red -o old.sr", "either one scenario file or colours"),
        ("bench.toml --part sk6112 -o old.sr", "--part goes with colours"),
        ("bench.toml -o old.sr --events bench.toml", "bench.toml: is also an input"),
        ("bench.toml -o old.sr --events ./old.sr", "is also the capture"),
        ("bench.toml -o old.sr --events absent/a.jsonl", "cannot write"),
        ("bench.toml -o absent/a.sr --events old.sr", "cannot write"),
        ("bench.toml -o a.png --events a.jsonl", "a.png"),
    ],
)
def test_a_mistake_is_one_line_and_changes_no_file(folder, capsys, arguments, message):
    (folder / "old.sr").write_text("old")
    assert run(["generate", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    contents = {path.name: path.read_text() for path in folder.iterdir()}
    assert contents == {"bench.toml": SCENARIO, "old.sr": "old"}


def test_hours_of_idle_line_are_refused_as_samples_but_fit_a_vcd(folder, capsys):
    (folder / "idle.toml").write_text(SCENARIO + '[[step]]\ndo = "wait"\nlength = "2 h"\n')
    assert run(["generate", "idle.toml", "-o", "idle.sr"]) == 2
    assert "samples that a .sr file can take" in capsys.readouterr().err
    assert run(["generate", "idle.toml", "-o", "idle.vcd"]) == 0
    assert (folder / "idle.vcd").stat().st_size < 100_000
