"""Verifies a capture, and gathers on the way what a report shows of it."""

import os

from ledprobe.decoding import Progress
from ledprobe.options import Options
from ledprobe.report.conversation import Conversation
from ledprobe.report.finding_waveforms import FindingWaveforms
from ledprobe.report.history import HistoryRecorder, StripHistory
from ledprobe.verification.demands import Demands
from ledprobe.verification.run import Verification
from sk6812.core.events import Event
from sk6812.core.parts import SK6112


class Study:
    """A verified capture, and what a report shows of it."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        options: Options,
        demands: Demands,
        progress: Progress = lambda share: None,
    ) -> None:
        verification = Verification(path, options, demands, progress)
        self.demands = demands
        self.decoding = verification.decoding
        self.part = self.decoding.plan.settings.part
        self.waveforms = FindingWaveforms(self.decoding)
        self.conversation = Conversation()
        self._histories = HistoryRecorder()
        self.result = verification.run(self._watch)
        self.histograms = verification.histograms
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

    def _watch(self, event: Event) -> None:
        self._histories.add(event)
        self.waveforms.add(event)
        if self.part.family == SK6112:
            self.conversation.add(event)
