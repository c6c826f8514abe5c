"""Text on its way to a terminal."""

import os
import sys
import time
from collections.abc import Sequence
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


SEVERITY_STYLES = {"error": "1;31", "warning": "1;33", "note": "36"}


def styled(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{style}m{text}\x1b[0m" if colour else text


def table(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    """Rows as lines, with their columns aligned."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


class ProgressLine:
    """One line on stderr, shown only on a terminal and only once the work has taken a while."""

    _PATIENCE = 0.7
    _INTERVAL = 0.2

    def __init__(self) -> None:
        self._enabled = sys.stderr.isatty()
        self._next = time.monotonic() + self._PATIENCE
        self._width = 0

    def show(self, label: str, share: float | None) -> None:
        if self._enabled and share is not None and time.monotonic() >= self._next:
            self._next = time.monotonic() + self._INTERVAL
            text = f"{printable(label)[-60:]}: {share:.0%}"
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(text)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0
