"""One watch, from its first sample to its verdict."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ledprobe.capture import Block
from ledprobe.decoding.line import LineDecoder
from ledprobe.options import Options
from ledprobe.verification.requirements import Requirements
from ledprobe.verification.result import Result
from ledprobe.verification.run import CaptureVerification
from ledprobe.watch.causes import CauseFinder
from ledprobe.watch.feed import Feed
from ledprobe.watch.log import Log
from ledprobe.watch.reader import Reader
from ledprobe.watch.settling import Settler
from ledprobe.watch.status import LineStatus
from sk6812.engine import kinds
from sk6812.engine.events import Event
from sk6812.engine.findings import Finding
from sk6812.engine.judging.verdict import Ending, is_failing

# The frames after an error help to name its cause, and show that no loss of samples made it.
_SECONDS_BEFORE_CAUSE = 1


class WatchOptions(NamedTuple):
    """When to stop, and where to save."""

    seconds: float | None = None
    until_fault: bool = False
    folder: Path | None = None


class Watch:
    """Verifies a source's lines as they go, and tells `log` of each fault."""

    def __init__(
        self,
        reader: Reader,
        options: Options,
        requirements: Requirements,
        own: WatchOptions,
        log: Log,
    ) -> None:
        source = reader.source
        if source.is_analyzer and requirements.expectation:
            # The firmware was running before the analyzer was.
            expectation = replace(requirements.expectation, begins_mid_run=True)
            requirements = replace(requirements, expectation=expectation)
        self._source, self._options, self._requirements = source, options, requirements
        self._own, self._log = own, log
        self._feed = Feed(reader, own.seconds, self._on_block)
        self._saver = None
        if own.folder:
            # Imported here, so that a watch that saves nothing does not pay for it.
            from ledprobe.watch.saving import Saver

            self._saver = Saver(
                own.folder, self._feed.capture, options, requirements, log.saved, log.tell
            )
        self._settlers: dict[LineDecoder, Settler] = {}
        self._statuses: dict[LineDecoder, LineStatus] = {}
        self._told: set[str] = set()
        self._reader = reader
        self._causes = CauseFinder()

    def stop(self) -> None:
        """Have `run` return soon. A signal handler may call this."""
        self._feed.stop()

    def run(self) -> Result:
        feed = self._feed
        # This returns only when a line has shown itself. Until then, `_on_block` keeps the display.
        verification = CaptureVerification(feed.capture, self._options, self._requirements)
        for batch in verification.decoding.batches():
            for decoder, events in batch:
                if decoder not in self._settlers:
                    self._join(verification)
                found = [
                    finding for event in events for finding in self._settlers[decoder].add(event)
                ]
                self._statuses[decoder].add(events)
                self._report(decoder, events, found)
            # Lines that catch up after the survey are behind the feed, and only seem quiet.
            for decoder, _ in batch:
                found = self._settlers[decoder].settle_if_quiet(decoder.until, feed.stalled)
                self._report(decoder, [], found)
            if self._saver:
                self._saver.save_due(at_end=feed.stalled)
            self._name_causes(verification)
            self._log.refresh(list(self._statuses.values()), feed.until)
        return self._conclude(verification)

    def _on_block(self, block: Block) -> None:
        if self._saver:
            self._saver.add_block(block)
        if not self._statuses:
            self._log.refresh([], block.until)

    def _join(self, verification: CaptureVerification) -> None:
        for decoder in verification.decoding.lines[len(self._settlers) :]:
            line = verification.lines[decoder]
            self._settlers[decoder] = Settler(line)
            self._statuses[decoder] = LineStatus(decoder, line)
        self._tell_once(verification.decoding.notes)

    def _report(
        self, decoder: LineDecoder, events: Sequence[Event], found: Sequence[Finding]
    ) -> None:
        errors = []
        # What is found on a guessed channel would be advice about LEDs that may not be there.
        for finding in () if decoder.plan.may_not_be_leds else found:
            if finding.severity != kinds.NOTE:
                fails = is_failing(finding.severity, self._requirements.strict)
                self._log.finding(finding, fails)
                errors += [finding] * fails
        if errors and self._own.until_fault:
            self.stop()
        if self._saver:
            self._saver.add_events(decoder, events, errors)

    def _name_causes(self, verification: CaptureVerification) -> None:
        for cause in self._causes.news():
            self._log.cause(cause)
        if not self._reader.is_caught_up:
            return
        has_paused = self._feed.stalled and not self._source.is_analyzer
        wait = 0 if has_paused else _SECONDS_BEFORE_CAUSE
        for decoder, status in self._statuses.items():
            now = decoder.alphabet.clock.seconds(decoder.until)
            self._causes.consider(status, verification.investigations[decoder], now - wait)

    def _conclude(self, verification: CaptureVerification) -> Result:
        feed = self._feed
        for cause in self._causes.news(wait=True):
            self._log.cause(cause)
        ending = Ending.LOSS if feed.loss else Ending.STOP if feed.stopped else Ending.WHOLE
        for decoder, settler in self._settlers.items():
            found = settler.settle()
            # The loss itself may have caused these last findings.
            self._report(decoder, [], [] if feed.loss else found)
        if self._saver:
            self._saver.save_due(at_end=True)
        result = verification.result(ending)
        self._tell_once(result.notes)
        name, seconds = result.file, result.end - result.start
        if feed.loss:
            advice = f"; {self._source.against_loss}" * self._source.is_analyzer
            self._log.tell(f"{name}: samples were lost after {seconds:.1f} s: {feed.loss}{advice}")
        elif ending is Ending.WHOLE and self._own.seconds is not None:
            self._log.tell(f"{name}: ended after {seconds:.3f} s, before the time of --for")
        return result

    def _tell_once(self, notes: Sequence[str]) -> None:
        for note in notes:
            if note not in self._told:
                self._told.add(note)
                self._log.tell(f"{self._feed.capture.name}: {note}")
