"""Cutting and joining the blocks of a capture."""

from collections.abc import Sequence

import numpy as np

from ledprobe.capture import Block, Trace
from ledprobe.capture.model import NO_EDGES


def edge_count(block: Block) -> int:
    return sum(len(trace.edges) for trace in block.traces.values())


def split(block: Block, sample: int) -> tuple[Block, Block]:
    """The edges before `sample`, and the rest."""
    before, after = {}, {}
    for index, (level, edges) in block.traces.items():
        count = int(np.searchsorted(edges, sample))
        before[index] = Trace(level, edges[:count])
        after[index] = Trace(level ^ count & 1, edges[count:])
    return Block(before, sample), Block(after, block.until)


def joined(blocks: Sequence[Block]) -> Block:
    """One block for several in a row, with the channels that the last still has."""
    if len(blocks) == 1:
        return blocks[0]
    traces = {
        index: Trace(
            blocks[0].traces[index].level,
            np.concatenate([block.traces[index].edges for block in blocks]),
        )
        for index in blocks[-1].traces
    }
    return Block(traces, blocks[-1].until)


def standstill_after(block: Block) -> Block:
    """A block in which no time passes."""
    traces = {
        index: Trace(level ^ len(edges) & 1, NO_EDGES)
        for index, (level, edges) in block.traces.items()
    }
    return Block(traces, block.until)
