"""Starts sigrok-cli, and makes sure that it ends."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from ledprobe.capture.raw import widen_pipe
from ledprobe.errors import LedprobeError
from ledprobe.sigrok_path import SIGROK_CLI, find_sigrok_cli
from ledprobe.watch.sources import POLL_SECONDS

Process = subprocess.Popen[bytes]

# Long enough to load an analyzer's firmware.
SETUP_SECONDS = 30
_WINDOWS_PIPE_BYTES = 1 << 20
# The first messages give the cause. The later ones only say that each caller failed in turn.
_COMPLAINTS_SHOWN = 3


class Answer(NamedTuple):
    """What a short run of sigrok-cli printed."""

    failed: bool
    output: str
    # The warnings and errors, without repeats.
    messages: list[str]

    @property
    def complaint(self) -> str:
        return "; ".join(self.messages[:_COMPLAINTS_SHOWN])


def ask(arguments: Sequence[str]) -> Answer:
    """Run sigrok-cli to its end."""
    deadline = time.monotonic() + SETUP_SECONDS
    with _running(arguments, subprocess.PIPE) as process:
        while time.monotonic() < deadline:
            with suppress(subprocess.TimeoutExpired):
                output, errors = process.communicate(timeout=POLL_SECONDS)
                lines = map(tidy, errors.splitlines())
                messages = list(dict.fromkeys(filter(None, lines)))
                text = output.decode(errors="replace").replace("\r\n", "\n")
                return Answer(process.returncode != 0, text, messages)
    raise LedprobeError(
        f"{SIGROK_CLI} gave no answer in {SETUP_SECONDS} s; plug the analyzer in again"
    )


def tidy(line: bytes) -> str:
    """A line of the log without its prefix, its time stamp and its full stop."""
    text = line.decode(errors="replace").strip().rstrip(".").removeprefix("sr: ")
    return text.partition("] ")[2] if text.startswith("[") else text


@contextmanager
def started(arguments: Sequence[str]) -> Iterator[Process]:
    """A running sigrok-cli. Its output pipe is wide, so that it need not wait for the reader."""
    if sys.platform == "win32":
        from ledprobe.windows import pipe_of_size

        reading, writing = pipe_of_size(_WINDOWS_PIPE_BYTES)
    else:
        reading, writing = os.pipe()
        widen_pipe(reading)
    with open(writing, "wb") as theirs, _running(arguments, writing) as process:
        # Our copy of the writing end would keep the pipe open after sigrok-cli has ended.
        theirs.close()
        process.stdout = open(reading, "rb", buffering=0)  # noqa: SIM115
        yield process


@contextmanager
def _running(arguments: Sequence[str], stdout: int) -> Iterator[Process]:
    program = find_sigrok_cli()
    if program is None:
        raise LedprobeError(
            f"{SIGROK_CLI} is not on PATH; install it, or give a file or - to watch"
        )
    # In a group of its own it does not get Ctrl-C, which would look like a lost analyzer.
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
    try:
        # Any key ends a continuous acquisition, and so does /dev/null. So stdin is an empty pipe.
        process = subprocess.Popen(
            [program, *arguments],
            stdin=subprocess.PIPE,
            stdout=stdout,
            stderr=subprocess.PIPE,
            start_new_session=True,
            creationflags=flags,
        )
    except OSError as error:
        raise LedprobeError(f"{program}: cannot run it: {error.strerror}") from None
    try:
        yield process
    finally:
        _end(process)


def _end(process: Process) -> None:
    """sigrok-cli may be a script or an AppImage around the real program, which must end too."""
    if sys.platform == "win32":
        # The end of its input counts as a key, also for a program inside a script.
        assert process.stdin
        process.stdin.close()
        process.kill()
    else:
        try:
            with suppress(OSError, subprocess.TimeoutExpired):
                os.killpg(process.pid, signal.SIGTERM)
                process.wait(1)
        finally:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
    process.wait()
