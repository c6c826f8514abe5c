"""Compares the widths of the bits, from the timing tables of the two results."""

from collections.abc import Iterator
from typing import NamedTuple

from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight
from ledprobe.comparison.gathering import Line
from ledprobe.verification.result import Measure
from sk6812.core.clock import format_time
from sk6812.core.dies import DIES

_SUBJECTS = {
    "T0H": "zeros",
    "T1H": "ones",
    "T0L": "lows after a zero",
    "T1L": "lows after a one",
    "period": "bits",
}
# One driver's widths move this much between two runs: an RC oscillator drifts, and edges jitter.
_DRIFT = 0.01
_JITTER = 5e-9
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


def rows_of(line: Line) -> dict[str, Measure]:
    return {row.name: row for row in line.result.timing}


def _width(row: Measure, resolution: float) -> _Width:
    if row.mean is None or row.mean_error is None:
        return _Width(row.typical, resolution, row.minimum - resolution, row.maximum + resolution)
    error = row.mean_error
    if row.maximum - row.minimum > 1.5 * resolution:
        # Three sample counts are one width with jitter, or two widths in a mix that the colours set.
        error = max(error, resolution / 3)
    return _Width(row.mean, error, row.mean - error, row.mean + error)


def _differ(first: _Width, second: _Width) -> bool:
    """Each usual width must be one that the other capture does not have."""
    slack = max(_JITTER, _DRIFT * first.usual)
    return all(
        not other.least - slack <= own.usual + own.error
        or not own.usual - own.error <= other.most + slack
        for own, other in ((first, second), (second, first))
    )


def _weight(name: str, first: float, second: float) -> Weight:
    if name == "T0H":
        limits, is_worse = [die.zero_up_to for die in DIES.values()], second > first
    elif name == "T1H":
        limits, is_worse = [die.one_from for die in DIES.values()], second < first
    else:
        return Weight.HARMLESS
    if not is_worse:
        return Weight.MORE_MARGIN
    crosses = any(min(first, second) < limit / 1e9 < max(first, second) for limit in limits)
    return Weight.MISREAD if crosses else Weight.LESS_MARGIN


def _usual_difference(name: str, first: _Width, second: _Width) -> Difference:
    change = second.usual - first.usual
    error = first.error + second.error
    message = (
        f"The failing capture's {_SUBJECTS[name]} are {format_time(abs(change))} "
        f"{'longer' if change > 0 else 'shorter'}"
        + f" (give or take {format_time(error)})" * (error >= _JITTER)
        + f": {name} is {format_time(second.usual)}, not {format_time(first.usual)}."
    )
    weight = _weight(name, first.usual, second.usual)
    return Difference(name, first.usual, second.usual, message, weight)


def _odd_highs(name: str, first: Measure, second: Measure, slack: float) -> Iterator[Difference]:
    """Single pulses of the failing capture that are unlike any in the working one."""
    for word, working, failing, excess in (
        ("long", first.maximum, second.maximum, second.maximum - first.maximum),
        ("short", first.minimum, second.minimum, first.minimum - second.minimum),
    ):
        if excess > slack:
            message = (
                f"Some of the failing capture's {_SUBJECTS[name]} are as {word} as "
                f"{format_time(failing)}; the {word}est {name} in the working one is "
                f"{format_time(working)}."
            )
            # An odd pulse is a disturbance, even if it is on the safe side of the threshold.
            weight = min(_weight(name, working, failing), Weight.LESS_MARGIN)
            yield Difference(name, working, failing, message, weight)


def compare_widths(working: Line, failing: Line) -> Iterator[Outcome]:
    first, second = rows_of(working), rows_of(failing)
    if not first or not second:
        side, line = ("failing", failing) if first else ("working", working)
        why = f"it was not measured in the {side} capture ({line.result.reason})"
        yield NotCompared("the bit timing", why)
        return
    any_differs = False
    for name in _SUBJECTS:
        if name not in first or name not in second:
            if name in ("T0H", "T1H") and (name in first or name in second):
                side = "failing" if name in first else "working"
                yield NotCompared(name, f"the {side} capture has no {_SUBJECTS[name]}")
            continue
        widths = _width(first[name], working.resolution), _width(second[name], failing.resolution)
        shorter, longer = sorted(width.usual for width in widths)
        may_be_colours = (
            name == "period" and not any_differs and longer < shorter * _PERIOD_BY_COLOURS
        )
        if _differ(*widths) and not may_be_colours:
            any_differs = True
            yield _usual_difference(name, *widths)
        elif name in ("T0H", "T1H"):
            slack = working.resolution + failing.resolution + CPU_CYCLE
            yield from _odd_highs(name, first[name], second[name], slack)
