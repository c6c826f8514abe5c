"""Whether one train of pulses has the shape of LED bits: highs of one or two steady widths."""

from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import chain, compress, repeat
from operator import gt, sub

from ..driver.widths import split_widths
from ..word_sizes import MOST_EXTRA_PULSES, is_whole_words
from .waveform import median, widths_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ..clock import Clock
    from .waveform import Train

FEWEST_PULSES = 8
_PULSES_MEASURED = 1024
# The slowest part's 1-bits are 2150 ns.
_LONGEST_HIGH_NS = 2400
# From a clock that runs twice too fast, to a driver that waits after every bit.
_PERIOD_NS = (550, 20000)
_RINGING_NS = 149
# Lows are alike within this, or within a tenth.
_ALIKE_NS = 80
# A driver that is disturbed at two bits of each byte still has this share of usual highs.
_STEADY_HIGHS = 0.72
# A driver that pauses after each byte still has this share of usual lows.
_STEADY_LOWS = 0.8
# 1-bits are at least this much longer than 0-bits.
_TWO_WIDTHS = 1.3


class Pulse:
    """A usual high and the low after it, in nanoseconds."""

    def __init__(self, high: "float", low: "float", share: "float") -> None:
        self.high = high
        self.low = low
        self.period = high + low
        # Of all the highs that were measured.
        self.share = share


class Shape:
    """A steady train: how many pulses it has, and the usual ones, the shorter high first."""

    def __init__(self, train: "Train", pulses: "int", usual: "Sequence[Pulse]") -> None:
        self.train = train
        self.pulses = pulses
        self.usual = usual
        short, long = usual[0], usual[-1]
        self.has_odd_highs = sum(pulse.share for pulse in usual) < 1 - 0.5 / _PULSES_MEASURED
        # The longer high has the shorter low, which few other signals can show.
        self.is_width_coded = short.low - long.low >= (long.high - short.high) / 3 > 0
        self.is_square = len(usual) == 1 and abs(short.high - short.low) <= 0.2 * short.period
        # The first bit of a line that rests high has no rise.
        bits = pulses + train.level
        # A faulty driver is a bit or two out. So is many a burst of a clock, so that gets no slack.
        spare = 0 if self.is_square else MOST_EXTRA_PULSES
        self.is_exact_words = is_whole_words(bits)
        self.is_whole_words = is_whole_words(bits, spare)


def shape_of(train: "Train", clock: "Clock") -> "Shape | None":
    """None if the highs are not steady, even with ringing left out."""
    edges = train.from_rise
    usual = _usual_pulses(edges, clock)
    has_brief_highs = bool(usual) and usual[0].high <= _RINGING_NS
    if not usual or has_brief_highs or len(edges) % 16:
        smoothed = _without_ringing(edges, clock)
        calmer = _usual_pulses(smoothed, clock) if len(smoothed) < len(edges) else []
        # 0-bits can be as short as ringing. Steady pulses that make whole bytes, or that would
        # lose a tenth of their number, are bits, unless two widths are left without the brief ones.
        are_bits = usual and (len(edges) % 16 == 0 or 10 * len(smoothed) < 9 * len(edges))
        if calmer and (not are_bits or (has_brief_highs and len(calmer) == 2)):
            edges, usual = smoothed, calmer
    return Shape(train, len(edges) // 2, usual) if usual else None


def _without_ringing(edges: "Sequence[int]", clock: "Clock") -> "Sequence[int]":
    """Take out the brief highs, and then the brief lows."""
    brief = clock.samples(_RINGING_NS)
    for first in (0, 1):
        widths = map(sub, edges[first + 1 :: 2], edges[first::2])
        lasts = bytes(map(gt, widths, repeat(brief)))
        if 0 in lasts:
            kept, stop = bytearray([1]) * len(edges), first + 2 * len(lasts)
            kept[first:stop:2] = kept[first + 1 : stop : 2] = lasts
            edges = list(compress(edges, kept))
    return edges


def _ordered(counts: "Iterable[tuple[int, int]]") -> "list[int]":
    """Each width as often as it is counted, the shortest first."""
    return list(chain.from_iterable([width] * count for width, count in sorted(counts)))


def _around(width: "int", ordered: "list[int]", clock: "Clock") -> "list[int]":
    reach = max(width // 10, clock.timeout(_ALIKE_NS))
    return ordered[bisect_left(ordered, width - reach) : bisect_right(ordered, width + reach)]


def _usual_pulses(edges: "Sequence[int]", clock: "Clock") -> "list[Pulse]":
    """The one or two pulses that nearly all are like; none if there are no such pulses."""
    if len(edges) < 2 * FEWEST_PULSES:
        return []
    widths = widths_of(edges[: 2 * _PULSES_MEASURED])
    pulses = Counter(zip(widths[::2], widths[1::2])).items()
    highs = _ordered((high, count) for (high, _), count in pulses)
    periods = _ordered((high + low, count) for (high, low), count in pulses)
    middle, longest_high = len(highs) // 2, clock.samples(_LONGEST_HIGH_NS) + 1
    shortest, longest = map(clock.samples, _PERIOD_NS)
    if highs[middle] > longest_high or not shortest <= periods[middle] <= longest:
        return []

    bits = highs[: bisect_right(highs, longest_high)]
    counts = Counter()  # type: Counter[int]
    for (high, _), count in sorted(pulses):
        if high <= longest_high:
            counts[high] += count
    groups = [
        bits[bisect_left(bits, min(width)) : bisect_right(bits, max(width))]
        for width in split_widths(counts, clock)[:2]
    ]
    if sum(map(len, groups)) < _STEADY_HIGHS * len(highs):
        return []
    if max(map(_mean, groups)) < _TWO_WIDTHS * min(map(_mean, groups)):
        del groups[1:]
    groups.sort()
    lows = [
        _ordered((low, count) for (high, low), count in pulses if group[0] <= high <= group[-1])
        for group in groups
    ]
    if len(groups) == 2 and _is_serial_data(groups, lows, clock):
        return []
    nanoseconds = 1e9 / clock.rate
    return [
        Pulse(
            _mean(group) * nanoseconds,
            _usual_low(lows[at], clock) * nanoseconds,
            len(group) / len(highs),
        )
        for at, group in enumerate(groups)
    ]


def _is_serial_data(highs: "list[list[int]]", lows: "list[list[int]]", clock: "Clock") -> bool:
    """Serial data has highs of one and two bit times too, but its lows carry data as well."""
    (short, long), (after_short, after_long) = map(_mean, highs), lows
    short_lows = bisect_right(after_short, _TWO_WIDTHS * short)
    if short_lows / len(after_short) <= 1 - _STEADY_LOWS:
        return False
    all_lows = sorted(after_short + after_long)
    has_one_low = len(_around(median(all_lows), all_lows, clock)) >= _STEADY_LOWS * len(all_lows)
    traded = _usual_low(after_short, clock) - median(after_long)
    return not has_one_low and traded <= (long - short) / 2


def _usual_low(lows: "list[int]", clock: "Clock") -> float:
    """A third of the way up, since half may have a pause and a fault may shorten a few."""
    return _mean(_around(lows[len(lows) // 3], lows, clock))


def _mean(widths: "list[int]") -> float:
    return sum(widths) / len(widths)
