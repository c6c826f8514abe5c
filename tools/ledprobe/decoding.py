"""A capture file, decoded into events in bounded memory."""

import os
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, cast

import numpy as np

from ledprobe.capture import Block, Capture, open_capture
from ledprobe.errors import LedprobeError
from ledprobe.options import DecodeOptions, Options, check_options
from ledprobe.slicer import NumpySlicer, numpy_session
from ledprobe.survey.plan import Plan, WordHint
from ledprobe.units import parse_rate
from sk6112.core.bus import Strip
from sk6112.core.protocol import Gen2Protocol
from sk6812.core.events import Event

if TYPE_CHECKING:
    from typing_extensions import Unpack

Progress = Callable[[float | None], None]


def open_with(path: str | os.PathLike[str], options: Options) -> Capture:
    rate = options.samplerate
    try:
        samplerate = rate if rate is None or isinstance(rate, Fraction) else parse_rate(str(rate))
    except ValueError as error:
        raise LedprobeError(str(error)) from None
    return open_capture(
        os.fspath(path),
        samplerate=samplerate,
        threshold_volts=options.threshold_volts,
        unitsize=options.unitsize,
    )


class Decoding:
    """Iterate over it, once, for the events."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        options: Options,
        progress: Progress = lambda share: None,
        word_hint: WordHint = lambda frame_bits: None,
    ) -> None:
        check_options(options)
        self.capture = open_with(path, options)
        self._progress = progress
        self.plan = plan = Plan(self.capture, options, self._tick, word_hint)
        self.clock = plan.lookahead.clock
        self.length = 0
        self._lines = [plan.din] if plan.dout is None else [plan.din, plan.dout]
        self._events: list[Event] = []
        levels = [plan.lookahead.level(line) ^ plan.inverted for line in self._lines]
        self.session = numpy_session(plan.settings, self.clock, levels, self._events.append)
        if self.clock.coarse:
            self._foresee()
        self._batches = self._run()

    @property
    def part(self) -> str:
        return self.plan.settings.part.id

    @property
    def channel(self) -> str:
        return self.capture.channels[self.plan.din].name

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what the reader found wanting. Reading may add more."""
        return self.plan.assumptions + self.capture.notes

    @property
    def strips(self) -> list[Strip]:
        """What the events so far have shown of an SK6112 bus."""
        protocol = self.session.protocols[0]
        return protocol.bus.strips() if isinstance(protocol, Gen2Protocol) else []

    @property
    def din_slicer(self) -> NumpySlicer:
        return cast(NumpySlicer, self.session.slicers[0])

    def __iter__(self) -> Iterator[Event]:
        for batch in self._batches:
            yield from batch

    def batches(self) -> Iterator[list[Event]]:
        """The events, as many at a time as a block of the capture gives."""
        return self._batches

    def _tick(self, block: Block) -> None:
        self._progress(block.progress)

    def _foresee(self) -> None:
        alphabet = self.session.alphabet
        highs = self.plan.signal.highs
        counts = np.bincount(highs[highs < alphabet.long]).tolist()
        self.session.protocols[0].reader.foresee(dict(enumerate(counts)))

    def _run(self) -> Iterator[list[Event]]:
        for block in self.plan.lookahead.blocks(set(self._lines)):
            self._tick(block)
            self.length = block.until
            lines = [np.ascontiguousarray(block.traces[line].edges).data for line in self._lines]
            self.session.feed(lines, block.until)
            yield self._take()
        self.session.finish()
        yield self._take()

    def _take(self) -> list[Event]:
        events = self._events[:]
        self._events.clear()
        return events


def decode(path: str | os.PathLike[str], **options: "Unpack[DecodeOptions]") -> Decoding:
    """Open a capture for decoding. The keywords are the options of `ledprobe decode`."""
    return Decoding(path, Options(**options))
