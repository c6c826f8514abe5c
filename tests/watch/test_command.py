"""`ledprobe watch` as a process: its sources, its ways to end, and its terminal."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import threading
import time

import pytest

from support import (
    COMMAND,
    ROOT,
    assert_refused,
    in_a_console,
    ledprobe,
    not_on_windows,
    only_on_windows,
    program,
)
from waves import MHZ, US, Wave, repeated

PIXELS = "ff0000 00ff00 0000ff 000000"
GOOD = repeated(PIXELS, 12, reset=5000 * US)
BAD = repeated(PIXELS, 6).data("ff00").low(400).pulse(45, 450).frame("00 00ff00 0000ff 000000")


@contextlib.contextmanager
def started(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen([*COMMAND, "watch", *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def is_running(pid):
    if os.name == "nt":
        import _winapi

        try:
            process = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid)
        except OSError:
            return False
        return _winapi.WaitForSingleObject(process, 0) == _winapi.WAIT_TIMEOUT
    listing = [program("ps"), "-o", "stat=", "-p", str(pid)]
    return subprocess.run(listing, capture_output=True, text=True).stdout.strip()[:1] not in "Z"


def assert_gone(pids):
    deadline = time.monotonic() + 5
    while (left := list(filter(is_running, pids))) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert left == []


@pytest.mark.parametrize(
    "name", ["sk6812", "sk6112-startup", "lines-chain", "lines-one-faulty", "fault-interrupt"]
)
def test_a_replay_ends_as_verify_does(name):
    path = ROOT / "captures" / f"{name}.sr"
    watched, verified = ledprobe("watch", path), ledprobe("verify", path)
    assert watched.returncode == verified.returncode
    assert watched.stdout.endswith(verified.stdout)


def test_a_replay_takes_its_time(tmp_path):
    path = tmp_path / "slow.vcd"
    path.write_text(
        "$timescale 1 ms $end $var wire 1 ! D $end $enddefinitions $end #0 0! #3600000 0!\n"
    )
    began = time.monotonic()
    done = ledprobe("watch", path, "--for", "1s")
    assert time.monotonic() - began >= 1
    assert done.returncode == 3


def test_a_recording_through_the_real_sigrok_cli(tmp_path):
    words = [program("sigrok-cli"), "-i", ROOT / "captures/fault-marginal.sr", "-O", "binary"]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as sigrok:
        done = ledprobe(
            *("watch", "-", "--samplerate", "100M", "--format", "jsonl", "--save", tmp_path),
            *("--junit", tmp_path / "out.xml"),
            stdin=sigrok.stdout,
        )
    records = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, records[-1]["reason"]) == (1, "marginal-bit")
    (saved,) = (record["path"] for record in records if record["type"] == "saved")
    assert ledprobe("verify", saved).returncode == 1
    assert "<failure" in (tmp_path / "out.xml").read_text()
    whole = ledprobe("verify", ROOT / "captures/fault-marginal.sr", "--format", "jsonl")
    counts = [record["count"] for record in records if record["type"] == "finding"]
    assert sum(counts) == json.loads(whole.stdout.splitlines()[0])["count"]


def test_the_real_demo_driver_is_no_led_line():
    program("sigrok-cli")
    done = ledprobe(
        *("watch", "--driver", "demo", "--samplerate", "1M", "--channels", "D0=STRIP"),
        *("--for", "0.3s", "--format", "jsonl"),
    )
    verdict = json.loads(done.stdout.splitlines()[-1])
    assert (done.returncode, verdict["channel"], verdict["end"]) == (3, "STRIP", 0.3)
    assert verdict["samplerate"] == 1e6


@pytest.mark.parametrize(
    ("channels", "text"), [("D9", "unknown channel"), ("D0,A1", "A1 is analog")]
)
def test_what_the_real_demo_driver_lacks(channels, text):
    program("sigrok-cli")
    assert_refused(ledprobe("watch", "--driver", "demo", "--channels", channels), text)


def test_no_sigrok_cli(tmp_path):
    places = ("PATH", "PROGRAMFILES", "PROGRAMW6432", "PROGRAMFILES(X86)")
    done = ledprobe("watch", env={**os.environ, **dict.fromkeys(places, str(tmp_path))})
    assert_refused(done, "sigrok-cli is not on PATH")


@pytest.mark.parametrize(
    ("plan", "steps", "text"),
    [
        ({"devices": []}, [], "finds no analyzer"),
        (
            {"devices": ["fx2lafw:conn=1.4", "saleae-logic16:conn=1.5"]},
            [],
            "--driver fx2lafw:conn=1.4 or saleae-logic16:conn=1.5",
        ),
        ({"refusal": "Failed to open device."}, [], "cannot open it: Failed to open device"),
        ({}, ["This device does not support continuous sampling."], "continuous sampling"),
    ],
)
def test_no_usable_device(analyzer, plan, steps, text):
    analyzer.plays(*steps, **plan)
    assert_refused(ledprobe("watch"), text)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["-", "--for", "soon"], "30s, 10m or 2h"),
        (["-", "--for", "0"], "above 0"),
        (["-", "--driver", "demo"], "for an analyzer"),
        (["-", "--config", "a=b"], "for an analyzer"),
        (["--config", "continuous"], "is not KEY=VALUE"),
        (["--config", "a=b:samplerate=1M"], "give the rate with --samplerate"),
        (["-", "--save", __file__], "is not a folder"),
    ],
)
def test_bad_arguments(arguments, text):
    assert_refused(ledprobe("watch", *arguments, stdin=subprocess.DEVNULL), text)


def test_an_analyzer_of_sixteen_channels(analyzer, raw):
    analyzer.plays(raw(GOOD, 9, 2, 20 * MHZ), 60, devices=["kingst-la2016:conn=1.4"])
    done = ledprobe(
        *("watch", "--for", "0.005m", "--leds", 4, "--channels", "CH9=DIN,CH2"),
        *("--config", "voltage_threshold=2.5-2.5"),
    )
    assert done.returncode == 0
    assert "PASS; channel DIN" in done.stdout
    assert analyzer.commands[-1] == (
        "--driver kingst-la2016:conn=1.4 --config samplerate=20000000:continuous=on "
        "--config voltage_threshold=2.5-2.5 --channels CH2,CH9 --continuous -O binary --loglevel 4"
    )
    assert_gone(analyzer.run["pids"])


@pytest.mark.parametrize(
    ("ending", "text"),
    [
        ([], "sigrok-cli ended by itself"),
        (["Device only sent 8640000 samples."], "Device only sent 8640000 samples"),
        (["sr: saleae-logic16: FIFO overflow, capture data may be truncated.", 60], "overflow"),
        (["sr: [00:00.9] dreamsourcelab-dslogic: Invalid transfer length!", 60], "transfer length"),
        (["sr: [00:00.9] kingst-la2016: Lost communication to USB device.", 60], "communication"),
    ],
)
def test_lost_samples_are_no_fault_and_no_pass(analyzer, raw, ending, text):
    samples = raw(GOOD)
    analyzer.plays(samples, 0.3, samples[:8000] + samples[8500:200_000], *ending)
    done = ledprobe("watch", "--until-fault")
    assert done.returncode == 3
    assert done.stdout.endswith("INCONCLUSIVE: samples were lost\n")
    assert "error" not in done.stdout
    (line,) = (line for line in done.stderr.splitlines() if "lost" in line)
    assert text in line
    # Of the 0.36 s that were sent, the last 0.2 s were never judged.
    assert float(line.split("lost after ")[1].split()[0]) < 0.3
    assert_gone(analyzer.run["pids"])


@only_on_windows
def test_ctrl_c_in_a_console_gives_the_verdict(analyzer, raw):
    analyzer.plays(raw(GOOD), 600)
    done = in_a_console("watch", interrupt_at="assumed")
    assert (done.returncode, done.output.splitlines()[-1][:5]) == (130, "PASS:")
    assert_gone(analyzer.run["pids"])
    assert not (analyzer.folder / "got-ctrl-c").exists()


@not_on_windows("signals from one process to another")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_verdict(analyzer, raw, number):
    analyzer.plays(raw(BAD), 600)
    with started(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        assert "error glitch" in process.stdout.readline()
        process.send_signal(number)
        assert process.stdout.read().splitlines()[-1].startswith("FAIL: a high or low")
        assert process.wait() == 128 + number
    assert_gone(analyzer.run["pids"])


def test_a_closed_pipe_ends_it_though_nothing_more_is_printed(analyzer, raw):
    if sys.platform != "linux":
        pytest.skip("elsewhere it shows at the next line")
    analyzer.plays(raw(BAD), 600)
    with started() as process:
        assert "error glitch" in process.stdout.readline()
        process.stdout.close()
        assert process.wait(30) == 141
        assert "Traceback" not in process.stderr.read()
    assert_gone(analyzer.run["pids"])


@pytest.mark.parametrize(
    ("wave", "arguments", "status"),
    [
        (GOOD, ["--for", "0.5s"], 0),
        (BAD, ["--until-fault"], 1),
        (Wave().pulse(300, 950), ["--for", "0.5s"], 3),
        (Wave().serial(b"booting...\n" * 20, 115200), ["--for", "0.5s"], 3),
    ],
)
def test_a_pipe_that_stays_open_and_silent_holds_nothing_up(raw, wave, arguments, status):
    with started("-", "--samplerate", "24M", *arguments, stdin=subprocess.PIPE) as process:
        process.stdin.buffer.write(raw(wave))
        process.stdin.flush()
        assert process.wait(30) == status


def test_a_pipe_that_never_sends_anything():
    with started("-", "--samplerate", "24M", "--for", "1s", stdin=subprocess.PIPE) as process:
        assert process.wait(30) == 2
        assert process.stderr.read() == "ledprobe: stdin: no samples arrived\n"


def on_a_terminal(until, *arguments, **terminal):
    """What a watch shows up to this text, and when it is then stopped."""
    ours, theirs = os.openpty()
    env = {key: value for key, value in os.environ.items() if key not in ("NO_COLOR", "COLORTERM")}
    env |= {"TERM": "xterm", "COLUMNS": "120", "PYTHONIOENCODING": "utf-8", **terminal}
    seen = b""
    with started(*arguments, stdout=theirs, stderr=theirs, env=env) as process:
        os.close(theirs)
        while until.encode() not in seen and select.select([ours], [], [], 30)[0]:
            seen += os.read(ours, 65536)
        process.terminate()
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 65536):
                seen += chunk
    os.close(ours)
    return seen.decode()


@not_on_windows("pseudo-terminals of this kind")
@pytest.mark.parametrize(
    ("terminal", "green", "blue"),
    [({}, "32", "34"), ({"COLORTERM": "truecolor"}, "38;2;0;80;0", "38;2;0;0;80")],
)
def test_the_dimmest_led_can_be_seen(terminal, green, blue, analyzer, raw):
    analyzer.plays(raw(repeated("010000 000001 000000", 12, reset=5000 * US)), 600)
    assert f"\x1b[{green}m██\x1b[0m\x1b[{blue}m██" in on_a_terminal("██", **terminal)


@not_on_windows("pseudo-terminals of this kind")
def test_the_terminal_shows_the_strip_and_takes_names_as_text(analyzer, raw):
    analyzer.plays(raw(BAD), 600)
    text = on_a_terminal("last at", "--channels", "D0=[red]x:smile:\x1b[2J", COLORTERM="truecolor")
    assert "\x1b[38;2;0;255;0m██\x1b[0m\x1b[38;2;255;0;0m██" in text
    assert all(fact in text for fact in ("4 LEDs", "frames/s", "T0H 30", "error glitch"))
    assert "[red]x:smile:\\x1b[2J" in text
    assert "\x1b[2J" not in text
    # The cursor is back before the verdict.
    assert text.rindex("\x1b[?25l") < text.rindex("\x1b[?25h") < text.index("FAIL")


@pytest.mark.parametrize("format", ["text", "jsonl"])
def test_the_cause_comes_while_the_pipe_is_open(raw, format):
    wave = repeated(PIXELS, 12, timing=(520, 730, 900, 350))
    with started("-", "--samplerate", "24M", "--format", format, stdin=subprocess.PIPE) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        process.stdin.buffer.write(raw(wave) + bytes(2 * MHZ))
        process.stdin.flush()
        line = next((line for line in process.stdout if "long-zeros" in line), "")
        watchdog.cancel()
    if format == "text":
        assert line.startswith("cause long-zeros on D0: ")
    else:
        assert {"type": "cause", "confirmed": True}.items() <= json.loads(line).items()
