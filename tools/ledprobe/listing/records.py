"""Events for programs: JSON Lines, and CSV with a row for each pixel."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledprobe.terminal import printable
from sk6812.engine.events import Event, Frame

CSV_COLUMNS = "line,frame,start,strip,led,colour,red,green,blue,white,complete,doubtful"

_encode = json.JSONEncoder(check_circular=False).encode


def json_lines(events: Iterable[Event], file: str | None) -> str:
    records = [event.to_dict() for event in events]
    if file is not None:
        for record in records:
            record["file"] = file
    return "".join([_encode(record) + "\n" for record in records])


class CsvColumns(NamedTuple):
    """The columns that a listing has only where it needs them."""

    file: bool = False
    second_white: bool = False
    channel: bool = False

    def header(self) -> str:
        more = ",white2" * self.second_white + ",channel" * self.channel
        return "file," * self.file + CSV_COLUMNS + more + "\n"


def csv_text(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula."""
    text = printable(text)
    cell = io.StringIO()
    guard = "'" if text.lstrip().startswith(("=", "+", "-", "@")) else ""
    csv.writer(cell, lineterminator="", quoting=csv.QUOTE_ALL).writerow([guard + text])
    return cell.getvalue()


def csv_rows(events: Iterable[Event], file: str | None, columns: CsvColumns) -> str:
    prefix = "" if file is None else csv_text(file) + ","
    rows = []
    for frame in events:
        if not isinstance(frame, Frame):
            continue
        strip = "" if frame.strip is None else frame.strip
        head = f"{prefix}{frame.line},{frame.index},{frame.start:.9f},{strip}"
        state = f"{str(frame.complete).lower()},{frame.doubtful}"
        tail = f",{csv_text(frame.channel)}\n" if columns.channel else "\n"
        count = len(frame.order)
        values: Sequence[int] = (
            frame.rgb if frame.layout.depth == 8 else frame.layout.values(frame.rgb)
        )
        for led, colour in enumerate(frame.pixels):
            at = led * count
            white = values[at + 3] if count > 3 else ""
            more = f",{values[at + 4] if count > 4 else ''}" if columns.second_white else ""
            rgb = f"{values[at]},{values[at + 1]},{values[at + 2]}"
            rows.append(f"{head},{led},{colour},{rgb},{white},{state}{more}{tail}")
    return "".join(rows)
