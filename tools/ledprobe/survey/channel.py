"""The engine's waveform on a numpy array, for work on all of a channel's edges."""

from collections.abc import Iterator
from functools import cached_property
from typing import cast

import numpy as np

from ledprobe.capture.model import Ticks
from sk6812.engine.clock import Clock
from sk6812.engine.detect.waveform import REST_NS, STILL_NS, Waveform

_PIECE = 1 << 15


class ArrayWaveform(Waveform):
    """`edges` is a view of `times`: it gives the engine plain integers, and copies nothing."""

    @classmethod
    def of(
        cls, level: int, times: Ticks, until: int, clock: Clock, start: int = 0
    ) -> "ArrayWaveform":
        return cls(int(level), np.ascontiguousarray(times).data, int(until), clock, start)

    @cached_property
    def times(self) -> Ticks:
        return np.asarray(self.edges, np.int64)

    @property
    def times_from_rise(self) -> Ticks:
        return self.times[self.level :]

    def flipped(self) -> "ArrayWaveform":
        return cast(ArrayWaveform, super().flipped())

    def _find_stills(self) -> list[int]:
        least = self.clock.timeout(STILL_NS)
        stills: list[int] = []
        for first, widths in self._widths_in_pieces():
            stills += (np.flatnonzero(widths >= least) + first).tolist()
        return stills

    def _widths_in_pieces(self) -> Iterator[tuple[int, Ticks]]:
        """Each piece with the index of its first edge. All at once would double the memory."""
        for first in range(0, len(self.times) - 1, _PIECE):
            yield first, np.diff(self.times[first : first + _PIECE + 1])

    @cached_property
    def resting_level(self) -> int:
        """The level at which the line stands still the longest."""
        longest = [first + int(widths.argmax()) for first, widths in self._widths_in_pieces()]
        return self.level_after(max([-1, *longest, len(self.edges) - 1], key=self.width))

    @cached_property
    def frame_breaks(self) -> Ticks:
        """The indexes in `times_from_rise` at which a rest or a long high begins."""
        rest = self.clock.timeout(REST_NS)
        breaks = [
            at - self.level
            for at in self.stills(STILL_NS)
            if at >= self.level and (self.level_after(at) or self.width(at) >= rest)
        ]
        return np.array(breaks, np.int64)
