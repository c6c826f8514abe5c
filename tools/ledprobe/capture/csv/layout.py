"""Work out from the top of a CSV file how it is laid out."""

import re
from collections import Counter
from dataclasses import dataclass

from ledprobe.capture import limits
from ledprobe.capture.csv import cells
from ledprobe.capture.csv.table import SPACES, split
from ledprobe.capture.source import Source
from ledprobe.capture.text import HeaderFacts, decode, line_chunks, narrowed

_SEPARATORS = (b"\t", b";", b",", b"|", SPACES)
_TOP_BYTES = 1 << 16
_TOP_LINES = 2000
_SAMPLED_LINES = 15
_DATA = ("number", "clock", "level")
_DIGITS = re.compile(rb"[-+.\d]+")
_TIME = re.compile(r"(?i)time|t$")
# `#DIV/0!` is a spreadsheet's spoilt cell, not a comment.
_REMARK = re.compile(rb'\s*"?(?:#(?![A-Z/0]+[!?]|N/A)|//|%|; |;$|META )')
_UNIT = re.compile(
    r"[(\[]?(?:[mnpuµμ]?[sv]|(?:milli|micro|nano|pico)?seconds?|volts?|m?v dc|logic|sequence"
    r"|samples)[)\]]?",
    re.IGNORECASE,
)


@dataclass
class Layout:
    """How a file's rows are written, and what stands above them."""

    separator: bytes
    first_line: int  # of the data, from 1
    preamble: str  # all that is above the data
    facts: HeaderFacts
    written_names: list[str]  # by column; empty where the file gives none
    units: list[str]
    rows: list[list[bytes]]  # the first rows of data
    width: int  # no row has anything beyond this many cells
    heading: bytes  # the line of names

    @property
    def names(self) -> list[str]:
        """The names in the form that patterns are matched against."""
        return [narrowed(name) for name in self.written_names]

    def is_filler(self, line: bytes) -> bool:
        """Whether a line among the data is blank, a comment or the heading once more."""
        return _is_blank(line) or _is_remark(line, self.separator) or line == self.heading


def find_layout(source: Source) -> Layout:
    lines, unfinished = _top(source)
    separator, columns = _dialect(lines)
    table = [
        (number, split(line, separator))
        for number, line in enumerate(lines)
        if not _is_blank(line) and not _is_remark(line, separator)
    ]
    start = _data_start(table, columns, lines) if columns else None
    if start is None:
        if re.search(rb"(?i)\btime\b|samplerate|^X,CH", b"\n".join(lines[:9])) and len(table) < 3:
            raise source.error("has a heading but no rows of data; it is empty or cut off")
        raise source.error(
            "is not a capture: it is text, but neither a VCD nor rows of numbers; "
            "if it is an analyzer's results, export the raw data"
        )
    first = table[start][0]
    preamble = decode(b"\n".join(lines[:first]))
    rows = [row for _, row in table[start:]]
    if unfinished and len(rows) < 2:
        raise source.error(
            "is cut off in its first rows" if first else "is not a capture: it has only one line"
        )
    if max(map(_filled, rows)) > limits.CHANNELS + 2:
        raise source.error(f"has more than {limits.CHANNELS} channels")
    above = table[:start] or _commented_heading(lines[:first], separator, columns)
    heading, names, units = _headings(above, columns)
    usual = Counter(map(_filled, rows)).most_common(1)[0][0]
    if names and len(names) < usual and separator == b"," and len(names) > 1:
        raise source.error(
            f"line {first + 1} has {usual} cells under {len(names)} headings; if the commas are "
            "also decimal marks, save the file with semicolons or decimal points"
        )
    if len(names) <= columns[-1]:  # a title, not a heading
        heading, names = None, []
    width = max(usual, len(names))
    return Layout(
        separator,
        first + 1,
        preamble,
        HeaderFacts(preamble),
        names + [""] * (width - len(names)),
        units + [""] * (width - len(units)),
        rows,
        width,
        b"" if heading is None else lines[heading],
    )


def _top(source: Source) -> tuple[list[bytes], bool]:
    """The first lines, and whether the file ends among them without a line break."""
    lines: list[bytes] = []
    size = 0
    for chunk in line_chunks(source):
        if chunk.unfinished:
            # It may be cut, so it helps to decide the layout only if it is like the line before.
            last = chunk.data[:-1]
            alike = lines and _DIGITS.sub(b"0", last) == _DIGITS.sub(b"0", lines[-1])
            return [*lines, last] if alike or not lines else lines, True
        for line in chunk.data.split(b"\n", _TOP_LINES)[:-1]:
            lines.append(line)
            size += len(line)
            enough = len(lines) >= _TOP_LINES or (size >= _TOP_BYTES and len(lines) >= 64)
            if enough or size > limits.LINE_BYTES:
                return lines, False
    return lines, False


