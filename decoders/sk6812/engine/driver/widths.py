"""Sorts a line's highs into the few widths that its driver sends, and measures each of them.

The analyzer's clock is not locked to the driver's, so a steady width dithers between two counts.
A 417 ns high at 16 MHz measures 7 samples twice as often as 6, and the mean gives it away.
"""

from collections import Counter

from ..clock import Width
from ..pulses.symbols import JITTER_NS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping
    from typing import Any  # novermin

    from ..clock import Clock
    from ..pulses.symbols import Alphabet

    # How often each (high, low) occurred, in samples.
    PulseCounts = Mapping[tuple[int, int], int]

# Neighbouring widths this close are one width: a cycle of a 16 MHz CPU, and a little.
_STEP_NS = 70
# A width does not wander further than this from its commonest value.
_SPREAD_NS = 160
# Fewer than one pulse in 50 is an exception, and not how the driver works.
RARE = 50
# So are one or two pulses.
FEWEST_STEADY = 3
# The sampling phase may be locked to up to so many points of a sample period.
_MOST_LOCKED_PHASES = 12


def is_exception(count: "int", total: "int") -> bool:
    """Are so many pulses, of `total`, too few to show how the driver works?"""
    return count < FEWEST_STEADY or count * RARE < total


def _near_usual(counts: "Mapping[int, int]", reach: "float") -> "tuple[int, int]":
    """The sum and the number of the values that are within `reach` of the usual one.

    That is one of the shortest, as a driver may add a pause to all bits of a byte but one.
    """
    remaining = sum(counts.values()) / 10
    for middle in sorted(counts):
        remaining -= counts[middle]
        if remaining <= 0:
            break
    near = [value for value in counts if abs(value - middle) <= reach]
    return sum(value * counts[value] for value in near), sum(counts[value] for value in near)


def commonest_value(counts: "Mapping[Any, int]", reach: "float") -> "tuple[float, int]":
    """The mean and the number of the values that are within `reach` of the commonest."""
    commonest = max(counts, key=lambda value: (counts[value], -value))
    near = [value for value in counts if abs(value - commonest) <= reach]
    number = sum(counts[value] for value in near)
    return sum(value * counts[value] for value in near) / number, number


def dither(clock: "Clock") -> float:
    """How far from its true width, in samples, a pulse can measure."""
    return 1 + clock.in_samples(JITTER_NS)


def steady_tolerance(clock: "Clock") -> float:
    """How far from their mean, in samples, the widths of a steady driver can measure."""
    return max(dither(clock), clock.in_samples(_STEP_NS))


class HighGroup:
    """The pulses whose highs have one width, such as a driver's zeros. Lengths are in samples."""

    def __init__(self, pulses: "PulseCounts", alphabet: "Alphabet", digits: "bytes") -> None:
        self.pulses = pulses
        self.highs = {high for high, _ in pulses}
        self.count = sum(pulses.values())
        self.mean = sum(high * count for (high, _), count in pulses.items()) / self.count
        # What the decoder reads it as.
        self.digit = alphabet.digit(round(self.mean), digits)
        # How far a pulse may measure from the mean, and still be like the others.
        self.tolerance = max(steady_tolerance(alphabet.clock), max(self.highs) - min(self.highs))
        lows = Counter()  # type: Counter[int]
        for (_, low), count in pulses.items():
            if low < alphabet.gap:
                lows[low] += count
        # The low after it where the driver does not pause; None if only gaps follow it.
        self.low = None  # type: float | None
        if lows:
            total, number = _near_usual(lows, self.tolerance)
            self.low = total / number
        # Set by `group_highs`, which knows how the phase has moved.
        self.width = Width(self.mean)

    @property
    def duty(self) -> float:
        """The share of the period for which the line is high."""
        return 1.0 if self.low is None else self.mean / (self.mean + self.low)


def may_be_marginal(width: "Width", alphabet: "Alphabet") -> bool:
    lowest, highest = map(alphabet.clock.in_samples, alphabet.part.marginal)
    return width.most > lowest and width.least < highest


def is_marginal(width: "Width", alphabet: "Alphabet") -> bool:
    lowest, highest = map(alphabet.clock.in_samples, alphabet.part.marginal)
    return width.least >= lowest and width.most <= highest


def _commonest_width(counts: "Mapping[int, int]", clock: "Clock") -> "set[int]":
    """The commonest of these highs, and those that are the same width measured differently."""
    step, spread = (max(1.0, clock.in_samples(ns)) for ns in (_STEP_NS, _SPREAD_NS))
    commonest = max(counts, key=lambda high: (counts[high], high))
    near = sorted(high for high in counts if abs(high - commonest) <= spread)
    members = {commonest}
    for direction in (-1, 1):
        chain = [commonest]
        for high in near[::direction]:
            if 0 < (high - chain[-1]) * direction <= step:
                valley = min(chain, key=counts.__getitem__)
                if abs(high - commonest) > step and _rises_again(counts[valley], counts[high]):
                    chain = [kept for kept in chain if abs(kept - commonest) <= abs(kept - high)]
                    break
                chain.append(high)
        members.update(chain)
    return members


