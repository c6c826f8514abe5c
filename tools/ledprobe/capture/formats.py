"""Recognise a file by its content and hand it to its reader."""

import importlib
import re
from fractions import Fraction
from pathlib import Path

from ledprobe.capture.archive import ZIP_MAGIC, Archive
from ledprobe.capture.folders import export_files
from ledprobe.capture.model import Capture, Options
from ledprobe.capture.saleae import MAGIC as SALEAE_MAGIC
from ledprobe.capture.source import Source
from ledprobe.capture.text import head_bytes
from ledprobe.errors import LedprobeError

# A zip's telltale member, and the module that reads such a zip.
_ARCHIVES = {"metadata": "sigrok_session", "meta.json": "saleae.session", "header": "dsview"}
_VCD = rb"(?m)^[ \t]*\$(?:date|version|timescale|comment|scope|var)\b"
# Formats that users may well bring, by how they start.
_REFUSED = {
    rb"\x00{7}\x01\x49|\xfe\x00{4}.{12}\x1f\x8b": "is an FST trace; convert it with fst2vcd",
    rb"GHDLwave": "is a GHW trace; run GHDL with --vcd",
    rb"<.*kvdat\x00": "is a Kingst session; export it as CSV",
    rb"\xfd7zXZ|BZh\d|\x28\xb5\x2f\xfd|7z\xbc\xaf": "is compressed, but not by gzip; unpack it",
}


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
    if Path(path).is_dir():
        return _read_folder(Path(path), options)
    return _read(Source(Path(path)), options)


def _read_folder(folder: Path, options: Options) -> Capture:
    from ledprobe.capture.saleae.export import read_files

    paths = export_files(folder)
    if not paths:
        raise LedprobeError(f"{folder}: is a folder, and has no digital_N.bin of a Saleae export")
    return read_files(str(folder), [Source(path) for path in paths], options)


def _read(source: Source, options: Options) -> Capture:
    if source.head.startswith(ZIP_MAGIC):
        return _read_archive(Archive(source), options)
    if source.head.startswith(SALEAE_MAGIC):
        return _run_reader("saleae.export", source, options)
    for pattern, cause in _REFUSED.items():
        if re.match(pattern, source.head, re.DOTALL):
            raise source.error(cause)
    text = head_bytes(source)
    if not text.strip():
        raise source.error("is cut off at its start" if source.cut else "the file is empty")
    if re.search(rb"[\x00-\x08\x0e-\x19]", text[:4096].rstrip(b"\0") or text):
        raise source.error(
            "is not a capture in a known format; if it is raw samples, "
            "give it on standard input as - with --samplerate"
        )
    return _run_reader("vcd" if re.search(_VCD, text[:4096]) else "csv", source, options)


def _read_archive(archive: Archive, options: Options) -> Capture:
    for member, module in _ARCHIVES.items():
        if member in archive.members:
            return _run_reader(module, archive, options)
    if archive.cut:
        raise archive.source.error("is a zip that is cut off before its description of the capture")
    if "xl/workbook.xml" in archive.members:
        raise archive.source.error("is an Excel workbook; save the sheet as CSV")
    raise archive.source.error("is a zip, but not a sigrok, Saleae or DSView session")


def _run_reader(module: str, content: object, options: Options) -> Capture:
    capture: Capture = importlib.import_module(f"{__package__}.{module}").read(content, options)
    return capture
