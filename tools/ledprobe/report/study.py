"""Verifies a capture, and gathers on the way what a report shows of it."""

import os
from collections.abc import Callable

from ledprobe.decoding import Progress
from ledprobe.line_decoder import LineDecoder
from ledprobe.options import Options
from ledprobe.report.conversation import Conversation
from ledprobe.report.finding_waveforms import FindingWaveforms
from ledprobe.report.history import HistoryRecorder, StripHistory
from ledprobe.verification.requirements import Requirements
from ledprobe.verification.run import verify_capture
from sk6812.core.events import DIN, Event, Frame
from sk6812.core.parts import SK6112


class Study:
    """A verified capture, and what a report shows of it."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        options: Options,
        demands: Requirements,
        progress: Progress = lambda share: None,
    ) -> None:
        self.demands = demands
        self.result, verification = verify_capture(path, options, demands, progress, self._observe)
        self.decoding = verification.decoding
        self.waveforms = FindingWaveforms(self.decoding)
        for event in self._first_frames.values():
            self.waveforms.add(event)
        self.histograms = verification.lines[self.decoding.lines[0]].histograms
        self.histories = self._histories.finish(self.result.findings)
        self.partly_marked = self._histories.partly_marked(self.result.findings)

    @property
    def name(self) -> str:
        """Without its folders, which are nobody's business in a bug report."""
        return os.path.basename(self.result.file.rstrip("/\\")) or self.result.file

    @property
    def films(self) -> list[StripHistory]:
        return self.histories

    @property
    def titles(self) -> list[str]:
        """One for each history."""
        addressed = any(history.strip is not None for history in self.histories)
        return [history.title(addressed) for history in self.histories]

    def _observe(self, line: LineDecoder) -> Callable[[Event], None]:
        if getattr(self, "_channel", line.channel) != line.channel:
            return lambda event: None
        self._channel = line.channel
        self.part = line.plan.settings.part
        self.conversation = Conversation()
        self._histories = HistoryRecorder()
        self._first_frames: dict[tuple[int | None, int], Frame] = {}
        return self._watch

    def _watch(self, event: Event) -> None:
        self._histories.add(event)
        if isinstance(event, Frame) and event.line == DIN and len(self._first_frames) < 4096:
            self._first_frames.setdefault((event.strip, event.bits), event)
        if self.part.family == SK6112:
            self.conversation.add(event)
