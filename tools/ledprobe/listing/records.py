"""Events for programs: JSON Lines, and CSV with a row for each pixel."""

import csv
import io
import json
from collections.abc import Iterable

from ledprobe.terminal import printable
from sk6812.core.events import Event, Frame

CSV_COLUMNS = "line,frame,start,strip,led,colour,red,green,blue,white,complete,doubtful"

_encode = json.JSONEncoder(check_circular=False).encode


def json_lines(events: Iterable[Event], file: str | None) -> str:
    records = [event.to_dict() for event in events]
    if file is not None:
        for record in records:
            record["file"] = file
    return "".join([_encode(record) + "\n" for record in records])


def csv_header(batch: bool) -> str:
    return "file," * batch + CSV_COLUMNS + "\n"


def _csv_text(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula."""
    text = printable(text)
    cell = io.StringIO()
    guard = "'" if text.lstrip().startswith(("=", "+", "-", "@")) else ""
    csv.writer(cell, lineterminator="", quoting=csv.QUOTE_ALL).writerow([guard + text])
    return cell.getvalue()


def csv_rows(events: Iterable[Event], file: str | None) -> str:
    prefix = "" if file is None else _csv_text(file) + ","
    rows = []
    for frame in events:
        if not isinstance(frame, Frame):
            continue
        strip = "" if frame.strip is None else frame.strip
        head = f"{prefix}{frame.line},{frame.index},{frame.start:.9f},{strip}"
        tail = f"{str(frame.complete).lower()},{frame.doubtful}\n"
        rgb, size = frame.rgb, len(frame.order)
        for led, colour in enumerate(frame.pixels):
            at = led * size
            white = rgb[at + 3] if size == 4 else ""
            rows.append(
                f"{head},{led},{colour},{rgb[at]},{rgb[at + 1]},{rgb[at + 2]},{white},{tail}"
            )
    return "".join(rows)
