"""Move edges from a file's ticks to another grid, such as the instrument's samples."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.edges import settled
from ledprobe.capture.model import Block, Capture, Ticks, Trace
from ledprobe.errors import LedprobeError
from ledprobe.units import format_duration, format_rate

OFF_GRID = 0.3  # of a sample; the rounding in a file stays below this
_CHECKED_EDGES = 512  # of each block


def sample_blocks(capture: Capture, wanted: set[int]) -> Iterator[Block]:
    """`capture.blocks(wanted)`, counted in samples at `capture.samplerate`."""
    if capture.samplerate == capture.tick_rate:
        return capture.blocks(wanted)
    return regridded(capture, wanted, capture.samplerate)


def regridded(
    capture: Capture, wanted: set[int], rate: Fraction, *, strict: bool = False
) -> Iterator[Block]:
    """`capture.blocks(wanted)` with each edge at the nearest multiple of 1 / `rate`.

    Edges far off the capture's own grid get a note. If `strict`, so does any edge that moves.
    """
    ratio = rate / capture.tick_rate

    def rescaled() -> Iterator[Block]:
        for block in capture.blocks(wanted):
            until = int(block.until * ratio + Fraction(1, 2))
            if until > limits.TICKS:
                raise LedprobeError(f"{capture.name}: is too long to count at {format_rate(rate)}")
            traces = dict(block.traces)
            for index, (level, edges) in block.traces.items():
                if len(edges):
                    traces[index] = Trace(level, rescale(edges, ratio))
                    if (strict and int(np.gcd.reduce(edges)) % ratio.denominator) or (
                        rate == capture.samplerate and _off_grid(edges, ratio)
                    ):
                        capture.note(_rounding_note(rate))
            yield Block(traces, until, block.progress)

    def dropped(index: int) -> None:
        capture.note(
            f"pulses on {capture.channels[index].name} are shorter than a sample at "
            f"{format_rate(rate)} and were dropped; a higher --samplerate keeps them"
        )

    return settled(rescaled(), wanted, dropped)


def _rounding_note(rate: Fraction) -> str:
    return (
        f"edges were rounded to the nearest sample at {format_rate(rate)}, by up to "
        f"{format_duration(1 / rate / 2, digits=3)}; --samplerate sets another rate"
    )


def rescale(ticks: Ticks, ratio: Fraction) -> Ticks:
    """Rising `ticks` times `ratio`, rounded half up, without overflow or loss of digits."""
    ticks = ticks.astype(np.int64, copy=False)
    over, under = ratio.numerator, ratio.denominator
    if (int(ticks[-1]) + 1) * over + under < limits.TICKS:
        return ticks * over if under == 1 else (ticks * over + under // 2) // under
    if over * under < limits.TICKS:
        whole = ticks // under
        return np.asarray(whole * over + ((ticks - whole * under) * over + under // 2) // under)
    return np.array([(tick * over + under // 2) // under for tick in ticks.tolist()], np.int64)


def _off_grid(ticks: Ticks, ratio: Fraction) -> bool:
    exact = ticks[:: len(ticks) // _CHECKED_EDGES | 1] * float(ratio)
    return bool(np.abs(exact - np.rint(exact)).max() > OFF_GRID)
