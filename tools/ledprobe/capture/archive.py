"""Read the members of a zip file as streams.

`zipfile` is not used for this: it cannot list an archive whose end is missing, and it cannot use
zlib-ng. That inflates the benchmark's recording in 7 ms, against 20 ms for ISA-L and 63 for zlib.
"""

import os
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from zlib_ng import zlib_ng

from ledprobe.capture import limits
from ledprobe.capture.source import CHUNK_BYTES, InflateError, Source

ZIP_MAGIC = b"PK\x03\x04"
_LOCAL = struct.Struct("<4s2xHH4xIIIHH")
_CENTRAL = struct.Struct("<4s4xHH4xIIIHHH8xI")
_END = struct.Struct("<4s8xII2x")
_END64 = struct.Struct("<4s36xQQ")
_LOCATOR64_BYTES = 20
_STORED, _DEFLATED = 0, 8
_ENCRYPTED, _SIZES_FOLLOW = 1, 8
_SEE_ZIP64 = 0xFFFFFFFF


class Member(NamedTuple):
    """One file inside the zip. `offset` is that of its own header."""

    name: str
    flags: int
    method: int
    crc: int
    size: int
    packed_size: int
    offset: int


class Archive:
    """A zip file. If it is `cut`, `members` lists those that start before the cut."""

    def __init__(self, source: Source) -> None:
        self.source = source
        with source.seekable() as stream:
            self._length = stream.seek(0, os.SEEK_END)
            directory = self._directory(stream)
            self.cut = directory is None
            try:
                found = self._salvaged(stream) if directory is None else _listed(directory)
                self.members = {member.name: member for member in found}
            except struct.error as error:
                raise source.error("the zip directory is damaged") from error
        if sum(member.size for member in self.members.values()) > limits.UNPACKED_BYTES:
            raise source.error(f"unpacks to more than {limits.UNPACKED_BYTES >> 30} GiB")

    def text(self, name: str) -> str:
        """A small member, whole."""
        if self._is_cut(self.members[name]):
            raise self.source.error(f"is cut off in its {name}")
        if self.members[name].size > limits.METADATA_BYTES:
            raise self.source.error(f"{name} is over {limits.METADATA_BYTES >> 20} MiB")
        return b"".join(self.chunks(name)).decode("utf-8-sig", "replace")

    def numbered(self, prefix: str, first: int) -> list[str]:
        """The members named `prefix` and a number, in order. A gap would shift all later times."""
        count = sum(
            name.startswith(prefix) and name[len(prefix) :].isdecimal() for name in self.members
        )
        names = [f"{prefix}{number}" for number in range(first, first + count)]
        for name in names:
            if name not in self.members:
                raise self.source.error(f"the member {name} is missing")
        return names

    def chunks(self, name: str, size: int = CHUNK_BYTES) -> Iterator[bytes]:
        member = self.members[name]
        if member.flags & _ENCRYPTED or member.method not in (_STORED, _DEFLATED):
            raise self.source.error(f"{name} is encrypted or packed by an unknown method")
        damaged = self.source.error(f"the member {name} is damaged")
        crc = total = 0
        try:
            pieces = self._packed(member, size)
            for chunk in _inflate(pieces, size) if member.method == _DEFLATED else pieces:
                crc = zlib_ng.crc32(chunk, crc)
                total += len(chunk)
                if total > member.size:
                    raise damaged
                yield chunk
        except (InflateError, struct.error) as error:
            raise damaged from error
        if (crc, total) != (member.crc, member.size) and not self._is_cut(member):
            raise damaged

    def _is_cut(self, member: Member) -> bool:
        return self.cut and member.packed_size > self._length

    def _packed(self, member: Member, size: int) -> Iterator[bytes]:
        # The file is opened for each piece, as a reader may follow a thousand members at once.
        with self.source.seekable() as stream:
            stream.seek(min(member.offset, self._length))
            *_, name_length, extra_length = _LOCAL.unpack(stream.read(_LOCAL.size))
        start = member.offset + _LOCAL.size + name_length + extra_length
        end = min(start + member.packed_size, self._length)
        for position in range(start, end, size):
            with self.source.seekable() as stream:
                stream.seek(position)
                piece = stream.read(min(size, end - position))
            yield piece

    def _directory(self, stream: BinaryIO) -> bytes | None:
        """The list of members at the end of the file, or None if that end is missing."""
        stream.seek(max(0, self._length - (1 << 17)))
        tail = stream.read()
        end = tail.rfind(b"PK\x05\x06")
        if end < 0 or len(tail) - end < _END.size:
            return None
        _, size, offset = _END.unpack_from(tail, end)
        end64 = end - _LOCATOR64_BYTES - _END64.size
        if end64 >= 0 and tail.startswith(b"PK\x06\x06", end64):
            _, size, offset = _END64.unpack_from(tail, end64)
        if offset + size > self._length:
            return None
        if size > limits.ZIP_DIRECTORY_BYTES:
            raise self.source.error("the zip has too many members")
        stream.seek(offset)
        return stream.read(size)

    def _salvaged(self, stream: BinaryIO) -> Iterator[Member]:
        """Walk the members' own headers, which come before their data."""
        offset = listed = 0
        while offset + _LOCAL.size <= self._length and listed < limits.ZIP_DIRECTORY_BYTES:
            stream.seek(offset)
            magic, flags, method, crc, packed, size, name_length, extra_length = _LOCAL.unpack(
                stream.read(_LOCAL.size)
            )
            name, extra = stream.read(name_length), stream.read(extra_length)
            if magic != ZIP_MAGIC or flags & _SIZES_FOLLOW or stream.tell() >= self._length:
                return
            size, packed = _widened([size, packed], extra)
            following = stream.tell() + packed
            # A size past the end of the file marks the member as the one that is cut.
            packed = packed if following <= self._length else self._length + 1
            yield Member(name.decode("utf-8", "replace"), flags, method, crc, size, packed, offset)
            offset = following
            listed += _CENTRAL.size + name_length


