"""Read a whole column of cells at once.

Cells that differ only in their digits have the same shape. Python works out what each place of a
shape means, once, and numpy applies that to all its cells.
"""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ledprobe.capture.edges import Flags
from ledprobe.capture.model import Bytes, Floats, Ticks
from ledprobe.capture.text import decode
from ledprobe.units import SECONDS

LONGEST_CELL = 80
VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "μv": 1e-6}
_MOST_SHAPES = 256  # of one length in one chunk; more is not a column of numbers
_WORDS = {
    **dict.fromkeys(("", "x", "z", "nan", "n/a", "#n/a", "na", "null", "-"), np.nan),
    **dict.fromkeys(("l", "low", "false"), 0.0),
    **dict.fromkeys(("h", "high", "true"), 1.0),
    **dict.fromkeys(("inf", "+inf", "infinity", "∞"), np.inf),
    **dict.fromkeys(("-inf", "-infinity", "-∞"), -np.inf),
}
_PAD = rb"""(?:[\s"']|\xc2\xa0|\xa0)*"""
_NUMBER = re.compile(
    _PAD + rb"(?P<sign>[-+]|\xe2\x88\x92)?(?=[.,]?0)(?P<whole>0*)(?:[.,](?P<part>0*))?"
    rb"(?:[eE](?P<turn>[-+])?(?P<power>0{1,3}))?"
    rb" ?(?P<unit>(?:[mnpu]|\xc2?\xb5|\xce\xbc)?[sVv])?" + _PAD
)
_CLOCK = re.compile(
    _PAD + rb"(?:(?P<year>0000)[-/](?P<month>00)[-/](?P<day>00)[T ])?"
    rb"(?P<hour>00?):(?P<minute>00):(?P<second>00)(?:[.,](?P<part>0+))?"
    rb" ?(?:Z|UTC|(?P<zone>[-+])(?P<zone_hour>00):?(?P<zone_minute>00)?)?" + _PAD
)
_TO_SHAPE = bytes.maketrans(b"123456789", b"000000000")

Rows = Ticks | slice
# From a matrix of digits, a row for each place, to whole parts and fractions.
Formula = Callable[[Bytes], tuple[Floats | float, Floats | float]]


class Numbers(NamedTuple):
    """In two parts, as one float cannot hold a date to the nanosecond."""

    whole: Floats
    part: Floats  # NaN for an empty cell, an X and the like
    valid: Flags

    @property
    def values(self) -> Floats:
        return self.whole + self.part


def kind(cell: bytes) -> str:
    """`number`, `clock`, `level`, `unknown` or `text`."""
    shape = cell.translate(_TO_SHAPE)
    if len(cell) > LONGEST_CELL:
        return "text"
    if _NUMBER.fullmatch(shape):
        return "number"
    if _CLOCK.fullmatch(shape):
        return "clock"
    word = _word(cell)
    return "text" if word is None else "unknown" if np.isnan(word) else "level"


def parse(groups: Iterator[tuple[Rows, Bytes]], count: int) -> Numbers:
    """Each group is some rows and their cells, all of one length, a cell to a matrix column."""
    numbers = Numbers(np.zeros(count), np.full(count, np.nan), np.zeros(count, np.bool_))
    for rows, letters in groups:
        digits = letters - np.uint8(ord("0"))
        shapes = letters - digits * (digits <= 9)
        for _ in range(_MOST_SHAPES):
            same = (shapes == shapes[:, :1]).all(axis=0)
            done = bool(same.all())
            if not done and isinstance(rows, slice):
                rows = np.arange(count)
            if formula := _formula(shapes[:, 0].tobytes()):
                chosen = rows if done or isinstance(rows, slice) else rows[same]
                found = formula(digits if done else digits.compress(same, axis=1))
                numbers.whole[chosen], numbers.part[chosen] = found
                numbers.valid[chosen] = True
            if done or isinstance(rows, slice):
                break
            rows = rows[~same]
            digits, shapes = digits.compress(~same, axis=1), shapes.compress(~same, axis=1)
    return numbers


def _word(cell: bytes) -> float | None:
    return _WORDS.get(decode(cell).strip().strip("\"'").strip().lower())


@lru_cache(maxsize=4096)
def _formula(shape: bytes) -> Formula | None:
    if number := _NUMBER.fullmatch(shape):
        return lambda digits: _number(number, digits)
    if clock := _CLOCK.fullmatch(shape):
        return lambda digits: _clock(clock, digits)
    word = _word(shape)
    return None if word is None else lambda digits: (0.0, word)


def _field(shape: re.Match[bytes], name: str, digits: Bytes) -> Floats:
    value = np.zeros(digits.shape[1])
    start, end = shape.span(name)
    for place in range(start, end, 4):
        # Four digits fit 16 bits, in which numpy works several times as fast.
        four = digits[place : min(end, place + 4)]
        group = four[0].astype(np.uint16)
        for digit in four[1:]:
            group *= 10
            group += digit
        value *= 10 ** len(four)
        value += group
    return value


def _fraction(shape: re.Match[bytes], digits: Bytes) -> Floats:
    return _field(shape, "part", digits) / 10.0 ** len(shape["part"] or b"")


def _number(shape: re.Match[bytes], digits: Bytes) -> tuple[Floats | float, Floats]:
    whole, part = _field(shape, "whole", digits), _fraction(shape, digits)
    if shape["sign"] not in (None, b"+"):
        whole, part = -whole, -part
    if not shape["power"] and not shape["unit"]:
        return whole, part
    unit = decode(shape["unit"] or b"s").lower()
    power = np.minimum(_field(shape, "power", digits), 200) * (-1 if shape["turn"] == b"-" else 1)
    return 0.0, (whole + part) * 10.0**power * float(VOLTS.get(unit) or SECONDS[unit])


def _clock(shape: re.Match[bytes], digits: Bytes) -> tuple[Floats, Floats]:
    def field(name: str) -> Floats:
        return _field(shape, name, digits)

    months = ((field("year") - 1970) * 12 + field("month") - 1).astype(np.int64)
    days = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + field("day")
    zone = (field("zone_hour") * 60 + field("zone_minute")) * (-1 if shape["zone"] == b"-" else 1)
    minutes = (days * 24 + field("hour")) * 60 + field("minute") - zone
    return minutes * 60 + field("second"), _fraction(shape, digits)
