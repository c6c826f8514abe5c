"""Colours as people type them."""

import re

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
