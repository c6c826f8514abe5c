"""Simple mistakes that turn the right colours into wrong ones, and can be told from the result."""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import NamedTuple

from sk6812.engine import kinds
from sk6812.engine.clock import plural
from sk6812.engine.layout import WHITES, WordLayout

_MOST_SHIFT = 7
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_LOWEST_FIRST = "the bits of each byte are reversed: they are sent lowest first"


class Scramble(NamedTuple):
    """One mistake. `explains` takes the RGB bytes that were decoded and those expected."""

    kind: kinds.Kind
    text: str
    explains: Callable[[bytes, bytes], bool]


def scrambles_for(layout: WordLayout) -> list[Scramble]:
    """The likeliest first."""
    orders = [] if layout.order == WHITES else list(map("".join, permutations(layout.order)))[1:]
    reordered = {
        order: f"the colours are sent as {order} and decoded as {layout.order}" for order in orders
    }
    found = [
        Scramble(
            kinds.BYTES_REORDERED,
            f"only the byte order differs: {text}",
            partial(_is_sent_as, layout, layout.with_order(order), None),
        )
        for order, text in reordered.items()
    ]
    found.append(
        Scramble(
            kinds.BITS_REVERSED, _LOWEST_FIRST, partial(_is_sent_as, layout, layout, _REVERSED)
        )
    )
    for shift in sorted(range(-_MOST_SHIFT, _MOST_SHIFT + 1), key=abs)[1:]:
        text = f"the data come {plural(abs(shift), 'bit')} {'late' if shift > 0 else 'early'}"
        found.append(Scramble(kinds.BITS_SHIFTED, text, partial(_is_shifted, layout, shift)))
    return found + [
        Scramble(
            kinds.BITS_REVERSED,
            f"{_LOWEST_FIRST}, and {text}",
            partial(_is_sent_as, layout, layout.with_order(order), _REVERSED),
        )
        for order, text in reordered.items()
    ]


def _is_sent_as(
    decoded_as: WordLayout,
    sent_as: WordLayout,
    table: bytes | None,
    decoded: bytes,
    expected: bytes,
) -> bool:
    return decoded_as.to_wire(decoded) == sent_as.to_wire(expected).translate(table)


def _is_shifted(layout: WordLayout, shift: int, decoded: bytes, expected: bytes) -> bool:
    """The bits that move in at one end can be anything. Lost bits leave the last word out."""
    if not 0 <= len(expected) - len(decoded) <= (layout.size if shift < 0 else 0) or not decoded:
        return False
    got, wanted = (
        f"{int.from_bytes(layout.to_wire(rgb), 'big'):0{8 * len(rgb)}b}"
        for rgb in (decoded, expected)
    )
    got, wanted = (got[shift:], wanted) if shift > 0 else (got, wanted[-shift:])
    shared = min(len(got), len(wanted))
    # Where one of them is dark, a lone bit could have come from anywhere.
    return got[:shared] == wanted[:shared] and ("1" in got[:shared] or decoded == expected)
