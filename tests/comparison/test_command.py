"""`ledprobe compare` as a shell sees it."""

import json
import random
import zipfile
from pathlib import Path

import pytest

from ledprobe.cli import run
from support import ROOT, ledprobe, shared
from waves import MHZ, US, Wave, repeated

DATA = random.Random(3).randbytes(30)
GOOD = repeated(DATA, timing=(313, 937, 813, 437))
LONG_ZEROS = repeated(DATA, timing=(417, 833, 813, 437))
SILENT = Wave(2000 * US)


def records(text):
    return [json.loads(line) for line in text.splitlines()]


def test_no_difference(command):
    status, out, _ = command(GOOD, GOOD)
    assert status == 0 and out.splitlines()[-1].startswith("NO DIFFERENCE")
    assert command(GOOD, GOOD, "--format", "jsonl")[:2] == (0, "")


def test_the_text_opens_with_the_likeliest_cause(command):
    status, out, _ = command(GOOD, LONG_ZEROS)
    lines = out.splitlines()
    assert status == 1 and lines[-1] == "DIFFERENT: T0H, T0L"
    assert lines[0].startswith("The failing capture's zeros are 10")
    name, working, _, failing, *_ = lines[3].split()
    assert (name, [int(working), int(failing)]) == ("T0H", pytest.approx([313, 417], abs=2))
    assert "reject the other:\n  - ws2812d-f5: " in out


def test_it_says_when_no_die_minds(command):
    assert "no measured LED chip would" in command(LONG_ZEROS, GOOD)[1]


def test_records(command, tmp_path):
    path = tmp_path / "differences.jsonl"
    assert command(GOOD, LONG_ZEROS, "--format", "jsonl", "-o", path)[:2] == (1, "")
    zeros, lows = records(path.read_text(encoding="utf-8"))
    assert zeros.pop("message") and lows["name"] == "T0L"
    assert zeros == {
        "type": "difference",
        "name": "T0H",
        "channel": "D0",
        "first": pytest.approx(313e-9, abs=3e-9),
        "second": pytest.approx(417e-9, abs=3e-9),
    }


def test_lines_are_paired_by_name(command, captured, tmp_path):
    other = repeated(DATA[:12], timing=(250, 1000, 875, 375))
    moved = tmp_path / "moved.vcd"
    assert run(["convert", captured([other, LONG_ZEROS]), str(moved), "-c", "D0=D1,D1=D0"]) == 0
    found = records(command([GOOD, other], moved, "--format", "jsonl")[1])
    assert [(each["channel"], each["name"]) for each in found] == [("D0", "T0H"), ("D0", "T0L")]
    assert command([GOOD, other], moved, "--din", "D1")[0] == 0


def test_a_line_that_fell_silent_differs_but_one_that_was_not_recorded_does_not(command):
    other = repeated(DATA[:12])
    status, out, _ = command([GOOD, other], [GOOD, SILENT])
    assert status == 1 and out.startswith("D1: ")
    status, out, _ = command([GOOD, other], [GOOD])
    assert status == 0 and "D1: the line, because the failing capture has no such channel" in out


@pytest.mark.parametrize(("silence_us", "status"), [(4000, 2), (6000, 1)])
def test_silence_counts_only_if_it_outlasts_a_rest(command, silence_us, status):
    assert command(repeated(DATA, reset=5000 * US), Wave(silence_us * US))[0] == status


def test_single_lines_need_not_share_a_name(command):
    assert command([GOOD, SILENT], [SILENT, GOOD])[0] == 0


def test_a_line_that_is_too_broken_to_recognize_is_compared(command):
    slow = repeated(DATA, timing=(3130, 9370, 8130, 4370))
    status, out, _ = command(GOOD, slow)
    assert status == 1 and "--samplerate" not in out


def test_a_rate_for_one_capture_does_not_rescale_the_other(captured):
    with zipfile.ZipFile(captured(GOOD, rate=50 * MHZ)) as archive:
        raw = archive.read("logic-1-1").decode()
    done = ledprobe("compare", captured(GOOD), "-", "--samplerate", "50M", input=raw)
    assert (done.returncode, done.stdout.count("NO DIFFERENCE")) == (0, 1)


