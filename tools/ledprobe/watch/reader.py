"""Reads a source in a thread, and holds its blocks until the decoder takes them.

So an analyzer is served while the program loads, a frame is judged or a file is saved, and a
source that stands still holds nothing up.
"""

import threading
import time
from collections import deque

from ledprobe.capture import Block
from ledprobe.watch.blocks import edge_count
from ledprobe.watch.sources import SamplesLostError, SampleSource

# What may wait to be decoded, in edges of 8 bytes. A pipe or a file is paused at the first
# number. An analyzer cannot wait, so at the second its samples count as lost.
_BACKLOG_TO_PAUSE = 500_000
_BACKLOG_TO_GIVE_UP = 12_000_000
# A block without edges takes about as much memory as so many edges.
_BLOCK_OVERHEAD = 200
# Noise is slow to judge, and a backlog of it must not keep the user waiting.
_MOST_SECONDS_BEHIND = 5
_TOO_FAST = "they came faster than they could be judged"


class Reader:
    """A live source is read from now on, and a file from when its channels are chosen."""

    def __init__(self, source: SampleSource) -> None:
        self.source = source
        # Why no more blocks come, unless the source has simply ended.
        self.failure: Exception | None = None
        self._wanted = set(range(len(source.capture.channels)))
        self._chosen = self._wanted
        self._stopped = self._ended = False
        self._changed = threading.Condition()
        # Each with the time at which it came.
        self._waiting: deque[tuple[float, Block]] = deque()
        self._backlog = 0
        self._thread = threading.Thread(target=self._read, daemon=True)
        if source.capture.live:
            self._thread.start()

    def choose(self, wanted: set[int]) -> None:
        """Call it once, before `take`. Channels may be taken out of the set at any time."""
        self._wanted, self._chosen = wanted, wanted.copy()
        if not self.source.capture.live:
            self._thread.start()

    def stop(self) -> None:
        """Read no more than the block in hand. A signal handler may call this."""
        self._stopped = True

    @property
    def is_caught_up(self) -> bool:
        """Whether there is time for other work. A pipe or a file can always wait."""
        return not self.source.is_analyzer or self._backlog < _BACKLOG_TO_PAUSE

    def take(self, seconds: float) -> tuple[Block | None, bool]:
        """The next block if one comes in this time, and whether no more will come."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._ended, seconds)
            if not self._waiting:
                return None, self._ended
            came, block = self._waiting.popleft()
            if self.source.is_analyzer and time.monotonic() - came > _MOST_SECONDS_BEHIND:
                self.failure = SamplesLostError(_TOO_FAST)
                return None, True
            self._backlog -= edge_count(block) + _BLOCK_OVERHEAD
            self._changed.notify_all()
        # The first blocks of a live source were read before the choice.
        traces = {index: trace for index, trace in block.traces.items() if index in self._chosen}
        return block._replace(traces=traces), False

    def _read(self) -> None:
        # The other thread changes `_wanted` at any moment, so the source is given a copy.
        own = self._wanted.copy()
        try:
            for block in self.source.blocks(own):
                self._put(block)
                if self._stopped:
                    break
                own &= self._wanted.copy()
        except Exception as error:
            self.failure = error
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def _put(self, block: Block) -> None:
        with self._changed:
            if not self.source.is_analyzer:
                self._changed.wait_for(lambda: self._backlog < _BACKLOG_TO_PAUSE)
            elif self._backlog >= _BACKLOG_TO_GIVE_UP:
                raise SamplesLostError(_TOO_FAST)
            self._waiting.append((time.monotonic(), block))
            self._backlog += edge_count(block) + _BLOCK_OVERHEAD
            self._changed.notify_all()
