"""decode, verify, info and parts, as a shell sees them."""

import csv
import io
import json
import os
import shutil
import signal
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest

import ledprobe as api
from ledprobe.cli import COMMANDS, run
from sk6812.engine.parts import PARTS
from support import COMMAND, ROOT, ledprobe, not_on_windows
from waves import US, Wave, save

GOLDEN = ROOT / "captures" / "sk6812.sr"
FAULTY = ROOT / "captures" / "fault-first-bit.sr"
# Windows allows no quotes, angle brackets or ESC in a name. A terminal takes 0x9B as ESC [.
MARKUP, CONTROL = ("'b'&", "\x9b") if os.name == "nt" else ('"<b>&', "\x1b[")
HOSTILE = f"=1+1,{MARKUP}{CONTROL}2J.sr"


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


def records(text):
    return [json.loads(line) for line in text.splitlines()]


def raw_samples(path):
    with zipfile.ZipFile(path) as archive:
        return archive.read("logic-1-1")


def test_text_folds_identical_frames(cli, tmp_path):
    wave = Wave()
    for data in ["00ff00 00ff00 0000ff"] * 4 + ["ffffff"]:
        wave.frame(data)
    status, out, err = cli("decode", save(tmp_path, wave))
    assert [line.strip() for line in out.splitlines()] == [
        "0.300 ms     Frame 0: 3 LEDs, 89.6 µs",
        "0: #ff0000 x2  #0000ff",
        "... 3 more identical frames",
        "1.858 ms     Frame 4: 1 LED, 29.5 µs",
        "0: #ffffff",
        "",
        "5 frames of 1 to 3 LEDs, 2567.1 frames/s; no findings",
    ]
    assert status == 0 and all(option in err for option in ("--part", "--order", "--invert"))


def test_folding_says_when_strips_take_turns(cli, tmp_path):
    wave = Wave()
    for _ in range(3):
        wave.command(0x41, 950).frame("00ff00").command(0x42, 950).frame("0000ff")
    assert (
        "4 more frames, each like the last to its strip" in cli("decode", save(tmp_path, wave))[1]
    )


def test_a_fault_is_never_folded_away(cli, tmp_path):
    wave = Wave().frame("010203").frame("010203").frame("010203")
    wave.pulses[30][1] = 30 * US
    assert "error stall" in cli("decode", save(tmp_path, wave))[1]


def test_text_tells_the_conversation_and_the_bus(cli, tmp_path):
    wave = Wave().acked(0x11).command(0x41).readback(20, 20).setup("df3f1f" * 2).readback(40, 10)
    for _ in range(3):
        wave.command(0x41, 950).frame("010203" * 2)
    out = cli("decode", save(tmp_path, wave))[1]
    said = [line[16:].split(":")[0] for line in out.splitlines() if line[16:18] in ("->", "<-")]
    assert said == [
        "-> Set_ID 1", "<- Acknowledgement", "-> Specify_ID 1", "-> Th50", "<- Readback of strip 1",
        "-> Th20", "-> Setup of strip 1", "-> Th50", "<- Readback of strip 1", "-> Specify_ID 1",
        "-> Frame 0 to strip 1",
    ]  # fmt: skip
    assert "2 more identical frames" in out
    assert out.splitlines()[-1].split()[:6] == ["1", "2", "12", "mA", "10", "0xdf3f1f:"]


def test_json_lines_are_the_apis_events(cli):
    assert records(cli("decode", GOLDEN, "--format", "jsonl")[1]) == [
        event.to_dict() for event in api.decode(GOLDEN)
    ]


def test_csv_has_a_row_for_each_pixel(cli, tmp_path):
    path = save(tmp_path, Wave().frame("01020304 05060708"))
    rows = list(csv.DictReader(io.StringIO(cli("decode", path, "--format", "csv")[1])))
    assert [
        [row[key] for key in ("led", "colour", "red", "white", "complete")] for row in rows
    ] == [
        ["0", "#02010304", "2", "4", "true"],
        ["1", "#06050708", "6", "8", "true"],
    ]


@pytest.fixture
def batch(tmp_path):
    folder = tmp_path / "runs"
    folder.mkdir()
    shutil.copy(GOLDEN, folder / HOSTILE)
    (folder / "broken.sr").write_text("no capture")
    shutil.copy(FAULTY, folder / "faulty.sr")
    return folder


def test_a_batch_goes_on_past_a_bad_file(batch):
    done = ledprobe("decode", batch, "--format", "jsonl")
    files = list(dict.fromkeys(record["file"] for record in records(done.stdout)))
    assert (done.returncode, files) == (2, [str(batch / HOSTILE), str(batch / "faulty.sr")])
    assert sum("broken.sr" in line for line in done.stderr.splitlines()) == 1


def test_names_stay_text(batch):
    listed = ledprobe("decode", HOSTILE, "faulty.sr", "--format", "csv", cwd=batch)
    assert next(csv.DictReader(io.StringIO(listed.stdout)))["file"].startswith(f"'=1+1,{MARKUP}")
    for command in ("decode", "verify", "info"):
        done = ledprobe(command, batch)
        assert CONTROL[0] not in done.stdout + done.stderr
        assert f"{ascii(CONTROL)[1:-1]}2J.sr" in done.stdout


def test_verify_batch_as_junit(batch, tmp_path):
    done = ledprobe("verify", batch, "--junit", tmp_path / "out.xml")
    assert done.returncode == 2
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert [case[0].tag for case in suite] == ["system-out", "error", "failure"]
    assert MARKUP in suite[0].get("name")


