"""Move edges from a file's ticks to another grid, such as the instrument's samples."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.model import NO_EDGES, Block, Capture, Ticks, Trace
from ledprobe.errors import LedprobeError
from ledprobe.units import format_rate

_OFF_GRID = 0.3  # of a sample; the rounding in a file stays below this
_CHECKED_EDGES = 512  # of each block


def sample_blocks(capture: Capture, wanted: set[int]) -> Iterator[Block]:
    """`capture.blocks(wanted)`, counted in samples at `capture.samplerate`."""
    if capture.samplerate == capture.tick_rate:
        return capture.blocks(wanted)
    return regridded(capture, wanted, capture.samplerate)


def regridded(capture: Capture, wanted: set[int], rate: Fraction) -> Iterator[Block]:
    """`capture.blocks(wanted)` with each edge at the nearest multiple of 1 / `rate`."""
    ratio = rate / capture.tick_rate
    # An edge on a block's last sample is held back: the next block may bring its twin.
    held: dict[int, Trace] = {}
    until = 0
    for block in capture.blocks(wanted):
        until = int(block.until * ratio + Fraction(1, 2))
        if until > limits.TICKS:
            raise LedprobeError(f"{capture.name}: is too long to count at {format_rate(rate)}")
        traces = {}
        for index, trace in block.traces.items():
            level, waiting = held.get(index, (trace.level, NO_EDGES))
            edges = waiting
            if len(trace.edges):
                edges = rescale(trace.edges, ratio)
                if rate == capture.samplerate and _off_grid(trace.edges, ratio):
                    capture.note(
                        f"some edges lie between the samples of {format_rate(rate)} and were "
                        "moved to the nearest; if that rate is wrong, give --samplerate"
                    )
                edges = _without_twins(capture, index, np.concatenate([waiting, edges]), rate)
                if len(edges) and edges[0] == 0:
                    level, edges = level ^ 1, edges[1:]
            ready = len(edges) - bool(len(edges) and edges[-1] >= until)
            traces[index] = Trace(level, edges[:ready])
            held[index] = Trace(level ^ ready & 1, edges[ready:].copy())
        if until:
            yield Block(traces, until, block.progress)
    rest = {index: trace for index, trace in held.items() if index in wanted}
    if not until or any(len(trace.edges) for trace in rest.values()):
        yield Block(rest, until, 1.0)


def rescale(ticks: Ticks, ratio: Fraction) -> Ticks:
    """Rising `ticks` times `ratio`, rounded half up, without overflow or loss of digits."""
    over, under = ratio.numerator, ratio.denominator
    if under == 1:
        return ticks * over
    if not len(ticks) or (int(ticks[-1]) + 1) * over + under < limits.TICKS:
        return (ticks * over + under // 2) // under
    if over * under < limits.TICKS:
        whole = ticks // under
        return np.asarray(whole * over + ((ticks - whole * under) * over + under // 2) // under)
    return np.array([(tick * over + under // 2) // under for tick in ticks.tolist()], np.int64)


def _off_grid(ticks: Ticks, ratio: Fraction) -> bool:
    if ratio > _OFF_GRID:
        return False
    exact = ticks[:: len(ticks) // _CHECKED_EDGES + 1] * float(ratio)
    return bool(np.abs(exact - np.rint(exact)).max() > _OFF_GRID)


def _without_twins(capture: Capture, index: int, edges: Ticks, rate: Fraction) -> Ticks:
    if (edges[1:] != edges[:-1]).all():
        return edges
    capture.note(
        f"pulses on {capture.channels[index].name} are shorter than a sample at "
        f"{format_rate(rate)} and were dropped; a higher --samplerate keeps them"
    )
    return cancel_pairs(edges)


def cancel_pairs(edges: Ticks) -> Ticks:
    """Two flips at the same time are none."""
    starts = np.flatnonzero(np.append(True, edges[1:] != edges[:-1]))
    if len(starts) >= len(edges):
        return edges
    return edges.take(starts[np.diff(starts, append=len(edges)) & 1 == 1])
