"""Pulses on a wire, labelled with what their sender meant."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]
Line = Literal["din", "dout"]
Kind = Literal["bits", "command", "high_reset", "th20", "th50", "acks", "replies", "stray", "end"]


def times(*values: int) -> Times:
    return np.array(values, np.int64)


@dataclass
class Signal:
    """Pulses in order of time: in nanoseconds from the model, in samples once sampled."""

    line: Line
    kind: Kind
    rises: Times
    falls: Times
    # For each pulse: a bit's value, or the nominal width that carries a reply's meaning.
    values: Times
    # Pairs of further edges that ringing adds, and that mean nothing.
    glitches: Times = field(default_factory=times)

    @classmethod
    def pulse(cls, line: Line, kind: Kind, rise: int, fall: int) -> "Signal":
        return cls(line, kind, times(rise), times(fall), times(0))

    @classmethod
    def th50(cls, line: Line, start: int, segments: list[int]) -> "Signal":
        edges = start + np.cumsum(times(0, *segments))
        return cls(line, "th50", edges[::2], edges[1::2], times(0, 0))

    def select(self, which: slice | NDArray[np.bool_]) -> "Signal":
        return Signal(
            self.line, self.kind, self.rises[which], self.falls[which], self.values[which]
        )


def wired_or(rises: Times, falls: Times) -> tuple[Times, Times, NDArray[np.intp]]:
    """Join pulses, sorted by rise, that touch or overlap. Also gives each one's first member."""
    if not len(rises):
        return rises, falls, np.empty(0, np.intp)
    reach = np.maximum.accumulate(falls)
    firsts = np.flatnonzero(np.concatenate(([True], rises[1:] > reach[:-1])))
    return rises[firsts], np.maximum.reduceat(falls, firsts), firsts


def bits_of(data: bytes) -> Times:
    return np.unpackbits(np.frombuffer(data, np.uint8)).astype(np.int64)


def bytes_of(bits: NDArray[np.integer]) -> bytes:
    return np.packbits(bits).tobytes()


def words_of(bits: NDArray[np.integer]) -> list[int]:
    """The whole 24-bit words among these bits."""
    data = bytes_of(bits[: len(bits) // 24 * 24])
    return [int.from_bytes(data[at : at + 3], "big") for at in range(0, len(data), 3)]
