"""Are neighbouring LEDs alike? They tend to be, in words of the right size."""

from operator import sub

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# Words must be this many times more alike under one size than under the other. Random colours
# differ by up to 1.4.
CLEARLY = 1.5


def contrast(wire: "bytes", size: "int") -> float:
    """The mean step from each byte to the one `size` bytes on. `wire` is longer than `size`."""
    return sum(map(abs, map(sub, wire[size:], wire))) / (len(wire) - size)


def are_more_alike(wires: "Sequence[bytes]", size: "int", other: "int") -> bool:
    """Are these frames' words clearly more alike if they have `size` bytes than `other`?"""
    own, others = (sum(contrast(wire, step) for wire in wires) for step in (size, other))
    return own * CLEARLY < others


def is_one_colour(wire: "bytes", size: "int") -> bool:
    """Is this the same word of `size` bytes, three times or more, and no shorter pattern?"""
    repeats = len(wire) >= 3 * size and len(wire) % size == 0 and wire[size:] == wire[:-size]
    return repeats and len(set(wire[:size])) > 1
