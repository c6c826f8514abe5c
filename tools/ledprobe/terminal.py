"""Text on its way to a terminal."""

import os
import sys
from typing import TextIO


def printable(text: str) -> str:
    """Spell out control characters, so that a name from a file cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def wants_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def tell(message: str) -> None:
    """Print an assumption, a note or an error as one line on stderr."""
    print(f"ledprobe: {printable(message)}", file=sys.stderr)
