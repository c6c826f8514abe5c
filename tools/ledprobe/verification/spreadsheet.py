"""Results as CSV: a row for each channel of each capture."""

import re

from ledprobe.errors import LedprobeError
from ledprobe.listing.records import csv_text
from ledprobe.verification.batch_text import reason_of
from ledprobe.verification.result import ChannelResult, Result

# The rows of the timing table, each with its column and that column's units in a second.
_TIMINGS = {
    "T0H": ("t0h_ns", 1e9),
    "T0L": ("t0l_ns", 1e9),
    "T1H": ("t1h_ns", 1e9),
    "T1L": ("t1l_ns", 1e9),
    "period": ("period_ns", 1e9),
    "reset": ("reset_us", 1e6),
}
_COLUMNS = (
    *("file", "channel", "verdict", "cause", "part", "frames", "leds"),
    *(column for column, _ in _TIMINGS.values()),
    "reason",
)
CSV_HEADER = ",".join(_COLUMNS) + "\n"
# A spreadsheet would turn a serial number such as 00123 into 123.
_NUMBER_OR_DATE = re.compile(r"\d[\d\s.,:/eE+-]*")


def result_rows(name: str, outcome: Result | LedprobeError) -> str:
    if isinstance(outcome, LedprobeError):
        rows = [{"verdict": "unusable", "reason": csv_text(reason_of(name, outcome))}]
    else:
        # A file may not pass although every channel does. No row may say "pass" then.
        as_whole = len(outcome.channels) == 1 or (all(outcome.channels) and not outcome.passed)
        whole = _judgement(outcome, reason_of(name, outcome))
        rows = [
            _figures(channel) | (whole if as_whole else _judgement(channel, channel.why))
            for channel in outcome.channels
        ]
    guard = "'" if _NUMBER_OR_DATE.fullmatch(name) else ""
    cells = [row | {"file": csv_text(guard + name)} for row in rows]
    return "".join(",".join(row.get(column, "") for column in _COLUMNS) + "\n" for row in cells)


def _judgement(result: ChannelResult, reason: str) -> dict[str, str]:
    causes = " ".join(dict.fromkeys(cause.id for cause in result.causes))
    return {"verdict": result.verdict, "cause": causes, "reason": csv_text(reason)}


def _figures(channel: ChannelResult) -> dict[str, str]:
    cells = {"channel": csv_text(channel.channel), "part": channel.part}
    cells |= {"frames": str(channel.frames), "leds": str(channel.leds)}
    for measure in channel.timing:
        if measure.name in _TIMINGS:
            column, units = _TIMINGS[measure.name]
            # Whole numbers read the same in every locale.
            cells[column] = str(round(measure.usual * units))
    return cells
