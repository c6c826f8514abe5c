"""Shares the one row of findings out, so that none of them covers another in PulseView."""

from .engine.kinds import GRAVEST_FIRST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .engine.findings import Finding

    Span = tuple[int, int]


def without_overlaps(findings: "Sequence[Finding]") -> "list[tuple[int, int, Finding]]":
    """Each finding with a part of its span, in order of time. Errors choose first."""
    placed = []  # type: list[tuple[int, int, Finding]]
    for finding in sorted(findings, key=_precedence):
        free = _free_spans((finding.ss, finding.es), [(ss, es) for ss, es, _ in placed])
        if free:
            ss, es = max(free, key=lambda span: span[1] - span[0])
        else:
            # It lies beneath others. The widest of those gives up its last third.
            widest = max(placed, key=lambda other: min(other[1], finding.es) - other[0])
            first, es, other = widest
            ss = es - (es - first) // 3
            placed[placed.index(widest)] = first, ss, other
        placed.append((ss, es, finding))
    return sorted(placed, key=lambda place: place[:2])


def _precedence(finding: "Finding") -> "tuple[bool, int, int]":
    """A mark on one pulse keeps its place. Of the findings on many, the gravest chooses first."""
    is_wide = finding.count > 1 or finding.kind.whole_frame
    return is_wide, GRAVEST_FIRST.index(finding.severity), finding.es - finding.ss


def _free_spans(wanted: "Span", taken: "Sequence[Span]") -> "list[Span]":
    start, end = wanted
    free = []
    for ss, es in sorted(span for span in taken if span[0] < end and span[1] > start):
        if ss > start:
            free.append((start, ss))
        start = max(start, es)
    return free + [(start, end)] * (start < end or wanted[0] == end)
