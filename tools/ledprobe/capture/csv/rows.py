"""The rows of data in a CSV file, checked and turned into numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.csv import cells
from ledprobe.capture.csv.columns import Axis, ChannelColumn
from ledprobe.capture.csv.layout import Layout
from ledprobe.capture.csv.table import Table, split
from ledprobe.capture.edges import UNKNOWN, Flags
from ledprobe.capture.model import Bytes, Floats, Ticks
from ledprobe.capture.source import Source
from ledprobe.capture.text import Lines, decode, line_chunks
from ledprobe.capture.timed import PICOSECONDS
from ledprobe.errors import LedprobeError

_MOST_FOOTER_LINES = 100


class Rows(NamedTuple):
    """The good rows of one chunk, by column."""

    ticks: Ticks  # since the first row: picoseconds, or samples where the file has no times
    levels: dict[int, Bytes]  # by index into the signals
    volts: dict[int, Floats]


class RowReader:
    """One pass over the file."""

    def __init__(
        self, source: Source, layout: Layout, axis: Axis | None, signals: list[ChannelColumn]
    ) -> None:
        self.count = 0
        self.start = (0.0, 0.0)  # the first row's time cell, whole and fraction
        self.cut_line: int | None = None
        self.footer_line: int | None = None
        self._source = source
        self._layout = layout
        self._axis = axis
        self._signals = signals
        self._latest = 0
        self._footer: list[LedprobeError] = []  # faults, unless no data follows them

    def read(self, wanted: set[int]) -> Iterator[Rows]:
        lines = None
        for lines in line_chunks(self._source):
            skip = max(0, self._layout.first_line - lines.first)
            data = lines.data.split(b"\n", skip)[-1] if skip else lines.data
            if data:
                rows = self._rows(Lines(data, lines.first + skip, lines.unfinished), wanted)
                if len(rows.ticks):
                    yield rows
        if not self.count:
            raise (
                self._footer[0] if self._footer else self._source.error("has no whole row of data")
            )
        if lines and self._source.cut:
            self.cut_line = lines.number_at(len(lines.data) - 1)

    def _rows(self, lines: Lines, wanted: set[int]) -> Rows:
        table = Table(lines.data, self._layout.separator)
        good = ~table.overlong(self._layout.width)
        levels: dict[int, Bytes] = {}
        volts: dict[int, Floats] = {}
        # The first and last column are always read: they show a row that is no row, or is short.
        for index in wanted | {0, len(self._signals) - 1}:
            signal = self._signals[index]
            if signal.volts:
                numbers = table.numbers(signal.column)
                volts[index] = numbers.values * signal.volts
                good &= numbers.valid
            else:
                levels[index] = _levels(table, signal.column, good)
        if self._axis:
            times = table.numbers(self._axis.column)
            good &= np.isfinite(times.part)
        else:
            blank = np.ones(table.count, np.bool_)
            for found in levels.values():
                blank &= found == UNKNOWN
            for readings in volts.values():
                blank &= np.isnan(readings)
            for row in np.flatnonzero(blank & ~table.empty_lines()).tolist():
                blank[row] = self._layout.is_filler(table.line(row))
            good &= ~blank
        if lines.unfinished and self._ends_inside_a_cell(table.line(0)):
            good[:] = False
        self._check_bad_rows(lines, table, good)
        kept = slice(None) if good.all() else np.flatnonzero(good)
        count = int(np.count_nonzero(good))
        if self._axis and count:
            ticks = self._ticks(self._axis, times.whole[kept], times.part[kept], lines, good)
        else:
            ticks = np.arange(self.count, self.count + count, dtype=np.int64)
        self.count += count
        return Rows(
            ticks,
            {index: found[kept] for index, found in levels.items() if index in wanted},
            {index: found[kept] for index, found in volts.items() if index in wanted},
        )

    def _ends_inside_a_cell(self, line: bytes) -> bool:
        """The start of a number is a number too: `6.25` of `6.25e-03`. Only its length tells."""
        *before, last = split(line, self._layout.separator)
        column = len(before)
        lengths = (len(row[column].strip(b"-+ ")) for row in self._layout.rows if len(row) > column)
        return len(last.strip(b"-+ ")) < min(lengths, default=0)

    def _ticks(self, axis: Axis, whole: Floats, part: Floats, lines: Lines, good: Flags) -> Ticks:
        def check(bad: Flags, cause: str) -> None:
            if bad.any():
                line = lines.first + np.flatnonzero(good)[bad.argmax()]
                raise self._source.error(f"line {line}: {cause}")

        if not self.count:
            self.start = float(whole[0]), float(part[0])
        whole, part = whole - self.start[0], part - self.start[1]
        scale = axis.unit * PICOSECONDS if axis.unit else 1
        too_far = np.abs(whole) + np.abs(part) > float(limits.TICKS / scale)
        check(too_far, "the time is too far from the first row's to count")
        if scale >= 1:
            ticks = whole.astype(np.int64) * int(scale) + np.rint(part * int(scale)).astype(
                np.int64
            )
        else:
            ticks = np.rint((whole + part) * float(scale)).astype(np.int64)
        check(np.diff(ticks, prepend=self._latest) < 0, "time runs backwards")
        self._latest = int(ticks[-1])
        return ticks // axis.stride if axis.stride > 1 else ticks

    def _check_bad_rows(self, lines: Lines, table: Table, good: Flags) -> None:
        """Raise for the first bad row that is not filler, a footer or the cut end of the file."""
        if self._footer and good.any():
            raise self._footer[0]
        for row in np.flatnonzero(~good & ~table.empty_lines()).tolist():
            line, number = table.line(row), lines.first + row
            if self._layout.is_filler(line):
                continue
            found = split(line, self._layout.separator)
            is_words = (
                cells.kind(found[0]) == "text" and line.lstrip(b'" ')[:1] not in b"+-0123456789"
            )
            if lines.unfinished and not is_words:
                self.cut_line = number
                continue
            fault = self._source.error(f"line {number}: {self._cause(found)}")
            if not is_words or good[row:].any():
                raise self._footer[0] if self._footer else fault
            self._footer.append(fault)
            self.footer_line = self.footer_line or number
            if len(self._footer) > _MOST_FOOTER_LINES:
                raise self._footer[0]

    def _cause(self, found: list[bytes]) -> str:
        def cell(column: int) -> str:
            return repr(decode(found[column]).strip()[:40])

        axis = self._axis
        if (
            axis
            and axis.column < len(found)
            and cells.kind(found[axis.column]) not in ("number", "clock")
        ):
            return f"{cell(axis.column)} is not a time"
        for column, channel, volts, _ in self._signals:
            if column >= len(found):
                break
            single = Table(found[column] + b"\n", b"\0")
            valid = single.numbers(0).valid
            if not volts:
                _levels(single, 0, valid)
            if not valid[0]:
                expected = "a voltage" if volts else "0 or 1 (for volts, give --threshold-volts)"
                return f"{cell(column)} under {channel.name} is not {expected}"
        return f"there are {len(found)} cells where other rows have {self._layout.width}"


def _levels(table: Table, column: int, good: Flags) -> Bytes:
    """A column of logic levels. Clears `good` for the rows that have something else."""
    plain = table.plain_levels(column)
    if plain is not None:
        return plain
    numbers = table.numbers(column)
    values = numbers.values
    unknown = np.isnan(values)
    good &= numbers.valid & (unknown | (values == 0) | (values == 1))
    return np.where(unknown, UNKNOWN, values == 1).astype(np.uint8)
