"""Compares what a line does when it sends no bit: its level at rest, its resets and its pauses."""

from collections.abc import Iterator

from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight, side_names
from ledprobe.comparison.framing import Framing
from ledprobe.comparison.gathering import Line
from ledprobe.comparison.widths import CPU_CYCLE
from sk6812.engine.clock import format_time
from sk6812.engine.dies import DIES

_LATCH_TIMES = sorted(die.latch / 1e9 for die in DIES.values())
# A rest of twice the longest latch time resets any chip. Beyond that it only sets the frame rate,
# which changes with what the program has to compute.
_AMPLE_RESET = 2 * _LATCH_TIMES[-1]
# Software waits are not exact, so resets and pauses must differ by this factor at least.
_WAIT_SPREAD = 1.1
# An interrupt's length varies by up to this factor, and a short capture may miss the extremes.
_INTERRUPT_SPREAD = 2
# A shorter low is under half the quickest chip's latch time, and so is no risk.
_SHORTEST_RISKY_LOW = _LATCH_TIMES[0] / 2


def _latch_between(shorter: float, longer: float) -> bool:
    return any(shorter < latch <= longer for latch in _LATCH_TIMES)


def compare_rest(working: Line, failing: Line) -> Iterator[Outcome]:
    first, second = working.traffic, failing.traffic
    if not all(traffic.time_high or traffic.time_low for traffic in (first, second)):
        yield NotCompared("the level at rest", "one of the lines never rests")
    elif first.has_long_highs and second.has_long_highs and first.is_inverted == second.is_inverted:
        # Both rest at both levels. Which level has more time depends on where a capture starts.
        return
    elif first.rest != second.rest:
        message = f"The failing capture's line rests {second.rest}, not {first.rest}"
        message += (
            ", and its bits are inverted too." if first.is_inverted != second.is_inverted else "."
        )
        yield Difference("rest", first.rest, second.rest, message, Weight.NO_LATCH)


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
    is_clear = (
        longer > _WAIT_SPREAD * short_side.longest_reset or longer > _INTERRUPT_SPREAD * shorter
    )
    # The last low of a capture may only show that the driver stopped, so it must also matter.
    is_apart = longer > _WAIT_SPREAD * shorter and (
        _latch_between(shorter, longer) or (is_clear and long_side.shortest_reset)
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
        yield Difference("reset", working, failing, message, weight)
    elif not short_side.shortest_reset or not long_side.shortest_reset:
        yield NotCompared("the reset", "it needs two frames in a row in both captures")


def _has_short_pauses(line: Line, other: Line) -> bool:
    """Whether some of its lows are longer than its usual ones, as none of the other's are."""

    def figures(of: Line) -> tuple[float, float]:
        rows = of.rows
        lows = [rows[name] for name in ("T0L", "T1L") if name in rows]
        return max(low.maximum - low.typical for low in lows), rows["period"].maximum

    slack = line.resolution + other.resolution + 2 * CPU_CYCLE
    return all(
        own > others + slack for own, others in zip(figures(line), figures(other), strict=True)
    )


def compare_pauses(
    working: Line, failing: Line, first: Framing, second: Framing
) -> Iterator[Difference]:
    if not all("period" in line.rows for line in (working, failing)):
        return
    lows = (
        max(working.longest_low, first.longest_split),
        max(failing.longest_low, second.longest_split),
    )
    in_failing = lows[1] > lows[0]
    shorter, longer = sorted(lows)
    line, other = (failing, working) if in_failing else (working, failing)
    if longer < _SHORTEST_RISKY_LOW:
        differs, weight = _has_short_pauses(line, other), Weight.MORE_MARGIN
    else:
        may_latch = longer > _WAIT_SPREAD * shorter and _latch_between(shorter, longer)
        # A slow clock makes every low long, which the bit timing already says.
        is_pause = longer > 2 * line.rows["period"].typical
        differs = is_pause and (may_latch or longer > _INTERRUPT_SPREAD * shorter)
        weight = Weight.EARLY_LATCH if may_latch else Weight.LESS_MARGIN
    # Part of a frame may have missed the place where the driver pauses.
    if not differs or not (first if in_failing else second).lengths:
        return
    # Any frame is a multiple of one LED's word, so that would show nothing.
    has_several_leds = first.usual_length > working.traffic.layout.bits
    if in_failing and longer >= _SHORTEST_RISKY_LOW and has_several_leds:
        yield from _resets_taken_for_pauses(first, second, longer)
    side, other_side = side_names(in_failing)
    message = (
        f"The {side} capture pauses for up to {format_time(longer)} inside a frame; "
        f"the {other_side} one is never low for more than {format_time(shorter)} there."
    )
    yield Difference("pause", *lows, message, weight if in_failing else Weight.HARMLESS)


def _resets_taken_for_pauses(first: Framing, second: Framing, low: float) -> Iterator[Difference]:
    """If a reset is too short to end a frame, the decoder sees several frames as one."""
    whole, reset = first.usual_length, first.shortest_reset or first.last_low
    if reset <= low:
        return
    odd_lengths = second.lengths.keys() - first.lengths.keys()
    if odd_lengths and all(bits % whole == 0 for bits in odd_lengths):
        message = (
            f"The failing capture's reset seems to be shorter: at most {format_time(low)}, not "
            f"{format_time(reset)}. Its frames run together."
        )
        yield Difference("reset", reset, low, message, Weight.NO_LATCH)
