"""A capture that a program holds in memory, such as the edges that a cocotb test collected."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ledprobe.arguments import shown
from ledprobe.capture import limits
from ledprobe.capture.edges import BLOCK_EDGES, UNKNOWN, Stream, flips, merged
from ledprobe.capture.model import Block, Bytes, Capture, Channel, Floats, Options, Ticks
from ledprobe.capture.timed import PICOSECONDS, finish_timed
from ledprobe.errors import LedprobeError
from ledprobe.units import parse_duration

NAME = "edges"
Changes = Iterable[tuple[float, object]] | np.ndarray[Any, Any]

# Keyed by how a level prints, which covers Python's, numpy's and cocotb's types alike.
_LEVELS = {
    **dict.fromkeys(("0", "0.0", "false", "l"), 0),
    **dict.fromkeys(("1", "1.0", "true", "h"), 1),
    **dict.fromkeys(("x", "z", "u", "w", "-", "nan"), UNKNOWN),
}


class Edges:
    """The changes of one or more lines in a simulation, to use in place of a capture file.

    `lines` maps each line's name to its `(time, level)` pairs in order of time. Bare pairs are
    one line, named DIN. A level may repeat, x and z keep the level before them, and a line is low
    until it has a value. Times count from 0 in `unit`, such as "ns" or "20ns". The trace lasts
    until `end`, or else until its last pair.
    """

    def __init__(
        self, lines: Mapping[str, Changes] | Changes, unit: str = "ns", end: float | None = None
    ) -> None:
        try:
            self._unit = parse_duration(unit if unit[:1] in "0123456789." else f"1{unit}")
        except (ValueError, TypeError, LookupError):
            self._unit = Fraction(0)
        if self._unit <= 0:
            raise LedprobeError(
                f"{NAME}: the unit {shown(unit)} is not a time such as 'ns' or '20ns'"
            )
        named = lines if isinstance(lines, Mapping) else {"DIN": lines}
        self._lines = {str(name): _checked(str(name), pairs) for name, pairs in named.items()}
        last = max((times[-1] for times, _ in self._lines.values() if len(times)), default=None)
        if last is None:
            raise LedprobeError(f"{NAME}: there is no (time, level) pair")
        self._end = float(last) if end is None else _number(end)
        if not last <= self._end < np.inf:
            raise LedprobeError(
                f"{NAME}: end={shown(end)} is not a time from the last one, {last}, on"
            )

    def __str__(self) -> str:
        return NAME


def read(edges: Edges, options: Options) -> Capture:
    ticks_per_unit = float((options.timescale or edges._unit) * PICOSECONDS)
    if edges._end * ticks_per_unit > limits.TICKS:
        raise LedprobeError(f"{NAME}: {edges._end:g} is too late a time to count; check the unit")
    lines = list(edges._lines.values())

    def stream(index: int) -> Stream:
        times, levels = lines[index]
        ticks: Ticks = np.rint(times[flips(0, levels)] * ticks_per_unit).astype(np.int64)
        for start in range(0, len(ticks), BLOCK_EDGES):
            piece = ticks[start : start + BLOCK_EDGES]
            yield start & 1, piece, int(piece[-1])

    def blocks(wanted: set[int]) -> Iterator[Block]:
        return merged(stream, wanted, round(edges._end * ticks_per_unit))

    channels = [Channel(name, number) for number, name in enumerate(edges._lines)]
    capture = Capture(NAME, "edges in memory", channels, PICOSECONDS, PICOSECONDS, blocks)
    capture.simulated = True
    return finish_timed(capture, options, None, exact=True)


def _checked(name: str, pairs: Any) -> tuple[Floats, Bytes]:
    """One line's times and levels."""
    try:
        rows = pairs.tolist() if isinstance(pairs, np.ndarray) else pairs
        changes = [(time, level) for time, level in rows]
    except (TypeError, ValueError):
        raise LedprobeError(f"{NAME}: {name} is not a sequence of (time, level) pairs") from None
    times = np.array([_number(time) for time, _ in changes], np.float64)
    levels = np.array([_LEVELS.get(str(level).lower(), 255) for _, level in changes], np.uint8)

    def check(bad: np.ndarray[Any, Any], cause: str) -> None:
        if bad.any():
            index = int(bad.argmax())
            raise LedprobeError(f"{NAME}: {name}[{index}], {changes[index]!r:.60}: {cause}")

    check(~np.isfinite(times) | (times < 0), "the time is not a number from 0 up")
    check(np.diff(times, prepend=0) < 0, "time runs backwards")
    check(levels > UNKNOWN, "the level is not 0, 1, x or z")
    return times, levels


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
