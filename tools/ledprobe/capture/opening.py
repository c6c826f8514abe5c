"""Recognise a file by its content and hand it to its reader."""

import importlib
import json
import re
from fractions import Fraction
from pathlib import Path

from ledprobe.capture import memory
from ledprobe.capture.archive import ZIP_MAGIC, Archive
from ledprobe.capture.folders import export_files
from ledprobe.capture.formats import FORMATS, UNREAD_FORMATS, UNREAD_SUFFIXES, Format
from ledprobe.capture.model import Capture, Options
from ledprobe.capture.source import Source
from ledprobe.capture.text import head_bytes
from ledprobe.errors import LedprobeError

_TOP_BYTES = 4096  # of a text file, in which its format shows
_JSON_START = re.compile(rb'\s*(?:\{\s*["}]|\[\s*(?:[\[\]{"]|-?[\d.]+\s*,))')
_TIMESCALES = (Fraction(1, 10**18), Fraction(100))  # in seconds


def open_capture(
    path: Path | str | memory.Edges,
    *,
    samplerate: Fraction | None = None,
    threshold_volts: float | None = None,
    unitsize: int = 1,
    trust_header: bool = False,
    timescale: Fraction | None = None,
) -> Capture:
    """Open a capture file, a folder of Saleae binary exports, `-` for standard input, or `Edges`.

    `samplerate` replaces a rate that the file states, unless `trust_header` is set.
    `timescale` is the seconds that one time unit of a VCD, an FST or `Edges` stands for.
    """
    options = Options(samplerate, threshold_volts, unitsize, trust_header, timescale)
    if timescale is not None and not _TIMESCALES[0] <= timescale <= _TIMESCALES[1]:
        raise LedprobeError(f"{path}: --timescale is not between 0.001 fs and 100 s")
    if isinstance(path, memory.Edges):
        return memory.read(path, options)
    if str(path) == "-":
        from ledprobe.capture.raw import open_stdin

        piped = open_stdin(options)
        return piped if isinstance(piped, Capture) else _read_file(piped, options)
    if Path(path).is_dir():
        return _read_folder(Path(path), options)
    return _read_file(Source(Path(path)), options)


def _read_folder(folder: Path, options: Options) -> Capture:
    from ledprobe.capture.saleae.export import read_files

    paths = export_files(folder)
    if not paths:
        raise LedprobeError(f"{folder}: is a folder, and has no digital_N.bin of a Saleae export")
    options.refuse_timescale(str(folder))
    return read_files(str(folder), [Source(path) for path in paths], options)


def _read_file(source: Source, options: Options) -> Capture:
    archive = Archive(source) if source.head.startswith(ZIP_MAGIC) else None
    found = _zip_format(archive) if archive else _plain_format(source)
    if not found.has_time_unit:
        options.refuse_timescale(source.name)
    # Imported only now, so that a run pays for one reader.
    reader = importlib.import_module(f"{__package__}.{found.reader}")
    capture: Capture = reader.read(archive or source, options)
    return capture


def _zip_format(archive: Archive) -> Format:
    for known in FORMATS:
        if known.zip_member in archive.members:
            return known
    if archive.cut:
        raise archive.source.error("is a zip that is cut off before its description of the capture")
    if "xl/workbook.xml" in archive.members:
        raise archive.source.error("is an Excel workbook; save the sheet as CSV")
    raise archive.source.error("is a zip, but not a sigrok, Saleae or DSView session")


def _plain_format(source: Source) -> Format:
    for known in FORMATS:
        if known.text_sign is None and known.starts(source.head):
            return known
    for signature, advice in UNREAD_FORMATS.items():
        if re.match(signature, source.head, re.DOTALL):
            raise source.error(advice)
    text = head_bytes(source)
    if not text.strip():
        raise source.error("is cut off at its start" if source.cut else "the file is empty")
    if _is_json(text):
        raise source.error(
            "is JSON, which is not a capture format that ledprobe reads; "
            "if an analyzer saved it, export the channels as CSV"
        )
    top = text[:_TOP_BYTES]
    if not re.search(rb"[\x00-\x08\x0e-\x19]", top.rstrip(b"\0") or text):
        for known in FORMATS:
            if known.text_sign is not None and re.search(known.text_sign, top):
                return known
    raise source.error(
        UNREAD_SUFFIXES.get(Path(source.name).suffix.lower())
        or "is not a capture in a known format; if it is an instrument's own file, export CSV; "
        "if it is raw samples, give it on standard input as - with --samplerate"
    )


def _is_json(head: bytes) -> bool:
    """A JSON document or JSON Lines, but not a table that has its settings in JSON above it."""
    if not _JSON_START.match(head):
        return False
    text = head.decode(errors="replace").strip()
    try:
        _, end = json.JSONDecoder().raw_decode(text)
    except (ValueError, RecursionError):
        return True  # it goes on beyond the head
    return text[end:].lstrip()[:1] in "{["
