"""Limits that the user gives for a part that is not listed, laid over a listed part's."""

import re
from copy import copy

from .clock import US
from .parts import GIVEN, NO_LIMIT, BitLimits, threshold_between

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .parts import Part, Span

_EXAMPLE = "t0h=150-280,t1h=600-900,reset=24us"
_UNITS = {"ns": 1, "us": US, "µs": US, "μs": US, "ms": 1000 * US}
_TIME = r"(\d{1,9}(?:\.\d{1,9})?)\s*(ns|us|µs|μs|ms)?"
_ITEM = re.compile(
    r"([a-z0-9]+(?:-[a-z]+)?)\s*(?:>?=|\s)\s*{0}(?:\s*-\s*(?:{0})?)?[\s,;]*".format(_TIME)
)

# The long pulses that an SK6112's controller drives, as the timing table names them.
EXCHANGE_NAMES = ("th20", "th50-first", "th50-low", "th50-last", "high-reset", "command-low")
_NAMES = BitLimits._fields + ("reset",) + EXCHANGE_NAMES

# Past these a figure has the wrong unit.
_HIGH_RANGE = (20, 10 * US)
_EXCHANGE_RANGE = (4 * US, 100 * US)
_RESET_RANGE = (5 * US, 100000 * US)


def _parse(text: "str") -> "dict[str, Span]":
    spans = {}  # type: dict[str, Span]
    rest = text.strip().lower()
    while rest:
        item = _ITEM.match(rest)
        if item is None or item.group(1) not in _NAMES:
            raise ValueError(
                "cannot read the timing at {!r}: give any of {} and {}, as in {}".format(
                    rest[:30], ", ".join(_NAMES[:-1]), _NAMES[-1], _EXAMPLE
                )
            )
        name, least, least_unit, most, most_unit = item.groups()
        # As `ledprobe parts` lists them.
        unit = most_unit or least_unit or ("ns" if name in BitLimits._fields else "us")
        shortest = round(float(least) * _UNITS[least_unit or unit])
        longest = None if most is None else round(float(most) * _UNITS[unit])
        _check(name, shortest, longest)
        spans[name] = shortest, longest
        rest = rest[item.end() :]
    return spans


def _check(name: "str", shortest: "int", longest: "int | None") -> None:
    if longest is not None and longest < shortest:
        raise ValueError("the timing gives {} its longest width first".format(name))
    if name in ("t0h", "t1h"):
        if longest is None:
            raise ValueError("the timing needs a range for {}, as in {}".format(name, _EXAMPLE))
        if not _HIGH_RANGE[0] <= longest <= _HIGH_RANGE[1]:
            raise ValueError("the timing's {} must end between 20 ns and 10 us".format(name))
    is_pulse = _EXCHANGE_RANGE[0] <= shortest <= (longest or 0) <= _EXCHANGE_RANGE[1]
    if name in EXCHANGE_NAMES and not is_pulse:
        raise ValueError("the timing's {} must be a range within 4 to 100 us".format(name))
    if name == "reset" and not _RESET_RANGE[0] <= shortest <= _RESET_RANGE[1]:
        raise ValueError("the timing's reset must be between 5 us and 100 ms")


def with_timing(part: "Part", text: "str") -> "Part":
    """Raises ValueError, with a text for the user."""
    spans = _parse(text)
    part = copy(part)
    part.exchange_limits = {name: spans.pop(name) for name in EXCHANGE_NAMES if name in spans}
    if not spans and part.exchange_limits:
        return part
    part.source = GIVEN
    part.forget_dies()
    if "reset" in spans:
        part.set_reset(spans.pop("reset")[0])
    if spans:
        # The listed part's period would contradict widths that are not its own.
        spans.setdefault("period", NO_LIMIT)
        part.limits = part.limits._replace(**spans)
    if "t0h" in spans or "t1h" in spans:
        zero, one = part.limits.t0h[1], part.limits.t1h[0]
        if zero > one:
            raise ValueError(
                "with this timing a zero is up to {} ns and a one from {} ns; "
                "give t0h and t1h so that they do not overlap".format(zero, one)
            )
        part.threshold, part.marginal = threshold_between(part.limits)
    return part


def with_threshold(part: "Part", threshold: "float") -> "Part":
    """The marginal band moves along, in proportion."""
    part = copy(part)
    lowest, highest = (round(edge * threshold / part.threshold) for edge in part.marginal)
    part.threshold, part.marginal = round(threshold), (lowest, highest)
    part.forget_dies()
    return part
