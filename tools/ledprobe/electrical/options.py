"""The electrical figures that a user can give, as numbers or as texts with a unit."""

import re
from typing import NamedTuple

from ledprobe.arguments import refusal

Quantity = float | str

# An x may come first, as in "x10".
_QUANTITY = re.compile(r"x?(\d*\.?\d+(?:e[-+]?\d+)?)\s*([a-z]*)")


class Figure(NamedTuple):
    """One option: the units that it may be written in, and the values that make sense."""

    option: str
    # Each with its size in the unit of a bare number.
    units: dict[str, float]
    least: float
    most: float
    hint: str

    def read(self, given: Quantity | None) -> float | None:
        if given is None:
            return None
        match = _QUANTITY.fullmatch(str(given).strip().lower())
        if match and (not match[2] or match[2] in self.units):
            value = float(match[1]) * self.units.get(match[2], 1)
            if self.least <= value <= self.most:
                return value
        raise refusal(self.option, self.hint, given)


VDD = Figure(
    "--vdd", {"v": 1}, 1.5, 7.5, "the LED chip's supply from 1.5 to 7.5 V (5 V in a 12 V strip)"
)
PROBE = Figure("--probe", {"x": 1}, 1e-6, 1e4, "a factor over 0, such as 10")
# A bare 500 is more likely milliamps than a supply that would never be exceeded.
SUPPLY = Figure("--supply", {"a": 1, "ma": 1e-3}, 1e-3, 400, "a current such as 2A or 500mA")
COLOUR = Figure("--colour-ma", {"ma": 1}, 0.1, 5000, "the mA of one colour at full, such as 12")
