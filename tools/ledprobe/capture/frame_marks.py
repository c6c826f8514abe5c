"""The words FRAME-BEGIN and FRAME-END, which sigrok-cli prints into whatever it writes.

They mark the instrument's acquisitions, and have nothing to do with frames of LED data.
"""

import re

import numpy as np

BEGIN, END = b"FRAME-BEGIN", b"FRAME-END"
JOINED_NOTE = (
    "the capture is several acquisitions joined end to end, without the time between them; "
    "a finding at a joint may not be real"
)
# Wherever a mark lies, one of these runs of its letters starts at a multiple of four bytes.
_QUADS = np.frombuffer(b"FRAMRAMEAME-ME-BME-E", np.uint32)
# In text a mark can be glued to the last value of a line, so its line break has to stay.
_IN_TEXT = re.compile(rb"FRAME-(?:BEGIN|END)(?=[ \t]*$)", re.MULTILINE)
_IN_SAMPLES = re.compile(rb"FRAME-(BEGIN|END)\r?\n")
_LONGEST_START = len(BEGIN) + 1
_STARTS = [(mark + b"\r")[: size + 1] for mark in (BEGIN, END) for size in range(_LONGEST_START)]
_UNFINISHED_MARK = re.compile(rb"(?:%b)\Z" % b"|".join(_STARTS))


def _may_hold_a_mark(data: bytes) -> bool:
    """Three times as quick as a search for the word, even with eight busy channels."""
    if b"F" not in data:
        return False
    quads = np.frombuffer(data, np.uint32, len(data) // 4)
    return any((quads == quad).any() for quad in _QUADS)


def without_marks(lines: bytes) -> tuple[bytes, int]:
    """Whole lines of text without their marks, and how many acquisitions ended in them."""
    if not _may_hold_a_mark(lines):
        return lines, 0
    return _IN_TEXT.sub(b"", lines), _IN_TEXT.findall(lines).count(END)


class SampleFilter:
    """Takes the marks out of raw samples that arrive in chunks of any length."""

    def __init__(self) -> None:
        self.joined = False  # samples followed the end of an acquisition
        self.held = b""  # the last bytes, if the next chunk could complete them to a mark
        self._ended = False

    def samples(self, chunk: bytes) -> bytes:
        data = self.held + chunk
        unfinished = _UNFINISHED_MARK.search(data, max(0, len(data) - _LONGEST_START))
        data, self.held = (data[: unfinished.start()], unfinished[0]) if unfinished else (data, b"")
        # Stretches of samples, with BEGIN or END between each two.
        parts = _IN_SAMPLES.split(data) if _may_hold_a_mark(data) else [data]
        for stretch, mark_after in zip(parts[::2], [*parts[1::2], b""], strict=True):
            self.joined |= self._ended and bool(stretch)
            self._ended |= mark_after == b"END"
        return b"".join(parts[::2])
