"""Measures speed and memory against the project's targets, and exits with 1 on a miss.

    python benchmarks/run.py [--quick] [tool] [sigrok] [watch] [stock] [scaling]

Each ratio of times is the median over pairs of whole processes, run one after the other.
`--quick` runs fewer pairs, and leaves out the two slow sections, stock and scaling.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import instructions
from instructions import HERE, MOST_MEMORY_GROWTH, RECORDING, RECORDING_SAMPLES, Row

import watch

RECORDING_SECONDS = RECORDING_SAMPLES / 24e6
LEDPROBE = Path(sys.executable).with_name("ledprobe")

PAIRS, QUICK_PAIRS = 21, 7
MOST_MEMORY_MB = 200
MOST_TIME_GROWTH = 11


class Run(NamedTuple):
    seconds: float
    megabytes: float


class Job(NamedTuple):
    words: list[str | Path]
    stdin: Path | None = None
    statuses: tuple[int, ...] = (0,)

    def run(self) -> Run:
        # As installed: with bytecode cached, and with output buffered.
        env = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
        start = time.perf_counter()
        feeder = self.stdin and subprocess.Popen(["cat", self.stdin], stdout=subprocess.PIPE)
        with tempfile.TemporaryFile() as errors:
            source = feeder.stdout if feeder else subprocess.DEVNULL
            process = subprocess.Popen(
                self.words, stdin=source, stdout=subprocess.DEVNULL, stderr=errors, env=env
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            errors.seek(0)
            said = errors.read()
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in self.statuses or b"srd:" in said or b"Traceback" in said:
            sys.exit(f"{self.words} failed: {said.decode()}")
        if feeder:
            feeder.wait()
        return Run(seconds, usage.ru_maxrss / 1024)


def tool(command: str, path: Path, *options: str) -> Job:
    piped = path.suffix == ".raw"
    source: list[str | Path] = ["-", "--samplerate", "24M"] if piped else [path]
    return Job(
        [LEDPROBE, command, *source, "--format", "jsonl", *options],
        stdin=path if piped else None,
        statuses=(0, 1, 3) if command == "verify" else (0,),
    )


def compare(title: str, job: Job, base: Job, most: float, pairs: int) -> Row:
    job.run()
    runs = [(job.run().seconds, base.run().seconds) for _ in range(pairs)]
    ratio = statistics.median(ours / theirs for ours, theirs in runs)
    ours, theirs = (statistics.median(column) for column in zip(*runs, strict=True))
    figure = f"{ratio:.2f} x | at most {most}"
    if most < 1:
        figure = f"{1 / ratio:.0f} x as fast | at least {1 / most:.0f}"
    return Row(f"| {title} | {ours:.2f} s | {theirs:.2f} s | {figure} |", ratio <= most)


def tool_rows(inputs: Path, pairs: int) -> Iterator[Row]:
    bare = Job([sys.executable, HERE / "bare.py", RECORDING])
    for command in ("decode", "verify"):
        yield compare(f"{command}, against bare numpy", tool(command, RECORDING), bare, 1.2, pairs)
    for command in ("decode", "verify"):
        ringing, clean = (
            tool(command, inputs / f"{name}-1.sr") for name in ("ringing", "recording")
        )
        yield compare(f"{command} with ringing, against none", ringing, clean, 1.4, pairs)
    timer = tool("verify", inputs / "timer-1.sr")
    for name, most in (("spi", 2), ("pauses", 2), ("random-lows", 2), ("interrupts", 3)):
        job = tool("verify", inputs / f"{name}-1.sr")
        yield compare(f"verify of the {name} driver, against a timer", job, timer, most, pairs)
    pattern = tool("verify", inputs / "pattern-1.sr")
    yield compare("verify of the test pattern, against other colours", pattern, timer, 1.5, pairs)
    eight, one = (tool("verify", inputs / f"{name}-1.sr") for name in ("eight", "recording"))
    yield compare("verify of eight channels, against one", eight, one, 2, pairs)
    for name, suffix in (("VCD", "vcd"), ("Saleae CSV", "csv")):
        job = tool("decode", inputs / f"recording-1.{suffix}")
        yield compare(f"{name}, against .sr", job, tool("decode", RECORDING), 3, pairs)
    piped = tool("decode", inputs / "recording-1.raw")
    seconds = statistics.median(piped.run().seconds for _ in range(pairs))
    speed = RECORDING_SECONDS / seconds
    figures = f"{seconds:.2f} s | {RECORDING_SECONDS:.2f} s | {speed:.1f} x as fast | at least 4"
    yield Row(f"| stdin, against real time | {figures} |", speed >= 4)


def stock_rows(inputs: Path, pairs: int) -> Iterator[Row]:
    stock = Job(["sigrok-cli", "-i", RECORDING, "-P", "rgb_led_ws281x:din=DATA_IN"])
    yield compare("decode, against rgb_led_ws281x", tool("decode", RECORDING), stock, 1 / 80, 3)


def scaling_rows(inputs: Path, pairs: int) -> Iterator[Row]:
    for path in sorted(inputs.glob("*-1.*")):
        longer = path.with_name(path.name.replace("-1.", "-10."))
        for command in ("decode", "verify"):
            runs = [(tool(command, path).run(), tool(command, longer).run()) for _ in range(3)]
            growth = statistics.median(ten.seconds / one.seconds for one, ten in runs)
            one, ten = min(runs, key=lambda pair: pair[1].seconds)
            yield Row(
                f"| {path.name.replace('-1.', '.')} | {command} | {one.seconds:.2f} s "
                f"| {ten.seconds:.2f} s | {growth:.1f} x | {one.megabytes:.0f} MB "
                f"| {ten.megabytes:.0f} MB |",
                growth <= MOST_TIME_GROWTH
                and ten.megabytes <= min(MOST_MEMORY_MB, MOST_MEMORY_GROWTH * one.megabytes),
            )


def watch_rows(inputs: Path, pairs: int) -> Iterator[Row]:
    # Apart from the other inputs, all of which the scaling section decodes.
    with tempfile.TemporaryDirectory() as folder:
        yield from (Row(*row) for row in watch.watch_rows(Path(folder), pairs))


SECTIONS = {
    "tool": tool_rows,
    "sigrok": lambda inputs, pairs: instructions.rows(),
    "watch": watch_rows,
    "stock": stock_rows,
    "scaling": scaling_rows,
}
SLOW_SECTIONS = ("stock", "scaling")


def main(arguments: list[str]) -> int:
    if not RECORDING.exists():
        sys.exit(f"{RECORDING} is absent; it comes from sigrok-dumps (see docs/architecture.md)")
    quick = "--quick" in arguments
    chosen = [word for word in arguments if word != "--quick"]
    if not set(chosen) <= set(SECTIONS):
        sys.exit(__doc__)
    chosen = chosen or [name for name in SECTIONS if not (quick and name in SLOW_SECTIONS)]
    misses = 0
    with tempfile.TemporaryDirectory() as folder:
        if {"tool", "scaling"} & set(chosen):
            lengths = ["1", "10"] if "scaling" in chosen else ["1"]
            # In a process of its own: a child's peak memory starts from its parent's.
            words = [sys.executable, HERE / "inputs.py", RECORDING, folder, *lengths]
            subprocess.run(words, check=True)
        for section in chosen:
            print(f"\n{section}")
            for row in SECTIONS[section](Path(folder), QUICK_PAIRS if quick else PAIRS):
                print(row.text, "" if row.met else "MISS", flush=True)
                misses += not row.met
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
