"""What every reader yields and every writer takes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledprobe.errors import LedprobeError

Ticks = NDArray[np.int64]
Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]
RateSource = Literal["header", "inferred", "option", "exact"]

NO_EDGES: Ticks = np.empty(0, np.int64)


class Channel(NamedTuple):
    """One recorded line, and the names that a user may call it by."""

    name: str
    number: int  # as the instrument counts it
    aliases: tuple[str, ...] = ()


class Trace(NamedTuple):
    """One channel's share of a block."""

    level: int  # 0 or 1, before the first of `edges`
    edges: Ticks  # strictly rising and above 0; the level flips at each


class Block(NamedTuple):
    """A stretch of the capture. Later blocks hold no edge before `until`."""

    traces: dict[int, Trace]  # by index into Capture.channels
    until: int  # no edge here is later; in the last block, the capture's length
    progress: float | None = None  # share of the input read so far, where that is known


@dataclass
class Capture:
    """An open recording: what it holds, and how to read it in blocks of bounded size."""

    name: str
    format: str
    channels: list[Channel]
    tick_rate: Fraction  # ticks a second
    samplerate: Fraction  # the instrument's; equal to tick_rate where ticks are samples
    # Takes the set of wanted channel indexes and yields at least one block. The caller may
    # remove indexes from the set between blocks, to spare the work for those channels.
    blocks: Callable[[set[int]], Iterator[Block]]
    samplerate_source: RateSource = "header"
    origin: float = 0.0  # the time of tick 0 in seconds; negative before a trigger
    live: bool = False  # a stream: blocks come as samples arrive, and only once
    # What the reader assumed or found wanting, one line each. Reading may add more.
    notes: list[str] = field(default_factory=list)
    truncated: bool = False  # the file was cut off mid-write; some readers learn it only at the end
    # A simulator's trace from the start of its run, so nothing happened before tick 0.
    simulated: bool = False
    analog: frozenset[int] = frozenset()  # the indexes of the channels that were recorded as volts
    # Takes one of `analog` and yields its voltage in pieces of bounded size: a finite value for
    # each sample at `samplerate`, from sample 0. It may be called any number of times.
    volts: Callable[[int], Iterator[Floats]] | None = None
    raw_counts: bool = False  # `volts` gives a converter's counts, whose scale is not known

    def note(self, text: str) -> None:
        """Add a note once, however often the capture is read."""
        if text not in self.notes:
            self.notes.append(text)

    def error(self, cause: str) -> LedprobeError:
        """For something that the capture lacks, which may have been lost where it is cut off."""
        return LedprobeError(f"{self.name}: {'the file is cut off, and ' * self.truncated}{cause}")

    def cut_off(self, place: str) -> None:
        self.truncated = True
        self.note(f"the file is cut off {place}; only what comes before was read")


class Options(NamedTuple):
    """What the user said about a file."""

    samplerate: Fraction | None = None
    threshold_volts: float | None = None
    unitsize: int = 1
    trust_header: bool = False  # `samplerate` only fills in for a rate that the file lacks
    timescale: Fraction | None = None  # the seconds that one time unit of a trace stands for

    def refuse_timescale(self, name: str) -> None:
        """For a capture that has no time unit to replace."""
        if self.timescale is not None:
            raise LedprobeError(
                f"{name}: --timescale is for VCD and FST traces; "
                "for a capture that counts samples, give --samplerate"
            )
