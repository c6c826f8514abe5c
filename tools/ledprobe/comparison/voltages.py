"""Compares the levels and the edges of two lines that an oscilloscope recorded."""

from collections.abc import Iterator

from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight
from ledprobe.comparison.gathering import Line
from ledprobe.electrical.levels import Levels
from ledprobe.electrical.limits import format_volts
from sk6812.engine.clock import format_time

# Two oscilloscopes can disagree by this share of the swing: each has a gain error of about 3 %.
_GAIN_ERROR = 0.06
# The furthest of a million noisy samples is about five standard deviations out.
_NOISE_PEAK = 5
# A peak of ringing is caught in full only by chance, and not at all with slower sampling.
_PEAK_ERROR = 0.1
_SLOWEST_FOR_PEAKS = 20.1e-9
# A probe's own capacitance changes the speed of an edge, but not by this factor.
_EDGE_SPREAD = 1.5


def compare_voltages(working: Line, failing: Line) -> Iterator[Outcome]:
    first, second = working.result.levels, failing.result.levels
    if first is None or second is None:
        if first or second:
            yield NotCompared("the voltages", "only one capture is from an oscilloscope")
        return
    if first.judged and second.judged:
        yield from _levels(first, second)
    else:
        yield NotCompared("the voltages", second.caveat if first.judged else first.caveat)
    yield from _edges(first, second)


def _levels(first: Levels, second: Levels) -> Iterator[Outcome]:
    swing, noise = first.high - first.low, first.noise + second.noise
    slack = _GAIN_ERROR * swing + noise
    # What is compared, both values, by how much they must differ, and whether the second is worse.
    rows = [
        ("high level", first.high, second.high, slack, second.high < first.high),
        ("low level", first.low, second.low, slack, second.low > first.low),
    ]
    if max(first.resolution, second.resolution) <= _SLOWEST_FOR_PEAKS:
        slack = _PEAK_ERROR * swing + _NOISE_PEAK * noise
        for what in ("overshoot", "undershoot"):
            working, failing = getattr(first, what), getattr(second, what)
            rows.append((what, working, failing, slack, failing > working))
    else:
        yield NotCompared("the overshoot", "it needs 50 MS/s or more in both captures")
    is_misread = second.high < second.vih <= first.high or second.low > second.vil >= first.low
    for what, working, failing, slack, is_worse in rows:
        if abs(failing - working) > slack:
            weight = Weight.MISREAD if is_misread and "level" in what else Weight.LESS_MARGIN
            texts = [format_volts(round(volts, 2) + 0.0) for volts in (failing, working)]
            message = f"The failing capture's {what} is {texts[0]}, not {texts[1]}."
            weight = weight if is_worse else Weight.MORE_MARGIN
            yield Difference("levels", working, failing, message, weight)


def _edges(first: Levels, second: Levels) -> Iterator[Outcome]:
    # An edge that takes under two samples measures up to that long.
    slack = 2 * max(first.resolution, second.resolution)
    for what, working, failing in (
        ("rise", first.rise_time, second.rise_time),
        ("fall", first.fall_time, second.fall_time),
    ):
        if working is None and failing is None:
            continue
        shorter, longer = sorted(
            float("inf") if time is None else time for time in (working, failing)
        )
        if longer > _EDGE_SPREAD * shorter + slack:
            is_slower = working == shorter
            texts = [
                "more than a pulse" if time is None else format_time(time)
                for time in (failing, working)
            ]
            message = (
                f"The failing capture's edges {what} {'more slowly' if is_slower else 'faster'}: "
                f"10 % to 90 % takes {texts[0]}, not {texts[1]}."
            )
            weight = Weight.MISREAD if is_slower else Weight.MORE_MARGIN
            yield Difference("levels", working, failing, message, weight)
