"""Names the causes of a live line's errors while the watch goes on."""

from concurrent.futures import Future, ThreadPoolExecutor

from ledprobe.watch.status import LineStatus
from sk6812.engine.causes.investigation import Investigation
from sk6812.engine.causes.unknown import UNKNOWN
from sk6812.engine.judging.result import Cause, LineResult
from sk6812.engine.judging.verdict import is_failing, judge_line


class CauseFinder:
    """A search can take seconds, and an analyzer cannot wait. So it runs in a thread, on a copy.

    A line is searched again when it has a new kind of error, or a fuller excerpt of an old one.
    """

    def __init__(self) -> None:
        self._worker = ThreadPoolExecutor(1)
        self._running: tuple[LineStatus, Future[list[Cause]]] | None = None
        self._searched: dict[LineStatus, object] = {}
        self._named: set[tuple[LineStatus, str]] = set()

    def consider(self, line: LineStatus, investigation: Investigation, before: float) -> None:
        """Start a search if there is news. Errors count only if they began `before` this time."""
        verification, plan = line.verification, line.decoder.plan
        if self._running or plan.may_not_be_leds:
            return
        demands = verification.context.demands
        findings = [finding for finding in verification.diagnoses() if finding.start < before]
        faults = {
            finding.kind.fault
            for finding in findings
            if is_failing(finding.severity, demands.strict)
        }
        evidence = faults, len(investigation.recorder.excerpts)
        if not faults or self._searched.get(line) == evidence:
            return
        self._searched[line] = evidence
        result = LineResult(line.decoder.channel, plan.settings.part.id, plan.settings.layout.order)
        result.findings = findings
        result.verdict, result.reason = judge_line(
            findings, plan.guesses, demands.strict, demands.has_colours
        )
        self._running = line, self._worker.submit(_known_causes, investigation.so_far(), result)

    def news(self, wait: bool = False) -> list[Cause]:
        """If a search has ended: update its line, and return the causes that are new there."""
        if self._running is None or not (wait or self._running[1].done()):
            return []
        (line, search), self._running = self._running, None
        line.causes = search.result()
        new = [cause for cause in line.causes if (line, cause.id) not in self._named]
        self._named.update((line, cause.id) for cause in new)
        return new


def _known_causes(investigation: Investigation, result: LineResult) -> list[Cause]:
    investigation.add_causes(result)
    if result.verdict == "fail":
        return [cause for cause in result.causes if cause.id != UNKNOWN]
    # The verdict rests on a guess, such as the part, and so does the cause.
    return [
        cause.replace(headline=f"it seems that {cause.headline}")
        for cause in result.causes
        if cause.confirmed
    ]
