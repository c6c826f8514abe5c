"""Byte orders: from the bytes on the wire to red, green, blue and white."""

from binascii import hexlify
from itertools import permutations

ORDERS = tuple(
    ["".join(order) for letters in ("GRB", "GRBW") for order in permutations(letters)] + ["WWW"]
)


def parse_order(text: "str") -> str:
    # Datasheets call the fourth byte X where it may be yellow or amber.
    order = text.strip().upper().replace("X", "W")
    if order not in ORDERS:
        raise ValueError(
            "unknown byte order {!r}: give R, G and B in wire order, with or without W "
            "(such as GRB or GRBW), or WWW".format(text)
        )
    return order


def positions(order: "str") -> "list[int]":
    """Where in a word red, green, blue and perhaps white are."""
    if order == "WWW":
        return [0, 1, 2]
    return [order.index(letter) for letter in "RGBW"[: len(order)]]


def to_rgb(wire: "bytes", order: "str") -> bytes:
    size = len(order)
    rgb = bytearray(len(wire))
    for target, source in enumerate(positions(order)):
        rgb[target::size] = wire[source::size]
    return bytes(rgb)


def pixel_texts(rgb: "bytes", size: "int") -> "list[str]":
    digits, step = hexlify(rgb).decode(), 2 * size
    return ["#" + digits[at : at + step] for at in range(0, len(digits), step)]
