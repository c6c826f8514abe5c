"""The verdict on a capture, from the verdicts on its lines."""

from collections.abc import Sequence

from sk6812.engine import kinds
from sk6812.engine.judging.result import Diagnosis
from sk6812.engine.judging.verdict import Judgement, pass_reason

GRAVEST_FIRST = ("fail", "inconclusive", "pass")


def judge_capture(
    lines: Sequence[tuple[str, Judgement]], diagnoses: Sequence[Diagnosis], doubts: Sequence[str]
) -> Judgement:
    """The worst of the lines, each given with its name. `doubts` are about other channels."""
    verdict = min((judgement.verdict for _, judgement in lines), key=GRAVEST_FIRST.index)
    names_by_reason: dict[str, list[str]] = {}
    for name, judgement in lines:
        if judgement.verdict == verdict:
            reason = pass_reason(diagnoses) if verdict == "pass" else judgement.reason
            names_by_reason.setdefault(reason, []).append(name)
    reasons = list(names_by_reason)
    if len(lines) > 1:
        form = "on {1}, {0}" if verdict == "inconclusive" else "{0} on {1}"
        reasons = [
            form.format(reason, ", ".join(names)) for reason, names in names_by_reason.items()
        ]
        if verdict == "pass" and any(finding.severity == kinds.WARNING for finding in diagnoses):
            reasons = [
                f"no errors on {', '.join(name for name, _ in lines)}; {pass_reason(diagnoses)}"
            ]
    if doubts and verdict != "fail":
        return Judgement(
            "inconclusive", "; ".join([*(reasons if verdict != "pass" else ()), *doubts])
        )
    return Judgement(verdict, "; ".join(reasons))
