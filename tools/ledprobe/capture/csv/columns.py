"""Decide what each column of a CSV file means."""

import re
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.csv import cells
from ledprobe.capture.csv.layout import Layout
from ledprobe.capture.csv.refusals import DECIBELS, SPECTRUM, refuse_by_heading
from ledprobe.capture.csv.table import Table
from ledprobe.capture.model import Channel, Floats, Options
from ledprobe.capture.source import Source
from ledprobe.capture.text import narrowed
from ledprobe.units import SECONDS

_TIME_NAME = re.compile(
    r"(?:time(?:[ _]?stamps?)?|zeit|temps|tiempo|tempo|时间|時間|x-axis|t)"
    r"(?:$|\s*[(\[/]|[ _]+(?:in )?(?:[mnpuµμ]?s|\w*sec\w*)$)"
)
_INDEX_NAME = re.compile(r"(?:sample|index|sequence)s?(?:[ _]?(?:number|num|no\.?|index|#))?")
_UNIT_IN_NAME = re.compile(r"\s*[(\[](?:unit: )?([^()\[\]]*)[)\]]$|(?:[ _/]+|(?<=\d))(\w+)$", re.I)
_SPELLED = {"second": "s", "sec": "s", "volt": "v", "milli": "m", "micro": "u", "nano": "n"}
_NUMBERED = re.compile(r"(?:d|ch|channel|dio|通道)?[ _]?(\d{1,4})", re.IGNORECASE)


class Axis(NamedTuple):
    """The column of times."""

    column: int
    unit: Fraction | None  # seconds, or None where it counts samples
    stride: int = 1  # counts for each sample
    is_clock: bool = False  # its cells are times of day
    by_newer_sigrok: bool = False


class ChannelColumn(NamedTuple):
    """A column that holds a channel."""

    column: int
    channel: Channel
    volts: float | None  # for each unit of a cell; None for logic levels
    has_unit: bool  # the file says that the cells are volts


class _Column(NamedTuple):
    """A column of numbers, as far as the first rows show it."""

    place: int
    name: str
    unit: str
    values: Floats
    text: bytes  # its first cells, run together

    @property
    def is_whole(self) -> bool:
        return not re.search(rb"[.,eE]", self.text)

    @property
    def in_decibels(self) -> bool:
        return any(map(DECIBELS.search, (self.name, self.unit))) and not _is_logic(self)


def find_columns(
    source: Source, layout: Layout, options: Options
) -> tuple[Axis | None, list[ChannelColumn]]:
    refuse_by_heading(source, layout)
    columns = _numeric_columns(layout)
    # Counts that happen to rise must not be taken for a time.
    only_counts = layout.facts.lists_counts and all(column.is_whole for column in columns)
    timing = None if only_counts else _time_column(columns)
    axis = _axis(source, layout, timing, options) if timing else None
    columns = [
        column
        for column in columns
        if column is not timing and column.unit not in SECONDS and not _numbers_rows(column, timing)
    ]
    if columns and all(column.in_decibels for column in columns):
        raise source.error(SPECTRUM)
    columns = [column for column in columns if not column.in_decibels]  # an FFT beside the traces
    if not columns:
        raise source.error(
            "is not a capture: it has no column of levels or volts; "
            "if it is an analyzer's results, export the raw data"
        )
    signals = _signals(layout, columns, options)
    analog = [column for column, signal in zip(columns, signals, strict=True) if signal.volts]
    if len(analog) > limits.ANALOG_CHANNELS:
        raise source.error(f"has more than {limits.ANALOG_CHANNELS} analog channels")
    recognised = (
        len(analog) < len(columns)
        or any(column.unit in cells.VOLTS for column in analog)
        or (axis and axis.unit and (not timing or not timing.name or _is_time(timing)))
    )
    if not (recognised or options.samplerate or layout.facts.rate or layout.facts.interval):
        raise source.error(
            "is not a capture: no column is headed as time, volts or levels "
            "(if each row is a sample, give --samplerate)"
        )
    return axis, signals


def _numeric_columns(layout: Layout) -> list[_Column]:
    rows = layout.rows[:400]
    columns = []
    for place, heading in enumerate(layout.names):
        texts = [row[place] if place < len(row) else b"" for row in rows]
        numbers = Table(b"\n".join([*texts, b""]), b"\0").numbers(0)
        values = numbers.values[~np.isnan(numbers.part)]
        name, unit = _name_and_unit(heading, layout.units[place])
        # WaveForms fills a bus with X until it has a value; Saleae does so for a late channel.
        waiting = b"X" in texts and numbers.valid.all() and "Digilent" not in layout.preamble
        mostly = np.count_nonzero(numbers.valid) > len(rows) * 0.7
        # A Tektronix TBS keeps its settings in the first columns, beside the first rows.
        setting = place == 1 and rows[0][0].strip() == b"Record Length"
        if (waiting or (mostly and len(values))) and not setting:
            columns.append(_Column(place, name, unit, values, b" ".join(texts)))
    return columns


def _name_and_unit(name: str, unit: str) -> tuple[str, str]:
    match = _UNIT_IN_NAME.search(name)
    stated = _short_unit((match[1] or match[2] or "") if match else "")
    is_time = _TIME_NAME.match(name.lower()) or name.lower().startswith("trigger")
    if match and (stated in cells.VOLTS or (stated in SECONDS and is_time)):
        return (name if match[2] and name[match.start()] == "_" else name[: match.start()]), stated
    if match and match[1] and is_time:
        return name, stated or "?"
    return name, _short_unit(unit)


def _short_unit(text: str) -> str:
    text = text.lower().strip("()[] ").removesuffix(" dc").replace("pico", "p")
    return re.sub(r"(second|sec|volt)s?|(milli|micro|nano)", lambda m: _SPELLED[m[1] or m[2]], text)


