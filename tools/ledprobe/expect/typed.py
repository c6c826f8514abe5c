"""Expectations from colours that are typed as text, or given as values in Python."""

import re
from collections.abc import Iterable, Mapping, Set
from io import IOBase
from numbers import Integral
from typing import Any

from ledprobe.arguments import refusal
from ledprobe.colours import MOST_COLOURS, parse_colours
from ledprobe.errors import LedprobeError
from ledprobe.expect.files import MOST_BYTES
from ledprobe.expect.steps import Expectation, typed_frame
from sk6812.engine.meant.matrix import Matrix

# A colour takes about 64 bytes of memory.
MOST_IN_ALL = MOST_BYTES // 64
_FORMS = "a file, colours such as 'red' or (255, 0, 0), or a list of frames of colours"


def animation(frames: Iterable[list[bytes]], where: str) -> Expectation:
    steps, count = [], 0
    for colours in frames:
        count += len(colours)
        if count > MOST_IN_ALL:
            raise LedprobeError(f"{where}: has more than {MOST_IN_ALL:,} colours in all")
        steps.append(typed_frame(colours))
    return Expectation(steps, begins_mid_run=len(steps) > 1)


def of_lines(text: str, where: str) -> Expectation:
    """A frame on each line, or else one frame that goes on over all the lines."""
    lines = list(enumerate(re.split(r"\r\n?|\n", text.rstrip("\x1a")), 1))
    places = [(line, f"{where}: line {number}") for number, line in lines if re.search(r"\w", line)]
    if len(places) < 2:
        return animation([_parsed(text.rstrip("\x1a"), where)], where)
    expectation = animation((_parsed(*place) for place in places), where)
    if sum(len(step.typed) for step in expectation.steps) > MOST_COLOURS:
        return expectation
    as_one = [typed_frame([colour for step in expectation.steps for colour in step.typed])]
    expectation.other_reading = as_one
    return expectation


def _parsed(text: str, where: str) -> list[bytes]:
    try:
        return parse_colours([text])
    except ValueError as error:
        raise LedprobeError(f"{where}: {error}") from None


def of_values(expect: Any, matrix: Matrix | None) -> Expectation:
    """With a matrix, a frame may be a list of rows, as the picture shows them."""
    values = _as_lists(expect, depth=4)
    if _is_colour(values):
        values = [values]
    is_one_frame = _is_frame(values) or _is_picture(values, matrix)
    if not isinstance(values, list) or not values:
        raise refusal("expect", _FORMS, expect)
    if is_one_frame:
        return animation([_frame(values, matrix, "expect")], "expect")
    frames = (_frame(frame, matrix, f"expect[{number}]") for number, frame in enumerate(values))
    return animation(frames, "expect")


def _as_lists(value: Any, depth: int) -> Any:
    """Tuples, generators and arrays alike."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if (
        not depth
        or isinstance(value, str | Mapping | Set | IOBase)
        or not isinstance(value, Iterable)
    ):
        return value
    return [_as_lists(item, depth - 1) for item in value]


def _is_colour(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], str | list)


def _is_frame(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(v, str) or _is_colour(v) for v in value[:1])


def _is_picture(value: Any, matrix: Matrix | None) -> bool:
    if matrix is None or not isinstance(value, list) or len(value) != matrix.height:
        return False
    return all(_is_frame(row) and len(row) == matrix.width for row in value)


def _frame(value: Any, matrix: Matrix | None, where: str) -> list[bytes]:
    if matrix and _is_picture(value, matrix):
        value = [value[row][column] for column, row in map(matrix.place_of, range(matrix.leds))]
    if not isinstance(value, list) or not value:
        raise LedprobeError(f"{where}: a frame is a list of colours, not {value!r:.60}")
    return [colour for item in value for colour in _colours(item, where)]


def _colours(value: Any, where: str) -> list[bytes]:
    if isinstance(value, str):
        return _parsed(value, where)
    is_sized = isinstance(value, list) and 3 <= len(value) <= 5
    if not is_sized or not all(isinstance(v, Integral) and 0 <= int(v) <= 255 for v in value):
        raise LedprobeError(
            f"{where}: {value!r:.60} is not a colour; give (r, g, b) or (r, g, b, w) from 0 to 255"
        )
    return [bytes(value)]
