"""Samples and time, and what a width in samples can and cannot prove."""

import math

# Keeps 500 ns at 24 MHz at exactly 12 samples, whatever floating point makes of it.
_EPSILON = 1e-6

US = 1000

COARSE_BELOW_HZ = 10000000
UNREADABLE_BELOW_HZ = 4000000


def format_time(seconds: "float") -> str:
    """A duration to three significant digits or more, such as '312 ns' or '1.25 µs'."""
    for unit, scale in (("s", 1.0), ("ms", 1e3), ("µs", 1e6)):
        value = seconds * scale
        if abs(value) >= 0.9995:
            return "{:{}} {}".format(value, ".0f" if abs(value) >= 99.95 else ".3g", unit)
    return "{:.0f} ns".format(seconds * 1e9)


def format_span(shortest: "float", longest: "float") -> str:
    low, high = format_time(shortest), format_time(longest)
    return low if low == high else "{} to {}".format(low, high)


def plural(count: "int", noun: "str") -> str:
    return "{} {}{}".format(count, noun, "" if count == 1 else "s")


class Clock:
    """A width measured as n samples is anywhere between n - 1 and n + 1 samples."""

    def __init__(self, rate: "float", origin: "float" = 0.0) -> None:
        self.rate = rate
        self.origin = origin
        self.coarse = rate < COARSE_BELOW_HZ
        self.unreadable = rate < UNREADABLE_BELOW_HZ

    def seconds(self, sample: "int") -> float:
        return round(self.origin + sample / self.rate, 12)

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

    def side(self, width: "int", limits: "tuple[float, float | None]") -> int:
        """-1 or 1 for a width that is surely under or over its limits, else 0."""
        shortest, longest = limits
        if width <= self.surely_under(shortest):
            return -1
        return int(longest is not None and width >= self.surely_over(longest))

    def text(self, samples: "float") -> str:
        return format_time(samples / self.rate)
