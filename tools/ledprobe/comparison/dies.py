"""Finds the measured dies that would take the working capture and reject the failing one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledprobe.comparison.framing import Framing
from ledprobe.comparison.gathering import Line
from sk6812.engine.clock import format_time
from sk6812.engine.dies import DIES
from sk6812.engine.judging.result import DieOutcome

_BEST_FIRST = ("works", "risk", "fails")


class Suspect(NamedTuple):
    """A die that fares worse with the failing capture, and so may be the one in the strip."""

    id: str
    is_sure: bool
    reason: str


def suspects(
    pairs: Sequence[tuple[Line, Line]], framings: Sequence[tuple[Framing, Framing]]
) -> list[Suspect] | None:
    """None if the dies were not tried on both captures."""
    tried = [
        (_outcomes(lines[0], framing[0]), _outcomes(lines[1], framing[1]))
        for lines, framing in zip(pairs, framings, strict=True)
        if all(line.result.dies for line in lines)
    ]
    if not tried:
        return None
    working, failing = (_worst(side) for side in zip(*tried, strict=True))
    found = [
        Suspect(die, (first.outcome, second.outcome) == ("works", "fails"), second.reason)
        for die, first in working.items()
        if _rank(second := failing[die]) > _rank(first) and second.reason
    ]
    # Without a whole frame, nothing shows that a die would ever latch.
    return found if found or all(framing[1].lengths for framing in framings) else None


def _rank(die: DieOutcome) -> int:
    return _BEST_FIRST.index(die.outcome)


def _worst(lines: Iterable[Sequence[DieOutcome]]) -> dict[str, DieOutcome]:
    return {same[0].id: max(same, key=_rank) for same in zip(*lines, strict=True)}


def _outcomes(line: Line, framing: Framing) -> list[DieOutcome]:
    """Those of `verify`, unless only the other capture shows that a low is a pause."""
    reset, pause = line.rows.get("reset"), framing.longest_split
    is_taken_for_reset = reset is not None and reset.minimum <= pause + line.resolution
    if not (is_taken_for_reset or (pause and line.result.verdict == "inconclusive")):
        return line.result.dies
    # Of the dies that wait the pause out nothing is known, so they get no reason and are not named.
    return [
        DieOutcome(die.id, "fails", f"it latches in a pause of {format_time(pause)}")
        if DIES[die.id].latch / 1e9 <= pause
        else DieOutcome(die.id, "risk", "")
        for die in line.result.dies
    ]
