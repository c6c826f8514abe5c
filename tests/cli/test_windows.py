"""What is different on Windows: wildcards, code pages, the console, files in use, integers."""

import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ledprobe as api
from ledprobe.capture import capture_files, open_capture
from ledprobe.cli import cli
from ledprobe.cli.wildcards import expand_arguments
from ledprobe.generate import parse_scenario, write_scenario
from ledprobe.output import atomic_output
from ledprobe.sigrok_path import find_sigrok_cli
from support import COMMAND, ROOT, in_a_console, ledprobe, only_on_windows, shared

CAPTURES = ROOT / "captures"
GOLDEN, FAULTY = CAPTURES / "sk6812.sr", CAPTURES / "fault-marginal.sr"


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("run[1].sr", "run[1].sr"),
        ("run[2].sr", "run[2].sr"),
        ("run?.sr", "run1.sr run2.sr"),
        ("run[1]*", "run[1].sr"),
        ("--strict run?.sr", "--strict run1.sr run2.sr"),
        ("--expect red*7 r*2.sr", "--expect red*7 run2.sr"),
        ("--expect=blue*7 -", "--expect=blue*7 -"),
    ],
)
def test_wildcards(given, meant, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("run1.sr", "run2.sr", "run[1].sr", "red7"):
        Path(name).touch()
    assert expand_arguments(cli.get_command(None, "verify"), given.split()) == meant.split()


def test_a_count_of_colours_is_no_wildcard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("red2", "strip.toml"):
        Path(name).touch()
    expanded = expand_arguments(cli.get_command(None, "generate"), ["red*2", "blue*3", "s*.toml"])
    assert expanded == ["red*2", "blue*3", "strip.toml"]


@only_on_windows
def test_the_file_that_was_named_is_verified(tmp_path):
    shutil.copy(FAULTY, tmp_path / "run[1].sr")
    shutil.copy(GOLDEN, tmp_path / "run1.sr")
    statuses = [
        ledprobe("verify", name, cwd=tmp_path).returncode for name in ("run[1].sr", "*1.sr")
    ]
    assert statuses == [1, 0]
    done = ledprobe("verify", "*.vcd", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (2, "ledprobe: *.vcd: no file matches this pattern\n")


@only_on_windows
@pytest.mark.parametrize(
    ("chosen", "unit"),
    [
        ({}, b" us"),
        ({"PYTHONUTF8": "1"}, " µs".encode()),
        ({"PYTHONIOENCODING": "cp850"}, b" \xe6s"),
    ],
)
def test_piped_text_is_ascii_unless_an_encoding_is_chosen(chosen, unit):
    env = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
    shown = subprocess.run([*COMMAND, "verify", FAULTY], env=env | chosen, capture_output=True)
    assert unit in shown.stdout and shown.stdout.isascii() == (not chosen)


@only_on_windows
def test_the_console_is_told_to_obey_colour_codes():
    env = {key: value for key, value in os.environ.items() if key not in ("TERM", "NO_COLOR")}
    done = in_a_console("verify", FAULTY, env=env)
    assert (done.returncode, done.obeys_escape_codes) == (1, True)


@only_on_windows
@pytest.mark.parametrize("command", ["watch", "decode"])
def test_an_output_that_is_in_use_is_refused_at_once(command, tmp_path):
    with (tmp_path / "out.txt").open("w"):
        done = ledprobe(command, FAULTY, "-o", "out.txt", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "ledprobe: out.txt: cannot write: another program has it open\n"
    assert os.listdir(tmp_path) == ["out.txt"]


@only_on_windows
def test_an_output_that_is_opened_meanwhile_is_kept_beside_it(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("earlier")
    with pytest.raises(api.LedprobeError) as refusal, atomic_output(path) as stream:
        stream.write(b"verdict")
        held = path.open()
    held.close()
    spare = Path(str(refusal.value).partition("the output is in ")[2])
    assert (path.read_text(), spare.read_text(), spare.suffix) == ("earlier", "verdict", ".txt")


@pytest.mark.parametrize("variable", ["ProgramFiles", "ProgramFiles(x86)"])
def test_sigrok_cli_is_found_where_its_installer_puts_it(variable, tmp_path, monkeypatch):
    installed = tmp_path / "sigrok" / "sigrok-cli" / "sigrok-cli.exe"
    installed.parent.mkdir(parents=True)
    installed.touch()
    for other in ("ProgramFiles", "ProgramW6432", "ProgramFiles(x86)"):
        monkeypatch.setenv(other, str(tmp_path if other == variable else tmp_path / "other"))
    monkeypatch.setattr(shutil, "which", lambda name: None)
    monkeypatch.setattr(sys, "platform", "win32")
    assert find_sigrok_cli() == str(installed)


@pytest.mark.parametrize("place", ["fixtures", "reference"])
def test_every_reader_gives_edges_of_64_bits(place):
    folder = ROOT / "tests" / "fixtures" if place == "fixtures" else shared("formats")
    types = {}
    for path in capture_files(folder):
        with contextlib.suppress(api.LedprobeError):
            capture = open_capture(path)
            block = next(capture.blocks(set(range(len(capture.channels)))))
            types[path.name] = {trace.edges.dtype.name for trace in block.traces.values()}
    assert len(types) > 5
    assert {name: found for name, found in types.items() if found != {"int64"}} == {}


def outcome(name, idle_ns, path):
    """What `verify` finds in a golden scenario that begins this late."""
    text = (CAPTURES / f"{name}.toml").read_text("utf-8")
    write_scenario(parse_scenario(f'start = "{idle_ns}ns"\n{text}', name), path)
    result = api.verify(path)
    return (
        result.verdict,
        result.frames,
        [(finding.code, finding.count) for finding in result.findings],
    )


@pytest.mark.parametrize(
    "name", ["sk6112-readback", "sk6112-dout", "sk6812-dout", "tm1814", "fault-interrupt"]
)
@pytest.mark.parametrize("nanoseconds", [1, 10, 125 / 3], ids=["ns", "100MHz", "24MHz"])
def test_times_that_pass_32_bits_in_mid_capture(name, nanoseconds, tmp_path):
    # Whole microseconds, so that the edges keep their places between the samples.
    late = int(2**31 * nanoseconds) // 1000 * 1000 - 20_000
    assert outcome(name, late, tmp_path / "late.vcd") == outcome(
        name, 10**6, tmp_path / "early.vcd"
    )
