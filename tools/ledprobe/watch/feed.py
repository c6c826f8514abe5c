"""Carries blocks from the reader to the decoder, and ends the stream when the watch is to end."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from ledprobe.capture import Block, Trace
from ledprobe.capture.model import NO_EDGES
from ledprobe.watch.blocks import edge_count, joined, split, standstill_after
from ledprobe.watch.reader import Reader
from ledprobe.watch.sources import POLL_SECONDS, SamplesLostError

# When a channel first moves, this much of it is gathered for the survey. One frame is too little
# to tell a word size, a DOUT or the driver's widths by.
_FIRST_LOOK_SECONDS = 0.25
_FIRST_LOOK_EDGES = 1_000_000
# Otherwise the decoder gets so much at a time: each block makes the survey look at every channel
# whose role is still open.
_STEP_SECONDS = 0.075
_STEP_EDGES = 100_000
# These two are wall-clock times.
_STALL_SECONDS = 0.4
_DEAD_ANALYZER_SECONDS = 10


class Feed:
    """`capture` is the source's, live and counted in samples. Its blocks can be taken once."""

    def __init__(
        self, reader: Reader, seconds: float | None, on_block: Callable[[Block], None]
    ) -> None:
        """It ends after `seconds` of signal. `on_block` sees each block before the decoder."""
        self._reader = reader
        self._source = source = reader.source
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

    def stop(self) -> None:
        """End the stream after the block in hand. A signal handler may call this."""
        self.stopped = True
        self._reader.stop()

    def _blocks(self, wanted: set[int]) -> Iterator[Block]:
        self._reader.choose(wanted)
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
            waking = {index for index, trace in block.traces.items() if len(trace.edges)} - moved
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
            block, ended = self._reader.take(POLL_SECONDS)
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

    def _conclude(self) -> None:
        failure = self._reader.failure
        if isinstance(failure, SamplesLostError):
            self.loss = str(failure)
        elif failure is not None:
            raise failure
        self.capture.truncated = self._source.capture.truncated


def _nothing(wanted: set[int]) -> Block:
    return Block({index: Trace(0, NO_EDGES) for index in wanted}, 0)
