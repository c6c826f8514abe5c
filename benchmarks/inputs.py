"""Writes the benchmarks' inputs: `python inputs.py RECORDING FOLDER 1 10`.

Each is NAME-1, and NAME-10 if asked for, which is ten times as long.
"""

import json
import struct
import sys
import zipfile
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
from drivers import DRIVERS, pattern_bits, recorded_bits, sent_by

from ledprobe.capture import Block, Capture, Channel, Trace, open_capture, write_capture
from ledprobe.capture.model import Ticks

RATE = 24_000_000
ROWS_AT_ONCE = 200_000


def write_ours(path: Path, edges: Ticks, length: int, delays: Sequence[int] = (0,)) -> None:
    """A channel for each of the delays, which are in samples."""
    ends = [*edges[ROWS_AT_ONCE::ROWS_AT_ONCE].tolist(), length + max(delays)]

    def blocks(wanted: set[int]) -> Iterator[Block]:
        for start, end in pairwise([0, *ends]):
            traces = {}
            for index, delay in enumerate(delays):
                first, stop = np.searchsorted(edges, [start - delay, end - delay])
                traces[index] = Trace(int(first) & 1, edges[first:stop] + delay)
            yield Block(traces, end)

    channels = [Channel(f"D{index}", index) for index in range(len(delays))]
    write_capture(Capture("", "", channels, Fraction(RATE), Fraction(RATE), blocks), path)


def write_saleae_csv(path: Path, edges: Ticks, length: int) -> None:
    with path.open("w") as out:
        out.write("Time [s],Channel 0\n0.000000000,0\n")
        out.writelines(f"{at / RATE:.9f},{~n & 1}\n" for n, at in enumerate(edges.tolist()))
        out.write(f"{length / RATE:.9f},0\n")


def write_saleae_export(path: Path, edges: Ticks, length: int) -> None:
    header = struct.pack("<8siiIddQ", b"<SALEAE>", 0, 0, 0, 0.0, length / RATE, len(edges))
    path.write_bytes(header + (edges / RATE).tobytes())


def write_sal(path: Path, edges: Ticks, length: int) -> None:
    bounds = np.concatenate(([0], edges, [length]))
    blocks = []
    for at in range(0, len(bounds) - 1, ROWS_AT_ONCE):
        piece = bounds[at : at + ROWS_AT_ONCE + 1]
        runs = b"".join(
            bytes([run] if run < 64 else [64 | run >> 14, 128 | run >> 7 & 127, run & 127])
            for run in (np.diff(piece) - 1).tolist()
        )
        blocks.append(struct.pack("<QQHQ", piece[0], piece[-1], 0, len(runs)) + runs)
    header = struct.pack("<8sIIBdQdBBQ", b"<SALEAE>", 3, 100, 1, RATE, 0, 0, 0, 0, len(blocks))
    member = {"type": "Digital", "deviceChannel": 0, "file": "./digital-0.bin"}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("meta.json", json.dumps({"version": 22, "binData": [member], "data": {}}))
        archive.writestr("digital-0.bin", header + b"".join(blocks))


def samples_of(edges: Ticks, length: int) -> np.ndarray:
    flips = np.zeros(length, np.uint8)
    flips[edges[edges < length]] = 1
    return np.bitwise_xor.accumulate(flips)


def write_dsl(path: Path, edges: Ticks, length: int) -> None:
    packed = np.packbits(samples_of(edges, length), bitorder="little").tobytes()
    blocks = [packed[at : at + (2 << 20)] for at in range(0, len(packed), 2 << 20)]
    header = (
        "[version]\nversion = 3\n[header]\ndevice mode = 0\nsamplerate = 24 MHz\nprobe0 = DIN\n"
        f"total samples = {8 * len(packed)}\ntotal probes = 1\ntotal blocks = {len(blocks)}\n"
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("header", header)
        for number, block in enumerate(blocks):
            archive.writestr(f"L-0/{number}", block)


def write_scope_csv(path: Path, edges: Ticks, length: int) -> None:
    """A row for each sample makes a large file, so this holds a fiftieth of the capture."""
    volts = samples_of(edges, length // 50).tolist()
    with path.open("w") as out:
        out.write("X,CH1,\nSecond,Volt,\n")
        out.writelines(f"{at / RATE:.9e},{0.04 + 3.2 * v:.2e},\n" for at, v in enumerate(volts))


def write_raw(path: Path, edges: Ticks, length: int) -> None:
    samples_of(edges, length).tofile(path)


WRITERS = {
    "sr": write_ours,
    "vcd": write_ours,
    "csv": write_saleae_csv,
    "bin": write_saleae_export,
    "sal": write_sal,
    "dsl": write_dsl,
    "scope.csv": write_scope_csv,
    "raw": write_raw,
}


def main(recording: Path, folder: Path, lengths: list[int]) -> None:
    blocks = list(open_capture(recording).blocks({0}))
    once, period = np.concatenate([block.traces[0].edges for block in blocks]), blocks[-1].until
    for times in lengths:
        edges = np.concatenate([once + n * period for n in range(times)])
        length = times * period
        for suffix, write in WRITERS.items():
            write(folder / f"recording-{times}.{suffix}", edges, length)

        bits = recorded_bits(edges)
        write_ours(folder / f"pattern-{times}.sr", *sent_by("timer", pattern_bits(len(bits))))
        for driver in DRIVERS:
            write_ours(folder / f"{driver}-{times}.sr", *sent_by(driver, bits))
        # Each begins a little after the one before, so that their edges do not coincide.
        write_ours(folder / f"eight-{times}.sr", edges, length, [37 * n for n in range(8)])
        marginal = edges.copy()
        marginal[1::2] = marginal[::2] + 12
        write_ours(folder / f"marginal-{times}.sr", marginal, length)
        rises = edges[::2]
        falls = edges[1::2]
        ringing = np.column_stack([rises, falls, falls + 2, falls + 3]).ravel()
        write_ours(folder / f"ringing-{times}.sr", ringing, length)
        steady = 1000 + 30 * np.arange(len(rises))
        endless = np.column_stack([steady, steady + edges[1::2] - rises]).ravel()
        write_ours(folder / f"endless-{times}.sr", endless, int(endless[-1]) + 20)
        write_ours(
            folder / f"slowclock-{times}.sr", endless * 5 // 2, int(endless[-1]) * 5 // 2 + 50
        )
        frame = once[: 2 * 576]
        hours = times * 3600 * RATE
        write_ours(
            folder / f"idle-{times}.vcd", np.concatenate([frame, frame + hours]), hours + RATE
        )
        write_ours(folder / f"idle-{times}.sr", frame, times * 20 * RATE)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), list(map(int, sys.argv[3:])))
