"""Carries blocks from a source to the decoder, and ends the stream when the watch is to end.

A thread reads the source, so that an analyzer is served while a frame is judged or a file is
saved, and so that a source that stands still holds nothing up.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

from ledprobe.capture import Block, Trace
from ledprobe.capture.model import NO_EDGES
from ledprobe.watch.blocks import edge_count, joined, split, standstill_after
from ledprobe.watch.sources import SamplesLostError, SampleSource

# What may wait to be decoded, in edges of 8 bytes. A pipe or a file is made to wait at the first
# number. An analyzer cannot wait, so at the second its samples count as lost.
_BACKLOG_TO_PAUSE = 500_000
_BACKLOG_TO_GIVE_UP = 12_000_000
# A block without edges takes about as much memory as so many edges.
_BLOCK_OVERHEAD = 200
# When a channel first moves, this much of it is gathered for the survey. One frame is too little
# to tell a word size, a DOUT or the driver's habit by.
_FIRST_LOOK_SECONDS = 0.25
_FIRST_LOOK_EDGES = 1_000_000
# Otherwise the decoder gets so much at a time: each block makes the survey look at every channel
# whose role is still open.
_STEP_SECONDS = 0.075
_STEP_EDGES = 100_000
# The rest are on the wall clock.
_POLL_SECONDS = 0.05
_STALL_SECONDS = 0.4
_DEAD_ANALYZER_SECONDS = 10
# Noise is slow to judge, and a backlog of it must not keep the user waiting.
_MOST_SECONDS_BEHIND = 5
_TOO_FAST = "they came faster than they could be judged"


class Feed:
    """`capture` is the source's, live and counted in samples. Its blocks can be taken once."""

    def __init__(
        self, source: SampleSource, seconds: float | None, on_block: Callable[[Block], None]
    ) -> None:
        """It ends after `seconds` of signal. `on_block` sees each block before the decoder."""
        self._source = source
        self._seconds = seconds
        self._on_block = on_block
        rate = source.capture.samplerate
        self.capture = replace(source.capture, tick_rate=rate, blocks=self._blocks, live=True)
        self._rate = float(rate)
        # The sample that the decoder has been given up to.
        self.until = 0
        # No samples have come for a while.
        self.stalled = False
        # Why the stream ended: it was stopped, or samples were lost. Neither if it ran out.
        self.stopped = False
        self.loss = ""
        self._changed = threading.Condition()
        # Each with the time at which it came.
        self._waiting: deque[tuple[float, Block]] = deque()
        self._backlog = 0
        self._reader_ended = False
        self._failure: Exception | None = None

    def stop(self) -> None:
        """End the stream after the block in hand. A signal handler may call this."""
        self.stopped = True

    def _blocks(self, wanted: set[int]) -> Iterator[Block]:
        threading.Thread(target=self._read, args=[wanted], daemon=True).start()
        last = None if self._seconds is None else max(1, round(self._seconds * self._rate))
        for block in self._gathered(self._arrivals(wanted)):
            if last is not None and block.until >= last:
                # What is lost beyond the time that was asked for does not matter.
                self.loss = ""
                block = split(block, last)[0]
                self.stop()
            self.until = block.until
            self._on_block(block)
            yield block
            if self.stopped:
                break
        if not self.until:
            yield _nothing(wanted)

    def _gathered(self, blocks: Iterator[Block]) -> Iterator[Block]:
        moved: set[int] = set()
        held: list[Block] = []
        due = edges = most_edges = 0
        for block in blocks:
            waking = {index for index, one in block.traces.items() if len(one.edges)} - moved
            moved |= waking
            if waking and most_edges != _FIRST_LOOK_EDGES:
                first = min(int(block.traces[index].edges[0]) for index in waking)
                due, most_edges = first + round(_FIRST_LOOK_SECONDS * self._rate), _FIRST_LOOK_EDGES
            held.append(block)
            edges += edge_count(block)
            if block.until >= due or edges >= most_edges or self.stalled:
                yield joined(held)
                held, edges = [], 0
                due, most_edges = block.until + round(_STEP_SECONDS * self._rate), _STEP_EDGES
        if held:
            yield joined(held)

    def _arrivals(self, wanted: set[int]) -> Iterator[Block]:
        """The reader's blocks. While there are none, blocks in which no time passes."""
        began = arrived = time.monotonic()
        standstill = _nothing(wanted)
        while not self.stopped:
            block, ended = self._take()
            now = time.monotonic()
            if block is not None:
                arrived, self.stalled = now, False
                standstill = standstill_after(block)
                yield block
            elif ended:
                self._conclude()
                return
            elif now - arrived >= _STALL_SECONDS:
                self.stalled = True
                if self._source.is_analyzer and now - arrived >= _DEAD_ANALYZER_SECONDS:
                    self.loss = f"the analyzer sent nothing for {_DEAD_ANALYZER_SECONDS} s"
                    return
                # A pipe that has dried up would never reach the time in samples.
                is_late = self._seconds is not None and now - began >= self._seconds
                if is_late and standstill.until and not self._source.is_analyzer:
                    self.stop()
                # The decoder takes the opening levels from its first block, so that must be real.
                if standstill.until:
                    yield standstill
                else:
                    self._on_block(standstill)

    def _take(self) -> tuple[Block | None, bool]:
        """The next block if one comes soon, and whether the reader has ended."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._reader_ended, _POLL_SECONDS)
            if not self._waiting:
                return None, self._reader_ended
            came, block = self._waiting.popleft()
            if self._source.is_analyzer and time.monotonic() - came > _MOST_SECONDS_BEHIND:
                self._failure = SamplesLostError(_TOO_FAST)
                return None, True
            self._backlog -= edge_count(block) + _BLOCK_OVERHEAD
            self._changed.notify_all()
            return block, False

    def _conclude(self) -> None:
        if isinstance(self._failure, SamplesLostError):
            self.loss = str(self._failure)
        elif self._failure is not None:
            raise self._failure
        self.capture.truncated = self._source.capture.truncated

    def _read(self, wanted: set[int]) -> None:
        # The survey takes channels out of `wanted` at any moment, so the reader has a copy.
        own = wanted.copy()
        try:
            for block in self._source.blocks(own):
                self._put(block)
                if self.stopped:
                    break
                own &= wanted.copy()
        except Exception as error:
            self._failure = error
        with self._changed:
            self._reader_ended = True
            self._changed.notify_all()

    def _put(self, block: Block) -> None:
        with self._changed:
            if not self._source.is_analyzer:
                self._changed.wait_for(lambda: self._backlog < _BACKLOG_TO_PAUSE)
            elif self._backlog >= _BACKLOG_TO_GIVE_UP:
                raise SamplesLostError(_TOO_FAST)
            self._waiting.append((time.monotonic(), block))
            self._backlog += edge_count(block) + _BLOCK_OVERHEAD
            self._changed.notify_all()


def _nothing(wanted: set[int]) -> Block:
    return Block({index: Trace(0, NO_EDGES) for index in wanted}, 0)
