"""Loads what `--expect` names: colours, a scenario, earlier JSON Lines or a known-good capture."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ledprobe.colours import parse_colour, parse_colours
from ledprobe.decoding import Decoding
from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.verification.steps import Step, packed, step_of

Expect = str | os.PathLike[str] | Sequence[str]

# An expectation is held in memory.
MOST_BYTES = 256 << 20
_HEAD_BYTES = 4096
_WHOLE_NUMBER_FIELDS = ("doubtful", "strip", "id", "acks", "count")
# What a spreadsheet or a script makes of JSON's own words when it turns every value into text.
_SPELLED_VALUES = {"true": True, "false": False, "null": None, "none": None, "": None}


@dataclass
class Expectation:
    """What a capture must hold, in order."""

    steps: list[Step] = field(default_factory=list)
    # It was recorded from the middle of a run, so the capture may join it anywhere.
    begins_mid_run: bool = False
    # How a scenario would have its capture decoded.
    part: str | None = None
    order: str | None = None
    # Where it was made from several lines: what each must hold, by its channel's name.
    by_channel: "dict[str, Expectation]" = field(default_factory=dict)


def load_expectation(expect: Expect, options: Options) -> Expectation:
    if not isinstance(expect, (str, os.PathLike)):
        return _of_colours(expect, "expect")
    name = os.fspath(expect)
    if not os.path.exists(name):
        if re.search(r"[./\\]", name):
            raise LedprobeError(f"{name}: no such file")
        return _of_colours([name], "--expect")
    expectation = _of_file(Path(name), options)
    if not expectation.steps:
        raise LedprobeError(f"{name}: holds no complete frame or command to expect")
    return expectation


def _of_colours(texts: Iterable[str], where: str) -> Expectation:
    try:
        colours = parse_colours(texts)
    except ValueError as error:
        raise LedprobeError(f"{where}: {error}") from None
    return Expectation([Step("frame", None, *packed(colours), typed=tuple(colours))])


def _of_file(path: Path, options: Options) -> Expectation:
    head = "" if path.is_dir() else _text(path, _HEAD_BYTES).lstrip()
    if path.suffix.lower() == ".toml" or re.search(r"(?m)^version\s*=\s*\d+\s*(#.*)?$", head):
        from ledprobe.generate import expected_events, load_scenario

        scenario = load_scenario(path)
        expectation = _of_records(expected_events(scenario), path)
        if len({(output.part.id, output.layout.order) for output in scenario.outputs}) > 1:
            return expectation
        return replace(expectation, part=scenario.part.id, order=scenario.order)
    if head.startswith("{") or path.suffix.lower() == ".jsonl":
        return _of_records(_json_records(path), path)
    try:
        parse_colour(re.split(r"[\s,;*\"']", head.lstrip("\"'[ \r\n"))[0])
    except ValueError:
        return _of_capture(path, options)
    return _of_colours([_text(path, MOST_BYTES + 1)], str(path))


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
    expectation = _of_records((event.to_dict() for event in decoding), path)
    if decoding.capture.truncated:
        raise LedprobeError(f"{path}: is cut off, so it cannot say what to expect")
    return expectation


def _text(path: Path, most: int) -> str:
    try:
        with path.open("rb") as stream:
            data = stream.read(most)
    except OSError as error:
        raise LedprobeError(f"{path}: cannot read: {error.strerror or error}") from None
    if len(data) > MOST_BYTES:
        raise LedprobeError(f"{path}: an expectation is at most {MOST_BYTES >> 20} MB")
    # PowerShell redirects output as UTF-16.
    return data.decode(json.detect_encoding(data), "replace")


def _json_records(path: Path) -> Iterator[dict[str, Any]]:
    # Not splitlines, which would also cut at separators that JSON allows inside a string.
    for number, line in enumerate(re.split(r"\r\n?|\n", _text(path, MOST_BYTES + 1)), 1):
        if not line.strip(" \t\x1a"):
            continue
        try:
            if line.strip() == "{":
                raise ValueError("it is spread over several lines; write each event on one line")
            record = json.loads(line)
            if not isinstance(record, dict) or "type" not in record:
                raise ValueError("it has no field 'type', so `ledprobe decode` did not write it")
            _restore_types(record)
            step_of(record)
        except KeyError as error:
            raise LedprobeError(f"{path}: line {number}: the field {error} is missing") from None
        except (ValueError, TypeError, RecursionError) as error:
            cause = error.msg if isinstance(error, json.JSONDecodeError) else error
            raise LedprobeError(f"{path}: line {number}: cannot read the event: {cause}") from None
        yield record


def _restore_types(record: dict[str, Any]) -> None:
    """Turn "12" back into 12 and "false" into False, in the fields that are compared."""
    for name in record.keys() & _WHOLE_NUMBER_FIELDS:
        record[name] = _whole_number(name, record[name])
    for name in record.keys() & {"complete", "currents_ma", "fixed_id"}:
        record[name] = _unspelled(record[name])
    if isinstance(currents := record.get("currents_ma"), list) and record["type"] == "readback":
        record["currents_ma"] = [_whole_number("currents_ma", current) for current in currents]
    if record.get("complete", True) not in (True, False):
        raise ValueError(f"the field 'complete' is {record['complete']!r:.40}, not true or false")


def _unspelled(value: Any) -> Any:
    return _SPELLED_VALUES.get(value.strip().lower(), value) if isinstance(value, str) else value


def _whole_number(name: str, value: Any) -> int | None:
    if _unspelled(value) is None:
        return None
    if whole := re.fullmatch(r"\s*([0-9]{1,18})(?:\.0*)?\s*", str(value)):
        return int(whole[1])
    raise ValueError(f"the field {name!r} is {value!r:.40}, not a whole number")


def _of_records(records: Iterable[dict[str, Any]], path: Path) -> Expectation:
    # Events that the first release stored have no channel.
    by_channel: dict[str, Expectation] = {}
    size = 0
    files = set()
    for record in records:
        files.add(str(record.get("file")))
        if len(files) > 1:
            raise LedprobeError(f"{path}: holds the events of several captures; expect one")
        if record.get("line", "din") != "din":
            continue
        if record.get("doubtful"):
            raise LedprobeError(f"{path}: was sampled too slowly to say what to expect")
        expectation = by_channel.setdefault(str(record.get("channel")), Expectation())
        step = step_of(record)
        if step is not None:
            expectation.steps.append(step)
            size += len(step.data) + 200
            if size > MOST_BYTES:
                raise LedprobeError(f"{path}: an expectation is at most {MOST_BYTES >> 20} MB")
        elif record["type"] == "frame" and not expectation.steps:
            expectation.begins_mid_run = True
    by_channel = {name: one for name, one in by_channel.items() if one.steps}
    first = next(iter(by_channel.values()), Expectation())
    return replace(first, by_channel=by_channel) if len(by_channel) > 1 else first
