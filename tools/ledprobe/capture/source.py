"""An input file that can be read any number of times, be it plain, gzipped or a pipe."""

import io
import os
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, BinaryIO, cast

from zlib_ng import zlib_ng

from ledprobe.capture import limits
from ledprobe.errors import LedprobeError

GZIP_MAGIC = b"\x1f\x8b\x08"
CHUNK_BYTES = 1 << 18  # with its working copies, this stays in the processor's cache
_HEAD_BYTES = 1 << 16
InflateError = cast(type[Exception], zlib_ng.error)  # its stub declares an instance


class Source:
    """An input file. `head` holds its first bytes, unpacked."""

    def __init__(self, path: Path, content: Iterable[bytes] | None = None) -> None:
        """With `content`, the path is only a name."""
        self.name = str(path)
        self._path = path
        self._copy: IO[bytes] | None = None
        self.progress = 0.0  # of the latest pass through `chunks`
        self.cut = False  # the gzip stream stops short
        self.gzipped = False
        self.joins_acquisitions = False  # text with the marks of several; set while reading
        if content is not None:
            self._spool(content)
        elif not os.path.isfile(path):
            with self._open() as stream:
                self._spool(iter(lambda: stream.read(CHUNK_BYTES), b""))
        self._inspect()

    def error(self, cause: str) -> LedprobeError:
        return LedprobeError(f"{self.name}: {cause}")

    def chunks(self, size: int = CHUNK_BYTES) -> Iterator[bytes]:
        """The content, unpacked, in pieces of at most `size` bytes."""
        with self._open() as stream:
            total = max(1, stream.seek(0, os.SEEK_END))
            stream.seek(0)
            plain = iter(lambda: stream.read(size), b"")
            for chunk in self._gunzip(stream, size) if self.gzipped else plain:
                self.progress = min(1.0, stream.tell() / total)
                yield chunk

    @contextmanager
    def seekable(self) -> Iterator[BinaryIO]:
        if self.gzipped:
            self._spool(self.chunks())
            self.gzipped = False
        with self._open() as stream:
            yield stream

    def _inspect(self) -> None:
        with self._open() as stream:
            self.gzipped = stream.read(len(GZIP_MAGIC)) == GZIP_MAGIC
        self.head = b""
        for chunk in self.chunks(_HEAD_BYTES):
            self.head += chunk
            if len(self.head) >= _HEAD_BYTES:
                break

    @contextmanager
    def _open(self) -> Iterator[BinaryIO]:
        try:
            with (
                io.BufferedReader(_View(self._copy))
                if self._copy
                else self._path.open("rb") as stream
            ):
                yield stream
        except OSError as error:
            raise self.error(f"cannot read: {error.strerror or error}") from error

    def _gunzip(self, stream: BinaryIO, size: int) -> Iterator[bytes]:
        total = 0
        packed = stream.read(_HEAD_BYTES)
        while packed.startswith(GZIP_MAGIC):  # `cat a.gz b.gz` is one valid file
            inflater = zlib_ng.decompressobj(31)
            while not inflater.eof:
                try:
                    chunk = inflater.decompress(packed, size)
                except InflateError as error:
                    raise self.error(f"the gzip data is damaged ({error})") from error
                total += len(chunk)
                if total > limits.GZIP_BYTES:
                    raise self.error(f"unpacks to more than {limits.GZIP_BYTES >> 30} GiB")
                if chunk:
                    yield chunk
                if not inflater.eof:
                    packed = inflater.unconsumed_tail or stream.read(_HEAD_BYTES)
                    if not packed and not chunk:
                        self.cut = True
                        return
            packed = inflater.unused_data
            if len(packed) < len(GZIP_MAGIC):
                packed += stream.read(_HEAD_BYTES)

    def _spool(self, chunks: Iterable[bytes]) -> None:
        import tempfile

        # It has no name, so it is gone however the process ends.
        copy = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, copy.close)
        for chunk in chunks:
            if copy.tell() + len(chunk) > limits.SPOOLED_BYTES:
                raise self.error(
                    f"is over {limits.SPOOLED_BYTES >> 30} GiB, the limit for a pipe or a "
                    "gzipped binary file; save it as a plain file first"
                )
            copy.write(chunk)
        self._copy = copy


class _View(io.RawIOBase):
    """A position of its own in a file that others read too."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._file.seek(self._position)
        self._position = self._file.seek(offset, whence)
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._position)
        data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
