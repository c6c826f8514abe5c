"""GTKWave's FST, the packed trace of Icarus, Verilator, GHDL and cocotb. libfst makes it a VCD.

pylibfst wraps GTKWave's own libfst in 0.6 MB. It runs in a process of its own, because libfst exits
or crashes on a damaged file.
"""

import importlib.util
import itertools
import os
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ledprobe.capture import limits, vcd
from ledprobe.capture.model import Capture, Options
from ledprobe.capture.source import CHUNK_BYTES, Source

_BLOCK_HEADER = struct.Struct(">BQ")  # kind, and length without the kind's byte
_PACKED_WHOLE = 254  # the kind of a block that holds the whole trace, gzipped
_PACKED_HEADER_BYTES = _BLOCK_HEADER.size + 8
_HIERARCHY_KINDS = {4, 6, 7}  # the signals' names, which a simulator writes when it closes the file
_KNOWN_KINDS = range(9)
_DAMAGED = "the FST trace is damaged"


def read(source: Source, options: Options) -> Capture:
    # libfst wants a plain file, and makes files of its own beside it.
    try:
        with tempfile.TemporaryDirectory(prefix="ledprobe-") as folder:
            copy = Path(folder, "trace.fst")
            with copy.open("wb") as file:
                file.writelines(_unpacked(source))
            _check_blocks(source, copy)
            text = Source(Path(source.name), _converted(source, _converter(source, copy)))
    except OSError as error:
        raise source.error(f"cannot unpack the FST trace: {error.strerror or error}") from error
    capture = vcd.read(text, options, from_simulator=True)
    capture.format = "FST"
    return capture


def _converter(source: Source, trace: Path) -> list[str]:
    if importlib.util.find_spec("pylibfst"):
        script = Path(__file__).with_name("to_vcd.py")
        bounds = limits.FST_MEMORY_BYTES, limits.FST_SECONDS
        return [sys.executable, str(script), str(trace), *map(str, bounds)]
    if program := shutil.which("fst2vcd"):
        return [program, str(trace)]
    raise source.error(
        "is an FST trace; to read it, run pip install 'ledprobe[fst]' or install GTKWave's fst2vcd"
    )


def _unpacked(source: Source) -> Iterator[bytes]:
    if source.head[0] == _PACKED_WHOLE:
        chunks = source.chunks()
        gzipped = itertools.chain([next(chunks)[_PACKED_HEADER_BYTES:]], chunks)
        source = Source(Path(source.name), gzipped)
    return _bounded(source, source.chunks())


def _bounded(source: Source, chunks: Iterator[bytes]) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > limits.SPOOLED_BYTES:
            raise source.error(
                f"unpacks to more than {limits.SPOOLED_BYTES >> 30} GiB; dump fewer signals"
            )
        yield chunk


def _check_blocks(source: Source, trace: Path) -> None:
    """libfst stops at a broken block without a word, and the trace would look whole."""
    kinds = set()
    with trace.open("rb") as file:
        size, offset = file.seek(0, os.SEEK_END), 0
        while offset + _BLOCK_HEADER.size <= size:
            file.seek(offset)
            kind, length = _BLOCK_HEADER.unpack(file.read(_BLOCK_HEADER.size))
            if kind not in _KNOWN_KINDS or length < _BLOCK_HEADER.size:
                break
            kinds.add(kind)
            offset += 1 + length
    if offset != size or not kinds & _HIERARCHY_KINDS:
        raise source.error(f"{_DAMAGED} or cut off; it is whole only once the simulation has ended")


def _converted(source: Source, command: list[str]) -> Iterator[bytes]:
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as converter:
        output = converter.stdout
        assert output is not None
        try:
            yield from _bounded(source, iter(lambda: output.read(CHUNK_BYTES), b""))
        except BaseException:
            converter.kill()
            raise
    if converter.returncode:
        raise source.error(f"{_DAMAGED}, or too large to unpack; dump a VCD, or fewer signals")
