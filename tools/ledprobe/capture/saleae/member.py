"""One digital channel inside a .sal file: blocks of run lengths.

A block states its samples and its first level, and the level flips after each of its runs.
Saleae does not document this layout, so everything that must hold is checked.
"""

import struct
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.archive import Archive
from ledprobe.capture.edges import Stream, flips, toggled
from ledprobe.capture.model import Bytes, Ticks
from ledprobe.capture.saleae import MAGIC

_DIGITAL = 100
_VERSIONS = (1, 2, 3)
_HEADER = struct.Struct("<8sIIBd16x")  # magic, version, type, 1, sample rate
_FLAG, _NUMBER = struct.Struct("<B"), struct.Struct("<Q")
_BLOCK = struct.Struct("<QQHQ")  # first sample, end, level, run bytes
_BLOCK_V1 = struct.Struct("<6Q")  # first sample, end, length, sample rate, 1, run bytes
_INDEX_V1 = struct.Struct("<QQQI")  # entries, then the first entry: 0, 0, level
_INDEX_ENTRY_BYTES = 20
_PIECE_BYTES = 1 << 16  # of run bytes, decoded at once
_MOST_BATCHED_BLOCKS = 1 << 12
_LONGEST_NUMBER = 8  # bytes, for 55 bits
_LATEST_SAMPLE = limits.TICKS // 4

# First sample, end, first level and run bytes. A file can have a million, so it is a plain tuple.
_Block = tuple[int, int, int, bytes]
# Runs that follow one another: the sample that each starts at, its level, and the end of the last.
_Runs = tuple[Ticks, Bytes, int]


class UnknownLayout(Exception):
    """The file is not as the known layout says."""


