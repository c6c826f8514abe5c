"""A row of findings, shared out so that none of them covers another in PulseView."""

from .engine.kinds import GRAVEST_FIRST
from .engine.texts import finding_texts
from .option_words import in_option_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping, Sequence

    from .engine.findings import Finding
    from .outputs import Outputs

    Span = tuple[int, int]


class FindingRow:
    """Findings are added, and then shown together."""

    def __init__(self, outputs: "Outputs", classes: "Mapping[str, str]") -> None:
        """`classes` has the annotation class for each severity."""
        self._outputs = outputs
        self._classes = classes
        self._last_start = 0
        self.waiting = []  # type: list[Finding]

    def show(self) -> None:
        if not self.waiting:
            return
        waiting, self.waiting = self.waiting, []
        for group in _overlapping_groups(waiting):
            for first, es, finding in _without_overlaps(group):
                # A row has to stay in order of time.
                ss = self._last_start = max(first, self._last_start)
                name = self._classes[finding.severity]
                texts = list(map(in_option_words, finding_texts(finding)))
                self._outputs.annotate(ss, max(ss, es), name, texts, name + " " + finding.severity)


def _overlapping_groups(findings: "Sequence[Finding]") -> "Iterator[list[Finding]]":
    group, end = [], 0  # type: tuple[list[Finding], int]
    for finding in sorted(findings, key=lambda finding: finding.ss):
        if group and finding.ss >= end:
            yield group
            group = []
        group.append(finding)
        end = max(end, finding.es)
    yield group


def _without_overlaps(findings: "Sequence[Finding]") -> "list[tuple[int, int, Finding]]":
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
