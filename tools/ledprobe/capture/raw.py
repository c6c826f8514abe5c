"""Sample words on standard input, handed on as they arrive."""

import contextlib
import itertools
import os
import re
import select
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from ledprobe.capture import limits
from ledprobe.capture.archive import ZIP_MAGIC
from ledprobe.capture.formats import FORMATS
from ledprobe.capture.model import Block, Capture, Channel, Options
from ledprobe.capture.rates import required_rate, stated_rate
from ledprobe.capture.source import CHUNK_BYTES, GZIP_MAGIC, Source
from ledprobe.capture.words import EdgeFinder
from ledprobe.errors import LedprobeError

NAME = "stdin"
_GATHER_SECONDS = 0.02  # a block for each small read would cost the decoder more than its edges
# sigrok-cli puts this before the samples when the rate reaches it as a packet.
_META = re.compile(rb"(?:META samplerate: (\d+)\n)*")


def open_stdin(options: Options) -> Capture | Source:
    """A live capture, or a source where what arrives is plainly a capture file."""
    if sys.stdin is None or sys.stdin.isatty():
        raise LedprobeError(f"{NAME}: nothing is piped in; use sigrok-cli ... -O binary | ledprobe")
    if not 1 <= options.unitsize <= limits.CHANNELS // 8:
        raise LedprobeError(f"{NAME}: the unit size is not between 1 and {limits.CHANNELS // 8}")
    descriptor = sys.stdin.fileno()
    _widen_pipe(descriptor)
    chunks = iter(lambda: os.read(descriptor, CHUNK_BYTES), b"")
    head, header_rate = b"", None
    for chunk in chunks:
        meta = _META.match(chunk)
        if meta and meta[1]:
            header_rate = stated_rate(meta[1].decode())
        if head := chunk[meta.end() if meta else 0 :]:
            break
    if not head:
        raise LedprobeError(f"{NAME}: is empty; no samples arrived")
    if head.startswith((ZIP_MAGIC, GZIP_MAGIC)) or any(known.starts(head) for known in FORMATS):
        return Source(Path(NAME), itertools.chain([head], chunks))
    options.refuse_timescale(NAME)
    rate = required_rate(NAME, header_rate, options)
    bits = range(options.unitsize * 8)

    def blocks(wanted: set[int]) -> Iterator[Block]:
        finder = EdgeFinder(options.unitsize, bits, wanted)
        due = 0.0
        for chunk in itertools.chain([head], chunks):
            finder.feed(chunk)
            if finder.samples and (finder.has_a_block or not _more_before(descriptor, due)):
                yield finder.block()
                due = time.monotonic() + _GATHER_SECONDS
        if not finder.samples:
            raise LedprobeError(f"{NAME}: ends before the first whole sample")
        if finder.ends_inside_a_word:
            capture.cut_off(f"after sample {finder.samples}")
        yield finder.block()

    channels = [Channel(f"D{bit}", bit) for bit in bits]
    capture = Capture(NAME, "raw samples", channels, rate.hertz, rate.hertz, blocks, live=True)
    return rate.applied_to(capture)


def _more_before(descriptor: int, due: float) -> bool:
    wait = due - time.monotonic()
    # Windows cannot wait on a pipe, so there every read becomes a block.
    return wait > 0 and os.name == "posix" and bool(select.select([descriptor], [], [], wait)[0])


def _widen_pipe(descriptor: int) -> None:
    """Let the analyzer go on writing while a block is decoded."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, 1 << 20)
