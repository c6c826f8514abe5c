"""Compares what a line does when it sends no bit: its level at rest, its resets and its pauses."""

from collections.abc import Iterator

from ledprobe.comparison.difference import (
    Difference,
    NotCompared,
    Outcome,
    Weight,
    failing_or_working,
)
from ledprobe.comparison.framing import Framing
from ledprobe.comparison.gathering import Line
from ledprobe.comparison.widths import CPU_CYCLE, rows_of
from sk6812.core.clock import format_time
from sk6812.core.dies import DIES

_LATCH_TIMES = sorted(die.latch / 1e9 for die in DIES.values())
# Four times the longest latch time measured. A longer rest only sets the frame rate, which changes
# with what the program has to compute.
_AMPLE_RESET = 1e-3
# Software waits are not exact, so resets and pauses must differ by this factor at least.
_WAIT_SPREAD = 1.1
# No 800 kHz or 400 kHz bit has a high or a low this long.
_LONGER_THAN_A_BIT = 5e-6


def _latch_between(shorter: float, longer: float) -> bool:
    return any(shorter < latch <= longer for latch in _LATCH_TIMES)


def compare_rest(working: Line, failing: Line) -> Iterator[Outcome]:
    first, second = working.traffic, failing.traffic
    if not all(traffic.time_high or traffic.time_low for traffic in (first, second)):
        yield NotCompared("the level at rest", "one of the lines never rests")
    elif first.rest != second.rest:
        message = f"The failing capture's line rests {second.rest}, not {first.rest}"
        message += (
            ", and its bits are inverted too." if first.is_inverted != second.is_inverted else "."
        )
        yield Difference("rest", first.rest, second.rest, message, Weight.NO_LATCH)
    elif second.longest_high > max(_LONGER_THAN_A_BIT, 2 * first.longest_high):
        level = "low" if second.is_inverted else "high"
        message = (
            f"The failing capture's line stays {level} for up to "
            f"{format_time(second.longest_high)} at a time; the working one's does not."
        )
        if second.rest != level:
            yield Difference("rest", first.rest, level, message, Weight.NO_LATCH)


def compare_resets(first: Framing, second: Framing) -> Iterator[Outcome]:
    if not first.lengths or not second.lengths:
        yield NotCompared("the reset", "it needs a whole frame in both captures")
        return
    working, failing = (side.shortest_reset or side.last_low for side in (first, second))
    if min(working, failing) >= _AMPLE_RESET:
        return
    is_shorter = failing < working
    short_side, long_side = (second, first) if is_shorter else (first, second)
    shorter, longer = sorted((working, failing))
    # A reset that varies has another shortest value in every capture.
    is_apart = longer > _WAIT_SPREAD * shorter and (
        longer > _WAIT_SPREAD * short_side.longest_reset
        or longer > 2 * shorter
        or _latch_between(shorter, longer)
    )
    if short_side.shortest_reset and is_apart:
        first_text, second_text = (
            format_time(length) + " or more" * (side.shortest_reset is None)
            for side, length in ((first, working), (second, failing))
        )
        weight = Weight.LESS_MARGIN if is_shorter else Weight.HARMLESS
        if is_shorter and _latch_between(shorter, longer):
            weight = Weight.MISSED_RESET
        message = (
            f"The failing capture's reset is {'shorter' if is_shorter else 'longer'}: "
            f"{second_text}, not {first_text}."
        )
        yield Difference("reset", round(working, 12), round(failing, 12), message, weight)
    elif not short_side.shortest_reset or not long_side.shortest_reset:
        yield NotCompared("the reset", "it needs two frames in a row in both captures")


def _longest_low(line: Line, framing: Framing) -> float:
    """Inside a frame."""
    lows = (row.maximum for name, row in rows_of(line).items() if name in ("T0L", "T1L"))
    return max(line.traffic.longest_pause, framing.longest_split, *lows)


def _has_short_pauses(line: Line, other: Line) -> bool:
    """Whether some of its lows are longer than its usual ones, as none of the other's are."""

    def figures(of: Line) -> tuple[float, float]:
        rows = rows_of(of)
        lows = [rows[name] for name in ("T0L", "T1L") if name in rows]
        return max(low.maximum - low.typical for low in lows), rows["period"].maximum

    slack = line.resolution + other.resolution + 2 * CPU_CYCLE
    return all(
        own > others + slack for own, others in zip(figures(line), figures(other), strict=True)
    )


def compare_pauses(
    working: Line, failing: Line, first: Framing, second: Framing
) -> Iterator[Difference]:
    if not all("period" in rows_of(line) for line in (working, failing)):
        return
    lows = _longest_low(working, first), _longest_low(failing, second)
    in_failing = lows[1] > lows[0]
    shorter, longer = sorted(lows)
    line, other = (failing, working) if in_failing else (working, failing)
    may_latch = longer > _WAIT_SPREAD * shorter and _latch_between(shorter, longer)
    if longer < _LONGER_THAN_A_BIT:
        differs, weight = _has_short_pauses(line, other), Weight.MORE_MARGIN
    else:
        # The length of an interrupt varies, and a short capture may miss the longest.
        differs = may_latch or longer > 2 * shorter
        weight = Weight.EARLY_LATCH if may_latch else Weight.LESS_MARGIN
        # A slow clock makes every low long, which the bit timing already says.
        differs &= longer > 2 * rows_of(line)["period"].typical
    if differs:
        message = (
            f"The {failing_or_working(in_failing)} capture pauses for up to {format_time(longer)} "
            f"inside a frame; the {failing_or_working(not in_failing)} one is never low for more "
            f"than {format_time(shorter)} there."
        )
        weight = weight if in_failing else Weight.HARMLESS
        yield Difference("pause", round(lows[0], 12), round(lows[1], 12), message, weight)
