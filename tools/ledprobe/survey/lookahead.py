"""Reads the start of a capture for the survey, and gives it out again for decoding."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from ledprobe.capture import Block, Capture, sample_blocks
from ledprobe.survey.signal import GEN2_FRAME_END_NS, Likeness, Signal
from ledprobe.survey.trial import likeness
from sk6812.core.clock import Clock
from sk6812.core.polarity import EDGES_JUDGED
from sk6812.core.symbols import GAP_NS

# Of all channels together: about 0.6 s of one line that never rests, and 8 MB.
EDGES_AHEAD = 1_000_000
_WORD_EDGES = 48


class Lookahead:
    def __init__(
        self, capture: Capture, wanted: set[int], kept: set[int], on_block: Callable[[Block], None]
    ) -> None:
        """Channels not in `kept` are dropped as soon as they show that they are not LED data."""
        self.clock = Clock(float(capture.samplerate), capture.origin)
        self._capture = capture
        self._on_block = on_block
        self._overran = False
        self._wanted = wanted
        self._kept = kept
        self._blocks = sample_blocks(capture, wanted)
        self._read: deque[Block] = deque()
        self._judged: set[int] = set()
        self.edge_counts = dict.fromkeys(sorted(wanted), 0)

    def read(self) -> None:
        last_was_idle = False
        for block in self._blocks:
            self._on_block(block)
            if last_was_idle:
                # Its successor has the same levels, and hours of idle line must not pile up.
                self._read.pop()
            self._read.append(block)
            last_was_idle = not any(len(trace.edges) for trace in block.traces.values())
            for index in self._wanted:
                self.edge_counts[index] += len(block.traces[index].edges)
            self._drop_other_signals()
            if sum(self.edge_counts[index] for index in self._wanted) >= EDGES_AHEAD:
                break
            if self._capture.live and any(map(self._has_frame, self._wanted)):
                break

    def level(self, index: int) -> int:
        return int(self._read[0].traces[index].level)

    def signal(self, index: int) -> Signal:
        edges = np.concatenate([block.traces[index].edges for block in self._read])
        return Signal(self.level(index), edges, self._read[-1].until, self.clock)

    def beyond(self, index: int) -> Iterator[Signal]:
        """The rest of a file, a block at a time. Decoding must then read it a second time."""
        if self._capture.live:
            return
        self._wanted &= self._kept | {index}
        start = self._read[-1].until - 1
        for block in self._blocks:
            self._on_block(block)
            if not self._overran:
                self._overran = True
                self._forget(index)
            level, edges = block.traces[index]
            yield Signal(level, edges - start, block.until - start, self.clock)
            start = block.until - 1

    def _forget(self, index: int) -> None:
        for block in self._read:
            block.traces[index] = block.traces[index]._replace(edges=np.empty(0, np.int64))

    def active(self) -> list[int]:
        """The channels that moved and are still being read."""
        return [index for index in sorted(self._wanted) if self.edge_counts[index]]

    def _drop_other_signals(self) -> None:
        for index in sorted(self._wanted - self._kept - self._judged):
            if self.edge_counts[index] >= EDGES_JUDGED:
                self._judged.add(index)
                if len(self._wanted) > 1 and likeness(self.signal(index)) == Likeness.NO:
                    self._wanted.discard(index)
                    for block in self._read:
                        del block.traces[index]

    def _has_frame(self, index: int) -> bool:
        """A stream is decoded from its first whole frame on, so as not to keep a person waiting."""
        if self.edge_counts[index] < _WORD_EDGES:
            return False
        signal = self.signal(index)
        stills = np.diff(signal.edges, prepend=0, append=signal.until)
        ends = np.count_nonzero(stills[1:] >= self.clock.timeout(GEN2_FRAME_END_NS))
        start_seen = stills[0] >= self.clock.timeout(GAP_NS)
        return bool(ends + start_seen >= 2) and likeness(signal) != Likeness.NO

    def blocks(self, chosen: set[int]) -> Iterator[Block]:
        """The whole capture, from its start."""
        if self._overran:
            self._read.clear()
            self._blocks = sample_blocks(self._capture, chosen)
        self._wanted &= chosen
        while self._read:
            yield self._read.popleft()
        yield from self._blocks
