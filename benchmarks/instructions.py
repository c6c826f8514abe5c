"""Counts the instructions that the decoders take in sigrok-cli, and exits with 1 on a miss.

    python benchmarks/instructions.py

Times in sigrok-cli vary by more than the targets' margins, and counts repeat to a fraction of a
percent. Counting is slow, so each figure is for an excerpt of the recording, less the start-up.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
SHARED = Path(os.environ.get("LEDPROBE_SHARED", HERE.parent.parent / "shared"))
RECORDING = SHARED / "captures" / "ws2812b_neopixel24_24mhz.sr"
RECORDING_SAMPLES = 35_924_992
MOST_MEMORY_GROWTH = 1.25

# 70 ms at 24 MHz: about 40 frames, with the idle time between them.
EXCERPT_SAMPLES = 1_680_000
# Too few to hold a bit, so that all that is counted is loading Python and the decoder.
START_UP_SAMPLES = 8


class Row(NamedTuple):
    """A line of a Markdown table, and whether its figure meets the target."""

    text: str
    met: bool


def write_excerpt(recording: Path, samples: int, path: Path) -> Path:
    """The recording's first samples, with its channels as they are."""
    with zipfile.ZipFile(recording) as whole, zipfile.ZipFile(path, "w") as excerpt:
        metadata = whole.read("metadata")
        size = samples * int(re.findall(rb"unitsize *= *(\d+)", metadata)[0])
        content, number = b"", 1
        while len(content) < size:
            content += whole.read(f"logic-1-{number}")
            number += 1
        excerpt.writestr("version", whole.read("version"))
        excerpt.writestr("metadata", metadata)
        excerpt.writestr("logic-1-1", content[:size])
    return path


class Counter:
    """Runs sigrok-cli under callgrind, with its scratch files in one folder."""

    def __init__(self, recording: Path, folder: Path) -> None:
        self._folder = folder
        self._excerpt = write_excerpt(recording, EXCERPT_SAMPLES, folder / "excerpt.sr")
        self._empty = write_excerpt(recording, START_UP_SAMPLES, folder / "empty.sr")
        self._start_ups: dict[str, int] = {}

    def decoding(self, spec: str, decoders: Path = HERE.parent / "decoders") -> int:
        """The instructions that `-P spec` takes for the excerpt, beyond those of starting."""
        name = spec.split(":")[0]
        if name not in self._start_ups:
            # The first run leaves bytecode, so that no count includes compiling.
            self._run([], self._empty, spec, decoders)
            self._start_ups[name] = self._count(self._empty, spec, decoders)
        return self._count(self._excerpt, spec, decoders) - self._start_ups[name]

    def _count(self, capture: Path, spec: str, decoders: Path) -> int:
        profile = self._folder / "callgrind.out"
        valgrind = ["valgrind", "--quiet", "--tool=callgrind", f"--callgrind-out-file={profile}"]
        self._run(valgrind, capture, spec, decoders)
        return int(re.findall(r"(?m)^summary: (\d+)", profile.read_text())[0])

    def _run(self, prefix: list[str], capture: Path, spec: str, decoders: Path) -> None:
        env = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
        env["SIGROKDECODE_DIR"] = str(decoders)
        env["PYTHONPYCACHEPREFIX"] = str(self._folder / "bytecode")
        env["PYTHONHASHSEED"] = "0"
        words = [*prefix, "sigrok-cli", "-i", str(capture), "-P", spec]
        done = subprocess.run(words, env=env, capture_output=True)
        silent = capture == self._excerpt and not done.stdout
        if done.returncode or b"srd:" in done.stderr or silent:
            sys.exit(f"{' '.join(words)} failed: {done.stderr.decode(errors='replace')}")


def _row(title: str, count: int, base: int, most: float | None = None) -> Row:
    figures = f"{count / 1e6:.0f} M | {base / 1e6:.0f} M | {count / base:.3f} x"
    target = "none" if most is None else f"at most {most}"
    return Row(f"| {title} | {figures} | {target} |", most is None or count / base <= most)


def _peak_megabytes(capture: Path) -> float:
    env = {**os.environ, "SIGROKDECODE_DIR": str(HERE.parent / "decoders")}
    words = ["sigrok-cli", "-i", str(capture), "-P", "sk6812:din=DATA_IN", "-A", "sk6812=verdicts"]
    with subprocess.Popen(words, env=env, stdout=subprocess.PIPE) as host:
        assert host.stdout is not None
        if not host.stdout.read().startswith(b"sk6812-1: PASS"):
            sys.exit(f"{' '.join(words)} gave no PASS")
        return os.wait4(host.pid, 0)[2].ru_maxrss / 1024


def _memory_row(recording: Path, folder: Path) -> Row:
    tenth = _peak_megabytes(write_excerpt(recording, RECORDING_SAMPLES // 10, folder / "tenth.sr"))
    whole = _peak_megabytes(recording)
    figures = f"{whole:.0f} MB | {tenth:.0f} MB | {whole / tenth:.2f} x"
    return Row(
        f"| sk6812's memory, against a tenth | {figures} | at most {MOST_MEMORY_GROWTH} |",
        whole <= MOST_MEMORY_GROWTH * tenth,
    )


def rows(recording: Path = RECORDING) -> Iterator[Row]:
    """Each comparison, with the columns of the speed table in `run.py`."""
    for program in ("valgrind", "sigrok-cli"):
        if shutil.which(program) is None:
            sys.exit(f"counting instructions needs {program}, which is not installed")
    with tempfile.TemporaryDirectory() as folder:
        counter = Counter(recording, Path(folder))
        minimal = counter.decoding("minimal:din=DATA_IN", HERE / "baseline")
        named = counter.decoding("sk6812:din=DATA_IN")
        yield _row("sk6812, against minimal", named, minimal, 1.5)
        no_bits = counter.decoding("sk6812:din=DATA_IN:bits=no")
        yield _row("sk6812 bits=no, against minimal", no_bits, minimal, 1.3)
        unnamed = counter.decoding("sk6812")
        # No target: libsigrokdecode tests every assigned channel, and a DOUT must be watched.
        yield _row("sk6812 with an idle DOUT, against din named", unnamed, named)
        yield _row("sk6112, against sk6812", counter.decoding("sk6112:din=DATA_IN"), named, 1.1)
        yield _memory_row(recording, Path(folder))


def main() -> int:
    if not RECORDING.exists():
        sys.exit(f"{RECORDING} is absent; it comes from sigrok-dumps (see docs/architecture.md)")
    misses = 0
    for row in rows():
        print(row.text, "" if row.met else "MISS", flush=True)
        misses += not row.met
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
