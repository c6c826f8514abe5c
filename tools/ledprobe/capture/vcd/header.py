"""The declarations of a value change dump."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ledprobe.capture import limits
from ledprobe.capture.model import Channel
from ledprobe.capture.source import Source
from ledprobe.capture.text import Lines, decode, line_chunks
from ledprobe.units import parse_duration

_WIDEST_BUS = 64  # the bits of a wider one are not offered as channels
_NOT_WIRES = {"real", "realtime", "shortreal", "real_parameter", "parameter", "string", "event"}
_COUNTERS = {"integer", "time", "int", "longint", "shortint"}
# Each pattern looks behind only after its first characters, which lets the search skip ahead.
_KEYWORD_OR_TIME = re.compile(rb"[$#](?<!\S.)\S*")
_END = re.compile(rb"\$end(?<!\S\$end)(?!\S)")
_FIRST_VALUES = re.compile(rb"\$dump(?:vars|all|on|off)|#\d\S*")
# A writer states its name and its rate in a few lines. Searching megabytes for them takes seconds,
# so only the start and the end are kept of a long comment, and of all comments together.
_COMMENT_BYTES = 1 << 13
_ALL_COMMENTS_BYTES = 1 << 17
_RANGE = re.compile(r"(.+?)\[(-?\d{1,9}):(-?\d{1,9})\]")
_SIMULATORS = re.compile(
    r"icarus|verilat|modelsim|questa|\bvcs\b|xcelium|xmsim|ncsim|ghdl|\bnvc\b|vivado|[xi]sim"
    r"|simavr|wokwi|amaranth|migen|myhdl|systemc|yosys|cxxrtl|riviera|active-hdl",
    re.IGNORECASE,
)
_ANALYZERS = re.compile(
    r"sigrok|pulseview|dsview|saleae|kingst|digilent|waveforms|ikalogic|scanastudio|glasgow"
    r"|quartus_vcd_export|signal ?tap|chipscope|litescope|logic analy[sz]er|oscilloscope",
    re.IGNORECASE,
)


class Variable(NamedTuple):
    """One $var. The body calls it by its `code`, which its aliases share."""

    code: bytes
    kind: str
    width: int
    scope: str
    name: str


class Wire(NamedTuple):
    """Where a channel's levels are found in the body."""

    code: bytes
    bit: int  # counted from the right of a vector's value


@dataclass
class Header:
    """What a dump declares before its first value."""

    unit: Fraction | None = None
    remarks: str = ""  # $date, $version and $comment
    variables: list[Variable] = field(default_factory=list)
    size: int = 0  # in bytes, as `line_chunks` gives them

    @property
    def names_an_analyzer(self) -> bool:
        return bool(_ANALYZERS.search(self.remarks)) and not _SIMULATORS.search(self.remarks)

    @property
    def simulated(self) -> bool:
        """Logic analyzers declare nothing but wires."""
        return bool(_SIMULATORS.search(self.remarks)) or any(
            variable.kind != "wire" for variable in self.variables
        )


def read_header(source: Source) -> Header:
    header = Header()
    scopes = [""]
    remarks, comments = [], []
    for keyword, content in _declarations(source, header):
        if keyword == b"$var":
            header.variables.append(_variable(source, content.split(), scopes[-1]))
            if len(header.variables) > limits.VCD_CHANNELS:
                raise source.error(
                    f"declares more than {limits.VCD_CHANNELS:,} signals; dump fewer"
                )
        elif keyword == b"$scope":
            scopes.append(f"{scopes[-1]}{decode(b' '.join(content.split()[1:]))}.")
            if len(scopes[-1]) > limits.VCD_PATH_CHARACTERS:
                raise source.error(f"a scope's path is over {limits.VCD_PATH_CHARACTERS} long")
        elif keyword == b"$upscope":
            scopes = scopes[:-1] or scopes
        elif keyword == b"$timescale":
            header.unit = _unit(source, decode(b"".join(content.split())))
        elif keyword == b"$timezero":
            remarks.append(f"Timezero: {decode(b''.join(content.split()))}")
        else:
            comments.append(b" ".join(_both_ends(content, _COMMENT_BYTES).split()))
    remarks += map(decode, _both_ends(b"\n".join(comments), _ALL_COMMENTS_BYTES).splitlines())
    header.remarks = "\n".join(remarks)
    return header


