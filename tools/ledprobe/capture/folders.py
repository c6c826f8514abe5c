"""Which files in a folder are captures."""

import os
import re
from pathlib import Path

from ledprobe.capture.formats import FORMATS
from ledprobe.errors import LedprobeError

_SUFFIXES = {suffix for known in FORMATS for suffix in known.suffixes}
_EXPORT = re.compile(r"(digital|analog)_(\d{1,4})\.bin(?:\.gz)?")
# These suffixes are too common to mean a capture, so the start of the file decides.
_SIGNS = dict(known.common_suffix for known in FORMATS if known.common_suffix)


def export_files(folder: Path) -> list[Path]:
    """The channels of a Saleae binary export: the digital ones, or else the analog ones."""
    found = sorted(
        (match[1], int(match[2]), path)
        for path in _entries(folder)
        if (match := _EXPORT.fullmatch(path.name))
    )
    return [path for kind, _, path in found if kind == found[-1][0]]


def capture_files(path: Path | str) -> list[Path]:
    """The captures in a folder and below it, sorted. Anything but a folder stands for itself."""
    path = Path(path)
    if str(path) == "-" or not path.is_dir():
        return [path]
    exported = export_files(path)
    found = [path] if exported else []
    for entry in _entries(path):
        if entry.name.startswith(".") or entry in exported:
            continue
        if entry.is_dir():
            found += [] if entry.is_symlink() else capture_files(entry)  # a link can make a loop
        elif _is_capture(entry) and not _EXPORT.fullmatch(entry.name):
            found.append(entry)
    return found


def _entries(folder: Path) -> list[Path]:
    try:
        return [folder / name for name in sorted(os.listdir(folder))]
    except OSError as error:
        raise LedprobeError(f"{folder}: cannot read: {error.strerror or error}") from error


def _is_capture(path: Path) -> bool:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix in _SIGNS and path.is_file() and os.access(path, os.R_OK):
        with path.open("rb") as stream:
            return bool(re.match(_SIGNS[suffix], stream.read(4096)))
    # A pipe would make the batch wait for ever; a broken link should get its error.
    return suffix in _SUFFIXES and (path.is_file() or not path.exists())
