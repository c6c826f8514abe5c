"""Marks that show where the faults are, however far the view is zoomed out.

PulseView draws an annotation of no length as a dot of a fixed size. It merges dots that are under
a pixel apart into a hairline, so they are spaced by the capture's length, and wait for its end.
"""

from collections import namedtuple

from .engine import kinds
from .engine.findings import place_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .engine.findings import Finding
    from .outputs import Outputs

_Mark = namedtuple("_Mark", "ss name texts")

# About as many dots as fit side by side in a window.
_MARKS_ACROSS = 50


class FaultMarks:
    """Gathers the places of the findings that keep a line from passing."""

    def __init__(self, outputs: "Outputs") -> None:
        self._outputs = outputs
        self._errors = []  # type: list[_Mark]
        self._doubts = []  # type: list[_Mark]

    def add(self, finding: "Finding") -> None:
        if finding.severity == kinds.ERROR:
            marks, name, sign = self._errors, "fault", "!"
        elif finding.kind.doubt and finding.code:
            marks, name, sign = self._doubts, "doubt", "?"
        else:
            return
        place = finding.places[0]
        # The capture is at least this long, so a closer mark could never be shown.
        if marks and abs(place.ss - marks[-1].ss) * _MARKS_ACROSS <= place.ss:
            return
        where = place_text(place)
        text = "{} {}{}".format(name.capitalize(), finding.code, where and " in " + where)
        marks.append(_Mark(place.ss, name, [text, sign]))

    def show(self, length: "int") -> None:
        """Errors choose first."""
        shown = []  # type: list[_Mark]
        for mark in self._errors + self._doubts:
            if all(abs(mark.ss - other.ss) * _MARKS_ACROSS > length for other in shown):
                shown.append(mark)
        for ss, name, texts in sorted(shown):
            self._outputs.annotate(ss, ss, name, texts)
