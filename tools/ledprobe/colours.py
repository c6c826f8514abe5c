"""Colours as people type them."""

import re
from collections.abc import Iterable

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


def parse_colour(text: str) -> bytes:
    """The bytes r, g, b and perhaps w of "#rrggbb", "#rrggbbww" (the # is optional) or a name."""
    word = text.strip().lower()
    match = re.fullmatch(r"(?:#|0x)?([0-9a-f]{6}|[0-9a-f]{8})", NAMES.get(word, word))
    if match is None:
        raise ValueError(
            f"{text[:40]!r} is not a colour; write #rrggbb, #rrggbbww or one of {', '.join(NAMES)}"
        )
    return bytes.fromhex(match[1])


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
