"""Measures `ledprobe watch` against real time, on raw samples from standard input.

    python benchmarks/watch.py

The targets are held against the whole process, its start included. The pace is what a longer input
adds in CPU time, and so what decides whether a long watch keeps up.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
SHARED = Path(os.environ.get("LEDPROBE_SHARED", HERE.parent.parent / "shared"))
RECORDING = SHARED / "captures" / "ws2812b_neopixel24_24mhz.sr"
LEDPROBE = Path(sys.executable).with_name("ledprobe")
RATE = 24_000_000
# For so many channels: how many times as fast as real time it has to be.
TARGETS = {1: 4, 8: 1.5}
# Samples from each channel to the next. No two then have their edges together.
SHIFT = 1237
REPEATS = 5
# A watch on one channel must keep up with each of these.
DRIVERS = ("spi", "pauses", "random-lows", "interrupts")


def write_inputs(folder: Path) -> None:
    import numpy as np
    from drivers import recorded_bits, sent_by
    from inputs import samples_of

    from ledprobe.capture import open_capture

    blocks = list(open_capture(RECORDING).blocks({0}))
    edges, length = np.concatenate([block.traces[0].edges for block in blocks]), blocks[-1].until
    for channels in TARGETS:
        flips = np.zeros(length, np.uint8)
        for channel in range(channels):
            shifted = edges + channel * SHIFT
            flips[shifted[shifted < length]] ^= 1 << channel
        np.bitwise_xor.accumulate(flips).tofile(folder / f"watch-{channels}.samples")
    for driver in DRIVERS:
        sent = sent_by(driver, recorded_bits(edges))
        samples_of(*sent).tofile(folder / f"watch-{driver}.samples")


def measure(path: Path, channels: int, repeats: int = 1) -> tuple[float, float]:
    """Seconds on the wall, and of the CPU."""
    # As installed: with bytecode cached, and with output buffered.
    env = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
    words = [LEDPROBE, "watch", "-", "--samplerate", str(RATE)]
    start = time.perf_counter()
    with (
        subprocess.Popen(["cat", *[path] * repeats], stdout=subprocess.PIPE) as feeder,
        subprocess.Popen(
            words, stdin=feeder.stdout, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=env
        ) as process,
    ):
        said = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1) or (channels > 1 and f"; {channels} channels" not in said):
        sys.exit(f"watch did not judge {channels} channels: {said}")
    return seconds, usage.ru_utime + usage.ru_stime


def watch_rows(folder: Path, runs: int = 9) -> Iterator[tuple[str, bool]]:
    """Each row of the table, and whether it meets its target. The inputs go into `folder`."""
    # In a process of its own: a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, __file__, folder], check=True)
    rows = [(str(channels), channels, target) for channels, target in TARGETS.items()]
    for name, channels, target in [*rows, *((driver, 1, 1) for driver in DRIVERS)]:
        path = folder / f"watch-{name}.samples"
        signal = path.stat().st_size / RATE
        times = [measure(path, channels) for _ in range(runs + 1)][1:]
        wall, cpu = map(statistics.median, zip(*times, strict=True))
        longer = statistics.median(measure(path, channels, REPEATS)[1] for _ in range(min(runs, 3)))
        pace = (REPEATS - 1) * signal / (longer - cpu)
        yield (
            f"| watch, {name if name in DRIVERS else f'{name} of 8 channels'}, against real time "
            f"| {wall:.2f} s ({cpu:.2f} s of CPU) | {signal:.2f} s "
            f"| {signal / wall:.1f} x as fast ({signal / cpu:.1f} x by CPU, pace {pace:.1f} x) "
            f"| at least {target} |",
            signal / wall >= target,
        )


def main() -> int:
    if not RECORDING.exists():
        sys.exit(f"{RECORDING} is absent; set LEDPROBE_SHARED to the folder that has captures/")
    with tempfile.TemporaryDirectory() as folder:
        rows = list(watch_rows(Path(folder)))
    for text, met in rows:
        print(text, "" if met else "MISS")
    return int(not all(met for _, met in rows))


if __name__ == "__main__":
    sys.exit(write_inputs(Path(sys.argv[1])) if sys.argv[1:] else main())
