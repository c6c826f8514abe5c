"""Reads a capture a second time, for the few edges around chosen moments."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ledprobe.capture import Trace, sample_blocks
from ledprobe.decoding import Decoding

# Enough after the moment for an SK6112 command and its acknowledgements.
EDGES_BEFORE = 7
EDGES_AFTER = 23


@dataclass
class Excerpt:
    """One line's edges around a moment, as the probe recorded them."""

    moment: int
    # Before the first of the edges.
    level: int = 0
    before: list[int] = field(default_factory=list)
    after: list[int] = field(default_factory=list)

    @property
    def edges(self) -> list[int]:
        return self.before + self.after

    @property
    def full(self) -> bool:
        return len(self.after) == EDGES_AFTER

    def add(self, trace: Trace) -> None:
        at = int(np.searchsorted(trace.edges, self.moment))
        if not self.after:
            earlier = trace.edges[max(0, at - EDGES_BEFORE) : at].tolist()
            self.before = (self.before + earlier)[-EDGES_BEFORE:]
            self.level = (int(trace.level) + at + len(self.before)) % 2
        self.after += trace.edges[at : at + EDGES_AFTER - len(self.after)].tolist()


def read_excerpts(decoding: Decoding, moments: Iterable[int]) -> dict[int, list[Excerpt]]:
    """For each moment, an excerpt of DIN and, if it was probed, one of DOUT."""
    lines = [
        decoding.lines[0].plan.din,
        *(probe.dout for probe in decoding.lines[0].plan.probes[:1]),
    ]
    excerpts = {moment: [Excerpt(moment) for _ in lines] for moment in moments}
    waiting = [pair for group in excerpts.values() for pair in zip(lines, group, strict=True)]
    if waiting:
        for block in sample_blocks(decoding.capture, set(lines)):
            for line, excerpt in waiting:
                excerpt.add(block.traces[line])
            # A silent line has nothing more to show once the other has filled the drawing.
            waiting = [
                pair
                for group in excerpts.values()
                if not any(one.full and one.after[-1] < block.until for one in group)
                for pair in zip(lines, group, strict=True)
            ]
            if not waiting:
                break
    return excerpts