def body_lines(source: Source, header: Header) -> Iterator[Lines]:
    """The lines after the header."""
    to_skip = header.size
    for lines in line_chunks(source):
        if to_skip <= len(lines.data):
            yield Lines(lines.data[to_skip:], lines.number_at(to_skip), lines.unfinished)
        to_skip = max(0, to_skip - len(lines.data))


def _declarations(source: Source, header: Header) -> Iterator[tuple[bytes, bytes]]:
    """Each keyword, with the text up to its $end. Sets `header.size` to where they end."""
    keyword, has_variables = b"", False
    pieces: list[bytes] = []
    for lines in line_chunks(source):
        data, position = lines.data, 0
        while found := (_END if keyword else _KEYWORD_OR_TIME).search(data, position):
            if keyword == b"$enddefinitions":
                header.size += found.end()
                return
            if keyword:
                yield keyword, b"".join([*pieces, data[position : found.start()]])
                has_variables |= keyword == b"$var"
                keyword, pieces = b"", []
            elif has_variables and _FIRST_VALUES.fullmatch(found[0]):
                header.size += found.start()
                return
            elif found[0].startswith(b"$") and found[0] != b"$end":
                keyword = found[0]  # other words are passed over, as sigrok-cli prints some
            position = found.end()
        if keyword:
            pieces.append(data[position:])
        header.size += len(data)
        if header.size > limits.VCD_HEADER_BYTES:
            raise source.error(f"the VCD header is over {limits.VCD_HEADER_BYTES >> 20} MiB")
    raise source.error("the VCD is cut off in its header: no value follows the declarations")


def _both_ends(text: bytes, most: int) -> bytes:
    """At most about `most` bytes. Words that the cut would halve are left out."""
    if len(text) <= most:
        return text
    start, end = text[: most // 2].rsplit(None, 1), text[-most // 2 :].split(None, 1)
    return b" ... ".join(start[:-1] + end[1:])


def _variable(source: Source, words: list[bytes], scope: str) -> Variable:
    if len(words) < 4 or not re.fullmatch(rb"\d{1,9}", words[1]):
        raise source.error(f"cannot read '$var {decode(b' '.join(words))[:60]} $end'")
    name = re.sub(r" (?=\[)", "", decode(b" ".join(words[3:]))).removeprefix("\\")
    return Variable(words[2], decode(words[0]), int(words[1]), scope, name)


def _unit(source: Source, text: str) -> Fraction:
    try:
        unit = parse_duration(text.replace("sec", "s"))
    except ValueError:
        unit = Fraction(0)
    if not text[-1:].isalpha() or not 1e-18 <= unit <= 100:
        raise source.error(f"the $timescale {text[:40]!r} is not a time such as 1 ns")
    return unit


def list_channels(source: Source, header: Header) -> tuple[list[Channel], list[Wire]]:
    """One channel for each wire, then one for each bit of a bus. Aliases share a channel."""
    names: dict[Wire, list[tuple[str, str]]] = {}
    count = 0
    for variable in sorted(header.variables, key=lambda variable: variable.width > 1):
        if variable.kind in _NOT_WIRES | _COUNTERS or variable.width > _WIDEST_BUS:
            continue
        if count + variable.width > limits.VCD_CHANNELS:
            break  # only bus bits are left, and only so many are offered
        count += variable.width
        for bit, name in enumerate(_bit_names(variable)):
            names.setdefault(Wire(variable.code, bit), []).append((variable.scope, name))
    if not names:
        raise source.error("the VCD declares no logic signal")
    uses = Counter(name for known in names.values() for name in {name for _, name in known})
    channels = []
    for number, known in enumerate(names.values()):
        paths = [scope + name for scope, name in known]
        name = known[0][1] if uses[known[0][1]] == 1 else paths[0]
        channels.append(Channel(name, number, tuple(p for p in dict.fromkeys(paths) if p != name)))
    return channels, list(names)


def _bit_names(variable: Variable) -> list[str]:
    match = _RANGE.fullmatch(variable.name)
    stem, left, right = (match[1], int(match[2]), int(match[3])) if match else (variable.name, 1, 0)
    if variable.width == 1:
        return [stem]
    step = 1 if left >= right else -1
    return [f"{stem}[{right + bit * step}]" for bit in range(variable.width)]
