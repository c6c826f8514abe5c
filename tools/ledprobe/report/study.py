"""Verifies a capture, and gathers on the way what a report shows of it."""

import os

from ledprobe.decoding import Progress
from ledprobe.options import Options
from ledprobe.report.conversation import Conversation
from ledprobe.report.film import Films
from ledprobe.report.scenes import Scenes
from ledprobe.verification.demands import Demands
from ledprobe.verification.run import Verification
from sk6812.core.events import Event
from sk6812.core.parts import SK6112


class Study:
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
        self.scenes = Scenes(self.decoding)
        self.conversation = Conversation()
        self._films = Films()
        self.result = verification.run(self._watch)
        self.histograms = verification.histograms
        self.films = self._films.finish(self.result.findings)
        self.partly_marked = self._films.partly_marked(self.result.findings)

    @property
    def name(self) -> str:
        """Without its folders, which are nobody's business in a bug report."""
        return os.path.basename(self.result.file.rstrip("/\\")) or self.result.file

    @property
    def titles(self) -> list[str]:
        """One for each film."""
        addressed = any(film.strip is not None for film in self.films)
        return [film.title(addressed) for film in self.films]

    def _watch(self, event: Event) -> None:
        self._films.add(event)
        self.scenes.add(event)
        if self.part.family == SK6112:
            self.conversation.add(event)
