"""Verifies one capture, and keeps from its events what `Result` does not hold.

This is the only module of the comparison that sees the decoder and its events. Besides their
public fields it reads a line's layout and polarity, sample numbers, and a frame's `wire` and
longest pause.
"""

import math
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ledprobe.decoding import Progress
from ledprobe.decoding.line import LineDecoder
from ledprobe.expect.steps import step_of
from ledprobe.inputs import Input
from ledprobe.options import Options
from ledprobe.verification.requirements import Requirements
from ledprobe.verification.result import ChannelResult, Result
from ledprobe.verification.run import verify_capture
from sk6112.engine.events import Readback
from sk6812.engine.events import DIN, Event, Frame, Reset
from sk6812.engine.findings import Finding
from sk6812.engine.judging.result import Measure
from sk6812.engine.layout import WordLayout

# These bound the memory for one line. A frame's length and reset take 16 bytes.
MOST_FRAMES = 1_000_000
MOST_EXCHANGES = 5000
_MOST_PICTURES = 256
_MOST_PICTURE_BYTES = 1 << 20
# An SK6112 replies with a high of 10, 20 or 40 µs.
_SHORTEST_REPLY = 10e-6


class Exchange(NamedTuple):
    """An SK6112 command, readback, setup, sleep or wake; or any number of frames between those."""

    type: str
    # Equal for equal exchanges, even if one capture missed the commands that came before.
    key: str
    text: str
    start: float


@dataclass
class Picture:
    """The bytes of a frame as they were sent, and how many times in a row."""

    wire: bytes
    times: int = 1


@dataclass
class Traffic:
    """What one DIN carried. Times are in seconds."""

    layout: WordLayout
    is_inverted: bool
    # For each complete frame: its bits, and the low after it. That low is negative if the end of
    # the capture cuts it, and 0 if the frame ends in some other way.
    frame_bits: "array[int]" = field(default_factory=lambda: array("q"))
    lows_after: "array[float]" = field(default_factory=lambda: array("d"))
    # The low with which the capture opens, if a complete frame comes right after it.
    opening_low: float | None = None
    longest_cut_frame: int = 0
    longest_pause: float = 0.0
    # Highs that are too long for a bit. Only one that is alone in its frame has a known length.
    has_long_highs: bool = False
    longest_high: float = 0.0
    time_high: float = 0.0
    time_low: float = 0.0
    # By the bits of the frame, so that the strips of an SK6112 bus mostly stay apart.
    pictures: dict[int, list[Picture]] = field(default_factory=dict)
    exchanges: list[Exchange] = field(default_factory=list)
    # The IDs of the SK6112 strips that were sent frames.
    strips: set[int] = field(default_factory=set)

    @property
    def rest(self) -> str:
        """The level of the recorded line between frames."""
        return "high" if (self.time_high > self.time_low) != self.is_inverted else "low"


class Line(NamedTuple):
    """One DIN of one capture, with the time between two samples and the capture's length."""

    result: ChannelResult
    traffic: Traffic
    resolution: float
    duration: float

    @property
    def rows(self) -> dict[str, Measure]:
        return {row.name: row for row in self.result.timing}

    @property
    def longest_low(self) -> float:
        """Inside a frame, as the decoder cut the frames."""
        lows = [row.maximum for row in self.result.timing if row.name in ("T0L", "T1L")]
        return max([self.traffic.longest_pause, *lows])

    @property
    def is_measured(self) -> bool:
        """Whether `verify` found bits or SK6112 commands on it."""
        return bool(self.result.timing or self.traffic.exchanges)


class Side(NamedTuple):
    """One of the two captures. `channels` names all that it recorded, LED lines or not."""

    result: Result
    lines: dict[str, Line]
    channels: list[str]
    # Lines that were taken for LED data only because the other capture has LED data there.
    doubted: Sequence[str] = ()


