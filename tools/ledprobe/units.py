"""Sample rates and durations as people and instruments spell them."""

import re
from decimal import Decimal
from fractions import Fraction

_NUMBER = r"([-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:e[-+]?\d{1,2})?)"
_RATE = re.compile(_NUMBER + r"\s*([kmgt]?)(?:hz|sps|sa?/s|samples/s)?", re.IGNORECASE)
_DURATION = re.compile(_NUMBER + r"\s*([a-zµμ]*)", re.IGNORECASE)
# Nobody samples in millihertz, so `24m` and `24 mhz` are megahertz.
_RATE_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}

SECONDS = {
    "h": Fraction(3600),
    "min": Fraction(60),
    "s": Fraction(1),
    "ms": Fraction(1, 10**3),
    "us": Fraction(1, 10**6),
    "µs": Fraction(1, 10**6),
    "μs": Fraction(1, 10**6),
    "ns": Fraction(1, 10**9),
    "ps": Fraction(1, 10**12),
    "fs": Fraction(1, 10**15),
}


def parse_rate(text: str) -> Fraction:
    """Hertz, from `24M`, `24 MHz`, `24 MS/s` or `2.4e7`."""
    match = _RATE.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a sample rate; write it like 24M, 24 MHz or 2.4e7")
    rate = Fraction(match[1]) * _RATE_PREFIXES[match[2].lower()]
    if not 1 <= rate <= 10**15:
        raise ValueError(f"the sample rate {text!r} is not between 1 Hz and 1000 THz")
    return rate


def parse_duration(text: str) -> Fraction:
    """Seconds, from `300us`, `1.5 ms` or a bare number of seconds. The sign is kept."""
    match = _DURATION.fullmatch(text.strip())
    unit = SECONDS.get(match[2].lower() or "s") if match else None
    if not match or unit is None:
        raise ValueError(f"{text!r} is not a time; write it like 300us, 1.5ms or 2s")
    return Fraction(match[1]) * unit


def format_rate(rate: Fraction | float, digits: int = 9) -> str:
    """`24 MHz`, to at most `digits` significant digits."""
    rate = Fraction(rate)
    prefix, scale = next(
        (pair for pair in (("T", 12), ("G", 9), ("M", 6), ("k", 3)) if rate >= 10 ** pair[1]),
        ("", 0),
    )
    return f"{_decimal(rate / 10**scale, digits)} {prefix}Hz"


def format_duration(seconds: Fraction | float, digits: int = 4) -> str:
    """`41.67 ns`, to at most `digits` significant digits."""
    seconds = Fraction(seconds)
    size = abs(seconds) or 1
    unit = next((unit for unit in ("s", "ms", "us", "ns") if size >= SECONDS[unit]), "ps")
    return f"{_decimal(seconds / SECONDS[unit], digits)} {unit}"


def _decimal(value: Fraction, digits: int) -> str:
    rounded = Decimal(f"{Decimal(value.numerator) / value.denominator:.{digits - 1}e}")
    return f"{rounded.normalize():f}"
