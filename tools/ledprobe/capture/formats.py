"""Recognise a file by its content and hand it to its reader."""

import importlib
from fractions import Fraction
from pathlib import Path

from ledprobe.capture.archive import ZIP_MAGIC, Archive
from ledprobe.capture.model import Capture, Options
from ledprobe.capture.source import Source

# A zip's telltale member, and the module that reads such a zip.
_ARCHIVES = {"metadata": "sigrok_session"}


def open_capture(
    path: Path | str,
    *,
    samplerate: Fraction | None = None,
    threshold_volts: float | None = None,
    unitsize: int = 1,
    trust_header: bool = False,
) -> Capture:
    """Open a capture file, a folder of Saleae binary exports, or `-` for standard input.

    `samplerate` replaces a rate that the file states, unless `trust_header` is set.
    """
    options = Options(samplerate, threshold_volts, unitsize, trust_header)
    if str(path) == "-":
        from ledprobe.capture.raw import open_stdin

        piped = open_stdin(options)
        return piped if isinstance(piped, Capture) else _read(piped, options)
    return _read(Source(Path(path)), options)


def _read(source: Source, options: Options) -> Capture:
    if not source.head:
        raise source.error("the file is empty")
    if source.head.startswith(ZIP_MAGIC):
        archive = Archive(source)
        for member, module in _ARCHIVES.items():
            if member in archive.members:
                return _run_reader(module, archive, options)
    raise source.error("is not a capture in a known format")


def _run_reader(module: str, content: object, options: Options) -> Capture:
    capture: Capture = importlib.import_module(f"{__package__}.{module}").read(content, options)
    return capture