def test_verify_statuses(cli, tmp_path):
    idle = save(tmp_path, Wave(), name="idle.sr")
    warned = save(tmp_path, Wave().frame("010203", 70 * US).frame("010203"))
    runs = [[GOLDEN], [FAULTY], [tmp_path / "absent.sr"], [idle], [warned], [warned, "--strict"]]
    assert [cli("verify", *arguments)[0] for arguments in runs] == [0, 1, 2, 3, 0, 1]
    assert ledprobe("verify", idle, GOLDEN).returncode == 3
    assert ledprobe("verify", idle, FAULTY).returncode == 1


def test_verify_json_lines(cli):
    finding, verdict = records(cli("verify", FAULTY, "--format", "jsonl")[1])
    assert [finding[key] for key in ("type", "code", "count", "frame", "led", "bit")] == [
        "finding", "long-high", 2, 0, 0, 0,
    ]  # fmt: skip
    assert (verdict["type"], verdict["verdict"], verdict["timing"][0]["name"]) == (
        "verdict",
        "fail",
        "T0H",
    )


def test_a_cut_off_file_gives_what_is_whole_and_never_passes(cli, tmp_path):
    assert cli("convert", GOLDEN, tmp_path / "whole.vcd")[0] == 0
    text = (tmp_path / "whole.vcd").read_text()
    (tmp_path / "cut.vcd").write_text(text[: text.rindex("#", 0, len(text) // 2) + 3])
    status, out, err = cli("decode", tmp_path / "cut.vcd")
    assert status == 2 and "Frame 0: 8 LEDs" in out and "cut" in err
    assert cli("verify", tmp_path / "cut.vcd")[0] == 2
    assert api.verify(tmp_path / "cut.vcd").verdict == "inconclusive"


def test_info(cli):
    status, out, _ = cli("info", ROOT / "captures" / "fault-dead-led.sr")
    assert status == 0 and "24 MHz" in out
    din, dout = out.splitlines()[-2:]
    assert "576" in din and din.endswith("LED data, 24-bit words") and dout.endswith("idle low")


def test_parts(cli):
    assert [line.split()[0] for line in cli("parts")[1].splitlines()[1 : len(PARTS) + 1]] == list(
        PARTS
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--part", "sk6821"], "sk6812mini"),
        (["--din", "D7"], "DIN"),
        (["--order", "GRR"], "GRB"),
        (["--din", "DIN", "--dout", "0"], "same channel"),
        (["--hops", "2"], "--dout"),
        (["--threshold", "0.5"], "100 to 1800"),
        (["--threshold", "nan"], "100 to 1800"),
        (["--samplerate", "fast"], "24M"),
        (["--part", "sk6112", "--order", "GRBW"], "three colours"),
        (["--frmat", "csv"], "--format"),
        (["-o", GOLDEN], "also an input"),
        (["-o", "/absent/folder/out"], "cannot write"),
    ],
)
@pytest.mark.parametrize("command", ["decode", "verify"])
def test_a_mistake_gets_one_line(cli, command, arguments, words):
    status, out, err = cli(command, GOLDEN, *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and words in err


def test_a_failed_run_keeps_the_earlier_output(cli, tmp_path):
    (tmp_path / "out").write_text("earlier")
    assert cli("decode", tmp_path / "absent.sr", "-o", tmp_path / "out")[0] == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples(cli, command):
    status, out, _ = cli(*command.split(), "--help")
    assert status == 0 and f"ledprobe {command}" in out.split("Examples:")[1]


def test_version_and_completion():
    assert ledprobe("--version").stdout.startswith("ledprobe 0.")
    words = {"COMP_WORDS": "ledprobe decode --part sk61", "COMP_CWORD": "3"}
    done = ledprobe(env={**os.environ, "_LEDPROBE_COMPLETE": "bash_complete", **words})
    assert done.stdout.split() == ["plain,sk6112", "plain,sk6105"]


@not_on_windows("pseudo-terminals of this kind")
@pytest.mark.parametrize(("no_colour", "swatches"), [("", True), ("1", False)])
def test_swatches_on_a_terminal(no_colour, swatches):
    ours, theirs = os.openpty()
    env = {**os.environ, "NO_COLOR": no_colour, "TERM": "xterm"}
    with subprocess.Popen([*COMMAND, "decode", FAULTY], stdout=theirs, stderr=theirs, env=env):
        shown = b""
        while b"frames/s;" not in shown:
            shown += os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    assert (b"\x1b[48;2;" in shown, b"\x1b" in shown) == (swatches, swatches)


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    options = ["--part", "sk6812"]
    done = subprocess.run(
        [*COMMAND, "decode", GOLDEN, *options], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def streaming(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*COMMAND, "decode", "-", "--samplerate", "24M", *arguments], **pipes)


@pytest.mark.parametrize("format", ["text", "jsonl", "csv"])
def test_a_stream_is_decoded_as_it_arrives(format, tmp_path):
    with streaming("--format", format) as process:
        process.stdin.write(raw_samples(save(tmp_path, Wave().frame("123456"))))
        process.stdin.flush()
        # With the input still open, this returns only if the frame has been written.
        assert any(b"#341256" in line for line in process.stdout)
        process.stdin.close()
        assert process.wait() == 0


@not_on_windows("signals from one process to another")
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interrupt_leaves_no_partial_file(number, status, tmp_path):
    samples = raw_samples(save(tmp_path, Wave().frame("123456")))
    (tmp_path / "capture.sr").rename(tmp_path / "out")
    earlier = (tmp_path / "out").read_bytes()
    with streaming("-o", tmp_path / "out") as process:
        process.stdin.write(samples)
        process.stdin.flush()
        assert b"--din" in process.stderr.readline()
        process.send_signal(number)
        assert process.wait() == status and b"Traceback" not in process.stderr.read()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [earlier]
