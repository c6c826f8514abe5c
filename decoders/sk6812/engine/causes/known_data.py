"""Weighs the causes that known data show against those that the pulses show."""

from ..meant import kinds
from .codes import LENGTH_CODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..judging.result import Cause

KNOWN_KINDS = kinds.ALL
# What is concluded from the lengths of frames. `no-reset` is left out, as it also measures lows.
_FROM_LENGTHS = {kind.cause_id for kind in kinds.OF_LENGTH - {kinds.RUN_TOGETHER}} | {"unknown"}


def with_known_data(causes: "Sequence[Cause]", known: "Sequence[Cause]") -> "list[Cause]":
    """Each of `known` has one finding. One fault must get one cause.

    A disturbance of the pulses explains the wrong bits on its frames. Where the pulses are sound,
    the data tell more about a frame of another length than that length does.
    """
    guesses = []  # type: list[Cause]
    if any(cause.findings[0].kind in kinds.OF_LENGTH for cause in known):
        guesses = [cause for cause in causes if _rests_on_lengths(cause)]
    named = [cause for cause in causes if cause not in guesses]
    for cause in known:
        if guesses and cause.findings[0].kind in kinds.OF_LENGTH:
            cause, guesses = _in_place_of(guesses, cause), []
        for number, other in enumerate(named):
            if (other.id, other.mistake) == (cause.id, cause.mistake) or _leads_to(other, cause):
                named[number] = other.replace(findings=other.findings + cause.findings)
                break
        else:
            named.append(cause)
    return named


def _rests_on_lengths(cause: "Cause") -> bool:
    return cause.id in _FROM_LENGTHS and set(cause.codes) <= LENGTH_CODES | {"mismatch"}


def _in_place_of(guesses: "Sequence[Cause]", cause: "Cause") -> "Cause":
    for guess in guesses:
        cause = cause.replace(findings=cause.findings + guess.findings)
        if guess.id == cause.id and guess.confirmed:
            cause = cause.replace(confirmed=True, check=guess.check)
    return cause


def _leads_to(other: "Cause", cause: "Cause") -> bool:
    symptom = cause.findings[0]
    frames = sum(finding.frames for finding in other.findings if finding.kind not in kinds.ALL)
    return other.confirmed and symptom.kind in kinds.LIKE_DISTURBANCES and symptom.frames <= frames
