"""An excerpt of a line as widths, which a cause can alter, and as a capture again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledprobe.capture.model import Block, Capture, Channel, Floats, Ticks, Trace

from ..clock import format_time

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Pulses:
    """A low, and then each high with the low after it. All are in samples, with fractions.

    `lead` is 0 if the excerpt begins in a high, and the last low is 0 if it ends in one.
    """

    lead: float
    highs: Floats
    lows: Floats
    rate: float

    @classmethod
    def from_widths(cls, widths: "Floats", rate: "float") -> "Pulses":
        """`widths` are of all levels in turn, a low first."""
        widths = np.append(widths, [0.0] * (1 - len(widths) % 2))
        return cls(float(widths[0]), widths[1::2], widths[2::2], rate)

    def __len__(self) -> int:
        return len(self.highs)

    @property
    def widths(self) -> "Floats":
        return np.concatenate(([self.lead], np.stack((self.highs, self.lows), 1).ravel()))

    @cached_property
    def rises(self) -> "Ticks":
        return np.rint(np.cumsum(self.widths)[:-1:2]).astype(np.int64)

    def samples(self, ns: "float") -> float:
        return ns * self.rate / 1e9

    def text(self, samples: "float") -> str:
        return format_time(samples / self.rate, 3 if samples < self.samples(1000) else 2)

    def number_at(self, sample: "int") -> int:
        """The pulse whose high or low holds this sample."""
        return max(0, int(np.searchsorted(self.rises, sample, "right")) - 1)

    def with_highs(self, where: "Mask | Ticks", highs: "Floats | float") -> "Pulses":
        return replace(self, highs=_with(self.highs, where, highs))

    def with_lows(self, where: "Mask | Ticks", lows: "Floats | float") -> "Pulses":
        return replace(self, lows=_with(self.lows, where, lows))

    def taking(self, numbers: "Mask | Ticks") -> "Pulses":
        return replace(self, highs=self.highs[numbers], lows=self.lows[numbers])

    def as_capture(self) -> "Capture":
        *ends, length = np.rint(np.cumsum(self.widths)).astype(np.int64).tolist()
        # A level of no length is no level: the edges on its two sides cancel out.
        times, counts = np.unique(np.array(ends, np.int64), return_counts=True)
        edges = times[(counts % 2 == 1) & (times < length)]
        level = int(len(edges) > 0 and edges[0] == 0)

        def blocks(wanted: "set[int]") -> "Iterator[Block]":
            yield Block({0: Trace(level, edges[level:])}, length)

        rate = Fraction(self.rate)
        return Capture("excerpt", "excerpt", [Channel("DIN", 0)], rate, rate, blocks)


def _with(widths: "Floats", where: "Mask | Ticks", new: "Floats | float") -> "Floats":
    widths = widths.copy()
    widths[where] = new
    return widths