def _is_blank(line: bytes) -> bool:
    return not line.strip(b' \t",;|\x1a')


def _is_remark(line: bytes, separator: bytes) -> bool:
    if separator == b";":  # `;CH1;CH2` is a row whose first cell is empty
        return bool(_REMARK.match(line))
    return bool(_REMARK.match(line)) or line.startswith(b";")


def _filled(row: list[bytes]) -> int:
    """The number of cells, without the empty ones at the end."""
    count = len(row)
    while count and not row[count - 1].strip():
        count -= 1
    return count


def _dialect(lines: list[bytes]) -> tuple[bytes, tuple[int, ...]]:
    """The separator that gives the most numbers, and the columns that hold them."""
    sample = [line for line in lines if not _is_blank(line) and not _REMARK.match(line)]
    best: tuple[float, bytes, tuple[int, ...]] = (0.0, b",", ())
    for separator in _SEPARATORS:
        patterns: Counter[tuple[tuple[int, ...], int]] = Counter()
        for line in reversed(sample[-_SAMPLED_LINES:]):
            row = split(line, separator)[: limits.CHANNELS + 3]
            # In `42,` the comma ends the cell; it is no decimal mark.
            kinds = ["text" if cell.rstrip().endswith(b",") else cells.kind(cell) for cell in row]
            numeric = tuple(index for index, kind in enumerate(kinds) if kind in _DATA)
            if numeric:
                patterns[numeric, kinds.count("text")] += 1
        if patterns:
            # Title rows have numbers too, but have words beside them.
            (numeric, words), count = max(
                patterns.items(), key=lambda item: item[1] / (1 + 2 * item[0][1])
            )
            score = count * len(numeric) ** 2 / (len(numeric) + words)
            if separator == SPACES and words:
                continue  # prose
            if score > best[0]:
                best = score, separator, numeric
    return best[1:]


def _data_start(
    table: list[tuple[int, list[bytes]]], columns: tuple[int, ...], lines: list[bytes]
) -> int | None:
    # Our own files always have a heading, even where the channels are named 0 and 1.
    skip = b"generated by ledprobe" in lines[0]
    for index, (_, row) in enumerate(table[skip:], skip):
        if len(row) <= columns[-1] or cells.kind(row[columns[0]]) not in _DATA:
            continue
        counting = [cell.strip() for cell in row] == [b"%d" % n for n in range(len(row))]
        if not (counting and len(row) > 2):  # channels or columns named 0, 1, 2
            return index - _is_spoilt_row([row for _, row in table[:index][-2:]], columns)
    return None


def _is_spoilt_row(above: list[list[bytes]], columns: tuple[int, ...]) -> bool:
    """Whether the second of two lines is data with a bad time, which must not pass for names."""
    if len(above) < 2 or len(columns) < 2 or min(map(len, above)) <= columns[-1]:
        return False
    heading, row = above
    return (
        bool(_TIME.match(decode(heading[columns[0]]).strip()))
        and not _TIME.match(decode(row[columns[0]]).strip())
        and all(cells.kind(row[column]) in _DATA for column in columns[1:])
    )


def _commented_heading(
    lines: list[bytes], separator: bytes, columns: tuple[int, ...]
) -> list[tuple[int, list[bytes]]]:
    """numpy and gnuplot put the heading behind a comment mark."""
    row = split(lines[-1].lstrip(b"#%/; "), separator) if lines else []
    is_heading = len(row) == columns[-1] + 1 and not re.search(rb"[:=]", b"".join(row))
    return [(len(lines) - 1, row)] if is_heading else []


def _headings(
    above: list[tuple[int, list[bytes]]], columns: tuple[int, ...]
) -> tuple[int | None, list[str], list[str]]:
    """The line of names, the names, and the units from a line under them."""
    texts = [(number, [decode(cell).strip() for cell in row]) for number, row in above[-2:]]
    units: list[str] = []
    if texts and len(last := [narrowed(cell) for cell in texts[-1][1]]) > columns[-1]:
        known = [bool(_UNIT.fullmatch(last[column])) for column in columns]
        # Under a line of names, one known unit is enough: others may be in another language.
        under_names = len(texts) > 1 and len(texts[0][1]) > columns[-1]
        if all(known) or (any(known) and under_names and not _TIME.match(last[columns[0]])):
            units = last
    if units:
        texts.pop()
        if texts and len(texts[-1][1]) <= columns[-1]:
            texts.clear()
    number, names = texts[-1] if texts else (None, [])
    return number, names, units
