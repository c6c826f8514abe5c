"""The latest edges of every channel, from which a stretch can be cut as a capture of its own."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ledprobe.capture import Block, Capture, Trace
from ledprobe.capture.edit import storable
from ledprobe.capture.model import NO_EDGES, Ticks

# A channel keeps the longer of these two: an error is settled and saved well within that time.
_SECONDS_KEPT = 1.5
_EDGES_KEPT = 400_000
# Upper limits, however fast or slowly the channel toggles.
_MOST_EDGES = 3_000_000
_MOST_PIECES = 4096
# A session file holds every sample, so a rest of minutes would take minutes to write.
LONGEST_REST_SECONDS = 0.1


@dataclass
class _Recent:
    """One channel's edges from sample `since` on, where it has `level`."""

    level: int
    since: int = 0
    pieces: deque[Ticks] = field(default_factory=deque)
    count: int = 0

    def add(self, edges: Ticks, old: int) -> None:
        """Edges before the sample `old` are kept only while there is room."""
        self.pieces.append(edges)
        self.count += len(edges)
        while len(self.pieces) > 1:
            first = self.pieces[0]
            is_spare = first[-1] < old and self.count - len(first) >= _EDGES_KEPT
            if not (is_spare or self.count > _MOST_EDGES or len(self.pieces) > _MOST_PIECES):
                break
            self.pieces.popleft()
            self.level ^= len(first) & 1
            self.since, self.count = int(first[-1]), self.count - len(first)

    def between(self, start: int, stop: int) -> Trace:
        level, found = self.level, [NO_EDGES]
        for piece in self.pieces:
            first, last = np.searchsorted(piece, (start + 1, stop))
            level ^= int(first) & 1
            found.append(piece[first:last])
        return Trace(level, np.concatenate(found))


class History:
    """Takes the blocks of `capture`, and holds a bounded amount of them."""

    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._rate = float(capture.samplerate)
        self._channels: dict[int, _Recent] = {}
        self.until = 0

    def add(self, block: Block) -> None:
        self.until = block.until
        old = block.until - round(_SECONDS_KEPT * self._rate)
        # A channel that the block lacks is no longer read.
        self._channels = {
            index: self._channels.get(index) or _Recent(trace.level)
            for index, trace in block.traces.items()
        }
        for index, (_, edges) in block.traces.items():
            if len(edges):
                self._channels[index].add(edges, old)

    def reach(self, channels: Collection[int]) -> int:
        """The earliest sample from which all these channels are known."""
        return max(self._channels[index].since for index in channels)

    def clip(self, start: int, stop: int, channels: Collection[int]) -> Capture:
        """These channels, and any other that moves, such as a pin that marks interrupts."""
        traces = {}
        for index, recent in sorted(self._channels.items()):
            if recent.since <= start:
                trace = recent.between(start, stop)
                if index in channels or len(trace.edges):
                    traces[index] = trace
        times = np.unique(
            np.concatenate([[start, stop], *(trace.edges for trace in traces.values())])
        )
        steps = np.minimum(np.diff(times), max(1, round(LONGEST_REST_SECONDS * self._rate)))
        new_times = np.concatenate([[0], np.cumsum(steps)])
        moved = [
            Trace(level, new_times[np.searchsorted(times, edges)])
            for level, edges in traces.values()
        ]
        block, whole = Block(dict(enumerate(moved)), int(new_times[-1])), self._capture
        clip = Capture(
            whole.name,
            whole.format,
            [whole.channels[index] for index in traces],
            whole.samplerate,
            whole.samplerate,
            lambda wanted: iter([block]),
            whole.samplerate_source,
        )
        return storable(clip)
