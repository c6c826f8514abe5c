"""From diagnoses to a verdict. Nothing here has state."""

from collections import namedtuple
from enum import Enum

from .. import kinds
from ..clock import plural
from .result import distinct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .result import Diagnosis


# A verdict, and why.
Judgement = namedtuple("Judgement", "verdict reason")


class Ending(Enum):
    """How the samples ended: with the capture, by the user's stop, or because some were lost."""

    WHOLE = "whole"
    STOP = "stop"
    LOSS = "loss"

    def excuses(self, kind: "kinds.Kind") -> bool:
        """It is no fault of the firmware if the samples end before what is expected has come."""
        return self is not Ending.WHOLE and kind in (kinds.EXPECTED_MORE, kinds.NO_DATA)


def judge_line(
    diagnoses: "Sequence[Diagnosis]",
    guesses: "Sequence[str]",
    strict: "bool",
    colours_known: "bool",
    ending: "Ending" = Ending.WHOLE,
) -> "Judgement":
    """`guesses` are what the decoding rests on and the wire cannot confirm.

    With `colours_known`, every frame was held against what the driver meant, so that a bit whose
    meaning the wire leaves open is settled.
    """
    guesses = list(guesses) + [
        finding.kind.doubt for finding in diagnoses if finding.kind is kinds.GUESSED_INVERTED
    ]
    if guesses and ending is not Ending.LOSS:
        return Judgement("inconclusive", "; ".join(guesses))
    faults = [finding for finding in diagnoses if not guesses and not ending.excuses(finding.kind)]
    reason = fail_reason(faults, strict)
    if reason:
        return Judgement("fail", reason)
    if ending is Ending.LOSS:
        return Judgement("inconclusive", "samples were lost")
    doubts = [
        finding.what
        if finding.kind in (kinds.OPEN_QUESTION, kinds.EXPECTED_MORE)
        else finding.kind.doubt
        for finding in diagnoses
        if not (colours_known and finding.kind in kinds.SETTLED_BY_EXPECTATION)
    ]
    if any(doubts):
        return Judgement("inconclusive", "; ".join(distinct(filter(None, doubts))))
    return Judgement("pass", pass_reason(diagnoses))


def is_failing(severity: "str", strict: "bool") -> bool:
    return severity == kinds.ERROR or (strict and severity == kinds.WARNING)


def fail_reason(diagnoses: "Sequence[Diagnosis]", strict: "bool") -> str:
    """The codes that fail a line; empty if none does."""
    codes = (finding.code for finding in diagnoses if is_failing(finding.severity, strict))
    return ", ".join(distinct(codes))


def pass_reason(diagnoses: "Sequence[Diagnosis]") -> str:
    warnings = sum(finding.severity == kinds.WARNING for finding in diagnoses)
    reason = plural(warnings, "warning") if warnings else "no errors or warnings"
    unresolved = any(finding.kind is kinds.ZEROS_NEAR_BAND for finding in diagnoses)
    return reason + "; marginal zeros are not ruled out" * unresolved
