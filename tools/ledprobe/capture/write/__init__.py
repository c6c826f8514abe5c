"""Write a capture in the format that the file's suffix names."""

import importlib
from collections.abc import Iterable
from pathlib import Path

from ledprobe.capture.model import Capture
from ledprobe.errors import LedprobeError
from ledprobe.output import atomic_output

WRITERS = {".sr": "sr", ".vcd": "vcd", ".csv": "csv"}


def output_suffix(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise LedprobeError(f"{path}: the name must end in one of {', '.join(WRITERS)}")
    return suffix


def write_capture(capture: Capture, path: Path | str, *, inputs: Iterable[Path] = ()) -> None:
    """Write all channels, whole or not at all. The same capture always gives the same bytes."""
    path = Path(path)
    writer = importlib.import_module(f"{__name__}.{WRITERS[output_suffix(path)]}")
    with atomic_output(path, inputs) as stream:
        writer.write(capture, stream)
