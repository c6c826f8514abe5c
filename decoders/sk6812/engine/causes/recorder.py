"""Keeps a line's latest edges, and cuts an excerpt where a new kind of trouble shows."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledprobe.capture.model import Ticks

from ..parts import LONG_LOW_NS, USUAL_RESET_NS
from .pulses import Pulses

# An excerpt reaches three frames to each side of the trouble, within these numbers of edges.
_FRAMES_BESIDE, _EDGES_BESIDE = 3, (8_000, 150_000)
# Short frames cost more time than their edges do.
_RESTS_BESIDE = 40
MOST_EXCERPTS = 3


class Excerpt(NamedTuple):
    """A stretch of a line, the way up that the decoder reads it."""

    pulses: Pulses
    start: int
    stop: int

    def views(self) -> "Iterator[Pulses]":
        """Without the frames that its ends cut, and then with them, in case the fault is there."""
        pulses = self.pulses
        rest = max(
            pulses.samples(LONG_LOW_NS),
            min(pulses.samples(USUAL_RESET_NS), pulses.lows[:-1].max(initial=0) / 2),
        )
        rests = np.flatnonzero(pulses.lows >= rest)
        if len(rests):
            is_cut = pulses.lead < (rest if len(rests) > 2 else pulses.samples(LONG_LOW_NS / 2))
            first, stop = (rests[0] + 1) * is_cut, rests[-1] + 1
            if 0 < stop - first < len(pulses):
                lead = float(pulses.lows[first - 1]) if first else pulses.lead
                yield Pulses(lead, pulses.highs[first:stop], pulses.lows[first:stop], pulses.rate)
        yield pulses


class Recorder:
    """It holds the arrays that the reader made, so a line that passes costs no copying."""

    def __init__(self, level: "int", rate: "float") -> None:
        self._rate = rate
        self._pieces = deque()  # type: deque[Ticks]
        self._count = 0
        # The level and the time before the first edge that is held, and the time of the last.
        self._level, self._start, self._until = level, 0, 0
        self._reach = _EDGES_BESIDE[0]
        self._wanted = []  # type: list[int]
        self.excerpts = []  # type: list[Excerpt]

    def add(self, edges: "Ticks", until: "int") -> None:
        self._until = until
        if len(edges):
            self._pieces.append(edges)
            self._count += len(edges)

    def want(self, moment: "int") -> None:
        """Cut an excerpt around this sample, once enough has come after it."""
        if len(self._wanted) + len(self.excerpts) < MOST_EXCERPTS:
            self._wanted.append(moment)

    def tidy(self, unsettled_since: "int", frame_bits: "int") -> None:
        """Let go of what no finding can still be about."""
        fewest, most = _EDGES_BESIDE
        self._reach = min(most, max(fewest, 2 * _FRAMES_BESIDE * frame_bits))
        while self._wanted and self._edges_after(self._wanted[0]) >= self._reach:
            self._cut(self._wanted.pop(0))
        needed = self._edges_after(min([unsettled_since, *self._wanted])) + self._reach
        # A frame that never ends is never settled.
        needed = min(needed, 4 * most)
        while self._pieces and self._count - len(self._pieces[0]) >= needed:
            piece = self._pieces.popleft()
            self._count -= len(piece)
            self._level, self._start = self._level ^ len(piece) & 1, int(piece[-1])

    def finish(self) -> "list[Excerpt]":
        """Call it when no more edges will come."""
        while self._wanted:
            self._cut(self._wanted.pop(0))
        return self.excerpts

    def _edges_after(self, moment: "int") -> int:
        count = 0
        for piece in reversed(self._pieces):
            count += len(piece) - int(np.searchsorted(piece, moment))
            if piece[0] <= moment:
                break
        return count

    def _cut(self, moment: "int") -> None:
        if not self._pieces or any(kept.start <= moment < kept.stop for kept in self.excerpts):
            return
        times = np.concatenate(([self._start], *self._pieces, [self._until]))
        at = min(int(np.searchsorted(times, moment)), len(times) - 1)
        rests = np.flatnonzero(np.diff(times) >= LONG_LOW_NS * self._rate / 1e9)
        before, after = rests[rests < at][-_RESTS_BESIDE:], rests[rests >= at][:_RESTS_BESIDE]
        first = max(0, at - self._reach, *before[: len(before) // _RESTS_BESIDE])
        last = min(at + self._reach, *after[_RESTS_BESIDE - 1 :] + 1, len(times) - 1)
        widths = np.diff(times[first : last + 1]).astype(np.float64)
        if self._level ^ first & 1:
            widths = np.append(0.0, widths)
        pulses = Pulses.from_widths(widths, self._rate)
        if len(pulses):
            self.excerpts.append(Excerpt(pulses, int(times[first]), int(times[last])))
