"""Write output files whole or not at all, and never over an input."""

import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ledprobe.errors import LedprobeError

# Where a process finds its own open files, by number. /dev/stdout is a link into one of them.
_DESCRIPTOR_FOLDERS = ("/dev/fd", "/proc/self/fd")
# As many as Linux follows; more is a circle.
_MOST_LINKS = 40


def same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


@contextmanager
def atomic_output(path: Path, inputs: Iterable[Path] = ()) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` only if the block ends without an exception.

    What cannot be replaced is written to as it is: a device, a pipe, or a file that the shell
    has opened for us, as in `-o /dev/stdout >> log`.
    """
    if any(same_file(path, source) for source in inputs):
        raise LedprobeError(f"{path}: is also an input; choose another output file")
    try:
        descriptor = _descriptor_behind(path)
        if descriptor is not None:
            # What has been printed so far may be bound for the same file, and comes first.
            sys.stdout.flush()
            with io.BufferedWriter(_ForwardOnly(descriptor, "w", closefd=False)) as borrowed:
                yield borrowed
        elif path.exists() and not path.is_file():
            with path.open("wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise LedprobeError(f"{path}: cannot write: {error.strerror or error}") from error


def _descriptor_behind(path: Path) -> int | None:
    """The open file that a name such as /dev/stdout or /dev/fd/3 stands for, if any."""
    folders = {os.path.realpath(folder) for folder in _DESCRIPTOR_FOLDERS}
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) in folders and path.exists():
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


class _ForwardOnly(io.FileIO):
    """A file that, like a pipe, offers no seeking.

    Under `>>` every write lands at the end, so going back to fill in a zip's header would
    corrupt the zip. Told that it cannot seek, `zipfile` writes in one pass.
    """

    def seekable(self) -> bool:
        return False


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    scratch = target.with_name(f".{target.name[:64]}.{os.urandom(4).hex()}.tmp")
    try:
        with scratch.open("xb") as stream:
            yield stream
        if target.exists():
            scratch.chmod(stat.S_IMODE(target.stat().st_mode))
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
