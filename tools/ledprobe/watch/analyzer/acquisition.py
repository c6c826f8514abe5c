"""A running sigrok-cli, as a capture that ends only when samples are lost."""

import os
import time
from collections import deque
from collections.abc import Iterator

from ledprobe.capture import Block, Capture
from ledprobe.capture.frame_marks import SampleFilter
from ledprobe.capture.source import CHUNK_BYTES
from ledprobe.capture.words import EdgeFinder
from ledprobe.errors import LedprobeError
from ledprobe.sigrok_path import SIGROK_CLI
from ledprobe.watch.analyzer.debug_log import LOG_LEVEL, DebugLog
from ledprobe.watch.analyzer.settings import Settings
from ledprobe.watch.analyzer.sigrok_cli import SETUP_SECONDS, Process, ask
from ledprobe.watch.blocks import edge_count
from ledprobe.watch.sources import POLL_SECONDS, SamplesLostError

_STREAM = ("--continuous", "-O", "binary")
_BLOCK_SECONDS = 0.02
# An analyzer that overruns says so only after its last samples, which may have holes. So samples
# are judged only once it has gone on for this long, or for so many edges.
_PROBATION_SECONDS = 0.2
_PROBATION_EDGES = 3_000_000


class Acquisition:
    """`capture` is ready when the analyzer has sent its first samples."""

    @staticmethod
    def arguments(settings: Settings) -> list[str]:
        """What sigrok-cli must be started with."""
        return [*settings.arguments, *_STREAM, "--loglevel", str(LOG_LEVEL)]

    def __init__(self, process: Process, settings: Settings) -> None:
        assert process.stdout and process.stderr
        self._samples, self._settings = process.stdout, settings
        self._log = DebugLog(process.stderr)
        name, rate, channels = settings.device.name, settings.rate, settings.channels
        self._await_first_samples()
        if channels[-1].number >= 8 * self._log.unitsize:
            raise LedprobeError(f"{name}: its samples do not hold channel {channels[-1].name}")
        self.capture = Capture(name, "raw samples", channels, rate, rate, self._blocks, live=True)
        for note in settings.notes:
            self.capture.note(note)

    def _await_first_samples(self) -> None:
        """Their width depends on the driver and on the channels, and only the log gives it."""
        log, deadline = self._log, time.monotonic() + SETUP_SECONDS
        while not log.wait_for_bytes(1, POLL_SECONDS) and time.monotonic() < deadline:
            pass
        if log.unitsize:
            return
        said = log.loss
        if log.ended and not said:
            # A run without the debug lines prints only the cause. With no input, it ends at once.
            said = ask([*self._settings.arguments, *_STREAM]).complaint
        raise LedprobeError(
            f"{self._settings.device.name}: {SIGROK_CLI} cannot capture: {said or 'no samples'}"
        )

    def _blocks(self, wanted: set[int]) -> Iterator[Block]:
        on_probation: deque[Block] = deque()
        samples, edges = _PROBATION_SECONDS * self._settings.rate, 0
        for block in self._as_they_arrive(wanted):
            on_probation.append(block)
            edges += edge_count(block)
            while on_probation and (
                block.until - on_probation[0].until >= samples or edges > _PROBATION_EDGES
            ):
                edges -= edge_count(on_probation[0])
                yield on_probation.popleft()

    def _as_they_arrive(self, wanted: set[int]) -> Iterator[Block]:
        bits = [channel.number for channel in self._settings.channels]
        finder = EdgeFinder(self._log.unitsize, bits, wanted)
        due = step = max(1, round(_BLOCK_SECONDS * self._settings.rate))
        for samples in self._sound_samples():
            finder.feed(samples)
            if finder.samples >= due or finder.has_a_block:
                due = finder.samples + step
                yield finder.block()

    def _sound_samples(self) -> Iterator[bytes]:
        """The samples up to the first sign of a loss."""
        log, marks, count = self._log, SampleFilter(), 0
        while chunk := os.read(self._samples.fileno(), CHUNK_BYTES):
            samples = marks.samples(chunk)
            count += len(samples)
            # A failed transfer is logged before the samples that follow the hole. So once the log
            # has been read as far as these samples, any hole in them is known.
            log.wait_for_bytes(count)
            if log.loss:
                raise SamplesLostError(log.loss)
            if marks.joined:
                raise SamplesLostError("the instrument paused between two acquisitions")
            for warning in log.warnings.copy():
                self.capture.note(f"{SIGROK_CLI} says: {warning}")
            yield samples
        log.wait_for_end(1)
        # In a continuous acquisition, it may say nothing when the analyzer overruns.
        raise SamplesLostError(log.loss or f"{SIGROK_CLI} ended by itself")
