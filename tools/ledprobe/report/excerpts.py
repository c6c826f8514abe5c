"""Reads a capture a second time, for the few edges around chosen moments."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ledprobe.capture import Capture, Trace, sample_blocks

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


class Spot(NamedTuple):
    """A moment, and the indexes of the channels to draw there."""

    channels: tuple[int, ...]
    moment: int


def read_excerpts(capture: Capture, spots: Iterable[Spot]) -> dict[Spot, list[Excerpt]]:
    """For each spot, an excerpt of each of its channels."""
    excerpts = {spot: [Excerpt(spot.moment) for _ in spot.channels] for spot in spots}
    waiting = list(excerpts)
    if waiting:
        for block in sample_blocks(
            capture, {index for excerpt in waiting for index in excerpt.channels}
        ):
            for spot in waiting:
                for index, excerpt in zip(spot.channels, excerpts[spot], strict=True):
                    excerpt.add(block.traces[index])
            # A silent line has nothing more to show once another has filled the drawing.
            waiting = [
                spot
                for spot in waiting
                if not any(
                    excerpt.full and excerpt.after[-1] < block.until for excerpt in excerpts[spot]
                )
            ]
            if not waiting:
                break
    return excerpts