class _Cursor:
    """A position in a member that is unpacked as it is read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._data = b""
        self._place = 0

    def pieces(self, size: int) -> Iterator[bytes]:
        while size:
            if self.at_end():
                raise UnknownLayout("a channel's data ends early")
            piece = self._data[self._place : self._place + size]
            self._place += len(piece)
            size -= len(piece)
            yield piece

    def skip(self, size: int) -> None:
        for _ in self.pieces(size):
            pass

    def read(self, size: int) -> bytes:
        end = self._place + size
        if end > len(self._data):
            return b"".join(self.pieces(size))
        data, self._place = self._data[self._place : end], end
        return data

    def take(self, layout: struct.Struct) -> tuple[Any, ...]:
        return layout.unpack(self.read(layout.size))

    def at_end(self) -> bool:
        if self._place == len(self._data):
            self._data, self._place = next(self._chunks, b""), 0
        return not self._data


class Member:
    """One channel. `first` and `end` bound the samples that are stored and that the user kept."""

    def __init__(self, archive: Archive, name: str) -> None:
        self._archive = archive
        self._name = name
        # Version 1 gives a block's level after its runs, too late if it is read in pieces.
        self._levels_of_long_blocks: dict[int, int] = {}
        self.first = self.end = -1
        cursor, count = self._open()
        for _ in range(count):
            first, self.end, level, size = self._block_header(cursor, self.end)
            self.first = first if self.first < 0 else self.first
            cursor.skip(size)
            level = self._block_level(cursor, level)
            if size > _PIECE_BYTES:
                self._levels_of_long_blocks[first] = level
        if not cursor.at_end():
            raise UnknownLayout(f"{name} goes on after its last block")
        if self.end <= 0:
            raise UnknownLayout(f"{name} holds no samples")
        first_kept, last_kept = self._trim
        self.first = max(self.first, first_kept or 0)
        self.end = min(self.end, (last_kept or self.end) + 1)

    def stream(self, start: int, end: int) -> Stream:
        """The edges after `start` and before `end`, counted from `start`."""
        level = None
        for starts, levels, reached in self._runs():
            level = int(levels[0]) if level is None else level
            edges = starts[flips(level, levels)]
            before, inside = np.searchsorted(edges, (start + 1, end))
            if reached > start:
                kept = edges[before:inside] - start
                yield level ^ int(before) & 1, kept, min(reached, end) - start
            level = int(levels[-1])

    def _runs(self) -> Iterator[_Runs]:
        """Short blocks are decoded many at once, and long ones a piece at a time."""
        cursor, count = self._open()
        batch: list[_Block] = []
        batch_bytes, end = 0, -1
        for _ in range(count):
            first, end, level, size = self._block_header(cursor, end)
            if batch and (batch_bytes + size > _PIECE_BYTES or len(batch) >= _MOST_BATCHED_BLOCKS):
                yield self._runs_of_batch(batch)
                batch, batch_bytes = [], 0
            if size > _PIECE_BYTES:
                yield from self._runs_of_long_block(first, end, cursor.pieces(size))
                self._block_level(cursor, level)
            else:
                run_bytes = cursor.read(size)
                batch.append((first, end, self._block_level(cursor, level), run_bytes))
                batch_bytes += size
        if batch:
            yield self._runs_of_batch(batch)

    def _runs_of_batch(self, batch: list[_Block]) -> _Runs:
        firsts, ends, levels, run_bytes = zip(*batch, strict=True)
        lengths, byte_ends = _run_lengths(b"".join(run_bytes))
        block_byte_ends = np.cumsum([len(data) for data in run_bytes])
        last_runs = np.searchsorted(byte_ends, block_byte_ends)
        if last_runs[-1] == len(lengths) or (byte_ends[last_runs] != block_byte_ends).any():
            raise UnknownLayout("a run length is unfinished")
        run_ends = self._run_ends(lengths, firsts[0], ends[-1])
        if (run_ends[last_runs] != ends).any():
            raise UnknownLayout(f"the runs in {self._name} do not add up to their block")
        counts = np.diff(last_runs, prepend=-1)
        first_runs = last_runs + 1 - counts
        run_levels = np.arange(len(lengths)) + np.repeat(levels - first_runs, counts) & 1
        return run_ends - lengths, run_levels.astype(np.uint8), ends[-1]

    def _runs_of_long_block(self, first: int, end: int, pieces: Iterable[bytes]) -> Iterator[_Runs]:
        position, level, rest = first, self._levels_of_long_blocks[first], b""
        for piece in pieces:
            rest += piece
            lengths, byte_ends = _run_lengths(rest)
            if len(lengths):
                run_ends = self._run_ends(lengths, position, end)
                run_levels = (np.arange(len(lengths)) + level & 1).astype(np.uint8)
                position, level = int(run_ends[-1]), level ^ len(lengths) & 1
                rest = rest[byte_ends[-1] :]
                yield run_ends - lengths, run_levels, position
        if rest or position != end:
            raise UnknownLayout(f"the runs in {self._name} do not add up to their block")

    def _run_ends(self, lengths: Ticks, first: int, end: int) -> Ticks:
        # Summed as floats first, which cannot overflow.
        if lengths.sum(dtype=np.float64) > 2 * (end - first) or first + lengths.sum() > end:
            raise UnknownLayout(f"the runs in {self._name} overrun their block")
        return first + np.cumsum(lengths)

    def _open(self) -> tuple[_Cursor, int]:
        """A cursor at the first block, and the number of blocks."""
        cursor = _Cursor(self._archive.chunks(self._name, _PIECE_BYTES))
        magic, self._version, kind, one, rate = cursor.take(_HEADER)
        if (magic, kind, one) != (MAGIC, _DIGITAL, 1) or self._version not in _VERSIONS:
            raise UnknownLayout(f"{self._name} is of version {self._version} and type {kind}")
        if not (1 <= rate <= 1e12 and rate.is_integer()):
            raise UnknownLayout(f"{self._name} has the sample rate {rate}")
        self.rate = int(rate)
        self._trim = self._optional_number(cursor), self._optional_number(cursor)
        return cursor, cursor.take(_NUMBER)[0]

    def _optional_number(self, cursor: _Cursor) -> int | None:
        (present,) = cursor.take(_FLAG)
        if present > 1:
            raise UnknownLayout(f"{self._name} has an unknown field")
        return cursor.take(_NUMBER)[0] if present else None

    def _block_header(self, cursor: _Cursor, previous_end: int) -> tuple[int, int, int, int]:
        """The first sample, the end, the level if the header has it, and the run bytes' count."""
        if self._version == 1:
            first, end, length, rate, one, size = cursor.take(_BLOCK_V1)
            level = 0
            if (length, rate, one) != (end - first, self.rate, 1):
                raise UnknownLayout(f"a block header in {self._name} contradicts itself")
        else:
            first, end, level, size = cursor.take(_BLOCK)
        if previous_end not in (-1, first) or not first < end < _LATEST_SAMPLE:
            raise UnknownLayout(f"the blocks in {self._name} do not follow one another")
        if not size:
            raise UnknownLayout(f"a block in {self._name} has no runs")
        return first, end, level, size

    def _block_level(self, cursor: _Cursor, level_in_header: int) -> int:
        """Read what follows a block's runs, and give the block's first level."""
        level = level_in_header
        if self._version == 1:
            entries, sample, offset, level = cursor.take(_INDEX_V1)
            if not entries or sample or offset:
                raise UnknownLayout(f"a block in {self._name} has no starting level")
            if entries > 1:
                cursor.skip((entries - 1) * _INDEX_ENTRY_BYTES)
        if level > 1:
            raise UnknownLayout(f"a block in {self._name} starts at level {level}")
        return level


def _run_lengths(data: bytes) -> tuple[Ticks, Ticks]:
    """The length of each whole run in `data`, and the offset at which its bytes end.

    A number's first byte has 6 bits and 0x40 for more; later ones have 7 bits and 0x80.
    """
    octets = np.frombuffer(data, np.uint8)
    # 0x40 to 0x7f goes on if it starts a number, and otherwise ends one.
    goes_on = toggled(octets >> 6 == 1, octets >= 0x80)
    ends = np.flatnonzero(~goes_on) + 1
    sizes = np.diff(ends, prepend=0)
    firsts = ends - sizes
    unfinished = len(data) - ends.max(initial=0)
    if max(unfinished, sizes.max(initial=0)) > _LONGEST_NUMBER or (octets[firsts] >= 0x80).any():
        raise UnknownLayout("a run length is malformed")
    values = (octets[firsts] & 0x3F).astype(np.int64)
    for place in range(1, int(sizes.max(initial=0))):
        longer = np.flatnonzero(sizes > place)
        values[longer] = values[longer] << 7 | octets[firsts[longer] + place] & 0x7F
    return values + 1, ends
