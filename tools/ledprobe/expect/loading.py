"""Loads what `--expect` names: colours, pictures, a scenario, a listing or a known-good capture."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ledprobe.colours import parse_colour
from ledprobe.decoding import Decoding
from ledprobe.errors import LedprobeError
from ledprobe.expect.files import as_text, read_bytes, read_text
from ledprobe.expect.records import CSV_HEADER, csv_records, json_records, of_records
from ledprobe.expect.steps import Expectation
from ledprobe.expect.typed import of_lines, of_values
from ledprobe.options import Options
from sk6812.engine.meant.matrix import Matrix

# A file, or colours: as text, as a frame of texts or of (r, g, b), or as several such frames.
Expect = str | os.PathLike[str] | Iterable[Any]

_HEAD_BYTES = 4096
_PICTURE_SIGNS = (b"\x89PNG\r\n", b"GIF87a", b"GIF89a")


def load_expectation(expect: Expect, options: Options, matrix: Matrix | None) -> Expectation:
    if not isinstance(expect, str | os.PathLike):
        return of_values(expect, matrix)
    name = os.fsdecode(expect)
    if not os.path.exists(name):
        if re.search(r"[./\\]", name):
            raise LedprobeError(f"{name}: no such file")
        return of_lines(name, "--expect")
    expectation = _of_file(Path(name), options, matrix)
    if not expectation.steps:
        raise LedprobeError(f"{name}: holds no complete frame or command to expect")
    return expectation


def _of_file(path: Path, options: Options, matrix: Matrix | None) -> Expectation:
    start = b"" if path.is_dir() else read_bytes(path, _HEAD_BYTES)
    if start.startswith(_PICTURE_SIGNS):
        # Imported here, so that only a picture pays for Pillow.
        from ledprobe.expect.pictures import of_picture

        return of_picture(path, matrix)
    head = as_text(start).lstrip()
    if path.suffix.lower() == ".toml" or re.search(r"(?m)^version\s*=\s*\d+\s*(#.*)?$", head):
        return _of_scenario(path)
    if head.startswith("{") or path.suffix.lower() == ".jsonl":
        return of_records(json_records(path), path)
    if CSV_HEADER.search(head):
        return of_records(csv_records(path), path)
    try:
        parse_colour(re.split(r"[\s,;*\"']", head.lstrip("\"'[,; \t\r\n"))[0])
    except ValueError:
        return _of_capture(path, options)
    return of_lines(read_text(path), str(path))


def _of_scenario(path: Path) -> Expectation:
    from ledprobe.generate import expected_events, load_scenario

    scenario = load_scenario(path)
    expectation = of_records(expected_events(scenario), path)
    if len({(output.part.id, output.layout.order) for output in scenario.outputs}) > 1:
        return expectation
    return replace(expectation, part=scenario.part.id, order=scenario.order)


def _of_capture(path: Path, options: Options) -> Expectation:
    # One line is enough to say what is expected of each.
    din = None if options.names_several_lines else options.din
    options = replace(options, din=din, dout=None, hops=None)
    try:
        decoding = Decoding(path, options)
    except LedprobeError:
        if options.din is None:
            raise
        # It may have been recorded on another channel.
        decoding = Decoding(path, replace(options, din=None))
    expectation = of_records((event.to_dict() for event in decoding), path)
    if decoding.capture.truncated:
        raise LedprobeError(f"{path}: is cut off, so it cannot say what to expect")
    return expectation