def test_a_time_unit_is_for_the_simulation(command, tmp_path):
    _, edges, length = GOOD.sampled(1000 * MHZ)
    changes = "".join(f"#{time}\n{(at + 1) % 2}!\n" for at, time in enumerate(edges))
    trace = tmp_path / "migen.vcd"
    trace.write_text(f"$var wire 1 ! led $end\n$dumpvars\n$end\n#0\n0!\n{changes}#{length}\n")
    assert command(GOOD, trace, "--timescale", "1ns")[0] == 0
    assert command(GOOD, GOOD, "--timescale", "1ns")[0] == 2


def test_unusable_input_gets_one_line(command, captured, tmp_path):
    junk = tmp_path / "junk.sr"
    junk.write_bytes(b"\0junk")
    two_lines, renamed = captured([GOOD, repeated(DATA[:12])]), tmp_path / "renamed.sr"
    assert run(["convert", two_lines, str(renamed), "-c", "D0=A,D1=B"]) == 0
    for working, failing, words in [
        (GOOD, tmp_path / "absent.sr", "absent.sr: "),
        (junk, GOOD, "junk.sr: "),
        (SILENT, GOOD, "cannot be compared"),
        (GOOD, captured(GOOD, rate=MHZ), "1 MHz"),
        (two_lines, renamed, "share no name"),
        ("-", "-", "only one"),
    ]:
        status, out, err = command(working, failing)
        assert (status, out, err.count("\n")) == (2, "", 1) and words in err


def test_a_cut_file_is_compared_as_far_as_it_goes(command, captured, tmp_path):
    cut = tmp_path / "cut.vcd"
    assert run(["convert", captured(LONG_ZEROS), str(cut)]) == 0
    text = cut.read_bytes()
    cut.write_bytes(text[: text.rindex(b"#", 0, -2000) + 3])
    status, out, err = command(GOOD, cut)
    assert status == 2 and "cut off" in err and "DIFFERENT: T0H" in out


def test_an_output_cannot_replace_an_input(command, captured):
    working = captured(GOOD)
    before = Path(working).read_bytes()
    assert command(working, GOOD, "-o", working)[0] == 2
    assert Path(working).read_bytes() == before


def test_a_channel_name_cannot_drive_the_terminal(command, captured, tmp_path):
    paths = tmp_path / "working.sr", tmp_path / "failing.sr"
    for path, wave in zip(paths, (GOOD, LONG_ZEROS), strict=True):
        source = zipfile.ZipFile(captured([wave, repeated(DATA[:12])]))
        with source, zipfile.ZipFile(path, "w") as copy:
            for name in source.namelist():
                copy.writestr(name, source.read(name).replace(b"=D0", b"=\x1b[2J"))
    status, out, err = command(*paths)
    assert status == 1 and "\x1b" not in out + err and "\\x1b[2J" in out


def test_a_dead_led_between_two_probes(command, tmp_path):
    scenario, sound = tmp_path / "sound.toml", tmp_path / "sound.sr"
    text = (ROOT / "captures" / "fault-dead-led.toml").read_text(encoding="utf-8")
    scenario.write_text(text.partition("[[fault]]")[0], encoding="utf-8")
    assert run(["generate", str(scenario), "-o", str(sound)]) == 0
    status, out, _ = command(sound, ROOT / "captures" / "fault-dead-led.sr", "--dout", "DOUT")
    assert status == 1 and "Only the failing capture has the error" in out


@pytest.mark.parametrize(
    ("working", "failing", "first"),
    [
        ("02-ws2813-4step-ok", "02-ws2813-3step", "T0H"),
        ("05-spi-781-ok", "05-spi-625", "T1H"),
        ("06-ardupilot-ok", "06-ardupilot", "T0H"),
        ("08-marlin-ok", "08-marlin", "T1H"),
        ("12-am32-ok", "12-am32", "leds"),
        ("13-pio-ok", "13-pio-stall", "pause"),
        ("14-pi5-ok", "14-pi5-bufsiz", "pause"),
        ("33-neopixel-400k-ok", "33-octo-400k", "T1H"),
        ("37-reset-ok", "37-no-reset", "reset"),
    ],
)
def test_pairs_from_bug_reports(command, working, failing, first):
    paths = (shared(f"trials/reports/{name}.sr") for name in (working, failing))
    status, out, _ = command(*paths, "--format", "jsonl")
    assert (status, records(out)[0]["name"]) == (1, first)
