"""Writes the frames around each error as a small session file."""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ledprobe.capture import Block, Capture, write_capture
from ledprobe.decoding.line import LineDecoder
from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.verification.requirements import Requirements
from ledprobe.verification.run import CaptureVerification
from ledprobe.watch.history import History
from sk6812.engine.events import DIN, Event, Words
from sk6812.engine.findings import Finding

MOST_FILES = 100
# An error in every frame must leave room for a rare error.
MOST_FILES_OF_A_FAULT = 25
# The frames on each side of an error. Where `verify` does not find it in so few, the next is tried.
_FRAMES_AROUND = (3, 12, 64)
# How long a file waits for the frames after its error.
_WAIT_SECONDS = 0.3
_FRAMES_RECALLED = 8192
# The low that a file begins and ends with, where the line has that much: more than any reset.
_MARGIN_SECONDS = 0.002
_NAME = re.compile(r"fault-(\d{1,9})-.*\.sr")


@dataclass
class _Line:
    """What is known of one line for saving."""

    # The first and last sample of its latest frames.
    spans: deque[tuple[int, int]] = field(default_factory=lambda: deque(maxlen=_FRAMES_RECALLED))
    # For each code, the sample up to which a file already has its errors.
    saved_until: dict[str, int] = field(default_factory=dict)
    files: Counter[str] = field(default_factory=Counter)
    waiting: deque[Finding] = field(default_factory=lambda: deque(maxlen=_FRAMES_RECALLED))


class Saver:
    """Sees every block, event and error. `saved` is told each new file, and `tell` any trouble."""

    def __init__(
        self,
        folder: Path,
        capture: Capture,
        options: Options,
        requirements: Requirements,
        saved: Callable[[Path, Finding], None],
        tell: Callable[[str], None],
    ) -> None:
        self._folder = folder
        self._options, self._requirements = options, requirements
        self._saved, self._tell = saved, tell
        self._history = History(capture)
        self._rate = float(capture.samplerate)
        self._lines: dict[LineDecoder, _Line] = {}
        self._files = 0
        self._number = _highest_number(folder)

    def add_block(self, block: Block) -> None:
        if block.until:
            self._history.add(block)

    def add_events(
        self, decoder: LineDecoder, events: Sequence[Event], errors: Sequence[Finding]
    ) -> None:
        line = self._lines.get(decoder) or self._lines.setdefault(decoder, _Line())
        line.spans.extend(
            (event.ss, event.es)
            for event in events
            if isinstance(event, Words) and event.line == DIN
        )
        line.waiting.extend(errors)

    def save_due(self, at_end: bool) -> None:
        """`at_end`: no more samples are to be expected soon."""
        for decoder, line in self._lines.items():
            while line.waiting and (at_end or self._has_waited(line, line.waiting[0])):
                error = line.waiting.popleft()
                is_saved = error.es <= line.saved_until.get(error.code, -1)
                has_room = line.files[error.code] < MOST_FILES_OF_A_FAULT
                if has_room and self._files < MOST_FILES and not is_saved:
                    self._save(decoder, line, error)

    def _has_waited(self, line: _Line, error: Finding) -> bool:
        count = _FRAMES_AROUND[0] + 1
        has_frames = len(line.spans) >= count and line.spans[-count][0] > error.es
        return has_frames or self._history.until - error.es >= _WAIT_SECONDS * self._rate

    def _save(self, decoder: LineDecoder, line: _Line, error: Finding) -> None:
        # All lines, so that the options of this run are good for the file too.
        plans = [known.plan for known in self._lines]
        channels = {plan.din for plan in plans} | {
            probe.dout for plan in plans for probe in plan.probes
        }
        earliest = self._history.reach(channels)
        line.files[error.code] += 1
        if error.es <= earliest:
            self._tell(f"{error.code} on {error.channel} was known too late to be saved")
            return
        for start, stop in self._stretches(line, error, earliest):
            clip = self._history.clip(start, stop, channels)
            if shows := self._shows(clip, error):
                break
        line.saved_until[error.code] = stop
        self._files += 1
        try:
            path = self._write(clip, error.code)
        except LedprobeError as failure:
            self._files = MOST_FILES
            self._tell(f"{failure}; no more files are saved")
            return
        self._saved(path, error)
        if not shows:
            self._tell(f"{path}: has the signal, but too little of its past to show {error.code}")
        if self._files == MOST_FILES:
            self._tell(f"{MOST_FILES} files are saved, and no more will be")
        elif line.files[error.code] == MOST_FILES_OF_A_FAULT:
            self._tell(
                f"{MOST_FILES_OF_A_FAULT} files have {error.code} on {decoder.channel}; "
                "from here on only other faults are saved"
            )

    def _stretches(self, line: _Line, error: Finding, earliest: int) -> Iterator[tuple[int, int]]:
        """Ever longer stretches around the error, which begin and end between frames."""
        margin, until = round(_MARGIN_SECONDS * self._rate), self._history.until
        before = [span for span in line.spans if span[0] >= earliest and span[1] < error.ss]
        after = [span for span in line.spans if span[0] > error.es]
        expectation = self._requirements.expectation
        # A capture that begins in mid-frame may join a sequence of --expect at any step.
        joins_a_sequence = expectation is not None and len(set(expectation.steps)) > 1
        for count in _FRAMES_AROUND:
            start = earliest
            if len(before) > count:
                left_out, first = before[-count - 1], before[-count]
                start = (
                    sum(left_out) // 2 if joins_a_sequence else max(left_out[1], first[0] - margin)
                )
            stop = until
            if len(after) > count:
                stop = min(after[count][0], after[count - 1][1] + margin)
            yield start, stop
        yield earliest, until

    def _shows(self, clip: Capture, error: Finding) -> bool:
        try:
            found = CaptureVerification(clip, self._options, self._requirements).run().findings
        except LedprobeError:
            return False
        wanted = error.code, error.severity, error.channel
        return any((finding.code, finding.severity, finding.channel) == wanted for finding in found)

    def _write(self, clip: Capture, code: str) -> Path:
        """The name is claimed first, so that no file is replaced, not even another watch's."""
        while True:
            self._number += 1
            path = self._folder / f"fault-{self._number:03}-{code}.sr"
            try:
                path.touch(exist_ok=False)
                break
            except FileExistsError:
                continue
            except OSError as error:
                raise LedprobeError(f"{path}: cannot write: {error.strerror}") from None
        try:
            write_capture(clip, path)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        return path


def _highest_number(folder: Path) -> int:
    """The highest number in use. A missing folder is reported at the first save."""
    try:
        names = [_NAME.fullmatch(path.name) for path in folder.glob("fault-*")]
    except OSError:
        return 0
    return max((int(name[1]) for name in names if name), default=0)
