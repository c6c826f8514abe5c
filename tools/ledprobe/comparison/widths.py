"""Compares the widths of the bits, from the timing tables of the two results."""

from collections.abc import Iterator
from typing import NamedTuple

from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight, side_names
from ledprobe.comparison.gathering import Line
from sk6812.engine.clock import format_time
from sk6812.engine.dies import DIES
from sk6812.engine.judging.result import Measure

_SUBJECTS = {
    "T0H": "zeros",
    "T1H": "ones",
    "T0L": "lows after a zero",
    "T1L": "lows after a one",
    "period": "bits",
}
# One driver's widths move this much between two runs: an RC oscillator drifts, and two inputs
# switch at different points of an edge.
_DRIFT = 0.01
_EDGE_SHIFT = 5e-9
# A bit-banged pulse can take one CPU cycle more at some places in a byte: 125 ns at 8 MHz. A
# capture with other colours may not have that bit value at those places.
CPU_CYCLE = 130e-9
# Where a driver's ones take longer than its zeros, the usual period follows the colours. The most
# seen in a real driver is 1.47 times.
_PERIOD_BY_COLOURS = 1.6


class _Width(NamedTuple):
    """The usual width is within `error` of `usual`. The others are from `least` to `most`."""

    usual: float
    error: float
    least: float
    most: float

    def includes(self, other: "_Width", slack: float) -> bool:
        """Whether the other's usual width may be one of these."""
        reach = other.error + slack
        return self.least - reach <= other.usual <= self.most + reach


def _width(row: Measure, resolution: float) -> _Width:
    if row.mean is None or row.mean_error is None:
        return _Width(row.typical, resolution, row.minimum - resolution, row.maximum + resolution)
    error = row.mean_error
    if row.maximum - row.minimum > 1.5 * resolution:
        # Three sample counts are one width with jitter, or two widths mixed by the colours.
        error = max(error, resolution / 3)
    return _Width(row.mean, error, row.mean - error, row.mean + error)


def _differ(first: _Width, second: _Width) -> bool:
    """Each usual width must be one that the other capture does not have."""
    slack = max(_EDGE_SHIFT, _DRIFT * max(first.usual, second.usual))
    return not first.includes(second, slack) and not second.includes(first, slack)


def _weight(working: Line, name: str, first: float, second: float) -> Weight:
    """The limits are those of the working capture, whose part is more likely guessed right."""
    row, dies = working.rows[name], [DIES[die.id] for die in working.result.dies]
    if name == "T0H":
        thresholds, is_worse = [die.zero_up_to for die in dies], second > first
    elif name == "T1H":
        thresholds, is_worse = [die.one_from for die in dies], second < first
    else:
        return Weight.HARMLESS
    shorter, longer = sorted((first, second))
    if is_worse and any(shorter <= threshold / 1e9 <= longer for threshold in thresholds):
        return Weight.MISREAD
    inside = [row.limit_min <= width <= (row.limit_max or width) for width in (first, second)]
    if inside == [True, False]:
        return Weight.OUTSIDE_LIMITS
    return Weight.LESS_MARGIN if is_worse else Weight.MORE_MARGIN


def _usual_difference(working: Line, name: str, first: _Width, second: _Width) -> Difference:
    change = second.usual - first.usual
    message = (
        f"The failing capture's {_SUBJECTS[name]} are {format_time(abs(change))} "
        f"{'longer' if change > 0 else 'shorter'}."
    )
    weight = _weight(working, name, first.usual, second.usual)
    error = first.error + second.error
    return Difference(name, first.usual, second.usual, message, weight, error=error)


def _single_pulse_slack(first: Line, second: Line) -> float:
    return first.resolution + second.resolution + CPU_CYCLE


