"""Runs sigrok-cli for an attached analyzer, and notices when its samples go missing."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO, NamedTuple

from ledprobe.capture import Block, Capture, Channel, open_capture
from ledprobe.capture.frame_marks import SampleFilter
from ledprobe.capture.raw import widen_pipe
from ledprobe.capture.source import CHUNK_BYTES
from ledprobe.capture.words import EdgeFinder
from ledprobe.errors import LedprobeError
from ledprobe.units import format_rate
from ledprobe.watch.blocks import edge_count
from ledprobe.watch.sources import SamplesLostError, SampleSource

PROGRAM = "sigrok-cli"
DEFAULT_RATE = Fraction(24_000_000)

# A line of --scan, such as "fx2lafw:conn=1.4 - Saleae Logic with 8 channels: D0 D1 ...".
_DEVICE = re.compile(r"(?m)^(\S+) - .*with \d+ channels?:")
_SIGN_OF_LOSS = re.compile(r"only sent|overflow|overrun|dropp|\blost\b|truncat", re.IGNORECASE)
# What log level 3 adds to the warnings and errors.
_CHATTER = re.compile(r"cli: |sr: session: St")
_TRIAL_SAMPLES = 4096
# Long enough to load an analyzer's firmware.
_SETUP_SECONDS = 30
_BLOCK_SECONDS = 0.02
# An analyzer that overruns is heard of only after its last samples, which may have holes. So
# samples are judged only once it has gone on for this long, or for so many edges.
_PROBATION_SECONDS = 0.2
_PROBATION_EDGES = 3_000_000
_REMARKS_KEPT = 5


class _Format(NamedTuple):
    """What the raw samples do not say of themselves. A channel's number is its bit."""

    rate: Fraction
    channels: list[Channel]
    unitsize: int
    # The value for sigrok-cli's --channels.
    selection: str


@contextlib.contextmanager
def open_analyzer(
    driver: str | None, rate: Fraction | None, channels: str | None
) -> Iterator[SampleSource]:
    """Samples flow from here on, and sigrok-cli is gone when the block ends."""
    driver, rate = driver or _attached_device(), rate or DEFAULT_RATE
    device = ["--driver", driver, "--config", f"samplerate={round(rate)}"]
    found = _try_out(driver, device, channels)
    arguments = [*device, "--channels", found.selection, "--continuous", "-O", "binary"]
    with _started(arguments) as process:
        capture = _Acquisition(driver, process, found).capture
        if found.rate != round(rate):
            capture.note(f"it samples at {format_rate(found.rate)}, not {format_rate(rate)}")
        yield SampleSource(capture, is_analyzer=True)


