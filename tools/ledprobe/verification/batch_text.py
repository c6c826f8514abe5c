"""Many results for a person: a line for each file, the bad ones last, and then the totals."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ledprobe.errors import LedprobeError
from ledprobe.terminal import printable, styled
from ledprobe.verification.result import Result
from ledprobe.verification.text import UNSEEN_BY_LOGIC, VERDICT_STYLES, verdict_reason
from sk6812.engine.clock import plural

# A file's name, and its result or why it has none.
Judged = tuple[str, Result | LedprobeError]

_TOTAL_WORDS = {"pass": "passed", "fail": "failed"}
_VERDICTS = ("pass", "fail", "inconclusive", "unusable")
_STYLES = VERDICT_STYLES | {"unusable": VERDICT_STYLES["fail"]}
_MOST_NAMES = 3


def verdict_of(outcome: Result | LedprobeError) -> str:
    return "unusable" if isinstance(outcome, LedprobeError) else outcome.verdict


def reason_of(name: str, outcome: Result | LedprobeError) -> str:
    if isinstance(outcome, LedprobeError):
        return str(outcome).removeprefix(f"{name}: ")
    return verdict_reason(outcome)


def passing_line(name: str, result: Result, colour: bool) -> str:
    traffic = f"{result.part}, {result.traffic}"
    if len(result.channels) > 1:
        traffic = f"{len(result.channels)} channels"
    text = printable(f"{traffic}; {verdict_reason(result)}")
    return f"{printable(name)}: {styled('PASS', _STYLES['pass'], colour)}; {text}"


def closing_lines(files: Sequence[Judged], colour: bool, quiet: bool) -> list[str]:
    """What follows the files that passed: the others, grouped by cause, and the totals."""
    groups: dict[tuple[str, str], list[Judged]] = {}
    for name, outcome in files:
        if verdict_of(outcome) != "pass":
            causes = [] if isinstance(outcome, LedprobeError) else outcome.causes
            ids = ", ".join(sorted({cause.id for cause in causes}))
            groups.setdefault((verdict_of(outcome), ids), []).append((name, outcome))
    passes = [outcome for _, outcome in files if isinstance(outcome, Result) and outcome.passed]
    lines = []
    if passes and not quiet:
        lines += [UNSEEN_BY_LOGIC] * any(not result.analog for result in passes) + [""]
    for (verdict, ids), group in sorted(
        groups.items(), key=lambda item: (_VERDICTS.index(item[0][0]), -len(item[1]))
    ):
        title = styled(verdict.upper(), _STYLES[verdict], colour)
        # "INCONCLUSIVE, unknown" would say the same thing twice.
        cause = f", {ids}" if ids and (verdict, ids) != ("inconclusive", "unknown") else ""
        lines.append(f"{title}{cause}: {plural(len(group), 'file')}")
        lines += [printable(f"  {name}: {reason_of(name, outcome)}") for name, outcome in group]
        lines += [*_cure_lines(group), ""]
    return [*lines, totals_line(files)]


def _cure_lines(group: Sequence[Judged]) -> list[str]:
    """A cure may have one capture's figures in it. If the cures differ, give only the first's."""
    cures = {
        name: " ".join(dict.fromkeys(cause.cure for cause in outcome.causes)).strip()
        for name, outcome in group
        if isinstance(outcome, Result) and outcome.verdict == "fail"
    }
    if not any(cures.values()):
        return []
    name, cure = next(item for item in cures.items() if item[1])
    label = "Cure" if len(set(cures.values())) == 1 else f"Cure for {name}"
    return [printable(f"  {label}: {cure}")]


def totals_line(files: Sequence[Judged]) -> str:
    counts = Counter(verdict_of(outcome) for _, outcome in files)
    totals = (f"{counts[verdict]} {_TOTAL_WORDS.get(verdict, verdict)}" for verdict in _VERDICTS)
    return f"{plural(len(files), 'file')}: {', '.join(totals)}"


def shared_notes(files: Iterable[Judged]) -> list[str]:
    """Each assumption or error once, with the files that have it."""
    names_by_note: dict[str, list[str]] = {}
    for name, outcome in files:
        notes = [reason_of(name, outcome)] if isinstance(outcome, LedprobeError) else outcome.notes
        for note in notes:
            names_by_note.setdefault(note, []).append(name)
    return [f"{_some_of(names)}: {note}" for note, names in names_by_note.items()]


def _some_of(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return ", ".join(names)
    return f"{names[0]} and {len(names) - 1} more files"
