"""An input file that can be read any number of times, be it plain, gzipped or a pipe."""

import io
import os
import stat
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from zlib_ng import zlib_ng

from ledprobe.capture import limits
from ledprobe.errors import LedprobeError

GZIP_MAGIC = b"\x1f\x8b\x08"
CHUNK_BYTES = 1 << 18  # with its working copies, this stays in the processor's cache
_HEAD_BYTES = 1 << 16
InflateError = cast(type[Exception], zlib_ng.error)  # its stub declares an instance


class Source:
    def __init__(self, path: Path, name: str | None = None) -> None:
        self.path = path
        self.name = name or str(path)
        self.progress = 0.0  # of the latest pass through `chunks`
        self.cut = False  # the gzip stream stops short
        self.gzipped = False
        with self._open() as stream:
            if not stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
                self._spool(iter(lambda: stream.read(CHUNK_BYTES), b""))
        self._inspect()

    @classmethod
    def from_chunks(cls, chunks: Iterable[bytes], name: str) -> "Source":
        source = cls(Path(os.devnull), name)
        source._spool(chunks)
        source._inspect()
        return source

    def error(self, cause: str) -> LedprobeError:
        return LedprobeError(f"{self.name}: {cause}")

    def chunks(self, size: int = CHUNK_BYTES) -> Iterator[bytes]:
        """The content, unpacked, in pieces of at most `size` bytes."""
        with self._open() as stream:
            total = max(1, os.fstat(stream.fileno()).st_size)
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
    def _open(self) -> Iterator[io.BufferedReader]:
        try:
            with self.path.open("rb") as stream:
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

        handle, name = tempfile.mkstemp(prefix="ledprobe-")
        weakref.finalize(self, Path(name).unlink, missing_ok=True)
        with open(handle, "wb") as copy:
            for chunk in chunks:
                if copy.tell() + len(chunk) > limits.SPOOLED_BYTES:
                    raise self.error(
                        f"is over {limits.SPOOLED_BYTES >> 30} GiB, the limit for a pipe or a "
                        "gzipped binary file; save it as a plain file first"
                    )
                copy.write(chunk)
        self.path = Path(name)
