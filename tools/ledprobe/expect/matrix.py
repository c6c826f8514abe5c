"""Reads `--matrix`."""

import re

from ledprobe.arguments import refusal
from ledprobe.colours import MOST_COLOURS
from sk6812.engine.meant.matrix import Matrix

_FORM = re.compile(r"(\d{1,9})[x×*](\d{1,9})(?:,(serpentine|zigzag|progressive))?")


def read_matrix(value: object) -> Matrix:
    """From '16x16' or '16x16,serpentine', or in Python also from (16, 16)."""
    text = value
    if isinstance(value, tuple | list) and len(value) >= 2:
        text = ",".join([f"{value[0]}x{value[1]}", *map(str, value[2:])])
    found = _FORM.fullmatch("".join(str(text).lower().split()))
    if not found or not 0 < int(found[1]) * int(found[2]) <= MOST_COLOURS:
        wanted = f"a shape of up to {MOST_COLOURS} LEDs, such as 16x16 or 32x8,serpentine"
        raise refusal("--matrix", wanted, value)
    return Matrix(int(found[1]), int(found[2]), found[3] in ("serpentine", "zigzag"))
