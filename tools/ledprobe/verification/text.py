"""A result, and a batch of them, for a person."""

import textwrap
from collections.abc import Sequence

from ledprobe.errors import LedprobeError
from ledprobe.listing.bus import bus_lines
from ledprobe.terminal import SEVERITY_STYLES, printable, styled, table
from ledprobe.units import format_moment, format_rate
from ledprobe.verification.result import Diagnosis, Measure, Occurrence, Result
from sk6812.core.clock import format_span, format_time
from sk6812.core.findings import NOTE, Place, place_text

TIMING_COLUMNS = ("", "count", "min", "typical", "max", "limits", "margin", "")

_VERDICT_STYLES = {"pass": "1;32", "fail": "1;31", "inconclusive": "1;33"}
_STATUS_TEXTS = {"ok": "ok", "outside": "OUTSIDE", "unresolved": "within a sample of a limit"}
_OCCURRENCES_LISTED = 12
_WIDTH = 100


def timing_row(measure: Measure) -> tuple[str, ...]:
    limits = f">= {format_time(measure.limit_min)}"
    if measure.limit_max is not None:
        limits = format_span(measure.limit_min, measure.limit_max)
    widths = map(format_time, (measure.minimum, measure.typical, measure.maximum))
    margin = format_time(measure.margin)
    return measure.name, str(measure.count), *widths, limits, margin, _STATUS_TEXTS[measure.status]


def occurrence_place(occurrence: Occurrence) -> str:
    return place_text(Place(0, occurrence.frame, occurrence.led, occurrence.bit, None))


def _labelled(label: str, text: str, indent: str = "") -> list[str]:
    head = f"{indent}{label}: "
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=head,
        subsequent_indent=indent + "    ",
        break_on_hyphens=False,
    )


def _finding_lines(finding: Diagnosis, colour: bool) -> list[str]:
    title = styled(f"{finding.severity} {finding.code}", SEVERITY_STYLES[finding.severity], colour)
    lines = [f"{title}: {printable(finding.message)}"]
    if finding.severity != NOTE and 1 < finding.count <= _OCCURRENCES_LISTED:
        for occurrence in finding.occurrences:
            place = occurrence_place(occurrence)
            lines.append(f"    {format_moment(occurrence.time)}" + (place and f": {place}"))
    advice = (("LEDs", finding.effect), ("Likely cause", finding.cause), ("Cure", finding.cure))
    for label, text in advice:
        lines += _labelled(label, text, "  ")
    return lines


def result_text(result: Result, colour: bool) -> str:
    lines = [
        printable(
            f"{result.file}: channel {result.channel}, part {result.part}, order {result.order}, "
            f"{format_rate(result.samplerate)}"
        ),
        result.traffic,
    ]
    if result.timing:
        lines += ["", f"Timing, to a resolution of {format_time(1 / result.samplerate)}:"]
        lines += table([TIMING_COLUMNS, *map(timing_row, result.timing)], "  ")
        lines += _labelled("Suits", ", ".join(result.suits) or "no part's datasheet")
    if result.dout:
        lines += ["", *_labelled("DOUT", result.dout)]
    lines += bus_lines(result.bus)
    for finding in result.findings:
        lines += ["", *_finding_lines(finding, colour)]
    verdict = styled(result.verdict.upper(), _VERDICT_STYLES[result.verdict], colour)
    return "\n".join([*lines, "", f"{verdict}: {result.reason}"])


def batch_text(outcomes: Sequence[tuple[str, Result | LedprobeError]]) -> str:
    rows = [("file", "verdict", "frames", "LEDs", "why")]
    for name, outcome in outcomes:
        if isinstance(outcome, LedprobeError):
            rows.append((name, "UNUSABLE", "-", "-", str(outcome).removeprefix(f"{name}: ")))
        else:
            counts = str(outcome.frames), str(outcome.leds)
            rows.append((name, outcome.verdict.upper(), *counts, outcome.reason))
    return "\n".join(table(rows))
