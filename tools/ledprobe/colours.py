"""Colours as people type them."""

import re
from collections.abc import Iterable

from sk6812.engine.layout import WordLayout

MOST_COLOURS = 32768

NAMES = {
    "black": "000000",
    "off": "000000",
    "white": "ffffff",
    "red": "ff0000",
    "green": "00ff00",
    "blue": "0000ff",
    "yellow": "ffff00",
    "cyan": "00ffff",
    "magenta": "ff00ff",
    "orange": "ff8000",
    "purple": "8000ff",
}

# A colour's length in bytes tells its depth: three to five components of one byte, or of two.
_NARROW_SIZES = (3, 4, 5)
_WIDE_SIZES = (6, 8, 10)


def parse_colour(text: str) -> bytes:
    """The bytes of a name, "#rrggbb", "#rrggbbww" or "#rrggbbwwcc". The # is optional.

    With 16 bits a component, each has four digits: "#rrrrggggbbbb".
    """
    word = text.strip().lower()
    match = re.fullmatch(r"(?:#|0x)?((?:[0-9a-f]{2})+)", NAMES.get(word, word))
    if match is None or len(match[1]) // 2 not in _NARROW_SIZES + _WIDE_SIZES:
        raise ValueError(
            f"{text[:40]!r} is not a colour; write #rrggbb, #rrggbbww, #rrggbbwwcc, "
            f"#rrrrggggbbbb or one of {', '.join(NAMES)}"
        )
    return bytes.fromhex(match[1])


def fit(colour: bytes, layout: WordLayout) -> bytes:
    """A colour from `parse_colour` as one LED's RGB bytes. Raises ValueError if it holds too much.

    Missing whites are off. For a 16-bit part, 0x80 becomes 0x8080, so that 0xff stays full.
    """
    is_wide = len(colour) in _WIDE_SIZES
    if is_wide and layout.depth == 8:
        raise ValueError(f"'#{colour.hex()}' has 16 bits a component, but these LEDs take 8")
    if len(colour) // (2 if is_wide else 1) > len(layout.order):
        surplus = "a white byte" if len(layout.order) == 3 else "a second white"
        raise ValueError(f"'#{colour.hex()}' has {surplus}, but the order {layout.order} has none")
    if layout.depth == 16 and not is_wide:
        colour = bytes(byte for byte in colour for _ in range(2))
    return colour.ljust(layout.size, b"\0")


def parse_colours(texts: Iterable[str]) -> list[bytes]:
    """Colours between commas or spaces, each perhaps with a count: "red,00ff00*7"."""
    colours: list[bytes] = []
    for word in re.findall(r"""[^\s,;"'\[\]]+""", re.sub(r"\s*\*\s*", "*", " ".join(texts))):
        text, star, times = word.partition("*")
        if star and not re.fullmatch(r"0*[1-9][0-9]*", times):
            raise ValueError(f"{word[:40]!r} has no count after the *; write it like red*8")
        count = int(times.lstrip("0")[:9] or 1)
        if len(colours) + count > MOST_COLOURS:
            raise ValueError(f"there are more than {MOST_COLOURS} colours")
        colours += [parse_colour(text)] * count
    if not colours:
        raise ValueError("no colours are given")
    return colours
