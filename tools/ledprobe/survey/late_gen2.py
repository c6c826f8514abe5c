"""Looks for Gen2 commands past a line's opening: a controller may send plain frames first."""

from collections import deque
from collections.abc import Iterable, Iterator

from ledprobe.capture import Block, Capture, sample_blocks
from ledprobe.survey import lookahead
from ledprobe.survey.channel import ArrayWaveform
from sk6812.engine.clock import Clock
from sk6812.engine.detect.gen2 import is_gen2

_SMALL_SHARE = 1 / 3


class KeptBlocks:
    """A file's blocks. One of up to twice the lookahead is kept, and so need not be read twice."""

    def __init__(self, blocks: Iterator[Block]) -> None:
        self._blocks = blocks
        self._kept: list[Block] | None = []
        self._edges = 0
        # What `whole` has read, and the iteration has not yet given out.
        self._waiting: deque[Block] = deque()

    def __iter__(self) -> "KeptBlocks":
        return self

    def __next__(self) -> Block:
        return self._waiting.popleft() if self._waiting else self._keep(next(self._blocks))

    def _keep(self, block: Block) -> Block:
        if self._kept is not None:
            self._kept.append(block)
            self._edges += sum(len(trace.edges) for trace in block.traces.values())
            if self._edges > 2 * lookahead.EDGES_AHEAD:
                self.forget()
        return block

    def forget(self) -> None:
        self._kept = None

    def whole(self) -> list[Block] | None:
        """All blocks from the first to the last, unless they are too large or are forgotten."""
        # Reading on would only take memory, if the lookahead was a small part of the file.
        if self._kept and (self._kept[-1].progress or 1) < _SMALL_SHARE:
            self.forget()
        while self._kept is not None and (block := next(self._blocks, None)) is not None:
            self._waiting.append(self._keep(block))
        return self._kept


def search_file(
    capture: Capture, clock: Clock, inverted: dict[int, bool], blocks: Iterable[Block] | None = None
) -> set[int]:
    """Which of these channels have Gen2 commands anywhere. Without `blocks`, it reads the file."""
    wanted, found, start = set(inverted), set(), 0
    for block in blocks or sample_blocks(capture, wanted):
        for index in sorted(wanted):
            level, edges = block.traces[index]
            if is_gen2(ArrayWaveform.of(level ^ inverted[index], edges, block.until, clock, start)):
                found.add(index)
                wanted.discard(index)
        if not wanted:
            break
        start = block.until - 1
    return found
