"""Where the samples come from: standard input, or a file that is replayed in real time."""

import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass

from ledprobe.capture import Block, Capture, sample_blocks
from ledprobe.capture.frame_marks import JOINED_NOTE
from ledprobe.errors import LedprobeError
from ledprobe.inputs import open_with
from ledprobe.options import Options
from ledprobe.watch.blocks import split

# A replay is handed out in steps of this many seconds.
_REPLAY_STEP = 0.02
# Waits are made in steps of this length. On Windows, Ctrl-C is noticed only between two of them.
POLL_SECONDS = 0.05


class SamplesLostError(Exception):
    """The stream has a hole, or broke off. The text says how that showed."""


@dataclass
class SampleSource:
    """A capture whose blocks come as time passes."""

    capture: Capture
    # An analyzer cannot be made to wait, and never ends by itself. A pipe or a file can and does.
    is_analyzer: bool = False
    # What the user can do if an analyzer loses samples.
    against_loss: str = "try a lower --samplerate, fewer --channels, or a USB port of its own"

    def blocks(self, wanted: set[int]) -> Iterator[Block]:
        """Counted in samples. May raise `SamplesLostError`."""
        blocks = sample_blocks(self.capture, wanted)
        if not self.capture.live:
            yield from _in_real_time(blocks, float(self.capture.samplerate))
            return
        for block in blocks:
            # The reader notes a joint before it hands out the block that has it.
            if JOINED_NOTE in self.capture.notes:
                raise SamplesLostError("the instrument paused between two acquisitions")
            yield block


def open_input(name: str, options: Options, patience: float | None) -> SampleSource:
    """A file, or `-`, whose first samples must arrive within `patience` seconds."""
    if name != "-":
        return SampleSource(open_with(name, options))
    # A thread does the reading, because Windows cannot wait for a pipe with a time limit.
    opened: Future[Capture] = Future()

    def open_stdin() -> None:
        try:
            opened.set_result(open_with(name, options))
        except Exception as error:
            opened.set_exception(error)

    threading.Thread(target=open_stdin, daemon=True).start()
    deadline = time.monotonic() + (patience or math.inf)
    while wait([opened], POLL_SECONDS).not_done:
        if time.monotonic() > deadline:
            raise LedprobeError("stdin: no samples arrived")
    return SampleSource(opened.result())


def _in_real_time(blocks: Iterator[Block], rate: float) -> Iterator[Block]:
    step = max(1, round(_REPLAY_STEP * rate))
    began, until = time.monotonic(), 0
    for rest in blocks:
        while True:
            piece = rest
            if rest.until > until + step:
                piece, rest = split(rest, until + step)
            until = piece.until
            time.sleep(max(0.0, began + until / rate - time.monotonic()))
            yield piece
            if piece is rest:
                break
