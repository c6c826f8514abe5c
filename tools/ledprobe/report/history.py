"""The frames of each strip, thinned as they pass so that any capture fits a page.

Thinning only ever drops whole frames and far LEDs. Nothing is averaged, and every row keeps its
own frame's number and time.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sk6812.engine.events import DIN, Event, Frame
from sk6812.engine.findings import Finding
from sk6812.engine.judging.result import Diagnosis
from sk6812.engine.kinds import NOTE
from sk6812.engine.layout import WordLayout
from sk6812.engine.meant.matrix import Matrix
from sk6812.engine.texts import strip_text

MOST_LEDS = 2048
# A matrix is kept whole, up to this size.
MOST_LEDS_OF_MATRIX = 8192
# For all strips together. In base64 the bytes come to 3.2 MB.
MOST_ROWS = 8192
MOST_BYTES = 2_400_000
# Thinning spares the first few frames with each mark, and the first of each length.
_SPARED_OF_A_KIND = 4
_MOST_SPARED = 64

_ON_VOLTAGE = ("low-level", "slow-edge", "overshoot")

INCOMPLETE, DOUBTFUL = "incomplete", "doubtful"


@dataclass
class KeptFrame:
    """One row of the picture of a strip."""

    index: int
    time: float
    end: float
    # The frame's whole length, of which `rgb` may hold only the start.
    leds: int
    rgb: bytes
    # The estimate for all LEDs on the line, once they show this frame.
    amps: float
    # INCOMPLETE, DOUBTFUL and the codes of findings.
    marks: set[str]
    # Its place among the frames of its strip.
    ordinal: int
    # Thinning never drops it.
    spared: bool

    @property
    def uncertain(self) -> bool:
        return INCOMPLETE in self.marks or DOUBTFUL in self.marks

    @property
    def faults(self) -> list[str]:
        return sorted(self.marks - {INCOMPLETE, DOUBTFUL})


class StripHistory:
    """What one strip was sent: of its frames every `stride`th, and those that are spared."""

    def __init__(self, strip: int | None, layout: WordLayout, most_leds: int = MOST_LEDS) -> None:
        self.strip = strip
        self._most_leds = most_leds
        self.layout = layout
        self.rows: list[KeptFrame] = []
        self.frames = 0
        self.longest = 0
        self.stride = 1
        self.bytes = 0

    @property
    def width(self) -> int:
        """LEDs across the picture."""
        return max(len(row.rgb) for row in self.rows) // self.layout.size

    def add(self, frame: Frame, amps: float, marks: set[str], spared: bool) -> None:
        if spared or self.frames % self.stride == 0:
            rgb = frame.rgb[: self._most_leds * self.layout.size]
            self.rows.append(
                KeptFrame(
                    frame.index,
                    frame.start,
                    frame.end,
                    frame.leds,
                    rgb,
                    amps,
                    marks,
                    self.frames,
                    spared,
                )
            )
            self.bytes += len(rgb)
        self.frames += 1
        self.longest = max(self.longest, frame.leds)

    def halve(self) -> None:
        """Drop every other frame, of those kept and of those to come."""
        self.stride *= 2
        self.rows = [row for row in self.rows if row.spared or row.ordinal % self.stride == 0]
        self.bytes = sum(len(row.rgb) for row in self.rows)

    def thinning(self) -> list[str]:
        """What the picture leaves out."""
        said = []
        if len(self.rows) < self.frames:
            extra = sum(row.ordinal % self.stride > 0 for row in self.rows)
            said.append(
                f"{len(self.rows)} of {self.frames} frames are kept: one in every {self.stride}"
                + f", and {extra} more for a mark or a new length" * bool(extra)
            )
        if self.longest > self._most_leds:
            said.append(f"only the first {self._most_leds} of up to {self.longest} LEDs are kept")
        return said

    def title(self, addressed: bool) -> str:
        """`addressed`: the bus also has frames that went to an ID."""
        name = strip_text(self.strip) or ("strips without an ID" if addressed else "the strip")
        return name[0].upper() + name[1:]


class HistoryStore:
    """The histories of all lines. Whichever takes most room is thinned when they take too much."""

    def __init__(self, matrix: Matrix | None = None) -> None:
        self.most_leds = max(MOST_LEDS, min(matrix.leds if matrix else 0, MOST_LEDS_OF_MATRIX))
        self.histories: list[StripHistory] = []
        self.spared = 0

    def trim(self) -> None:
        histories = self.histories
        while sum(len(history.rows) for history in histories) > MOST_ROWS:
            max(histories, key=lambda history: len(history.rows)).halve()
        while sum(history.bytes for history in histories) > MOST_BYTES:
            largest = max(histories, key=_droppable_bytes)
            if not _droppable_bytes(largest):
                break
            largest.halve()


class HistoryRecorder:
    """Sorts a line's frames into a history for each strip, and marks them with its findings."""

    def __init__(self, store: HistoryStore) -> None:
        self._store = store
        self._histories: dict[int | None, StripHistory] = {}
        # A frame's findings follow it, so it waits here for them.
        self._held: Frame | None = None
        self._marks: set[str] = set()
        self._amps = 0.0
        self._marked: Counter[str] = Counter()
        # The strip and bits of each frame that is spared.
        self._spared: set[tuple[int | None, int]] = set()

    def add(self, event: Event, amps: float) -> None:
        if isinstance(event, Frame) and event.line == DIN:
            self._record_held()
            self._held, self._amps, self._marks = event, amps, set()
            if not event.complete:
                self._marks.add(INCOMPLETE)
            if event.doubtful:
                self._marks.add(DOUBTFUL)
        elif isinstance(event, Finding) and event.severity != NOTE and self._holds(event.frame):
            self._marks.add(event.code)

    def finish(self, findings: Sequence[Diagnosis]) -> list[StripHistory]:
        """The histories that have colours, marked with the findings that the verdict kept."""
        self._record_held()
        faults = [finding for finding in findings if finding.severity != NOTE]
        kept = {INCOMPLETE, DOUBTFUL, *(finding.code for finding in faults)}
        rows = {row.index: row for history in self._histories.values() for row in history.rows}
        for row in rows.values():
            row.marks &= kept
        for finding in faults:
            for occurrence in finding.occurrences:
                if occurrence.frame in rows:
                    rows[occurrence.frame].marks.add(finding.code)
            # A finding on the voltage counts bits, and has no frames but those in its time.
            if finding.code in _ON_VOLTAGE:
                for row in _rows_during(finding, list(rows.values())):
                    row.marks.add(finding.code)
        histories = [history for history in self._histories.values() if history.bytes]
        return sorted(histories, key=lambda history: -1 if history.strip is None else history.strip)

    def partly_marked(self, findings: Sequence[Diagnosis]) -> list[str]:
        """The codes that only verification raises, in more frames than it has kept places for."""
        return sorted(
            {
                finding.code
                for finding in findings
                if finding.severity != NOTE
                and finding.frames > max(len(finding.occurrences), self._marked[finding.code])
            }
        )

    def _holds(self, index: int | None) -> bool:
        return self._held is not None and self._held.index == index

    def _record_held(self) -> None:
        """Record the frame that was waiting for its findings."""
        frame, self._held = self._held, None
        if frame is None:
            return
        self._marked.update(self._marks)
        if frame.strip not in self._histories:
            self._histories[frame.strip] = StripHistory(
                frame.strip, frame.layout, self._store.most_leds
            )
            self._store.histories.append(self._histories[frame.strip])
        self._histories[frame.strip].add(frame, self._amps, self._marks, self._spare(frame))
        self._store.trim()

    def _spare(self, frame: Frame) -> bool:
        if self._store.spared >= _MOST_SPARED:
            return False
        length = frame.strip, frame.bits
        rare = any(self._marked[mark] <= _SPARED_OF_A_KIND for mark in self._marks)
        if spare := rare or length not in self._spared:
            self._spared.add(length)
            self._store.spared += 1
        return spare


def _droppable_bytes(history: StripHistory) -> int:
    return sum(len(row.rgb) for row in history.rows[1:] if not row.spared)


def _rows_during(finding: Diagnosis, rows: list[KeptFrame]) -> list[KeptFrame]:
    during = [row for row in rows if row.time <= finding.end and finding.start <= row.end]
    if finding.count >= 8 * len(during):
        return during
    # A few stray bits need not have touched the frames between the first and the last of them.
    return [row for row in during if row.time <= finding.start or finding.end <= row.end]