def _odd_highs(name: str, working: Line, failing: Line) -> Iterator[Difference]:
    """Single pulses of one capture that are unlike any in the other."""
    first, second = working.rows[name], failing.rows[name]
    for word, lengths, excess in (
        ("long", (first.maximum, second.maximum), second.maximum - first.maximum),
        ("short", (first.minimum, second.minimum), first.minimum - second.minimum),
    ):
        if abs(excess) <= _single_pulse_slack(working, failing):
            continue
        in_failing = excess > 0
        side, other_side = side_names(in_failing)
        message = (
            f"Some of the {side} capture's {_SUBJECTS[name]} are as {word} as "
            f"{format_time(lengths[in_failing])}; the {word}est in the {other_side} one is "
            f"{format_time(lengths[not in_failing])}."
        )
        # An odd pulse is a disturbance, even if it is on the safe side of the threshold.
        weight = min(_weight(working, name, *lengths), Weight.LESS_MARGIN)
        yield Difference(name, *lengths, message, weight if in_failing else Weight.HARMLESS)


def _long_highs(working: Line, failing: Line) -> Iterator[Difference]:
    """Highs that are too long for a bit, and so are in no row of the timing table."""
    in_failing = failing.traffic.has_long_highs
    own, other = (failing, working) if in_failing else (working, failing)
    highs = [row.maximum for row in other.result.timing if row.name in ("T0H", "T1H")]
    longest, others_longest = own.traffic.longest_high, max(highs, default=0.0)
    if other.traffic.has_long_highs or own.traffic.rest != other.traffic.rest:
        return
    if longest > others_longest + _single_pulse_slack(own, other):
        side, other_side = side_names(in_failing)
        message = (
            f"The {side} capture has a high of {format_time(longest)}, which is too long for a "
            f"bit; the longest in the {other_side} one is {format_time(others_longest)}."
        )
        lengths = (others_longest, longest) if in_failing else (longest, others_longest)
        yield Difference(
            "T1H", *lengths, message, Weight.MISREAD if in_failing else Weight.HARMLESS
        )


def _zeros_read_as_ones(working: Line, failing: Line) -> Difference | None:
    """The failing capture's table then has its zeros in the ones' row."""
    first, second = working.rows, failing.rows
    if "T0H" in second or not all(("T0H" in first, "T1H" in first, "T1H" in second)):
        return None
    zeros, ones = (_width(first[name], working.resolution) for name in ("T0H", "T1H"))
    highs = _width(second["T1H"], failing.resolution)
    # With the working driver's ones, it is no more than a white frame. On a far too fast clock
    # the zeros are missing for another reason: they were dropped as glitches.
    if not _differ(ones, highs) or highs.usual <= zeros.usual:
        return None
    message = (
        f"The failing capture has no zeros. Unless it sends only full white, they are "
        f"{format_time(highs.usual)} long, not {format_time(zeros.usual)}, and read as ones."
    )
    return Difference("T0H", zeros.usual, highs.usual, message, Weight.MISREAD)


def compare_widths(working: Line, failing: Line) -> Iterator[Outcome]:
    first, second = working.rows, failing.rows
    if not first or not second:
        side, line = ("failing", failing) if first else ("working", working)
        why = f"it was not measured in the {side} capture ({line.result.reason})"
        yield NotCompared("the bit timing", why)
        return
    if zeros := _zeros_read_as_ones(working, failing):
        yield zeros
        yield NotCompared("the other widths", "the failing capture's zeros and ones look alike")
        return
    yield from _long_highs(working, failing)
    any_differs = False
    for name in _SUBJECTS:
        is_high = name in ("T0H", "T1H")
        if name not in first or name not in second:
            if is_high and (name in first or name in second):
                side = side_names(name in first)[0]
                yield NotCompared(name, f"the {side} capture has no {_SUBJECTS[name]}")
            continue
        widths = _width(first[name], working.resolution), _width(second[name], failing.resolution)
        shorter, longer = sorted(width.usual for width in widths)
        may_be_colours = (
            name == "period" and not any_differs and longer < shorter * _PERIOD_BY_COLOURS
        )
        if _differ(*widths) and not may_be_colours:
            any_differs = True
            yield _usual_difference(working, name, *widths)
        elif is_high:
            yield from _odd_highs(name, working, failing)