class _Gatherer:
    """Fills a `Traffic` from the events of one line."""

    def __init__(self, decoder: LineDecoder) -> None:
        self.traffic = Traffic(decoder.plan.settings.layout, decoder.plan.flips)
        self._previous: Event | None = None
        self._pictures = self._picture_bytes = 0

    def add(self, event: Event) -> None:
        if event.line != DIN:
            return
        if isinstance(event, Finding):
            if event.code == "long-high":
                self._add_long_high(event)
        elif isinstance(event, Reset):
            self._add_reset(event)
            self._previous = event
        elif isinstance(event, Frame):
            self._add_frame(event)
            self._previous = event
        elif event.type != "header":
            self._add_exchange(event)
            self._previous = event

    def _add_long_high(self, finding: Finding) -> None:
        traffic, length = self.traffic, finding.end - finding.start
        traffic.has_long_highs = True
        if finding.count == 1:
            traffic.time_high += length
            traffic.longest_high = max(traffic.longest_high, length)

    def _add_reset(self, reset: Reset) -> None:
        traffic, frame = self.traffic, self._previous
        # Sample numbers are much quicker than `start` and `end`, and this runs for every frame.
        length = (reset.es - reset.ss) / reset.clock.rate
        traffic.time_low += length
        follows_frame = isinstance(frame, Frame) and frame.complete and frame.es == reset.ss
        if follows_frame and len(traffic.frame_bits) < MOST_FRAMES:
            traffic.lows_after[-1] = length if reset.complete else -length

    def _add_frame(self, frame: Frame) -> None:
        traffic, before = self.traffic, self._previous
        if frame.pauses is not None:
            pause = frame.pauses.longest / frame.clock.rate
            traffic.longest_pause = max(traffic.longest_pause, pause)
        if not frame.complete:
            traffic.longest_cut_frame = max(traffic.longest_cut_frame, frame.bits)
            return
        if isinstance(before, Reset) and not before.complete and not traffic.frame_bits:
            traffic.opening_low = before.end - before.start
        if len(traffic.frame_bits) < MOST_FRAMES:
            traffic.frame_bits.append(frame.bits)
            traffic.lows_after.append(0.0)
        if frame.strip is not None:
            traffic.strips.add(frame.strip)
        # What opens a capture may be a setup that has lost its command, so it is no exchange.
        if traffic.exchanges and traffic.exchanges[-1].type != frame.type:
            self._keep(Exchange(frame.type, frame.type, "colour data", frame.start))
        if not frame.doubtful:
            self._add_picture(frame)

    def _add_picture(self, frame: Frame) -> None:
        if self._pictures >= _MOST_PICTURES or self._picture_bytes >= _MOST_PICTURE_BYTES:
            return
        pictures = self.traffic.pictures.setdefault(frame.bits, [])
        if pictures and pictures[-1].wire == frame.wire:
            pictures[-1].times += 1
        else:
            pictures.append(Picture(frame.wire))
            self._pictures += 1
            self._picture_bytes += len(frame.wire)

    def _add_exchange(self, event: Event) -> None:
        if len(self.traffic.exchanges) >= MOST_EXCHANGES:
            return
        step = step_of(event.to_dict())
        if step is None:
            return
        key = step.data.decode()
        if isinstance(event, Readback):
            # What a reply means depends on an earlier setup, which one capture may have missed.
            key = str([round(math.log2(width / _SHORTEST_REPLY)) for width in event.widths])
        self._keep(Exchange(event.type, key, step.text(), event.start))

    def _keep(self, exchange: Exchange) -> None:
        if len(self.traffic.exchanges) < MOST_EXCHANGES:
            self.traffic.exchanges.append(exchange)


def gather(source: Input, options: Options, progress: Progress = lambda share: None) -> Side:
    gatherers: dict[str, _Gatherer] = {}

    def observe(decoder: LineDecoder) -> Callable[[Event], None]:
        # A line that is verified a second time replaces its first gatherer.
        gatherers[decoder.channel] = _Gatherer(decoder)
        return gatherers[decoder.channel].add

    result, verification = verify_capture(source, options, Requirements(), progress, observe)
    resolution, duration = 1 / result.samplerate, result.end - result.start
    lines = {
        line.channel: Line(line, gatherers[line.channel].traffic, resolution, duration)
        for line in result.channels
    }
    return Side(result, lines, [channel.name for channel in verification.decoding.capture.channels])
