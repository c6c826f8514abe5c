"""The value changes of a dump, a chunk of lines at a time, with no Python step for each."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.edges import UNKNOWN, toggled
from ledprobe.capture.model import Bytes, Ticks
from ledprobe.capture.source import Source
from ledprobe.capture.text import Lines, decode
from ledprobe.errors import LedprobeError

_STRAY, _TIME, _SCALAR, _VECTOR, _KEYWORD, _CODE = range(6)
_KINDS = np.zeros(256, np.uint8)
_KINDS[ord("#")] = _TIME
_KINDS[list(b"01xXzZuUwWlLhH-")] = _SCALAR  # with the nine values of VHDL
_KINDS[list(b"bBrRsS")] = _VECTOR
_KINDS[ord("$")] = _KEYWORD
_LEVELS = np.full(256, UNKNOWN, np.uint8)
_LEVELS[list(b"0lL")] = 0
_LEVELS[list(b"1hH")] = 1
_LONGEST_TIME = 19
_COMMENT = re.compile(rb"(?<!\S)\$comment\s[^$]*(?:\$[^$]*)*?(?:(?<!\S)\$end(?!\S)|(\Z))")
_NOT_WHOLE = "is not a whole number of time units, so the file's times cannot be used"
_BLANKS = bytes(byte if byte == 10 else 32 for byte in range(256))


class Changes(NamedTuple):
    """Value changes in the order of the file."""

    text: Bytes
    signals: Ticks  # by index into the scanner's codes
    times: Ticks  # -1 before the first time stamp
    first: Ticks  # where each value starts in `text`
    last: Ticks  # where its last character is

    def levels(self, chosen: Ticks | slice, bit: int) -> Bytes:
        """One bit, counted from the right, of each of the chosen values."""
        last = self.last[chosen]
        if not bit:
            return _LEVELS.take(self.text.take(last))
        first = self.first[chosen]
        levels: Bytes = _LEVELS.take(self.text.take(np.maximum(last - bit, first)))
        levels[(last - bit < first) & (levels == 1)] = 0  # a short value is padded with 0, x or z
        return levels


class Codes:
    """Looks up many identifier codes at once."""

    def __init__(self, codes: Sequence[bytes]) -> None:
        self.numbers = {code: number for number, code in enumerate(dict.fromkeys(codes))}
        short = {int.from_bytes(c, "little"): n for c, n in self.numbers.items() if len(c) <= 7}
        short[1 << 62] = -1  # above every key, so that a search always lands on an entry
        self._keys = np.array(sorted(short), np.int64)
        self._values = np.array([short[key] for key in self._keys.tolist()], np.int64)
        self._by_byte = np.array([short.get(byte, -1) for byte in range(256)], np.int64)

    def find(self, text: Bytes, starts: Ticks, ends: Ticks) -> Ticks:
        """The number of each code, or -1."""
        lengths = ends - starts
        longest = int(lengths.max(initial=0))
        if longest <= 1:
            return self._by_byte.take(text.take(starts))
        keys = np.zeros(len(starts), np.int64)
        for place in range(min(longest, 7)):
            octets = text.take(starts + place, mode="clip") * (lengths > place)
            keys |= octets.astype(np.int64) << 8 * place
        places = np.searchsorted(self._keys, keys)
        numbers = np.where(self._keys[places] == keys, self._values[places], -1)
        for index in np.flatnonzero(lengths > 7):
            numbers[index] = self.numbers.get(text[starts[index] : ends[index]].tobytes(), -1)
        return numbers


class Scanner:
    """One pass over the body. `time` is the latest time stamp so far."""

    def __init__(self, source: Source, codes: Codes) -> None:
        self.time = -1
        self.cut_line: int | None = None
        self.lacks_last_break = False
        self._source = source
        self._codes = codes
        self._carried = b""  # an open comment, or a vector's value whose code is on the next line

    def scan(self, chunks: Iterable[Lines]) -> Iterator[Changes]:
        lines = None
        for lines in chunks:
            if lines.unfinished and lines.data.strip():
                yield from self._last_line(lines)
            else:
                yield self._changes(lines)
        if lines and (self._carried or self._source.cut):
            self.cut_line = lines.number_at(len(lines.data) - 1)

    def _last_line(self, lines: Lines) -> Iterator[Changes]:
        """Without a line break, the last word may be only the start of one."""
        *rest, word = lines.data.rsplit(None, 1)
        yield self._changes(lines._replace(data=b"".join([*rest, b"\n"])))
        code = word if self._carried else word[1:]
        known = self._codes.numbers
        ambiguous = (self._carried or word[:1] not in b"#$") and any(
            other != code and other.startswith(code) for other in known
        )
        try:
            if ambiguous or (word[:1] == b"$" and word != b"$end" and not self._carried):
                self.cut_line = lines.first
            else:
                yield self._changes(lines._replace(data=word + b"\n"))
                self.lacks_last_break = True
        except LedprobeError:
            self.cut_line = lines.first

    def _changes(self, lines: Lines) -> Changes:
        data, self._carried = b" ".join([self._carried, lines.data]), b""
        if b"m" in data and b"$comment" in data:  # the search for one byte is far quicker
            data = _COMMENT.sub(self._blanked, data)
        lines = lines._replace(data=b" " + data if data[0] > 32 else data)
        text = np.frombuffer(lines.data, np.uint8)
        in_word = text > ord(" ")
        borders = np.flatnonzero(in_word[1:] != in_word[:-1]) + 1
        starts, ends = borders[0::2], borders[1::2]
        kinds = _KINDS.take(text[starts])
        vectors = kinds == _VECTOR
        if vectors.any():
            # A code can look like anything, so it is known only by following a vector's value.
            vectors = toggled(vectors, np.zeros_like(vectors))
            kinds[1:][vectors[:-1]] = _CODE
            if vectors[-1]:
                self._carried = lines.data[starts[-1] : ends[-1]]
                kinds[-1] = _KEYWORD
        if not kinds.all():
            raise self._fault(lines, starts[kinds.argmin()], "is not a time or a value change")

        stamped = np.flatnonzero(kinds == _TIME)
        stamps = self._stamps(lines, text, starts[stamped], ends[stamped])
        changed = np.flatnonzero((kinds == _SCALAR) | (kinds == _VECTOR))
        times = np.append(self.time, stamps).take(
            np.cumsum(kinds == _TIME, dtype=np.int32)[changed]
        )
        first = last = starts[changed]
        code_starts, code_ends = first + 1, ends[changed]
        if vectors.any():
            wide = vectors[changed]
            first, last = first + wide, np.where(wide, code_ends - 1, last)
            code_starts = np.where(wide, starts[changed + wide], code_starts)
            code_ends = ends[changed + wide]
        signals = self._codes.find(text, code_starts, code_ends)
        if signals.min(initial=0) < 0:
            raise self._fault(
                lines, starts[changed[signals.argmin()]], "changes no declared signal"
            )
        self.time = int(stamps[-1]) if len(stamps) else self.time
        return Changes(text, signals, times, first, last)

    def _blanked(self, comment: re.Match[bytes]) -> bytes:
        if comment[1] is not None:
            self._carried = b"$comment"
        return comment[0].translate(_BLANKS)

    def _stamps(self, lines: Lines, text: Bytes, starts: Ticks, ends: Ticks) -> Ticks:
        """The numbers in words such as #1250, built up one decimal place at a time."""
        lengths = ends - starts - 1
        shortest, longest = int(lengths.min(initial=1 << 30)), int(lengths.max(initial=0))
        values = np.zeros(len(starts), np.uint64)
        largest_digit = np.zeros(len(starts), np.uint8)
        for place in range(min(longest, _LONGEST_TIME), 0, -1):
            digits = text.take(ends - place, mode="clip") - np.uint8(ord("0"))
            if place > shortest:
                digits *= lengths >= place
            np.maximum(largest_digit, digits, out=largest_digit)
            values *= np.uint64(10)
            values += digits
        if largest_digit.max(initial=0) > 9:
            whole_ends = _before_zero_fractions(text, starts, ends)
            if (whole_ends != ends).any():
                return self._stamps(lines, text, starts, whole_ends)
        for bad, cause in (
            ((largest_digit > 9) | (lengths == 0), _NOT_WHOLE),
            ((lengths > _LONGEST_TIME) | (values > limits.TICKS), "is too late a time to count"),
        ):
            if bad.any():
                raise self._fault(lines, starts[bad.argmax()], cause)
        stamps = values.view(np.int64)
        backwards = np.diff(stamps, prepend=self.time) < 0
        if backwards.any():
            raise self._fault(lines, starts[backwards.argmax()], "makes time run backwards")
        return stamps

    def _fault(self, lines: Lines, offset: int, cause: str) -> LedprobeError:
        word = decode(lines.data[offset : offset + 40].split()[0])
        return self._source.error(f"line {lines.number_at(offset)}: {word!r} {cause}")


def _before_zero_fractions(text: Bytes, starts: Ticks, ends: Ticks) -> Ticks:
    """Where each time ends without a fraction of zero. Migen writes times such as #30.0."""
    points = np.append(np.flatnonzero(text == ord(".")), len(text) - 1)
    first_points = points[np.searchsorted(points, starts)]
    not_zeros = np.cumsum(text != ord("0"), dtype=np.int32)
    has_zero_fraction = (first_points < ends) & (not_zeros[ends - 1] == not_zeros[first_points])
    return np.where(has_zero_fraction, first_points, ends)
