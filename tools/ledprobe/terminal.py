"""Text on its way to a terminal."""

import codecs
import io
import os
import sys
import time
from collections.abc import Sequence
from typing import TextIO

if sys.platform == "win32":
    from ledprobe import windows

# Our own signs, for an encoding that lacks them. The second is the Greek letter.
_ASCII_SPELLINGS = {"µ": "u", "\u03bc": "u", "×": "x", "±": "+/-", "≥": ">=", "≤": "<=", "…": "..."}
_SPELL_IN_ASCII = "ledprobe.spell_in_ascii"
# click takes a stream whose encoding is called "ascii" for a mistake, and writes UTF-8 to it.
_ASCII_BY_ANOTHER_NAME = "ledprobe_ascii"


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_ASCII_SPELLINGS.get(char) or ascii(char)[1:-1] for char in missing), error.end


def _find_renamed_ascii(name: str) -> codecs.CodecInfo | None:
    if name != _ASCII_BY_ANOTHER_NAME:
        return None
    plain = codecs.lookup("ascii")
    return codecs.CodecInfo(
        plain.encode, plain.decode, incrementalencoder=plain.incrementalencoder, name=name
    )


def prepare_streams() -> None:
    """Have stdout and stderr print `us` for `µs`, and escape other characters that they lack."""
    codecs.register_error(_SPELL_IN_ASCII, _spell_in_ascii)
    codecs.register(_find_renamed_ascii)
    if sys.platform == "win32":
        sys.stdout = sys.stdout and windows.with_broken_pipe_errors(sys.stdout)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = _ASCII_BY_ANOTHER_NAME if _takes_only_ascii(stream) else stream.encoding
            stream.reconfigure(encoding=encoding, errors=_SPELL_IN_ASCII)


def _takes_only_ascii(stream: TextIO) -> bool:
    encoding = codecs.lookup(stream.encoding).name
    # On Windows, Python writes to a pipe in one code page, and PowerShell and `more` read it in
    # another. Only ASCII is the same in both. A console takes UTF-8.
    was_chosen = encoding == "utf-8" or bool(os.environ.get("PYTHONIOENCODING"))
    return encoding == "ascii" or (sys.platform == "win32" and not was_chosen)


def printable(text: str) -> str:
    """Spell out control characters, so that a name from a file cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def obeys_escape_codes(stream: TextIO) -> bool:
    """Whether this is a terminal that can show colours and move its cursor."""
    if not stream.isatty() or os.environ.get("TERM") == "dumb":
        return False
    return sys.platform != "win32" or windows.enable_escape_codes(stream)


def wants_colour(stream: TextIO) -> bool:
    return obeys_escape_codes(stream) and not os.environ.get("NO_COLOR")


def tell(message: str) -> None:
    """Print an assumption, a note or an error as one line on stderr."""
    print(f"ledprobe: {printable(message)}", file=sys.stderr)


def tell_notes(file: str, notes: Sequence[str]) -> None:
    """What was assumed of a file, and found wanting in it, as one line."""
    if notes:
        tell(f"{file}: {'; '.join(notes)}")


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
