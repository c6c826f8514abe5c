"""Merges the findings of a line into one diagnosis for each fault."""

from collections import OrderedDict

from .. import kinds
from ..clock import format_moment, plural
from ..findings import place_text, rhythm
from .result import Diagnosis, Occurrence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..findings import Finding, Place  # noqa: F401 (for a type comment)


_PLACES_KEPT = 100
# A bus has 15 IDs, and noise has no end of subjects.
_MOST_FAULTS = 200
# A pause keeps its own time, even when it comes once a frame.
_TIMED = (kinds.STALL, kinds.SHORT_RESET, kinds.SPLIT_FRAME)


def _gravity(finding: "Finding") -> "tuple[int, bool, int]":
    return -kinds.GRAVEST_FIRST.index(finding.severity), bool(finding.kind.doubt), finding.count


class _Fault:
    """All the findings of one fault."""

    def __init__(self, first: "Finding") -> None:
        self._first = first
        # Its text stands for all: the gravest, and of those the one with the most bits.
        self._gravest = first
        self._es = first.es
        self._count = 0
        self._frames = 0
        self._places = []  # type: list[Place]
        self._last_frame = None  # type: int | None

    def add(self, finding: "Finding") -> None:
        if _gravity(finding) > _gravity(self._gravest):
            self._gravest = finding
        self._es = max(self._es, finding.es)
        self._count += finding.count
        # The pieces of a split frame are no frames.
        is_piece = finding.kind.fault is kinds.SPLIT_FRAME
        if finding.frame is not None and finding.frame != self._last_frame and not is_piece:
            self._frames += 1
            self._last_frame = finding.frame
        if len(self._places) < _PLACES_KEPT:
            self._places += finding.places[: _PLACES_KEPT - len(self._places)]

    def _rhythm(self) -> "str | None":
        kind = self._gravest.kind
        if kind.severity == kinds.NOTE or kind.whole_frame:
            return None
        # What happens once a frame keeps the frame rate, which is no clue.
        by_time = self._count > self._frames or kind.fault in _TIMED
        return rhythm(self._places, self._first.clock, by_time)

    def _detail(self, beat: "str | None") -> str:
        """Such as '96 times in 4 frames, every 8 bits, first at 1.250 ms, frame 0, LED 0'."""
        first, details = self._first, []
        if self._count > 1:
            times = "{} times".format(self._count) * (self._count != self._frames)
            frames = "in {}".format(plural(self._frames, "frame")) * (self._frames > 0)
            details = ["{} {}".format(times, frames).strip(), beat or ""]
        # A finding on the capture as a whole has no place.
        if first.ss or first.frame is not None:
            where = ", ".join(
                filter(None, [format_moment(first.start), place_text(self._places[0])])
            )
            details.append("first " * (self._count > 1) + "at {}".format(where))
        return ", ".join(filter(None, details))

    def diagnosis(self) -> "Diagnosis":
        first, gravest, clock = self._first, self._gravest, self._first.clock
        beat = self._rhythm()
        detail = self._detail(beat)
        return Diagnosis(
            kind=gravest.kind,
            line=first.line,
            channel=first.channel,
            start=first.start,
            end=clock.seconds(self._es),
            what=gravest.what,
            message="{} ({})".format(gravest.what, detail) if detail else gravest.what,
            count=self._count,
            frames=self._frames,
            rhythm=beat,
            occurrences=[
                Occurrence(clock.seconds(place.ss), place.frame, place.led, place.bit)
                for place in self._places
            ],
        )


class Merger:
    """Takes findings in order of time, and keeps a bounded account of each fault."""

    def __init__(self) -> None:
        self._faults = OrderedDict()  # type: dict[tuple[kinds.Kind, str, str], _Fault]

    def add(self, finding: "Finding") -> None:
        # An open question has no place or count: its text is all there is to it.
        subject = finding.what if finding.kind is kinds.OPEN_QUESTION else finding.subject
        key = finding.kind.fault, finding.channel, subject
        if key not in self._faults and len(self._faults) >= _MOST_FAULTS:
            key = finding.kind.fault, finding.channel, ""
        if key not in self._faults:
            self._faults[key] = _Fault(finding)
        self._faults[key].add(finding)

    def diagnoses(self) -> "list[Diagnosis]":
        found = [fault.diagnosis() for fault in self._faults.values()]
        return sorted(
            found, key=lambda fault: (kinds.GRAVEST_FIRST.index(fault.severity), fault.start)
        )