def _rises_again(valley: "int", peak: "int") -> bool:
    """A second width begins where the counts double, and by more than twice what chance gives."""
    return peak >= 2 * valley and (peak - valley) ** 2 > 4 * (peak + valley)


def split_widths(counts: "Mapping[int, int]", clock: "Clock") -> "list[set[int]]":
    """Sort counts of highs into widths, whatever the part. The commonest width comes first."""
    rest, widths = dict(counts), []
    while rest:
        widths.append(_commonest_width(rest, clock))
        for high in widths[-1]:
            del rest[high]
    return sorted(widths, key=lambda highs: (-sum(counts[high] for high in highs), min(highs)))


def mean_of(highs: "set[int]", counts: "Mapping[int, int]") -> float:
    return sum(high * counts[high] for high in highs) / sum(counts[high] for high in highs)


def _split_for_part(
    counts: "Mapping[int, int]", alphabet: "Alphabet", digits: "bytes"
) -> "Iterator[set[int]]":
    clock = alphabet.clock
    # In a coarse capture, a 0-bit and a 1-bit can measure adjacent counts.
    sides = {}, {}  # type: tuple[dict[int, int], dict[int, int]]
    for high in counts:
        sides[clock.coarse and alphabet.digit(high, digits)][high] = counts[high]
    for highs in split_widths(sides[0], clock) + split_widths(sides[1], clock):
        mean, total = mean_of(highs, counts), sum(counts[high] for high in highs)
        # A rare high near the marginal band must not hide among the others, unless it is dither.
        strays = {
            high: counts[high]
            for high in highs
            if abs(high - mean) > dither(clock)
            and is_exception(counts[high], total)
            and may_be_marginal(Width(high), alphabet)
        }
        yield from filter(None, [highs.difference(strays)] + split_widths(strays, clock))


def group_highs(pulses: "PulseCounts", alphabet: "Alphabet", digits: "bytes") -> "list[HighGroup]":
    """The groups, the commonest first. `digits` translates symbols."""
    counts = Counter()  # type: Counter[int]
    for (high, _), count in pulses.items():
        counts[high] += count
    groups = []
    for highs in _split_for_part(counts, alphabet, digits):
        own = {pulse: count for pulse, count in pulses.items() if pulse[0] in highs}
        groups.append(HighGroup(own, alphabet, digits))
    groups.sort(key=lambda group: (-group.count, group.mean))
    sweep = PhaseSweep(pulses, alphabet.gap)
    for group in groups:
        group.width = Width(group.mean, sweep.error(group.count))
    return groups


class PhaseSweep:
    """How far the sampling phase has moved against the driver's bits.

    A mean is finer than a sample only if the pulses began at all points of the sample period.
    They do not if a bit is a whole number of samples: a short frame of 1.25 µs bits at 8 MHz can
    measure every 417 ns zero as 500 ns. What shows that the phase has moved is a slip, a bit that
    measures one sample more or less than the others.
    """

    def __init__(self, pulses: "PulseCounts", gap: "int") -> None:
        self._bursts = 0
        by_high = {}  # type: dict[int, Counter[int]]
        periods = Counter()  # type: Counter[int]
        for (high, low), count in pulses.items():
            if low >= gap:
                self._bursts += count
            else:
                periods[high + low] += count
                by_high.setdefault(high, Counter())[high + low] += count
        self._samples = self._bits = 0
        if periods and not self._period_follows_value(by_high):
            self._samples, self._bits = _near_usual(periods, 1)
        elif periods:
            commonest = max(by_high, key=lambda high: (sum(by_high[high].values()), high))
            own = sum((by_high[n] for n in by_high if abs(n - commonest) <= 1), Counter())  # type: Counter[int]
            self._samples, self._bits = _near_usual(own, 1)

    @staticmethod
    def _period_follows_value(by_high: "Mapping[int, Counter[int]]") -> bool:
        """A longer 1-bit period is not sampling drift."""
        middle = (min(by_high) + max(by_high)) / 2
        halves = [
            sum((by_high[high] for high in by_high if (high > middle) == longer), Counter())
            for longer in (False, True)
        ]  # type: list[Counter[int]]
        if max(by_high) - min(by_high) < 2:
            return False
        means = [total / number for total, number in (_near_usual(h, 1) for h in halves)]
        return abs(means[0] - means[1]) > 0.5

    def error(self, pulses: "int") -> float:
        """How far the mean of so many of the line's pulses can be off, in samples."""
        if not self._bits:
            return 1.0
        share = min(1.0, pulses / self._bits)
        locked = max(self._lock_errors(share))
        return float(min(1.0, locked + 0.5 / pulses**0.5))

    def _lock_errors(self, share: "float") -> "Iterable[float]":
        yield 1 / _MOST_LOCKED_PHASES
        for phases in range(1, _MOST_LOCKED_PHASES):
            # A bit of 12.5 samples is locked to two phases, which leave half a sample unknown.
            # Each slip is one more pass over what lies between them.
            over = phases * self._samples % self._bits
            slips = max(0, min(over, self._bits - over) - (phases - 1) * self._bursts)
            yield 1 / phases / (1 + 2 * slips * share) ** 0.5
