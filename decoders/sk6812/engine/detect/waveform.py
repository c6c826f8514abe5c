"""A stretch of one channel, and the bursts of short pulses in it."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np

from ledprobe.capture.model import Floats, Ticks
from sk6112.engine.timing import TEN_FROM_TWENTY

from ..clock import US, Clock
from ..parts import LONG_LOW_NS

# Before the part is known, a line that stands still this long is taken to be between frames.
REST_NS = LONG_LOW_NS
# SK6112's commands have levels of 50 µs, so only this is surely a rest on any line.
SURE_REST_NS = 100 * US


class Train(NamedTuple):
    """The edges between two rests of a line, whichever level it rests at."""

    edges: Ticks
    # The level before the first edge.
    level: int
    # How long the line stood still before and after, up to the ends of the stretch.
    before: int
    after: int

    @property
    def level_after(self) -> int:
        return self.level ^ len(self.edges) & 1

    @property
    def from_rise(self) -> "Ticks":
        """A rise and a fall for each whole high."""
        edges = self.edges[self.level :]
        return edges[: len(edges) // 2 * 2]

    def flipped(self) -> "Train":
        return self._replace(level=1 - self.level)


class Waveform:
    """The edges of one channel from sample `start` to sample `until`."""

    def __init__(
        self, level: "int", edges: "Ticks", until: "int", clock: "Clock", start: "int" = 0
    ) -> None:
        self.level = level
        self.edges = edges
        self.until = until
        self.clock = clock
        self.start = start

    def flipped(self) -> "Waveform":
        return Waveform(1 - self.level, self.edges, self.until, self.clock, self.start)

    @cached_property
    def resting_level(self) -> int:
        """The level at which the line stands still the longest."""
        stills = np.diff(self.edges, prepend=self.start, append=self.until)
        return self.level ^ int(stills.argmax()) & 1

    @cached_property
    def frame_breaks(self) -> "Ticks":
        """The numbers of the edges in `from_rise` at which a rest or a long high begins."""
        widths = np.diff(self.from_rise)
        breaks = widths >= self.clock.timeout(REST_NS)
        breaks[::2] |= widths[::2] > self.clock.timeout(TEN_FROM_TWENTY)
        return np.flatnonzero(breaks)

    def head(self, edges: "int") -> "Waveform":
        if len(self.edges) <= edges:
            return self
        until = int(self.edges[edges])
        return Waveform(self.level, self.edges[:edges], until, self.clock, self.start)

    @property
    def from_rise(self) -> "Ticks":
        return self.edges[self.level :]

    @property
    def highs(self) -> "Ticks":
        """The width of each whole high; `lows[n]` follows `highs[n]`."""
        edges = self.from_rise
        return edges[1::2] - edges[:-1:2]

    @property
    def lows(self) -> "Ticks":
        edges = self.from_rise
        return edges[2::2] - edges[1:-1:2]

    @cached_property
    def _train_bounds(self) -> "Ticks":
        rests = np.flatnonzero(np.diff(self.edges) >= self.clock.timeout(REST_NS))
        return np.concatenate(([0], rests + 1, [len(self.edges)]))

    def trains(self, fewest_edges: "int") -> "Iterator[Train]":
        edges, bounds = self.edges, self._train_bounds
        for at in np.flatnonzero(np.diff(bounds) >= fewest_edges).tolist():
            first, stop = int(bounds[at]), int(bounds[at + 1])
            before = edges[first] - (edges[first - 1] if first else self.start)
            after = (edges[stop] if stop < len(edges) else self.until) - edges[stop - 1]
            yield Train(edges[first:stop], self.level ^ first & 1, int(before), int(after))


@overload
def median(values: "Ticks") -> int: ...
@overload
def median(values: "Floats") -> float: ...
def median(values: "Ticks | Floats") -> float:
    """numpy's own takes longer to import than the whole survey takes to run."""
    middle = np.partition(values, len(values) // 2)[len(values) // 2].item()  # type: float
    return middle
