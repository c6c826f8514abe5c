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

# The first row that fits wins.
FORMATS = (
    Format("sigrok_session", (".sr",), zip_member="metadata"),
    Format("saleae.session", (".sal",), zip_member="meta.json"),
    Format("dsview", (".dsl",), zip_member="header"),
    Format("saleae.export", signature=rb"<SALEAE>", common_suffix=(".bin", rb"<SALEAE>")),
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

# Files that people may well bring and that are not read: how each starts, and what to do instead.
UNREAD_FORMATS = {
    rb"\x00{7}\x01\x49|\xfe\x00{4}.{12}\x1f\x8b": "is an FST trace; convert it with fst2vcd",
    rb"GHDLwave": "is a GHW trace; run GHDL with --vcd",
    rb"<.*kvdat\x00": "is a Kingst session; export it as CSV",
    rb"\xfd7zXZ|BZh\d|\x28\xb5\x2f\xfd|7z\xbc\xaf": "is compressed, but not by gzip; unpack it",
}
