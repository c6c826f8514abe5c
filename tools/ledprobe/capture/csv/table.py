"""Cut a chunk of lines into cells."""

import re
from collections.abc import Iterator

import numpy as np

from ledprobe.capture.csv import cells
from ledprobe.capture.csv.cells import Numbers, Rows
from ledprobe.capture.edges import Flags
from ledprobe.capture.model import Bytes, Ticks

SPACES = b" "  # as a separator: any run of blanks
_NEWLINE, _QUOTE = b'\n"'


def split(line: bytes, separator: bytes) -> list[bytes]:
    """The cells of one line, by the same rules as `Table`."""
    if separator == SPACES:
        line = b" ".join(line.split())
    if b'"' not in line:
        return line.split(separator)
    # No line holds a line break, so one can stand for the separators outside quotation marks.
    stretches = line.split(b'"')
    stretches[::2] = [stretch.replace(separator, b"\n") for stretch in stretches[::2]]
    return b"".join(stretches).split(b"\n")


class Table:
    """Whole lines of text, with the place of every cell found."""

    def __init__(self, data: bytes, separator: bytes) -> None:
        if separator == SPACES:
            data = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]+", b" ", data))
        self._data = data
        self._text = text = np.frombuffer(data, np.uint8)
        breaks = text == _NEWLINE
        borders = text == separator[0]
        if b'"' in data:
            borders &= ~_quoted(text == _QUOTE, breaks)
        borders |= breaks
        width = data.find(b"\n") + 1
        self.count = int(np.count_nonzero(breaks))
        # Most exports have lines of one length, and then a column is a mere view of the text.
        self._width = width * bool(
            self.count * width == len(data)
            and breaks[width - 1 :: width].all()
            and np.array_equal(borders[width:], borders[:-width])
        )
        self._ends = np.flatnonzero(borders[: self._width or None])
        self._lasts = np.flatnonzero(breaks[self._ends])  # each line's last cell, among `_ends`
        self._firsts = np.append(0, self._lasts[:-1] + 1)
        self._starts = np.append(0, self._ends[:-1] + 1)

    def line(self, row: int) -> bytes:
        if self._width:
            return self._data[row * self._width : (row + 1) * self._width - 1]
        return self._data[self._starts[self._firsts[row]] : self._ends[self._lasts[row]]]

    def empty_lines(self) -> Flags:
        empty = self._starts[self._firsts] == self._ends[self._lasts]
        return np.broadcast_to(empty, self.count)

    def numbers(self, column: int) -> Numbers:
        return cells.parse(self._groups(column), self.count)

    def plain_levels(self, column: int) -> Bytes | None:
        """The column, if every cell is a bare 0 or 1."""
        if (self._firsts + column > self._lasts).any():
            return None
        starts, ends = self._starts[self._firsts + column], self._ends[self._firsts + column]
        padded = self._text[starts] == ord(" ")
        if (ends - starts != 1 + padded).any():
            return None
        if not self._width:
            letters = self._text[ends - 1]
        elif padded[0] and (self._text[starts[0] :: self._width] != ord(" ")).any():
            return None
        else:
            letters = self._text[ends[0] - 1 :: self._width]
        levels = letters - np.uint8(ord("0"))
        return levels if levels.max() <= 1 else None

    def overlong(self, columns: int) -> Flags:
        """The rows that have something after the first `columns` cells."""
        found = np.zeros(self.count, np.bool_)
        if (self._lasts - self._firsts >= columns).any():
            filled = np.append(0, np.cumsum(~_FILLER.take(self._text), dtype=np.int32))
            offsets = np.arange(self.count) * self._width
            rest = self._starts[np.minimum(self._firsts + columns, self._lasts)] + offsets
            found = filled[self._ends[self._lasts] + offsets] > filled[rest]
            found &= self._lasts - self._firsts >= columns
        return found

    def _groups(self, column: int) -> Iterator[tuple[Rows, Bytes]]:
        rows: Ticks = np.flatnonzero(self._firsts + column <= self._lasts)
        places = self._firsts[rows] + column
        starts = self._starts[places]
        lengths = np.minimum(self._ends[places] - starts, cells.LONGEST_CELL + 1)
        for length in np.flatnonzero(np.bincount(lengths)[: cells.LONGEST_CELL + 1]).tolist():
            if self._width:
                matrix = self._text.reshape(-1, self._width)[:, starts[0] : starts[0] + length]
                yield slice(None), np.ascontiguousarray(matrix.T)
            else:
                chosen = lengths == length
                yield rows[chosen], self._text.take(starts[chosen] + np.arange(length)[:, None])


_FILLER = np.zeros(256, np.bool_)
_FILLER[list(b' \t\n",;|')] = True


def _quoted(quotes: Flags, breaks: Flags) -> Flags:
    """Inside quotation marks. One that is left open ends with its line."""
    # Not logical_xor.accumulate, which gives wrong results in numpy 1.24.0.
    inside = (np.cumsum(quotes, dtype=np.uint8) & 1).view(np.bool_)
    ends = np.flatnonzero(breaks)
    if inside[ends].any():
        inside ^= np.repeat(np.append(False, inside[ends[:-1]]), np.diff(ends, prepend=-1))
    return inside
