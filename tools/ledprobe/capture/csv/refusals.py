"""Tables of numbers that instruments export and that are no waveform: results and spectra."""

import re

from ledprobe.capture.csv.layout import Layout
from ledprobe.capture.source import Source

RESULTS = (
    "is a table of an analyzer's results, not a waveform; export the raw data of the channels "
    "instead (in Logic 2: File > Export Data), or give the session file"
)
SPECTRUM = "is a spectrum, not a waveform; export voltage against time"
DECIBELS = re.compile(r"(?:^|[(\[ ])db(?:[a-zµμ]{0,4})[)\]]?$", re.IGNORECASE)
_FREQUENCY = re.compile(r"^\W?freq|(?:^|[(\[ _])(?:[kmg]?hz|hertz)[)\]]?$", re.IGNORECASE)
_FREQUENCY_AXIS = re.compile(r"(?im)^\W?horizontal units?\W+(?:ch\d:)?[kmg]?hz\b")
# Headings of Saleae's, Kingst's and DSView's exports of decoded data.
_RESULT_HEADING = re.compile(
    r"packet id|analyzer name|decoded protocol result|(?:parity|framing) error|ack/nak|read/write"
    r"|start_time|led index|web-css|\d+:[^:]+: .+",
    re.IGNORECASE,
)
_LEVEL_CELL = re.compile(rb"\s*(?:[01xXzZ]?|[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?)\s*")


def refuse_by_heading(source: Source, layout: Layout) -> None:
    """Raise if the headings show that the table is no waveform."""
    axis_headings = layout.names[0], layout.units[0]
    # A channel may be named `freq` or `Read/Write` too, but then its cells are levels or volts.
    counts_up = len({row[0] for row in layout.rows}) > 2 or len(layout.rows) <= 2
    if _FREQUENCY_AXIS.search(layout.preamble) or (
        counts_up and any(map(_FREQUENCY.search, axis_headings))
    ):
        raise source.error(SPECTRUM)
    if any(_RESULT_HEADING.fullmatch(name) for name in layout.names) and not _only_levels(layout):
        raise source.error(RESULTS)


def _only_levels(layout: Layout) -> bool:
    """Whether the cells beside the first column are levels or volts, in all but a few rows."""
    rows = layout.rows[:400]
    others = sum(not all(map(_LEVEL_CELL.fullmatch, row[1:])) for row in rows)
    return others <= len(rows) // 10
