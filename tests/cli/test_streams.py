"""Output to streams that the shell has set up: redirected, appended to, or in a narrow encoding."""

import os
import subprocess
import zipfile

import pytest

from support import COMMAND, ROOT, ledprobe

GOLDEN = ROOT / "captures" / "sk6812.sr"

# Wine shows the /dev/fd of Linux, but cannot use it.
needs_dev_fd = pytest.mark.skipif(
    os.name == "nt" or not os.path.isdir("/dev/fd"), reason="there is no /dev/fd"
)


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], timeout=300, **options)


@needs_dev_fd
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/stderr", "/dev/fd/{}", "link"])
def test_a_log_that_the_shell_appends_to_keeps_its_lines(name, tmp_path):
    (tmp_path / "link").symlink_to("/dev/stdout")
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as stream:
        number = stream.fileno()
        arguments = "decode", GOLDEN, "--format", "jsonl", "-o", name.format(number)
        done = run(*arguments, stdout=stream, stderr=stream, pass_fds=[number], cwd=tmp_path)
        stream.write("later\n")
    text = log.read_text("utf-8")
    assert done.returncode == 0 and text.startswith("earlier\n") and text.endswith("later\n")
    assert ledprobe("decode", GOLDEN, "--format", "jsonl").stdout in text


@needs_dev_fd
def test_a_zip_is_whole_when_it_is_appended(tmp_path):
    with (tmp_path / "decoders.zip").open("ab") as stream:
        run("install", "--zip", "/dev/stderr", stderr=stream, stdout=subprocess.DEVNULL, check=True)
    with zipfile.ZipFile(tmp_path / "decoders.zip") as archive:
        assert archive.testzip() is None and "sk6812/pd.py" in archive.namelist()


@needs_dev_fd
def test_an_input_is_not_appended_to(tmp_path):
    capture = tmp_path / "capture.sr"
    capture.write_bytes(GOLDEN.read_bytes())
    with capture.open("ab") as stream:
        done = run("decode", capture, "-o", "/dev/stdout", stdout=stream, stderr=subprocess.PIPE)
    assert done.returncode == 2 and b"is also an input" in done.stderr
    assert capture.read_bytes() == GOLDEN.read_bytes()


def in_encoding(encoding, *arguments):
    done = run(*arguments, capture_output=True, env={**os.environ, "PYTHONIOENCODING": encoding})
    return done.stdout.decode(encoding), done.stderr.decode(encoding)


@pytest.mark.parametrize("arguments", [["decode", GOLDEN], ["verify", GOLDEN], ["parts"]])
@pytest.mark.parametrize("encoding", ["ascii", "koi8-r"])
def test_us_is_printed_where_there_is_no_micro_sign(encoding, arguments):
    shown, _ = in_encoding(encoding, *arguments)
    assert " us" in shown and "\\x" not in shown and "\\u" not in shown


def test_stderr_spells_what_it_can_and_escapes_the_rest():
    _, said = in_encoding("ascii", "decode", "80µs-時.sr")
    assert "80us-\\u6642.sr" in said


def test_an_encoding_that_has_the_micro_sign_keeps_it():
    assert " µs" in in_encoding("cp1252", "parts")[0]
