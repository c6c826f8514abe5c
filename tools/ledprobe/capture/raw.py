"""Sample words on standard input, handed on as they arrive."""

import contextlib
import itertools
import os
import re
import select
import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from ledprobe.capture import limits
from ledprobe.capture.archive import ZIP_MAGIC
from ledprobe.capture.formats import FORMATS
from ledprobe.capture.frame_marks import BEGIN, JOINED_NOTE, SampleFilter
from ledprobe.capture.model import Block, Capture, Channel, Options
from ledprobe.capture.rates import required_rate, stated_rate
from ledprobe.capture.source import GZIP_MAGIC, Source
from ledprobe.capture.words import EdgeFinder
from ledprobe.errors import LedprobeError

NAME = "stdin"
_PIPE_BYTES = 1 << 20
_GATHER_SECONDS = 0.02  # a block for each small read would cost the decoder more than its edges
# sigrok-cli may print these lines before its output: the sample rate, and a frame mark.
_RATE_LINE = b"META samplerate: "
_PRELUDE = re.compile(rb"(?:(?:%b(\d{1,18})|%b)\r?\n)*" % (_RATE_LINE, BEGIN))
_UNFINISHED_RATE_LINE = re.compile(rb"%b\d{0,18}\r?" % _RATE_LINE)


def open_stdin(options: Options) -> Capture | Source:
    """A live capture, or a source where what arrives is plainly a capture file."""
    if sys.stdin is None or sys.stdin.isatty():
        raise LedprobeError(f"{NAME}: nothing is piped in; use sigrok-cli ... -O binary | ledprobe")
    if not 1 <= options.unitsize <= limits.CHANNELS // 8:
        raise LedprobeError(f"{NAME}: the unit size is not between 1 and {limits.CHANNELS // 8}")
    descriptor = sys.stdin.fileno()
    widen_pipe(descriptor)
    chunks = iter(lambda: os.read(descriptor, _PIPE_BYTES), b"")
    head, header_rate = _after_prelude(chunks)
    if head.startswith((ZIP_MAGIC, GZIP_MAGIC)) or any(known.starts(head) for known in FORMATS):
        return Source(Path(NAME), itertools.chain([head], chunks))
    options.refuse_timescale(NAME)
    rate = required_rate(NAME, header_rate, options)
    bits = range(options.unitsize * 8)

    def blocks(wanted: set[int]) -> Iterator[Block]:
        finder = EdgeFinder(options.unitsize, bits, wanted)
        marks = SampleFilter()
        due = 0.0
        for chunk in itertools.chain([head], chunks):
            finder.feed(marks.samples(chunk))
            if marks.joined:
                capture.note(JOINED_NOTE)
            if finder.samples and (finder.has_a_block or not _more_before(descriptor, due)):
                yield finder.block()
                due = time.monotonic() + _GATHER_SECONDS
        finder.feed(marks.held)
        if not finder.samples:
            raise LedprobeError(f"{NAME}: ends before the first whole sample")
        if finder.ends_inside_a_word:
            capture.cut_off(f"after sample {finder.samples}")
        yield finder.block()

    channels = [Channel(f"D{bit}", bit) for bit in bits]
    capture = Capture(NAME, "raw samples", channels, rate.hertz, rate.hertz, blocks, live=True)
    return rate.applied_to(capture)


def _after_prelude(chunks: Iterator[bytes]) -> tuple[bytes, Fraction | None]:
    """The first bytes after sigrok-cli's own lines, and the sample rate if those state it."""
    head, rate = b"", None
    for chunk in chunks:
        head += chunk
        if prelude := _PRELUDE.match(head):
            rate = stated_rate(prelude[1].decode()) if prelude[1] else rate
            head = head[prelude.end() :]
        could_begin_a_line = any(line.startswith(head) for line in (_RATE_LINE, BEGIN + b"\r"))
        if not could_begin_a_line and not _UNFINISHED_RATE_LINE.fullmatch(head):
            break
    if not head:
        raise LedprobeError(f"{NAME}: is empty; no samples arrived")
    return head, rate


def _more_before(descriptor: int, due: float) -> bool:
    """Wait until more input arrives or the monotonic clock reaches `due`, and say which."""
    wait = due - time.monotonic()
    # Windows cannot wait on a pipe, so there every read becomes a block.
    return wait > 0 and os.name == "posix" and bool(select.select([descriptor], [], [], wait)[0])


def widen_pipe(descriptor: int) -> None:
    """Let the analyzer go on writing while a block is decoded."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
