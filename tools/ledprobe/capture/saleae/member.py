"""One digital channel inside a .sal file: blocks of run lengths.

Saleae does not document this layout, so everything that must hold is checked.
"""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.archive import Archive
from ledprobe.capture.edges import Stream, toggled
from ledprobe.capture.model import NO_EDGES, Ticks
from ledprobe.capture.saleae import MAGIC

_DIGITAL = 100
_INDEX_ENTRY = struct.Struct("<QQI")
_PIECE_BYTES = 1 << 16
_LONGEST_NUMBER = 8  # bytes, for 55 bits


class Doubt(Exception):
    """The file is not as the known layout says."""


class _Span(NamedTuple):
    first: int
    end: int
    level: int
    size: int  # of its run bytes


class _Cursor:
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._data = b""
        self._place = 0

    def pieces(self, size: int) -> Iterator[bytes]:
        while size:
            if self.at_end():
                raise Doubt("a channel's data ends early")
            piece = self._data[self._place : self._place + size]
            self._place += len(piece)
            size -= len(piece)
            yield piece

    def skip(self, size: int) -> None:
        for _ in self.pieces(size):
            pass

    def take(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, b"".join(self.pieces(struct.calcsize(layout))))

    def at_end(self) -> bool:
        if self._place == len(self._data):
            self._data, self._place = next(self._chunks, b""), 0
        return not self._data


class Member:
    def __init__(self, archive: Archive, name: str) -> None:
        self._archive = archive
        self._name = name
        # The samples that are stored, and of those the ones that the user kept.
        self.first = self.end = -1
        for span, _ in self._spans():
            self.first, self.end = span.first if self.first < 0 else self.first, span.end
        if self.end <= 0:
            raise Doubt(f"{name} holds no samples")
        self.first = max(self.first, self._trim[0] or 0)
        self.end = min(self.end, (self._trim[1] or self.end) + 1)  # it names the last sample

    def stream(self, start: int, end: int) -> Stream:
        """The edges after `start` and before `end`, counted from `start`."""
        level = None
        # Version 1 gives a block's level after its runs, so a second cursor goes ahead.
        for (span, _), (_, runs) in zip(self._spans(skim=True), self._spans(), strict=True):
            level = span.level if level is None else level
            edges = np.full(level ^ span.level, span.first, np.int64)
            position = span.first
            for lengths in _run_lengths(runs):
                if lengths.sum(dtype=np.float64) > 2 * (span.end - position):
                    raise Doubt(f"the runs in {self._name} overrun their block")
                ends = position + np.cumsum(lengths)
                position = int(ends[-1])
                edges = np.concatenate([edges, ends[ends < span.end]])
                before, inside = np.searchsorted(edges, (start + 1, end))
                if position > start:
                    yield (
                        level ^ int(before) & 1,
                        edges[before:inside] - start,
                        min(position, end) - start,
                    )
                level ^= len(edges) & 1
                edges = NO_EDGES
            if position != span.end:
                raise Doubt(f"the runs in {self._name} do not add up to their block")

    def _spans(self, skim: bool = False) -> Iterator[tuple[_Span, Iterator[bytes]]]:
        """Each block with its run bytes; or, if `skim`, without them but with its level."""
        cursor = _Cursor(self._archive.chunks(self._name, _PIECE_BYTES))
        version, count = self._header(cursor)
        previous = None
        for _ in range(count):
            if version == 1:
                first, end, length, rate, one, size = cursor.take("<6Q")
                level = 0
                if (length, rate, one) != (end - first, self.rate, 1):
                    raise Doubt(f"a block header in {self._name} contradicts itself")
            else:
                first, end, level, size = cursor.take("<QQHQ")
            if previous not in (None, first) or not first < end < limits.TICKS // 4:
                raise Doubt(f"the blocks in {self._name} do not follow one another")
            previous = end
            runs = cursor.pieces(size)
            if not skim:
                yield _Span(first, end, level, size), runs
            for _ in runs:
                pass
            if version == 1:
                entries, sample, offset, level = cursor.take("<QQQI")
                if not entries or sample or offset:
                    raise Doubt(f"a block in {self._name} has no starting level")
                cursor.skip((entries - 1) * _INDEX_ENTRY.size)
            if level > 1:
                raise Doubt(f"a block in {self._name} starts at level {level}")
            if skim:
                yield _Span(first, end, level, size), runs
        if not cursor.at_end():
            raise Doubt(f"{self._name} goes on after its last block")

    def _header(self, cursor: _Cursor) -> tuple[int, int]:
        magic, version, kind, one, rate, _, _ = cursor.take("<8sIIBdQd")
        if (magic, kind, one) != (MAGIC, _DIGITAL, 1) or version not in (1, 3):
            raise Doubt(f"{self._name} is of version {version} and type {kind}")
        if not (1 <= rate <= 1e12 and rate.is_integer()):
            raise Doubt(f"{self._name} has the sample rate {rate}")
        self.rate = int(rate)
        self._trim: list[int | None] = []
        for _ in range(2):
            (flag,) = cursor.take("<B")
            if flag > 1:
                raise Doubt(f"{self._name} has an unknown field")
            self._trim.append(cursor.take("<Q")[0] if flag else None)
        return version, cursor.take("<Q")[0]


def _run_lengths(pieces: Iterator[bytes]) -> Iterator[Ticks]:
    """A number's first byte has 6 bits and 0x40 for more; later ones have 7 bits and 0x80."""
    rest = b""
    for piece in pieces:
        data = rest + piece
        octets = np.frombuffer(data, np.uint8)
        # 0x40 to 0x7f goes on if it starts a number, and otherwise ends one.
        goes_on = toggled(octets >> 6 == 1, octets >= 0x80)
        lasts = np.flatnonzero(~goes_on)
        rest = data[lasts[-1] + 1 :] if len(lasts) else data
        sizes = np.diff(lasts, prepend=-1)
        firsts = lasts - sizes + 1
        if max(len(rest), sizes.max(initial=0)) > _LONGEST_NUMBER or (octets[firsts] >= 0x80).any():
            raise Doubt("a run length is malformed")
        values = (octets[firsts] & 0x3F).astype(np.int64)
        for place in range(1, int(sizes.max(initial=0))):
            longer = np.flatnonzero(sizes > place)
            values[longer] = values[longer] << 7 | octets[firsts[longer] + place] & 0x7F
        if len(values):
            yield values + 1
    if rest:
        raise Doubt("a run length is unfinished")
