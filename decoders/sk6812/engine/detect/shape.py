"""Whether one train of pulses has the shape of LED bits: highs of one or two steady widths."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledprobe.capture.model import Ticks

from ..clock import Clock
from .waveform import Train, median

FEWEST_PULSES = 8
_PULSES_MEASURED = 1024
# The slowest part's ones are 2150 ns.
_LONGEST_HIGH_NS = 2400
# From a clock that runs twice too fast, to a driver that waits after every bit.
_PERIOD_NS = (550, 20_000)
_RINGING_NS = 149
# A driver that is disturbed at two bits of each byte still has this share of usual highs.
_STEADY_HIGHS = 0.72
# A driver that pauses after each byte still has this share of usual lows.
_STEADY_LOWS = 0.8
# Ones are at least this much longer than zeros.
_TWO_WIDTHS = 1.3


class Pulse(NamedTuple):
    """A usual high and the low after it, in nanoseconds."""

    high: float
    low: float

    @property
    def period(self) -> float:
        return self.high + self.low


class Shape(NamedTuple):
    """A steady train: how many pulses it has, and the usual ones, the shorter high first."""

    train: Train
    pulses: int
    usual: tuple[Pulse, ...]

    @property
    def is_width_coded(self) -> bool:
        """The longer high has the shorter low, which few other signals can show."""
        return _trades_low(self.usual[0], self.usual[-1])

    @property
    def is_square(self) -> bool:
        high, low = self.usual[0]
        return len(self.usual) == 1 and abs(high - low) <= 0.2 * (high + low)


def shape_of(train: "Train", clock: "Clock") -> "Shape | None":
    """None if the highs are not steady, even with ringing left out."""
    edges = train.from_rise
    usual = _usual_pulses(edges[: 2 * _PULSES_MEASURED], clock)
    smoothed = _without_ringing(edges, clock)
    # Zeros can be as short as ringing. They are not ringing if they make steady, whole bytes.
    stands = usual and (len(edges) % 16 == 0 or 10 * len(smoothed) < 9 * len(edges))
    if len(smoothed) < len(edges) and not stands:
        calmer = _usual_pulses(smoothed[: 2 * _PULSES_MEASURED], clock)
        edges, usual = (smoothed, calmer) if calmer else (edges, usual)
    return Shape(train, len(edges) // 2, usual) if usual else None


def _without_ringing(edges: "Ticks", clock: "Clock") -> "Ticks":
    brief = clock.samples(_RINGING_NS)
    for first in (0, 1):
        # The brief highs, and then the brief lows.
        starts = first + 2 * np.flatnonzero(np.diff(edges)[first::2] <= brief)
        if len(starts):
            edges = np.delete(edges, np.concatenate((starts, starts + 1)))
    return edges


def _near_usual(widths: "Ticks", clock: "Clock") -> "NDArray[np.bool_]":
    """Marks the widths that are like the commonest."""
    ordered = np.sort(widths)
    reach = np.maximum(ordered // 10, max(1, clock.samples(80)))
    crowds = np.searchsorted(ordered, ordered + reach, "right") - np.arange(len(ordered))
    first = int(crowds.argmax())
    middle = first + int(crowds[first]) // 2
    near = abs(widths - ordered[middle]) <= reach[middle]  # type: NDArray[np.bool_]
    return near


def _usual_pulses(edges: "Ticks", clock: "Clock") -> "tuple[Pulse, ...]":
    if len(edges) < 2 * FEWEST_PULSES:
        return ()
    widths = np.diff(edges)
    highs, lows = widths[:-1:2], widths[1::2]
    shortest, longest = map(clock.samples, _PERIOD_NS)
    if median(highs) > clock.samples(_LONGEST_HIGH_NS) + 1:
        return ()
    if not shortest <= median(highs + lows) <= longest:
        return ()
    groups = [_near_usual(highs, clock)]
    others = np.flatnonzero(~groups[0] & (highs <= clock.samples(_LONGEST_HIGH_NS) + 1))
    if len(others):
        groups.append(np.zeros(len(highs), bool))
        groups[1][others[_near_usual(highs[others], clock)]] = True
    if sum(int(group.sum()) for group in groups) < _STEADY_HIGHS * len(highs):
        return ()
    nanoseconds = 1e9 / clock.rate
    usual = [
        Pulse(
            float(highs[group].mean()) * nanoseconds, _usual_low(lows[group], clock) * nanoseconds
        )
        for group in groups
    ]
    short, long = min(usual), max(usual)
    if long.high < _TWO_WIDTHS * short.high:
        return (usual[0],)
    after_short, after_long = (lows[groups[usual.index(pulse)]] for pulse in (short, long))
    is_serial = _is_serial_data(
        short.high / nanoseconds, long.high / nanoseconds, after_short, after_long, clock
    )
    return () if is_serial else (short, long)


def _is_serial_data(
    short_high: "float",
    long_high: "float",
    after_short: "Ticks",
    after_long: "Ticks",
    clock: "Clock",
) -> bool:
    """Serial data has highs of one and two bit times too, but its lows carry data as well."""
    has_short_lows = np.mean(after_short <= _TWO_WIDTHS * short_high) > 1 - _STEADY_LOWS
    has_one_low = _near_usual(np.append(after_short, after_long), clock).mean() >= _STEADY_LOWS
    keeps_period = (
        _usual_low(after_short, clock) - median(after_long) > (long_high - short_high) / 2
    )
    return bool(has_short_lows and not has_one_low and not keeps_period)


def _usual_low(lows: "Ticks", clock: "Clock") -> float:
    """A third of the way up, since half may have a pause and a fault may shorten a few."""
    third = np.sort(lows)[len(lows) // 3]
    return float(lows[abs(lows - third) <= max(third // 10, 1, clock.samples(80))].mean())


def _trades_low(short: "Pulse", long: "Pulse") -> bool:
    return short.low - long.low >= (long.high - short.high) / 3 > 0
