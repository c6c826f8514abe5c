"""Pulses on a wire, labelled with what their sender meant."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]
Kind = Literal["bits", "command", "high_reset", "th20", "th50", "acks", "replies", "stray", "end"]


def times(*values: int) -> Times:
    return np.array(values, np.int64)


class MeantFrame(NamedTuple):
    """What the controller set out to send in one frame of a `pixels` step."""

    number: int
    rgb: bytes
    strips: list[int]  # the indexes of those that it is addressed to


@dataclass
class Pulses:
    """Pulses of one kind in order of time: in nanoseconds from the model, in samples once sampled.

    They are described as highs, also for a part that rests high and so sends them as lows.
    """

    hops: int  # where they appear: the number of LEDs before that point
    kind: Kind
    rises: Times
    falls: Times
    # For each pulse: a bit's value, or the nominal width that carries a reply's meaning.
    values: Times
    # Pairs of further edges that ringing adds, and that mean nothing.
    glitches: Times = field(default_factory=times)
    meant: MeantFrame | None = None
    # The indexes of the strips that take these bits for colours.
    displayed_by: list[int] = field(default_factory=list)

    @classmethod
    def one(cls, hops: int, kind: Kind, rise: int, fall: int) -> "Pulses":
        return cls(hops, kind, times(rise), times(fall), times(0))

    @classmethod
    def th50(cls, hops: int, start: int, segments: list[int]) -> "Pulses":
        edges = start + np.cumsum(times(0, *segments))
        return cls(hops, "th50", edges[::2], edges[1::2], times(0, 0))

    def select(self, which: slice | NDArray[np.bool_]) -> "Pulses":
        return Pulses(
            self.hops, self.kind, self.rises[which], self.falls[which], self.values[which]
        )

    def with_glitches(self) -> tuple[Times, Times]:
        """Every rise and every fall that is on the wire."""
        if not len(self.glitches):
            return self.rises, self.falls
        edges = np.sort(np.concatenate((self.rises, self.falls, self.glitches)))
        return edges[::2], edges[1::2]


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
