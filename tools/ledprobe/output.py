"""Write output files whole or not at all, and never over an input."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ledprobe.errors import LedprobeError


def same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


@contextmanager
def atomic_output(path: Path, inputs: Iterable[Path] = ()) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` only if the block ends without an exception."""
    if any(same_file(path, source) for source in inputs):
        raise LedprobeError(f"{path}: is also an input; choose another output file")
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe, such as /dev/null, must be written to and not replaced.
            with path.open("wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise LedprobeError(f"{path}: cannot write: {error.strerror or error}") from error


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
