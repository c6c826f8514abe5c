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
# The error number of Windows for a file that is in use.
_SHARING_VIOLATION = 32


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
            with _replacing(Path(os.path.realpath(path)), path) as stream:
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
def _replacing(target: Path, name: Path) -> Iterator[BinaryIO]:
    """`name` is the target as the user gave it."""
    if sys.platform == "win32" and target.exists():
        _check_replaceable(target, name)
    tag = os.urandom(4).hex()
    scratch = target.with_name(f".{target.name[:64]}.{tag}.tmp")
    try:
        with scratch.open("xb") as stream:
            yield stream
        if target.exists():
            scratch.chmod(stat.S_IMODE(target.stat().st_mode))
        try:
            scratch.replace(target)
        except PermissionError as error:
            # The work may have taken hours, so its result is kept.
            spare = scratch.rename(target.with_name(f"{target.stem[:64]}-{tag}{target.suffix}"))
            raise LedprobeError(
                f"{name}: cannot replace it: {error.strerror}; the output is in {spare}"
            ) from None
    finally:
        scratch.unlink(missing_ok=True)


def _check_replaceable(target: Path, name: Path) -> None:
    """Windows cannot replace a file that is read-only or open. Say so before the work begins."""
    if not os.access(target, os.W_OK):
        raise LedprobeError(f"{name}: cannot write: the file is read-only")
    try:
        # This changes nothing, and needs the same access to the file as replacing it.
        target.rename(target)
    except OSError as error:
        if getattr(error, "winerror", None) == _SHARING_VIOLATION:
            raise LedprobeError(f"{name}: cannot write: another program has it open") from None
        raise