def _listed(directory: bytes) -> Iterator[Member]:
    position = 0
    while position < len(directory):
        magic, flags, method, crc, packed, size, name_length, extra_length, comment, offset = (
            _CENTRAL.unpack_from(directory, position)
        )
        if magic != b"PK\x01\x02":
            raise struct.error
        extra = position + _CENTRAL.size + name_length
        name = directory[extra - name_length : extra].decode("utf-8", "replace")
        size, packed, offset = _widened(
            [size, packed, offset], directory[extra : extra + extra_length]
        )
        yield Member(name, flags, method, crc, size, packed, offset)
        position = extra + extra_length + comment


def _widened(values: list[int], extra: bytes) -> list[int]:
    """Replace the numbers that overflow 32 bits by those in the zip64 field."""
    position = 0
    while _SEE_ZIP64 in values:
        tag, length = struct.unpack_from("<HH", extra, position)
        if tag == 1:
            wide = iter(struct.unpack_from(f"<{values.count(_SEE_ZIP64)}Q", extra, position + 4))
            return [next(wide) if value == _SEE_ZIP64 else value for value in values]
        position += 4 + length
    return values


def _inflate(pieces: Iterator[bytes], size: int) -> Iterator[bytes]:
    inflater = zlib_ng.decompressobj(-15)
    for piece in pieces:
        while not inflater.eof and (chunk := inflater.decompress(piece, size)):
            yield chunk
            piece = inflater.unconsumed_tail


def ini_sections(text: str) -> dict[str, dict[str, str]]:
    """An INI file as sigrok and DSView write it. configparser trips on their indented keys."""
    sections: dict[str, dict[str, str]] = {}
    section: dict[str, str] = {}
    for line in map(str.strip, text.split("\n")):
        if line.startswith("["):
            section = sections.setdefault(line.strip("[]"), {})
        elif "=" in line:
            key, _, value = line.partition("=")
            section[key.strip()] = value.strip()
    return sections