def _is_time(column: _Column) -> bool:
    return bool(_TIME_NAME.match(column.name.lower())) or column.unit in SECONDS


def _is_index(column: _Column) -> bool:
    return any(_INDEX_NAME.fullmatch(text.lower()) for text in (column.name, column.unit))


def _is_logic(column: _Column) -> bool:
    """A rare stray among 0s and 1s is a fault to report, not a voltage."""
    ones, zeros = int(np.sum(column.values == 1)), int(np.sum(column.values == 0))
    return len(column.values) - ones - zeros <= min(ones, zeros) // 10


def _time_column(columns: list[_Column]) -> _Column | None:
    # A channel may be named `t` or `time` too.
    candidates = [
        c for c in columns if not _is_logic(c) or (c.unit in SECONDS and len(columns) > 1)
    ]
    for rule in (lambda column: _TIME_NAME.match(column.name.lower())), _is_time, _is_index:
        if found := next(filter(rule, candidates), None):
            return found
    if len(columns) > 1 and candidates and candidates[0] is columns[0]:
        steps = np.diff(columns[0].values[np.isfinite(columns[0].values)])
        rising, falling = int(np.sum(steps > 0)), int(np.sum(steps < 0))
        if min(rising, falling) <= max(rising, falling) // 20 and max(rising, falling):
            return None if columns[0].unit in cells.VOLTS else columns[0]
    return None


def _numbers_rows(column: _Column, timing: _Column | None) -> bool:
    """An index beside the time, as pandas and spreadsheets add."""
    counts = len(column.values) > 2 and (np.diff(column.values) == 1).all()
    return timing is not None and bool(counts)


def _axis(source: Source, layout: Layout, column: _Column, options: Options) -> Axis:
    if b":" in column.text:
        return Axis(column.place, Fraction(1), is_clock=True)
    if b"s" in column.text:  # each cell has its own unit
        return Axis(column.place, Fraction(1))
    whole = column.is_whole
    rate = layout.facts.rate or options.samplerate
    if rate and not _is_index(column) and (axis := _sigrok_axis(layout, column, rate)):
        return axis
    if column.unit in SECONDS:
        return Axis(column.place, SECONDS[column.unit])
    if _is_index(column) or (whole and not _is_time(column)):
        return Axis(column.place, None)
    if whole or column.unit or "libsigrok " in layout.preamble:
        raise source.error(
            f"the column {column.name!r} has no known unit of time; "
            "head it like 'Time [ns]', or 'Sample' if it counts samples"
        )
    return Axis(column.place, Fraction(1))


def _sigrok_axis(layout: Layout, column: _Column, rate: Fraction) -> Axis | None:
    """libsigrok counts in the first of s, ms, us and ns to fit a sample, and may not say which."""
    if not len(column.values) or not (column.values == np.rint(column.values)).all():
        return None
    units_a_second = next(1000**power for power in range(6) if 1000**power >= rate)
    period = units_a_second / rate
    named = "libsigrok" in layout.preamble
    # From 0.6 on, a row's time is its number from 0 times the period, rounded down.
    shortfall = np.arange(len(column.values)) * float(period) - column.values
    fits = len(shortfall) > 2 and not column.values[0] and (np.abs(shortfall - 0.5) < 0.501).all()
    if fits and (named or (_is_time(column) and column.unit not in SECONDS)):
        return Axis(column.place, Fraction(1, units_a_second), by_newer_sigrok=True)
    # 0.5.2 rounds the period down instead, and starts at one period.
    stride = int(period)
    if (named or (column.is_whole and column.values[0] == stride)) and not (
        column.values % stride
    ).any():
        return Axis(column.place, None, stride)
    return None


def _signals(layout: Layout, columns: list[_Column], options: Options) -> list[ChannelColumn]:
    listed = re.search(r"Channels \(\d+/\d+\): (.*)", layout.preamble)
    # A channel keeps the characters that its owner typed, without the unit.
    names = [
        layout.written_names[column.place][: len(column.name)].removeprefix("'")
        for column in columns
    ]
    if layout.facts.lists_counts:
        sources = re.findall(r'Source"?[,;\t]"?(\w+)', layout.preamble)
        names = sources if len(sources) == len(names) else [""] * len(names)
    if listed and not any(names):
        stated = [name.strip() for name in re.split(r"[,;\t]", listed[1].strip('",;\t '))]
        names = stated if len(stated) == len(names) else names
    names = [name or f"D{index}" for index, name in enumerate(names)]
    matches = [_NUMBERED.fullmatch(narrowed(name)) for name in names]
    numbers = [int(match[1]) if match else index for index, match in enumerate(matches)]
    if max(Counter(numbers).values()) > 1:
        numbers = list(range(len(names)))
    return [
        ChannelColumn(
            column.place,
            Channel(name, number),
            _volts(column, options) or (1.0 if layout.facts.lists_counts else None),
            column.unit in cells.VOLTS or b"v" in column.text.lower(),
        )
        for column, name, number in zip(columns, names, numbers, strict=True)
    ]


def _volts(column: _Column, options: Options) -> float | None:
    if b"v" in column.text.lower():  # each cell has its own unit
        return 1.0
    if column.unit in cells.VOLTS:
        return cells.VOLTS[column.unit]
    # A 0.00 may be the idle start of a voltage; a bare 0, or a 1.0, is a level.
    idle_voltage = not column.values.any() and (
        re.search(rb"\d[.,]\d\d", column.text) or options.threshold_volts is not None
    )
    return None if _is_logic(column) and not idle_voltage else 1.0