@contextlib.contextmanager
def _started(arguments: list[str]) -> Iterator["subprocess.Popen[bytes]"]:
    program = shutil.which(PROGRAM)
    if program is None:
        raise LedprobeError(f"{PROGRAM} is not on PATH; install it, or give a file or - to watch")
    # Any key ends a continuous acquisition, and so does /dev/null: its input is an empty pipe.
    # In a session of its own it is spared Ctrl-C, which would look like a lost analyzer.
    process = subprocess.Popen(
        [program, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        _end(process)


def _end(process: "subprocess.Popen[bytes]") -> None:
    """End the whole group, as sigrok-cli may be a script or an AppImage around the real one."""
    if sys.platform == "win32":
        process.kill()
    else:
        try:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                os.killpg(process.pid, signal.SIGTERM)
                process.wait(1)
        finally:
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _run(arguments: list[str]) -> tuple[int, str, str]:
    """The status, stdout and stderr of a short run."""
    with _started(arguments) as process:
        try:
            out, errors = process.communicate(timeout=_SETUP_SECONDS)
        except subprocess.TimeoutExpired:
            raise LedprobeError(
                f"{PROGRAM} gave no answer in {_SETUP_SECONDS} s; plug the analyzer in again"
            ) from None
    return process.returncode, out.decode(errors="replace"), errors.decode(errors="replace")


def _last_words(errors: str) -> str:
    lines = [line.strip().rstrip(".") for line in errors.splitlines() if not _CHATTER.match(line)]
    return "; ".join(list(dict.fromkeys(filter(None, lines)))[-3:])


def _attached_device() -> str:
    """Left to itself, sigrok-cli would take its demo device where there is no other."""
    _, listing, errors = _run(["--scan"])
    devices: list[str] = [name for name in _DEVICE.findall(listing) if name != "demo"]
    if len(devices) > 1:
        raise LedprobeError(f"several devices are attached; give --driver {' or '.join(devices)}")
    if not devices:
        said = f" ({_last_words(errors)})" * bool(errors.strip())
        raise LedprobeError(
            f"{PROGRAM} finds no analyzer{said}; plug one in, or name it with --driver"
        )
    return devices[0]


def _try_out(driver: str, device: list[str], channels: str | None) -> _Format:
    """Take a few samples into a session file, which tells the rate and the channels.

    A driver may round the rate. The width of a sample depends on the driver and on the channels
    chosen, and only the log is sure to have it as it was sent.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trial.sr")
        trial = ["--samples", str(_TRIAL_SAMPLES), "--loglevel", "3", "--output-file", str(path)]
        status, _, log = _run([*device, *(["--channels", channels] if channels else []), *trial])
        if status or not path.exists():
            said = _last_words(log) or "no samples"
            raise LedprobeError(f"{driver}: {PROGRAM} cannot capture: {said}")
        try:
            session = open_capture(path)
        except LedprobeError as error:
            cause = str(error).removeprefix(f"{path}: ")
            raise LedprobeError(f"{driver}: a trial capture is unusable: {cause}") from None
    logic = [one for index, one in enumerate(session.channels) if index not in session.analog]
    width = re.search(r"SR_DF_LOGIC \(.*unitsize = (\d+)", log)
    if not logic or not width:
        raise LedprobeError(f"{driver}: sends no logic samples")
    # sigrok-cli would print analog readings as text among the samples.
    if channels and session.analog:
        name = session.channels[min(session.analog)].name
        raise LedprobeError(f"{driver}: {name} is analog; --channels takes logic channels only")
    selection = channels or ",".join(one.name for one in logic)
    return _Format(session.samplerate, logic, int(width[1]), selection)


class _Acquisition:
    """A running sigrok-cli, as a capture that ends only when samples are lost."""

    def __init__(self, name: str, process: "subprocess.Popen[bytes]", found: _Format) -> None:
        assert process.stdout and process.stderr
        self.capture = Capture(
            name, "raw samples", found.channels, found.rate, found.rate, self._blocks, live=True
        )
        self._samples = process.stdout
        self._format = found
        self._last_message = self._loss_message = ""
        self._listener = threading.Thread(target=self._listen, args=[process.stderr], daemon=True)
        self._listener.start()
        widen_pipe(self._samples.fileno())

    def _listen(self, errors: IO[bytes]) -> None:
        for line in iter(lambda: errors.readline(500), b""):
            message = line.decode(errors="replace").strip().rstrip(".")
            self._last_message = message or self._last_message
            if _SIGN_OF_LOSS.search(message):
                self._loss_message = self._loss_message or message
            elif message and len(self.capture.notes) < _REMARKS_KEPT:
                self.capture.note(f"{PROGRAM} says: {message}")

    def _blocks(self, wanted: set[int]) -> Iterator[Block]:
        on_probation: deque[Block] = deque()
        samples, edges = _PROBATION_SECONDS * self._format.rate, 0
        for block in self._as_they_arrive(wanted):
            on_probation.append(block)
            edges += edge_count(block)
            while on_probation and (
                block.until - on_probation[0].until >= samples or edges > _PROBATION_EDGES
            ):
                edges -= edge_count(on_probation[0])
                yield on_probation.popleft()

    def _as_they_arrive(self, wanted: set[int]) -> Iterator[Block]:
        rate, channels, unitsize, _ = self._format
        finder = EdgeFinder(unitsize, [one.number for one in channels], wanted)
        marks, step = SampleFilter(), max(1, round(_BLOCK_SECONDS * rate))
        descriptor, due = self._samples.fileno(), step
        while (chunk := os.read(descriptor, CHUNK_BYTES)) and not self._loss_message:
            finder.feed(marks.samples(chunk))
            if marks.joined:
                raise SamplesLostError("the instrument paused between two acquisitions")
            if finder.samples >= due or finder.has_a_block:
                due = finder.samples + step
                yield finder.block()
        if not chunk:
            self._listener.join(1)
        if self._loss_message:
            raise SamplesLostError(f"{PROGRAM} says: {self._loss_message}")
        if not finder.samples:
            said = self._last_message or "no samples"
            raise LedprobeError(f"{self.capture.name}: {PROGRAM} cannot capture: {said}")
        # In a continuous acquisition, it says nothing when the analyzer overruns or is unplugged.
        raise SamplesLostError(f"{PROGRAM} ended by itself")
