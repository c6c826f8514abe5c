"""Text files in any usual encoding, as chunks of whole lines.

The readers parse them with numpy, which does without pyarrow (170 MB) or pywellen (29 MB).
"""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.frame_marks import without_marks
from ledprobe.capture.rates import stated_rate
from ledprobe.capture.source import Source
from ledprobe.units import parse_duration

# Parsing a chunk takes over ten times its size. A line that is too long always spans two chunks.
_CHUNK_BYTES = limits.LINE_BYTES // 4
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Chinese and Japanese keyboards type wide forms of the ASCII characters, and brackets of their own.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "\u3000\u3010\u3011\u3014\u3015", " []()"
)
_GBK_PUNCTUATION = re.compile(rb"\xa3[\xa8\xa9\xba\xdb\xdd]|\xa1[\xa1\xb2\xb3\xbe\xbf]")
_SHIFT_JIS_BRACKETS = re.compile(rb"\x81[imy].{1,40}?\x81[jnz]")
_NUMBER = r"[-+]?\d[\d.]*(?:e[-+]?\d+)?"


class Lines(NamedTuple):
    """A chunk of whole lines."""

    data: bytes  # ASCII stays ASCII, and every line ends in LF
    first: int  # the number of the first line, from 1
    unfinished: bool  # this is the file's last line, and it had no line break

    def number_at(self, offset: int) -> int:
        return self.first + self.data.count(b"\n", 0, offset)


def line_chunks(source: Source) -> Iterator[Lines]:
    """The text without sigrok-cli's frame marks. Lines keep their numbers."""
    number, acquisitions = 1, 0
    rest = b""
    for chunk in _with_line_feeds(_from_wide_encoding(source)):
        end = chunk.rfind(b"\n") + 1
        if len(rest) + (chunk.find(b"\n") if end else len(chunk)) > limits.LINE_BYTES:
            raise source.error(f"line {number} is longer than {limits.LINE_BYTES >> 20} MiB")
        if end:
            data, rest = b"".join([rest, memoryview(chunk)[:end]]), chunk[end:]
            data, ended = without_marks(data)
            acquisitions += ended
            source.joins_acquisitions |= acquisitions > 1
            yield Lines(data, number, False)
            number += _count_lines(data)
        else:
            rest += chunk
    # DOS ended text with Ctrl-Z, and a crash can leave a file padded with zeros.
    if rest := rest.rstrip(b"\x1a\x00"):
        data, _ = without_marks(rest + b"\n")
        ends_in_a_mark = len(data) <= len(rest)  # then whatever comes before it is whole
        yield Lines(data, number, not ends_in_a_mark)


def head_bytes(source: Source) -> bytes:
    """The start of the text, in the form that `line_chunks` gives."""
    wide = _wide_encoding(source.head)
    head = source.head.decode(wide, "replace").encode() if wide else source.head
    return b"".join(_with_line_feeds(iter([head.removeprefix(codecs.BOM_UTF8)])))


def decode(data: bytes) -> str:
    """Names and comments as text. The encoding can change a name, but never a level or a time."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        pass
    if _SHIFT_JIS_BRACKETS.search(data):
        return data.decode("cp932", "replace")
    # Chinese, as Kingst writes it, takes two high bytes a character; an accent takes one.
    if all(
        (len(run) % 2 == 0 and len(run) >= 4) or _GBK_PUNCTUATION.fullmatch(run)
        for run in re.findall(rb"[\x80-\xff]+", data)
    ):
        return data.decode("gb18030", "replace")
    return data.decode("cp1252", "replace")


def narrowed(text: str) -> str:
    """The text with ASCII in place of full-width characters. Its length stays the same."""
    return text.translate(_NARROW)


class HeaderFacts:
    """What the comments or title rows above the data state."""

    def __init__(self, text: str) -> None:
        self._text = re.sub(r"(?<=\d),(?=\d)", ".", re.sub(r"[^\S\n]+", " ", narrowed(text)))
        self.exact = "Times: exact" in text
        self.simulated = "Source: simulation" in text
        self.origin = self.seconds(r"\bOrigin:|\bt0 *=") or 0.0
        self.interval = self.seconds(
            r"Sampl(?:e|ing) (?:Interval|Period)\W{1,9}?(?:CH\d:)?|\btInc *="
        )
        # GW Instek's scopes list converter counts under this heading, whatever unit they name.
        self.lists_counts = bool(re.search(r'(?im)^"?Waveform Data\b', text))
        rate = re.search(
            rf"(?:sampl(?:e|ing) ?rate\W{{1,9}}|channels at )({_NUMBER} ?"
            # A bare number counts only if no word follows, which could be a unit that is garbled.
            r"(?:[kmgt]?(?:hz|sa?/s|sps)\b|[kmg]?(?![\w.]| [\w?\ufffd])))",
            self._text,
            re.IGNORECASE,
        )
        self.rate = stated_rate(rate[1]) if rate else None

    def seconds(self, label: str) -> float | None:
        match = re.search(rf"(?:{label}) *({_NUMBER} ?(?:[munp]?s\b)?)", self._text, re.IGNORECASE)
        try:
            return float(parse_duration(match[1])) if match else None
        except ValueError:
            return None


def _count_lines(data: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == 10))  # 5 times bytes.count's speed


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2], head[1:200:2]
    for zeros, letters, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if zeros.count(0) > len(zeros) * 0.8 and 0 not in letters:
            return encoding
    return None


def _from_wide_encoding(source: Source) -> Iterator[bytes]:
    """UTF-16 and UTF-32 as UTF-8, and any other encoding as it is."""
    chunks = source.chunks(_CHUNK_BYTES)
    if wide := _wide_encoding(source.head):
        decoder = codecs.getincrementaldecoder(wide)("replace")
        yield from (decoder.decode(chunk).encode() for chunk in chunks)
    else:
        yield next(chunks, b"").removeprefix(codecs.BOM_UTF8)
        yield from chunks


def _with_line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Turn CRLF and CR into LF."""
    after_return = False
    for chunk in chunks:
        chunk = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk
