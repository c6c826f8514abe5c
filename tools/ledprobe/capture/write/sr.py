"""Write a sigrok session (.sr)."""

import zipfile
from collections.abc import Iterator
from typing import BinaryIO

from ledprobe.capture import limits
from ledprobe.capture.model import Capture
from ledprobe.capture.words import expand
from ledprobe.capture.write.common import sample_runs, unitsize
from ledprobe.terminal import printable
from ledprobe.units import format_duration, format_rate

_MEMBER_SAMPLES_BYTES = 1 << 22  # as libsigrok cuts them


def write(capture: Capture, stream: BinaryIO) -> None:
    width = unitsize(capture)
    hertz = round(capture.samplerate)
    if hertz != capture.samplerate:
        capture.note(f"a session holds whole hertz, so the rate is written as {hertz} Hz")
    if abs(capture.origin) * capture.samplerate >= 1:
        capture.note(
            f"a session starts at 0, so times no longer start at {format_duration(capture.origin)}"
        )
    with zipfile.ZipFile(stream, "w") as archive:
        _add(archive, "version", b"2")
        _add(archive, "metadata", _metadata(capture, hertz, width).encode())
        for number, samples in enumerate(_members(capture, width), 1):
            _add(archive, f"logic-1-{number}", samples)


def _members(capture: Capture, width: int) -> Iterator[bytes]:
    size = _MEMBER_SAMPLES_BYTES // width * width
    pending = bytearray()
    for words, counts in sample_runs(capture, limits.SR_BYTES_TO_WRITE // width):
        for piece in expand(words, counts):
            pending += piece
            if len(pending) >= size:
                yield bytes(pending[:size])
                del pending[:size]
    if pending:
        yield bytes(pending)


def _metadata(capture: Capture, hertz: int, width: int) -> str:
    # libsigrok reads fractions of a prefix through a float, which is exact only for round rates.
    rate = format_rate(hertz) if hertz % 10**6 == 0 and hertz < 10**9 else f"{hertz} Hz"
    names = [printable(channel.name).strip().replace("\\", "\\\\") for channel in capture.channels]
    lines = [
        "[global]",
        "sigrok version=0.5.2",
        "",
        "[device 1]",
        "capturefile=logic-1",
        f"total probes={len(names)}",
        f"samplerate={rate}",
        "total analog=0",
        *(f"probe{bit + 1}={name or f'D{bit}'}" for bit, name in enumerate(names)),
        f"unitsize={width}",
    ]
    return "\n".join(lines) + "\n"


def _add(archive: zipfile.ZipFile, name: str, data: bytes) -> None:
    member = zipfile.ZipInfo(name)  # dated 1980, so that the bytes never vary
    member.create_system = 3
    member.external_attr = 0o644 << 16
    archive.writestr(member, data, zipfile.ZIP_DEFLATED)
