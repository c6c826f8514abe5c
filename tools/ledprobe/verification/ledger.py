"""Merges the findings of a whole capture into one diagnosis for each root cause."""

from ledprobe.units import format_moment
from ledprobe.verification.advice import advise
from ledprobe.verification.result import Diagnosis, Occurrence
from sk6812.core.clock import plural
from sk6812.core.findings import ERROR, NOTE, WARNING, Finding, Place, place_text, rhythm

_PLACES_KEPT = 100
_RANKS = (ERROR, WARNING, NOTE)
# A pause keeps its own time, even when it comes once a frame.
_TIMED = ("stall", "short-reset")
# These have no place within a frame, and so no rhythm.
_WHOLE_FRAME = ("partial-pixel", "word-size", "frame-length", "dout-silent", "inverted", "mismatch")


class _Entry:
    def __init__(self, first: Finding) -> None:
        self.first = first
        # The gravest occurrence speaks for all, and of those the one with the most bits.
        self.speaker = first
        self.es = first.es
        self.count = 0
        self.frames = 0
        self.places: list[Place] = []
        self._last_frame: int | None = None

    def add(self, finding: Finding) -> None:
        if _weight(finding) > _weight(self.speaker):
            self.speaker = finding
        self.es = max(self.es, finding.es)
        self.count += finding.count
        if finding.kind == "split":
            # It counts pauses, and the pieces between them are no frames.
            self.frames = 0
        elif finding.frame is not None and finding.code in _WHOLE_FRAME:
            self.frames += finding.count
        elif finding.frame is not None and finding.frame != self._last_frame:
            self.frames += 1
            self._last_frame = finding.frame
        self.places += finding.places[: _PLACES_KEPT - len(self.places)]

    def diagnosis(self) -> Diagnosis:
        first, speaker, clock = self.first, self.speaker, self.first.clock
        # What happens once a frame keeps the frame rate, which is no clue.
        once_a_frame = self.count <= self.frames
        beat = rhythm(self.places, clock, by_time=not once_a_frame or first.code in _TIMED)
        if first.severity == NOTE or (first.code in _WHOLE_FRAME and first.kind != "split"):
            beat = None
        details = []
        if self.count > 1:
            times = f"{self.count} times" * (self.count != self.frames)
            frames = f"in {plural(self.frames, 'frame')}" * (self.frames > 0)
            details = [f"{times} {frames}".strip(), beat or ""]
        where = ", ".join(filter(None, [format_moment(first.start), place_text(self.places[0])]))
        # A finding on the capture as a whole has no place.
        if first.ss or first.frame is not None:
            details.append("first " * (self.count > 1) + f"at {where}")
        detail = ", ".join(filter(None, details))
        first_bit = all(place.offset == 0 for place in self.places)
        return Diagnosis(
            first.code,
            speaker.severity,
            first.line,
            first.start,
            clock.seconds(self.es),
            speaker.what,
            f"{speaker.what} ({detail})" if detail else speaker.what,
            self.count,
            self.frames,
            first.frame,
            first.led,
            first.bit,
            beat,
            [Occurrence(clock.seconds(ss), *rest) for ss, *rest, _ in self.places],
            *advise(first.code, speaker.kind, speaker.severity, first_bit, beat),
        )


def _weight(finding: Finding) -> tuple[int, int]:
    return -_RANKS.index(finding.severity), finding.count


class Ledger:
    def __init__(self) -> None:
        self._entries: dict[tuple[str, str], _Entry] = {}

    def add(self, finding: Finding) -> None:
        key = finding.code, finding.kind
        if key not in self._entries:
            self._entries[key] = _Entry(finding)
        self._entries[key].add(finding)

    def has(self, code: str, *kinds: str) -> bool:
        return any(key[0] == code and (not kinds or key[1] in kinds) for key in self._entries)

    def frames_with(self, code: str) -> int:
        return sum(entry.frames for key, entry in self._entries.items() if key[0] == code)

    def drop(self, *codes: str) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if key[0] not in codes}

    def rename(self, code: str, kind: str, new_code: str, what: str) -> None:
        entry = self._entries.pop((code, kind))
        for finding in (entry.first, entry.speaker):
            finding.code, finding.what = new_code, what
        # Any findings that had that code from the start say the same.
        self._entries.setdefault((new_code, ""), entry)

    def keep_only(self, *codes: str) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if key[0] in codes}

    def diagnoses(self) -> list[Diagnosis]:
        found = [entry.diagnosis() for entry in self._entries.values()]
        return sorted(found, key=lambda one: (_RANKS.index(one.severity), one.start))
