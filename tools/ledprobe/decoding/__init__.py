"""A capture, decoded into events in bounded memory."""

import heapq
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from ledprobe.capture import Block, Capture, sample_blocks
from ledprobe.decoding.line import LineDecoder
from ledprobe.inputs import Input, open_with
from ledprobe.options import DecodeOptions, Options, check_options, options_from
from ledprobe.survey.assumptions import assumptions
from ledprobe.survey.channel import ArrayWaveform
from ledprobe.survey.late_gen2 import KeptBlocks, search_file
from ledprobe.survey.line_plan import ChannelPlan
from ledprobe.survey.plan import ExpectedLeds, Plan
from sk6112.engine.bus import Strip
from sk6812.engine.events import Event

if TYPE_CHECKING:
    from typing_extensions import Unpack

Progress = Callable[[float | None], None]
# The events of one stretch of the capture, line by line.
Batch = list[tuple[LineDecoder, list[Event]]]

# What was held back for the survey is decoded in pieces of about so many edges a line.
_REPLAY_EDGES = 1 << 16


class Decoding:
    """Iterate over it, once, for the events."""

    def __init__(
        self,
        source: Input | Capture,
        options: Options,
        progress: Progress = lambda share: None,
        every_line: bool = False,
        expected_leds: ExpectedLeds = lambda channel, is_first: (),
        known_gen2: Collection[int] | None = None,
        on_join: Callable[[LineDecoder], None] = lambda line: None,
    ) -> None:
        """`every_line` finds all LED lines where `options` names none, and not only the first.

        `known_gen2` holds the channels that have Gen2 commands beyond their start. Without it, a
        long file is searched for them first, and may be read twice. `on_join` sees each line before
        any edge is fed to it.
        """
        check_options(options)
        self.capture = open_with(source, options)
        self._options = options
        self._progress = progress
        self._on_join = on_join
        self.plan = plan = Plan(self.capture, options, every_line, expected_leds)
        plan.known_gen2.update(known_gen2 or ())
        self.clock = plan.clock
        self.length = 0
        # More may join while the capture is read, if their channels were idle at its start.
        self.lines: list[LineDecoder] = []
        self._blocks = KeptBlocks(sample_blocks(self.capture, plan.wanted))
        if known_gen2 is not None or self.capture.live:
            self._blocks.forget()
        # Whether the survey saw all of the capture.
        self.surveyed_whole = self._fill_lookahead()
        find_gen2 = self.search_for_gen2 if known_gen2 is None else None
        if self.surveyed_whole:
            self._blocks.forget()
        self._batches = self._run(self._join(*plan.survey(self.surveyed_whole, find_gen2)))
        self._blocks.forget()

    @property
    def part(self) -> str:
        return self.lines[0].plan.settings.part.id

    @property
    def channel(self) -> str:
        return self.lines[0].channel

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what the reader found wanting. Reading may add more."""
        return assumptions(self.capture, self.plan, self._options) + self.capture.notes

    @property
    def strips(self) -> list[Strip]:
        return self.lines[0].strips

    def __iter__(self) -> Iterator[Event]:
        for batch in self._batches:
            yield from in_order_of_time(batch)

    def batches(self) -> Iterator[Batch]:
        """The events, as many at a time as a block of the capture gives."""
        return self._batches

    def search_for_gen2(self, plans: Collection[ChannelPlan]) -> set[int]:
        """Those of the lines that have Gen2 commands which the survey did not reach."""
        flips = {plan.din: plan.flips for plan in plans if plan.could_be_gen2}
        if self.surveyed_whole or self.capture.live or not flips:
            return set()
        # Other busy channels would cut the blocks elsewhere, and take up the room for them.
        is_alone = flips.keys() >= set(self.plan.lookahead.moving())
        return search_file(
            self.capture, self.clock, flips, self._blocks.whole() if is_alone else None
        )

    def _fill_lookahead(self) -> bool:
        """True if that took the whole capture."""
        for block in self._blocks:
            self._note(block)
            self.plan.lookahead.add(block)
            if self.plan.lookahead.is_full():
                return False
        return True

    def _note(self, block: Block) -> None:
        self.length = block.until
        self._progress(block.progress)

    def _join(
        self, plans: list[ChannelPlan], waveforms: Mapping[int, ArrayWaveform]
    ) -> Iterator[Batch]:
        """Start decoding these lines. The batches that it returns catch them up."""
        lines = [LineDecoder(plan, self.capture, waveforms) for plan in plans]
        self.lines += lines
        for line in lines:
            self._on_join(line)
        return _replay(lines, waveforms, self.length) if lines else iter(())

    def _run(self, first: Iterator[Batch]) -> Iterator[Batch]:
        yield from first
        lookahead = self.plan.lookahead
        for block in self._blocks:
            self._note(block)
            traces = block.traces
            yield [
                (line, line.feed(lambda index: traces[index].edges, block.until))  # noqa: B023
                for line in self.lines
            ]
            lookahead.add(block)
            if lookahead.is_full():
                yield from self._join(*self.plan.survey(at_end=False))
        if self.plan.has_undecided_lines and not self.surveyed_whole:
            yield from self._join(*self.plan.survey(at_end=True))
        yield [(line, line.finish()) for line in self.lines]


def _replay(
    lines: list[LineDecoder], waveforms: Mapping[int, ArrayWaveform], until: int
) -> Iterator[Batch]:
    busiest = max((waveforms[line.plan.din].times for line in lines), key=len)
    start = 0
    for stop in [*busiest[_REPLAY_EDGES::_REPLAY_EDGES].tolist(), None]:
        pieces = {}
        for index, waveform in waveforms.items():
            first, last = np.searchsorted(
                waveform.times, [start, until + 1 if stop is None else stop]
            )
            pieces[index] = waveform.times[first:last]
        start = until if stop is None else stop
        yield [(line, line.feed(pieces.__getitem__, start)) for line in lines]


def in_order_of_time(batch: Batch) -> list[Event]:
    """Each line's events keep their order, in which a finding follows what it concerns."""
    if len(batch) == 1:
        return batch[0][1]
    timed = (
        zip(accumulate((event.ss for event in events), max), events, strict=True)
        for _, events in batch
    )
    return [event for _, event in heapq.merge(*timed, key=lambda pair: pair[0])]


def decode(path: Input, **options: "Unpack[DecodeOptions]") -> Decoding:
    """Open a capture for decoding. The keywords are the options of `ledprobe decode`."""
    return Decoding(path, options_from(options))
