"""One analog channel, read a piece at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ledprobe.capture.analog import Histogram
from ledprobe.capture.model import Capture, Floats

_PIECE = 1 << 16


class Piece(NamedTuple):
    """Samples, of which those from `begin` to `end` are in no other piece."""

    volts: Floats
    # The sample number of volts[0] in the capture.
    offset: int
    begin: int
    end: int


@dataclass(frozen=True)
class AnalogLine:
    """An oscilloscope's record of a data line, and how the decoder read it."""

    # Reads the file's values from the start, anew at each call.
    blocks: Callable[[], Iterable[Floats]]
    rate: float
    # The level at which the decoder tells high from low, and the hysteresis on each side of it,
    # both in the file's values.
    middle: float
    hysteresis: float
    # The user's factor from the file's values to volts, if they gave one.
    probe: float | None = None
    # The file says that its values are a converter's counts.
    raw_counts: bool = False
    # The line rests high at the probe, and its pulses go down.
    rests_high: bool = False

    @property
    def factor(self) -> float:
        return self.probe or 1.0

    def volts(self) -> Iterator[Floats]:
        for block in self.blocks():
            for at in range(0, len(block), _PIECE):
                yield block[at : at + _PIECE] * self.factor

    def pieces(self, overlap: int) -> Iterator[Piece]:
        """Each piece has `overlap` samples of its neighbours, so no pulse is cut in two."""
        held, offset, begin = np.empty(0), 0, 0
        for block in self.volts():
            held = np.concatenate((held, block))
            if len(held) >= max(_PIECE, 4 * overlap):
                end = len(held) - overlap
                yield Piece(held, offset, begin, end)
                held, offset, begin = held[end - overlap :], offset + end - overlap, overlap
        if len(held) > begin:
            yield Piece(held, offset, begin, len(held))


def analog_line(
    capture: Capture,
    index: int,
    threshold_volts: float | None = None,
    probe: float | None = None,
    rests_high: bool = False,
) -> AnalogLine | None:
    """None for a channel that was recorded as logic. Reads the channel once, for its threshold."""
    if capture.volts is None or index not in capture.analog:
        return None
    blocks = partial(capture.volts, index)
    middle, hysteresis, _ = Histogram(blocks()).threshold(
        threshold_volts, raw_counts=capture.raw_counts
    )
    rate = float(capture.samplerate)
    return AnalogLine(blocks, rate, middle, hysteresis, probe, capture.raw_counts, rests_high)
