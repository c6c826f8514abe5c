"""Verifies a capture, and gathers on the way what a report shows of it."""

import os
from collections.abc import Callable
from typing import NamedTuple

from ledprobe.decoding import Progress
from ledprobe.decoding.line import LineDecoder
from ledprobe.electrical.current import CurrentEstimate
from ledprobe.options import Options
from ledprobe.report.conversation import Conversation
from ledprobe.report.history import HistoryRecorder, HistoryStore, StripHistory
from ledprobe.report.markers import Markers
from ledprobe.report.misread import MisreadColours
from ledprobe.verification.channel import ChannelVerification
from ledprobe.verification.requirements import Requirements
from ledprobe.verification.result import ChannelResult
from ledprobe.verification.run import verify_capture
from sk6812.engine.events import DIN, Event, Frame
from sk6812.engine.parts import SK6112


class LineContents:
    """What a report shows of one DIN and its DOUT probes."""

    # These are known once `finish` has been called.
    result: ChannelResult
    verification: ChannelVerification
    histories: list[StripHistory]
    # The codes of the findings that are marked on only some of their frames.
    partly_marked: list[str]

    def __init__(self, decoder: LineDecoder, store: HistoryStore, colour_ma: float | None) -> None:
        self.plan = decoder.plan
        self.part = self.plan.settings.part
        self.markers = Markers(decoder.source.clock)
        self.misread = MisreadColours()
        self.conversation = Conversation()
        self._recorder = HistoryRecorder(store)
        # The verification's own estimate is always many frames ahead of the events seen here.
        self._current = CurrentEstimate(self.part, self.plan.settings.layout, colour_ma)

    def add(self, event: Event) -> None:
        self._current.add(event)
        self._recorder.add(event, self._current.amps)
        if isinstance(event, Frame) and event.line == DIN:
            self.markers.add(event)
            self.misread.add(event)
        if self.part.family == SK6112:
            self.conversation.add(event)

    def finish(self, result: ChannelResult, verification: ChannelVerification) -> None:
        self.result, self.verification = result, verification
        self.histories = self._recorder.finish(result.findings)
        self.partly_marked = self._recorder.partly_marked(result.findings)


class Strip(NamedTuple):
    """One picture of colours over time, and the line that it was sent on."""

    title: str
    history: StripHistory
    line: LineContents


class ReportContents:
    """A verified capture, and all that the page or the picture shows of it."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        options: Options,
        requirements: Requirements,
        progress: Progress = lambda share: None,
    ) -> None:
        self.requirements = requirements
        self._store = HistoryStore(requirements.matrix)
        self._by_channel: dict[int, LineContents] = {}
        self.result, verification = verify_capture(
            path, options, requirements, progress, self._observe
        )
        self.decoding = verification.decoding
        self.lines = [self._by_channel[decoder.plan.din] for decoder in self.decoding.lines]
        for line, decoder, result in zip(
            self.lines, self.decoding.lines, self.result.channels, strict=True
        ):
            line.finish(result, verification.lines[decoder])
        self.strips = [
            Strip(self._title(line, history), history, line)
            for line in self.lines
            for history in line.histories
        ]

    @property
    def name(self) -> str:
        """Without its folders, which are nobody's business in a bug report."""
        return os.path.basename(self.result.file.rstrip("/\\")) or self.result.file

    @property
    def supply_of_one_line(self) -> float | None:
        """The supply's amps, if they can be held against a single line's current."""
        return self.requirements.supply_amps if len(self.lines) == 1 else None

    def _title(self, line: LineContents, history: StripHistory) -> str:
        addressed = any(history.strip is not None for history in line.histories)
        title = history.title(addressed)
        if len(self.lines) == 1:
            return title
        return f"{line.result.channel}: {title}" if addressed else line.result.channel

    def _observe(self, decoder: LineDecoder) -> Callable[[Event], None]:
        if decoder.plan.din in self._by_channel:
            # A line has turned out to be Gen2, and the capture is being verified again.
            self._store, self._by_channel = HistoryStore(self.requirements.matrix), {}
        line = LineContents(decoder, self._store, self.requirements.colour_ma)
        self._by_channel[decoder.plan.din] = line
        return line.add
