"""The word that one LED takes: its components, their order and their size."""

from binascii import hexlify
from itertools import permutations

# The order in which a colour is printed, whatever the order on the wire. C is a second white.
COMPONENTS = "RGBWC"
# Three white dies, which have no order to put right.
WHITES = "WWW"

# For a host's drop-down list. `parse_order` takes any permutation.
LISTED_ORDERS = tuple(
    ["".join(order) for letters in ("GRB", "GRBW") for order in permutations(letters)]
    + [WHITES]
    + ["".join(order) + whites for order in permutations("RGB") for whites in ("WC", "CW")]
)


def parse_order(text: "str") -> str:
    # Datasheets call the fourth byte X where it may be yellow or amber.
    order = text.strip().upper().replace("X", "W")
    if order != WHITES and (len(order) < 3 or sorted(order) != sorted(COMPONENTS[: len(order)])):
        raise ValueError(
            "unknown byte order {!r}: give R, G and B in wire order, with or without W and a "
            "second white C (such as GRB or GRBW), or WWW".format(text)
        )
    return order


class WordLayout:
    """Packs, unpacks and prints the words of one kind of LED.

    Wire bytes are as they were sent. RGB bytes have the same components in the order of
    COMPONENTS, which is how a colour is printed: GRB `ff 00 10` is `00 ff 10`, or '#00ff10'.
    """

    def __init__(self, order: "str", depth: "int" = 8, header_bits: "int" = 0) -> None:
        self.order = order
        # Bits in each component.
        self.depth = depth
        # Bits at the start of every frame that belong to no LED.
        self.header_bits = header_bits
        self.bits = depth * len(order)
        self.size = self.bits // 8
        self.rgb_order = order if order == WHITES else COMPONENTS[: len(order)]
        places = range(len(order)) if order == WHITES else map(order.index, self.rgb_order)
        width = depth // 8
        # For each RGB byte of a word, where it is among the wire bytes.
        self.wire_places = [place * width + byte for place in places for byte in range(width)]

    def with_order(self, order: "str") -> "WordLayout":
        return WordLayout(order, self.depth, self.header_bits)

    def to_rgb(self, wire: "bytes") -> bytes:
        rgb = bytearray(len(wire))
        for rgb_place, wire_place in enumerate(self.wire_places):
            rgb[rgb_place :: self.size] = wire[wire_place :: self.size]
        return bytes(rgb)

    def to_wire(self, rgb: "bytes") -> bytes:
        wire = bytearray(len(rgb))
        for rgb_place, wire_place in enumerate(self.wire_places):
            wire[wire_place :: self.size] = rgb[rgb_place :: self.size]
        return bytes(wire)

    def values(self, data: "bytes") -> "list[int]":
        """Each component of `data` as a number, in the order that it has there."""
        width = self.depth // 8
        return [int.from_bytes(data[at : at + width], "big") for at in range(0, len(data), width)]

    def texts(self, rgb: "bytes") -> "list[str]":
        return colour_texts(rgb, self.size)


def colour_texts(rgb: "bytes", size: "int") -> "list[str]":
    """'#rrggbb' or the like for every `size` bytes."""
    digits, step = hexlify(rgb).decode(), 2 * size
    return ["#" + digits[at : at + step] for at in range(0, len(digits), step)]
