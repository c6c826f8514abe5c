"""One analog channel, read a piece at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ledprobe.capture.model import Floats

# Oscilloscopes write a huge value, such as 9.9e37, for a sample that is off the screen.
_OFF_SCREEN = 1e6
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
                yield _without_holes(block[at : at + _PIECE], self.middle) * self.factor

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


def _without_holes(values: Floats, fallback: float) -> Floats:
    """A missing sample repeats the one before, and one off the screen is put at its edge."""
    read = np.abs(values) < _OFF_SCREEN
    if read.all():
        return values
    if not read.any():
        return np.full(len(values), fallback)
    values = np.clip(values, values[read].min(), values[read].max())
    sources = np.where(np.isnan(values), np.argmax(read), np.arange(len(values)))
    sources[: np.argmax(read)] = np.argmax(read)
    return values[np.maximum.accumulate(sources)]
