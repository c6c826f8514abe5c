"""Samples and time, and what a width in samples can and cannot prove."""

import math
from functools import lru_cache

TYPE_CHECKING = False
if TYPE_CHECKING:
    # (minimum, maximum) in nanoseconds; None where there is no maximum.
    Limits = tuple[float, float | None]

# Keeps 500 ns at 24 MHz at exactly 12 samples, whatever floating point makes of it.
_EPSILON = 1e-6

US = 1000

COARSE_BELOW_HZ = 10000000
UNREADABLE_BELOW_HZ = 4000000
# From here up a sample is 1 ns or less, which no LED can tell from nothing.
EXACT_FROM_HZ = 1000000000


# The findings of a faulty line quote the same few widths for every frame.
@lru_cache(maxsize=256)
def format_time(seconds: "float", digits: "int" = 3) -> str:
    """A duration to `digits` significant digits or more, such as '312 ns' or '1.25 µs'."""
    for unit, scale in (("s", 1.0), ("ms", 1e3), ("µs", 1e6)):
        value = seconds * scale
        if abs(value) >= 1 - 0.5 / 10**digits:
            whole = abs(value) >= 10 ** (digits - 1) - 0.05
            return "{:{}} {}".format(value, ".0f" if whole else ".{}g".format(digits), unit)
    nanoseconds = round(seconds * 1e9, digits - 3)
    if seconds and not nanoseconds:
        return "{:.2g} ns".format(seconds * 1e9)
    return "{:.{}g} ns".format(nanoseconds + 0.0, digits + 1)


def format_moment(seconds: "float") -> str:
    """A time in a capture, in one unit throughout so that listings line up."""
    return "{:.3f} ms".format(seconds * 1e3)


def format_span(shortest: "float", longest: "float", digits: "int" = 3) -> str:
    low, high = format_time(shortest, digits), format_time(longest, digits)
    return low if low == high else "{} to {}".format(low, high)


def limits_text(limits: "Limits") -> str:
    shortest, longest = limits
    if longest is None:
        return "{} or more".format(format_time(shortest / 1e9))
    return format_span(shortest / 1e9, longest / 1e9)


def digits_to_differ(widths: "tuple[float, ...]", limits: "Limits") -> int:
    """Enough digits that no width prints like a limit that it is not: 1.197 µs against 1.2 µs."""
    pairs = [(width, ns / 1e9) for width in widths for ns in limits if ns]
    for digits in range(3, 7):
        if not any(
            abs(width - limit) > 1e-13 and format_time(width, digits) == format_time(limit, digits)
            for width, limit in pairs
        ):
            break
    return digits


def span_against(shortest: "float", longest: "float", limits: "Limits") -> str:
    """Widths in seconds, for printing beside the limits that they break."""
    return format_span(shortest, longest, digits_to_differ((shortest, longest), limits))


def plural(count: "int", noun: "str") -> str:
    return "{} {}{}".format(count, noun, "" if count == 1 else "s")


class Width:
    """A measured width in samples: the true one is within `error` of `mean`.

    One pulse of n samples is `Width(n)`. The mean of many can be known more closely.
    """

    def __init__(self, mean: "float", error: "float" = 1.0) -> None:
        self.mean = mean
        self.error = error
        self.least = mean - error
        self.most = mean + error


class Clock:
    """The analyzer's sample clock.

    A width measured as n samples is anywhere between n - 1 and n + 1 samples, so a limit counts
    as broken only when that whole interval is beyond it.
    """

    def __init__(self, rate: "float", origin: "float" = 0.0) -> None:
        self.rate = rate
        self.origin = origin
        self.coarse = rate < COARSE_BELOW_HZ
        self.unreadable = rate < UNREADABLE_BELOW_HZ
        self.exact = rate >= EXACT_FROM_HZ

    def seconds(self, sample: "int") -> float:
        return round(self.origin + sample / self.rate, 12)

    def in_samples(self, ns: "float") -> float:
        """`ns` as a number of samples, with its fraction."""
        return round(ns * self.rate / 1e9, 6)

    def samples(self, ns: "float") -> int:
        """The fewest samples that a width of `ns` can measure."""
        return math.floor(ns * self.rate / 1e9 + _EPSILON)

    def timeout(self, ns: "float") -> int:
        """Like `samples`, for a length to wait, which cannot be nothing."""
        return max(1, self.samples(ns))

    def surely_under(self, ns: "float") -> int:
        """The most samples that prove a width shorter than `ns`."""
        return self.samples(ns) - 1

    def surely_over(self, ns: "float") -> int:
        """The fewest samples that prove a width longer than `ns`."""
        return math.ceil(ns * self.rate / 1e9 - _EPSILON) + 1

    def side(self, samples: "int", limits: "Limits") -> int:
        """-1 or 1 for a pulse that is surely under or over its limits, else 0."""
        return self.side_of(Width(samples), limits)

    def side_of(self, width: "Width", limits: "Limits") -> int:
        shortest, longest = limits
        if shortest and width.most <= self.in_samples(shortest):
            return -1
        return int(longest is not None and width.least >= self.in_samples(longest))

    def text(self, samples: "float") -> str:
        return format_time(samples / self.rate)

    def width_text(self, width: "Width") -> str:
        """Such as '417 ns, give or take 6 ns'."""
        if self.exact or width.error < self.in_samples(0.5):
            return self.text(width.mean)
        return "{}, give or take {}".format(self.text(width.mean), self.text(width.error))
