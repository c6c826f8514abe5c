"""Finds the fewest causes whose undoing makes an excerpt pass."""

import warnings
from contextlib import contextmanager

from .. import kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from .candidate import Candidate
    from .evidence import Evidence, Undo
    from .pulses import Pulses

    Verify = Callable[[Pulses], Evidence]

MOST_CAUSES = 3
# The work that one line's search may take, in edges verified. Python verifies about 2 million edges
# a second. A limit in seconds would give another answer on another computer.
_BUDGET = 2000000
# Setting a trial up takes as long as this many edges, and each frame as long as this many more.
_EDGES_FOR_A_TRIAL, _EDGES_FOR_A_FRAME = 10000, 300
# Highs that are not steady are judged one by one, which takes this many times as long.
_SLOWER_IF_UNSTEADY = 20
# Looking for a cause in an edge takes this share of the time that verifying it takes.
_SHARE_FOR_A_LOOK = 0.1


class SearchWarning(RuntimeWarning):
    """A bug has stopped the trial of a cause. The tests turn this warning into an error."""


@contextmanager
def guarded(what: "str") -> "Iterator[None]":
    """The verdict stands without a cause, so no bug in the search may take it from the user."""
    try:
        yield
    except Exception as error:
        text = "ledprobe could not try {}, which is a bug: {!r}".format(what, error)
        warnings.warn(text, SearchWarning, stacklevel=1)


class Step:
    """One cause, with the excerpt before and after it was undone."""

    def __init__(
        self,
        search: "Search",
        candidate: "Candidate",
        undo: "Undo",
        before: "Evidence",
        after: "Evidence",
    ) -> None:
        self.candidate = candidate
        self.undo = undo
        self.before = before
        self.after = after
        self.removed = search.troubles(before) - search.troubles(after)
        # An undo that moves bits, or sets all widths, may give one bit an unusual low. And a fault
        # may have hidden a doubt about the colours. Neither doubt speaks against the undo.
        doubts = [kinds.WORD_SIZE_BY_PATTERN] + [kinds.UNCLEAR_BIT] * bool(candidate.sets)
        made_up = [kind for kind in doubts if not before.has(kind)]
        made_up += [kinds.UNCLEAR_BIT] * ("timing" not in candidate.codes)
        self.leaves_nothing = not search.troubles(after)
        self.passes = not any(
            search.is_trouble(finding.kind) and finding.kind not in made_up
            for finding in after.findings
        )


class Search:
    """One for a line, so that its work is limited as a whole."""

    def __init__(self, verify: "Verify", candidates: "Sequence[Candidate]") -> None:
        self._verify = verify
        self._candidates = candidates
        self._codes = {code for candidate in candidates for code in candidate.codes}
        self._budget = float(_BUDGET)

    def is_trouble(self, kind: "kinds.Kind") -> bool:
        """Does it keep a line from passing, in a way that some candidate can explain?"""
        is_doubt = bool(kind.doubt) and kind is not kinds.GUESSED_INVERTED
        is_wire = (
            kind.code in self._codes and kind.is_searched and kind is not kinds.WORD_SIZE_BY_DOUT
        )
        return is_wire and (kind.severity == kinds.ERROR or is_doubt)

    def troubles(self, evidence: "Evidence") -> "set[kinds.Kind]":
        found = {finding.kind for finding in evidence.findings}
        return {kind.fault for kind in found if self.is_trouble(kind)}

    def verify(self, pulses: "Pulses") -> "Evidence | None":
        """None if the budget is too low for these pulses, or if they are no waveform."""
        if not pulses.is_waveform():
            return None
        edges = 2 * len(pulses) * (1 if pulses.has_steady_highs else _SLOWER_IF_UNSTEADY)
        if edges + _EDGES_FOR_A_TRIAL > self._budget:
            return None
        self._budget -= edges + _EDGES_FOR_A_TRIAL
        evidence = self._verify(pulses)
        self._budget -= _EDGES_FOR_A_FRAME * len(evidence.latched)
        return evidence

    def first_look(self, excerpt: "Pulses") -> "Evidence | None":
        """The excerpt without the frames that its ends cut, unless the trouble is only in those."""
        whole = self.verify(excerpt)
        if not (whole and whole.frames):
            return whole
        # A low at either end that is no longer than the pauses inside frames may be one too.
        pause = 2 * max([excerpt.lows[at] for at in whole.pauses], default=0)
        first, stop = 0, len(excerpt)
        if whole.bursts[0] != whole.frames[0] or excerpt.lead < pause:
            first = whole.bursts[0].stop
        if whole.bursts[-1] != whole.frames[-1] or excerpt.lows[-1] < pause:
            stop = whole.bursts[-1].start
        inner = self.verify(excerpt.between(first, stop)) if stop - first < len(excerpt) else None
        return inner if inner and self.troubles(inner) else whole

    def explain(self, evidence: "Evidence", earlier: "tuple[Step, ...]" = ()) -> "list[Step]":
        """The steps, in order. If the last does not pass, they explain only some of the errors."""
        helpful = []
        for step in self.steps(evidence, earlier):
            if step.passes:
                return [step]
            helpful += [step] * bool(step.removed)
        best = []  # type: list[Step]
        for step in helpful:
            later = []
            if len(earlier) + 1 < MOST_CAUSES:
                later = self.explain(step.after, earlier + (step,))
            if later and later[-1].passes:
                return [step] + later
            # An undo that brings new errors, which nothing explains, may be a wrong one.
            if not best and self.troubles(step.after) < self.troubles(evidence):
                best = [step] + later
        return best

    def steps(self, evidence: "Evidence", earlier: "tuple[Step, ...]" = ()) -> "Iterator[Step]":
        """Each undo that fits, in the order of the table."""
        codes = {kind.code for kind in self.troubles(evidence)}
        if not evidence.bursts:
            # Without a frame there is no error, and only the warnings say what is there instead.
            codes.update(finding.code for finding in evidence.findings)
        already_set = {step.candidate.sets for step in earlier} - {""}
        edges = 2 * len(evidence.pulses)
        for candidate in self._candidates:
            if not codes & candidate.codes or candidate.sets in already_set or edges > self._budget:
                continue
            self._budget -= _SHARE_FOR_A_LOOK * edges
            with guarded("the cause " + candidate.id):
                for undo in candidate.undo(evidence):
                    after = self.verify(undo.pulses)
                    if after and candidate.keeps_traffic(evidence, after):
                        yield Step(self, candidate, undo, evidence, after)
