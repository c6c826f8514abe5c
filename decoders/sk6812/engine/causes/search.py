"""Finds the fewest causes whose undoing makes an excerpt pass."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from .. import kinds
from .codes import UNDOABLE_CODES
from .evidence import Evidence, Undo
from .pulses import Pulses
from .table import CANDIDATES, Candidate

MOST_CAUSES = 3
# Each trial verifies the excerpt once, which takes 5 to 20 ms.
_MOST_TRIALS = 20

Verify = Callable[[Pulses], Evidence]


def is_trouble(kind: "kinds.Kind") -> bool:
    """Does it keep a line from passing, in a way that a fault of the driver or wire can?"""
    is_doubt = bool(kind.doubt) and kind is not kinds.GUESSED_INVERTED
    is_wire = kind.code in UNDOABLE_CODES and kind is not kinds.WORD_SIZE_BY_DOUT
    return is_wire and (kind.severity == kinds.ERROR or is_doubt)


def troubles(evidence: "Evidence") -> "set[kinds.Kind]":
    return {finding.kind.fault for finding in evidence.findings if is_trouble(finding.kind)}


class Step(NamedTuple):
    """One cause, with the excerpt before and after it was undone."""

    candidate: Candidate
    undo: Undo
    before: Evidence
    after: Evidence

    @property
    def removed(self) -> "set[kinds.Kind]":
        return troubles(self.before) - troubles(self.after)

    @property
    def passes(self) -> bool:
        """An undo that moves bits may give one a low that is unusual there. That is no error."""
        made_up = () if self.candidate.codes >= {"timing"} else (kinds.UNCLEAR_BIT,)
        return not any(
            is_trouble(finding.kind) and finding.kind not in made_up
            for finding in self.after.findings
        )


class Search:
    """One for a line, so that its trials are limited as a whole."""

    def __init__(self, verify: "Verify") -> None:
        self._verify = verify
        self._trials_left = _MOST_TRIALS

    def explain(self, evidence: "Evidence", earlier: "tuple[Step, ...]" = ()) -> "list[Step]":
        """The steps, in order. If the last does not pass, they explain only some of the errors."""
        helpful = []
        for step in self._steps(evidence, earlier):
            if step.passes:
                return [step]
            helpful += [step] * bool(step.removed)
        best = []  # type: list[Step]
        for step in helpful:
            later = []
            if len(earlier) + 1 < MOST_CAUSES:
                later = self.explain(step.after, (*earlier, step))
            if later and later[-1].passes:
                return [step, *later]
            # An undo that brings new errors, which nothing explains, may be a wrong one.
            if not best and troubles(step.after) < troubles(evidence):
                best = [step, *later]
        return best

    def _steps(self, evidence: "Evidence", earlier: "tuple[Step, ...]") -> "Iterator[Step]":
        codes = {kind.code for kind in troubles(evidence)}
        already_set = {step.candidate.sets for step in earlier} - {""}
        for candidate in CANDIDATES:
            if not codes & candidate.codes or candidate.sets in already_set:
                continue
            for undo in candidate.undo(evidence):
                if not self._trials_left:
                    return
                self._trials_left -= 1
                after = self._verify(undo.pulses)
                # Errors that vanish with the frames were not undone.
                if after.frames or (after.bursts and not evidence.frames):
                    yield Step(candidate, undo, evidence, after)
