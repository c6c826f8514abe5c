"""KingstVIS's session file (.kvdat): XML settings, then the sample numbers of each channel's edges.

Kingst does not document this layout, so everything that must hold is checked.
"""

import os
import struct
from fractions import Fraction
from typing import BinaryIO, NamedTuple

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.edges import Stream, merged
from ledprobe.capture.model import Capture, Channel, Options, Ticks
from ledprobe.capture.rates import required_rate
from ledprobe.capture.source import Source
from ledprobe.errors import LedprobeError

_MAGIC = b"kvdat\0\0\0"
_HEADER = struct.Struct("<QQQ8x")  # samples, rate in hertz, the trigger's sample
_CHANNEL_MAGIC = b"##D\0"
_CHANNEL_HEADER = struct.Struct("<4sBB2xQ")  # magic, channel, first level, number of positions
_POSITION = np.dtype([("low", "<u4"), ("high", "u1")])  # a sample number of 40 bits
_POSITIONS_AT_ONCE = 1 << 16


class _StoredChannel(NamedTuple):
    """Where one channel's positions lie. The last of them is the capture's end, not an edge."""

    number: int
    level: int
    offset: int
    positions: int


def read(source: Source, options: Options) -> Capture:
    with source.seekable() as file:
        settings_end = file.read(limits.METADATA_BYTES).find(_MAGIC)
        if settings_end < 0:
            raise _refusal(source, f"no samples follow within {limits.METADATA_BYTES >> 20} MiB")
        file.seek(settings_end + len(_MAGIC))
        length, hertz, trigger = _HEADER.unpack(_take(source, file, _HEADER.size))
        if not (0 < length < 1 << 40 and 0 < hertz <= 10**12):
            raise _refusal(source, "its length or sample rate is impossible")
        stored = _stored_channels(source, file, length)

    def stream(index: int) -> Stream:
        number, level, offset, positions = stored[index]
        latest = -1
        for done in range(0, positions, _POSITIONS_AT_ONCE):
            with source.seekable() as file:
                file.seek(offset + done * _POSITION.itemsize)
                edges = _positions(source, file, min(_POSITIONS_AT_ONCE, positions - done))
            if (np.diff(edges, prepend=latest) <= 0).any() or edges[-1] > length:
                raise _refusal(source, f"the edges of channel {number} are out of order")
            latest = int(edges[-1])
            level ^= int(edges[0] == 0)  # a change at sample 0 only sets the first level
            edges = edges[(edges > 0) & (edges < length)]
            yield level, edges, latest
            level ^= len(edges) & 1

    rate = required_rate(source.name, Fraction(hertz), options)
    capture = Capture(
        source.name,
        "Kingst session",
        [Channel(f"Channel {channel.number}", channel.number) for channel in stored],
        rate.hertz,
        rate.hertz,
        lambda wanted: merged(stream, wanted, length),
        origin=float(-trigger / rate.hertz) if trigger <= length else 0.0,
    )
    return rate.applied_to(capture)


def _stored_channels(source: Source, file: BinaryIO, length: int) -> list[_StoredChannel]:
    """Walk the channels' headers, from the file's position to its end."""
    start, size = file.tell(), file.seek(0, os.SEEK_END)
    file.seek(start)
    stored: dict[int, _StoredChannel] = {}  # a number is one byte, which bounds the count
    while not stored or file.tell() < size:
        header = _take(source, file, _CHANNEL_HEADER.size)
        magic, number, level, positions = _CHANNEL_HEADER.unpack(header)
        if magic != _CHANNEL_MAGIC or level > 1 or not positions or number in stored:
            raise _refusal(source, f"there is no channel header at byte {start}")
        stored[number] = _StoredChannel(number, level, file.tell(), positions)
        start = file.tell() + positions * _POSITION.itemsize
        file.seek(min(start - _POSITION.itemsize, size))
        if _positions(source, file, 1)[0] != length:
            raise _refusal(source, f"channel {number} does not end with the capture")
    return sorted(stored.values())


def _positions(source: Source, file: BinaryIO, count: int) -> Ticks:
    parts = np.frombuffer(_take(source, file, count * _POSITION.itemsize), _POSITION)
    positions: Ticks = parts["high"].astype(np.int64) << 32 | parts["low"]
    return positions


def _take(source: Source, file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise _refusal(source, "it is cut off")
    return data


def _refusal(source: Source, cause: str) -> LedprobeError:
    return source.error(
        f"cannot read this .kvdat with certainty: {cause}; in KingstVIS, export the data as CSV"
    )
