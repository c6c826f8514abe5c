"""The table of capture formats. A new format takes one row here, and its reader."""

import re
from typing import NamedTuple


class Format(NamedTuple):
    """How to recognise one kind of capture file, and which module reads it."""

    reader: str  # a module of this package with `read(content, options) -> Capture`
    suffixes: tuple[str, ...] = ()  # in a folder, files with these are taken for captures
    # A pattern for the first bytes, so particular that raw samples never match it.
    signature: bytes | None = None
    zip_member: str | None = None  # the file is a zip with this member; `content` is an Archive
    text_sign: bytes | None = None  # the file is text, with this pattern near its top
    # A suffix that other files have too, and the pattern that a capture among them starts with.
    common_suffix: tuple[str, bytes] | None = None
    has_time_unit: bool = False  # --timescale applies

    def starts(self, head: bytes) -> bool:
        return self.signature is not None and bool(re.match(self.signature, head, re.DOTALL))


_TEXT_START = rb"(?:\xef\xbb\xbf)?\s*"
_KINGST = rb"(?:<\?xml[^>]*>\s*)?<settings\b|<.*kvdat\0\0\0"
# A header block of 329 bytes with the number e in either byte order, or the whole trace gzipped.
_FST = rb"\0{7}\x01\x49.{16}(?:\x69\x57\x14\x8b|\x40\x05\xbf\x0a)|\xfe\0{3}.{13}\x1f\x8b\x08"

# The first row that fits wins.
FORMATS = (
    Format("sigrok_session", (".sr",), zip_member="metadata"),
    Format("saleae.session", (".sal",), zip_member="meta.json"),
    Format("dsview", (".dsl", ".pxl"), zip_member="header"),
    Format("saleae.export", signature=rb"<SALEAE>", common_suffix=(".bin", rb"<SALEAE>")),
    Format("kingst", (".kvdat",), signature=_TEXT_START + _KINGST),
    Format("fst", (".fst",), signature=_FST, has_time_unit=True),
    Format(
        "vcd",
        (".vcd",),
        signature=_TEXT_START + rb"\$(?:date|version|timescale|comment|scope)\s",
        text_sign=rb"(?m)^[ \t]*\$(?:date|version|timescale|comment|scope|var)\b",
        has_time_unit=True,
    ),
    Format(
        "csv",
        (".csv", ".tsv"),
        signature=rb"; CSV|; Samplerate|#Digilent|" + _TEXT_START + rb"\"?[Tt]ime\W",
        text_sign=rb"",  # any other text
        common_suffix=(".txt", rb"(?i)\W{0,4}Time\W[^\n]*\n[-+ ]?\d"),
    ),
)

_SCOPE_BINARY = "oscilloscope's own binary file; on the oscilloscope, save the waveform as CSV"
_SCOPE_SUFFIXES = (".wfm", ".trc", ".isf", ".lsf", ".psdata", ".wdf", ".h5")
# The same advice by suffix, for a binary file whose start is not known.
UNREAD_SUFFIXES = dict.fromkeys(_SCOPE_SUFFIXES, f"seems to be an {_SCOPE_BINARY}")

# Files that people may well bring and that are not read: how each starts, and what to do instead.
UNREAD_FORMATS = {
    rb"GHDLwave": "is a GHW trace; run GHDL with --vcd or --fst",
    _TEXT_START + rb'\{\s*"Settings"\s*:.*"CaptureChannels"': (
        "is JSON from gusmanb's LogicAnalyzer (.lac); open it there and export it as CSV"
    ),
    rb"\x7f.{0,16}Data save": (
        "is a Saleae Logic 1 session (.logicdata), whose layout is not public; "
        "open it in Logic 1.x and export the data as CSV or VCD"
    ),
    rb"\xa5\xa5(?:\0\0|\x38\0|\xa4\x01)|\xa1\xa5\0\0|\x01\xff{3}.{0,4}(?:DS|MSO)|RG0\d.{0,3}\0": (
        f"is a Rigol {_SCOPE_BINARY}"
    ),
    rb"AG\d\d.{0,3}\0": f"is a Keysight or Agilent {_SCOPE_BINARY}",
    rb"(?:\x0f\x0f|\xf0\xf0):WFM#|:WFMP(?:RE)?:": f"is a Tektronix {_SCOPE_BINARY}",
    rb"(?:#\d{2,10})?WAVEDESC": f"is a LeCroy or Siglent {_SCOPE_BINARY}",
    rb"\xfd7zXZ|BZh\d|\x28\xb5\x2f\xfd|7z\xbc\xaf": "is compressed, but not by gzip; unpack it",
}
