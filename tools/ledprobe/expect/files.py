"""Reads the file that `--expect` names."""

import json
from pathlib import Path

from ledprobe.errors import LedprobeError

# An expectation is held in memory.
MOST_BYTES = 256 << 20


def read_bytes(path: Path, most: int = MOST_BYTES + 1) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(most)
    except OSError as error:
        raise LedprobeError(f"{path}: cannot read: {error.strerror or error}") from None
    if len(data) > MOST_BYTES:
        raise LedprobeError(f"{path}: an expectation is at most {MOST_BYTES >> 20} MB")
    return data


def as_text(data: bytes) -> str:
    # PowerShell redirects output as UTF-16.
    return data.decode(json.detect_encoding(data), "replace")


def read_text(path: Path) -> str:
    return as_text(read_bytes(path))
