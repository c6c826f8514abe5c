"""Expectations from events: those of a capture or a scenario, or those that `decode` wrote."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ledprobe.colours import parse_colour
from ledprobe.errors import LedprobeError
from ledprobe.expect.files import MOST_BYTES, read_text
from ledprobe.expect.steps import Expectation, step_of

# A line with the columns that `decode` writes for an LED. Its group is the separator.
CSV_HEADER = re.compile(
    r"(?im)(?<![^\r\n])(?=[^\r\n]*\bframe\b)(?=[^\r\n]*\bcolour\b)(?=[^\r\n]*\bled\b)[^\r\n,;\t|]*([,;\t|])"
)

_FRAME_COLUMNS = ("file", "channel", "strip", "complete", "doubtful")
_WHOLE_NUMBER_FIELDS = ("doubtful", "strip", "id", "acks", "count")
# What a spreadsheet or a script makes of JSON's own words when it turns every value into text.
_SPELLED_VALUES = {"true": True, "false": False, "null": None, "none": None, "": None}


def json_records(path: Path) -> Iterator[dict[str, Any]]:
    # Not splitlines, which would also cut at separators that JSON allows inside a string.
    for number, line in enumerate(re.split(r"\r\n?|\n", read_text(path)), 1):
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


def csv_records(path: Path) -> Iterator[dict[str, Any]]:
    """The frames of `decode --format csv`, which has a row for each LED."""
    text = read_text(path)
    header = CSV_HEADER.search(text)
    assert header is not None
    rows = csv.DictReader(io.StringIO(text[header.start() :], newline=None), delimiter=header[1])
    rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or ()]
    frames: dict[tuple[Any, ...], dict[str, Any]] = {}
    lines_above = len(text[: header.start()].splitlines())
    try:
        for row in rows:
            cells = {name: cell.strip(" \t\x1a") for name, cell in row.items() if name and cell}
            if any(cells.values()):
                _add_row(cells, frames)
    except (ValueError, csv.Error) as error:
        raise LedprobeError(f"{path}: line {lines_above + rows.line_num}: {error}") from None
    for (*_, number), record in sorted(frames.items()):
        colours = record["pixels"]
        if missing := [led for led in range(len(colours)) if led not in colours]:
            raise LedprobeError(f"{path}: frame {number} has no row for LED {missing[0]}")
        yield record | {"pixels": [colours[led] for led in range(len(colours))]}


def _add_row(cells: dict[str, str], frames: dict[tuple[Any, ...], dict[str, Any]]) -> None:
    frame, led = (_whole_number(name, cells.get(name)) for name in ("frame", "led"))
    if frame is None or led is None or "colour" not in cells:
        raise ValueError("it lacks its frame, led or colour")
    parse_colour(cells["colour"])
    record: dict[str, Any] = {"type": "frame", "line": cells.get("line", "din").lower()}
    if record["line"] not in ("din", "dout"):
        raise ValueError(f"the field 'line' is {record['line']!r:.40}, not din or dout")
    record |= {name: cells[name] for name in _FRAME_COLUMNS if name in cells}
    _restore_types(record)
    key = cells.get("file", ""), cells.get("channel", ""), record["line"], frame
    colours = frames.setdefault(key, record | {"pixels": {}})["pixels"]
    if colours.setdefault(led, cells["colour"]) != cells["colour"]:
        raise ValueError(f"LED {led} of frame {frame} has another colour above")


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


def of_records(records: Iterable[dict[str, Any]], path: Path) -> Expectation:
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
    by_channel = {name: own for name, own in by_channel.items() if own.steps}
    first = next(iter(by_channel.values()), Expectation())
    return replace(first, by_channel=by_channel) if len(by_channel) > 1 else first
