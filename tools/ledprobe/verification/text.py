"""A result, and a batch of them, for a person. The faults come first and the tables last."""

import textwrap
from collections.abc import Sequence

from ledprobe.electrical.current import format_amps
from ledprobe.errors import LedprobeError
from ledprobe.listing.bus import bus_lines
from ledprobe.terminal import SEVERITY_STYLES, printable, styled, table
from ledprobe.units import format_moment, format_rate
from ledprobe.verification.dies import WORST_FIRST
from ledprobe.verification.result import (
    ChannelResult,
    Diagnosis,
    DieOutcome,
    Measure,
    Occurrence,
    Result,
)
from ledprobe.verification.timing import resolution_text
from sk6812.core.clock import digits_to_differ, format_span, format_time
from sk6812.core.findings import Place, place_text
from sk6812.core.kinds import ERROR, NOTE, OVER_CURRENT, WARNING

TIMING_COLUMNS = ("", "count", "min", "typical", "max", "limits", "margin", "")
LEVEL_COLUMNS = ("", "measured", "limits")
UNSEEN_BY_LOGIC = "Not seen by a logic capture: ground, level and supply."

VERDICT_STYLES = {"pass": "1;32", "fail": "1;31", "inconclusive": "1;33"}
_STATUS_TEXTS = {"ok": "ok", "outside": "OUTSIDE", "unresolved": "too near a limit to tell"}
_OUTCOME_TEXTS = {"fails": "would fail", "risk": "at risk", "works": "would work"}
_OCCURRENCES_LISTED = 12
_WIDTH = 100
# A higher rate is only the time unit of a simulation.
_FASTEST_ANALYZER_HZ = 1e11


def timing_row(measure: Measure) -> tuple[str, ...]:
    low, high = measure.limit_min, measure.limit_max
    limits, margin = "-", "-"
    if low or high is not None:
        limits = f">= {format_time(low)}" if high is None else format_span(low, high)
        margin = format_time(measure.margin)
    widths = measure.minimum, measure.typical, measure.maximum
    # A width that breaks a limit must not print like that limit.
    digits = (
        digits_to_differ(widths, (low * 1e9, high and high * 1e9))
        if measure.status == "outside"
        else 3
    )
    shortest, typical, longest = (format_time(width, digits) for width in widths)
    if measure.mean is not None and measure.mean_error is not None and measure.mean_error >= 0.5e-9:
        typical = f"{format_time(measure.mean, digits)} +-{format_time(measure.mean_error)}"
        # Single pulses measure up to a sample either side of a steady width.
        room = [measure.mean - low] * bool(low) + ([] if high is None else [high - measure.mean])
        margin = format_time(min(room)) if room and measure.status != "outside" else margin
    return (
        measure.name,
        str(measure.count),
        shortest,
        typical,
        longest,
        limits,
        margin,
        _STATUS_TEXTS[measure.status],
    )


def occurrence_place(occurrence: Occurrence) -> str:
    return place_text(Place(0, occurrence.frame, occurrence.led, occurrence.bit, None))


def die_groups(dies: Sequence[DieOutcome]) -> list[tuple[str, str]]:
    """For each outcome that occurs: its title, and the dies that have it, grouped by reason."""
    groups = []
    for outcome in WORST_FIRST:
        by_reason: dict[str, list[str]] = {}
        for die in dies:
            if die.outcome == outcome:
                by_reason.setdefault(die.reason, []).append(die.id)
        texts = [
            (f"all {len(ids)}" if len(ids) == len(dies) else ", ".join(ids))
            + f" ({reason})" * bool(reason)
            for reason, ids in by_reason.items()
        ]
        if texts:
            groups.append((_OUTCOME_TEXTS[outcome], "; ".join(texts)))
    return groups


def shared_faults(findings: Sequence[Diagnosis]) -> list[list[Diagnosis]]:
    """The findings, with those that several channels have in common together."""
    groups: list[list[Diagnosis]] = []
    for finding in findings:
        for group in groups:
            if group[0].kind is finding.kind and all(
                one.channel != finding.channel for one in group
            ):
                group.append(finding)
                break
        else:
            groups.append([finding])
    return groups


def _labelled(label: str, text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=f"{indent}{printable(label)}: ",
        subsequent_indent=indent + "    ",
        break_on_hyphens=False,
    )


def _fault_lines(group: Sequence[Diagnosis], name_channels: bool, colour: bool) -> list[str]:
    finding = group[0]
    title = styled(f"{finding.severity} {finding.code}", SEVERITY_STYLES[finding.severity], colour)
    where = f" on {', '.join(one.channel for one in group)}" * name_channels
    lines = [f"{title}{printable(where)}: {printable(finding.message)}"]
    lines += [
        printable(f"    {one.channel}: {one.what}") for one in group[1:] if one.what != finding.what
    ]
    if len(group) == 1 and finding.severity != NOTE and 1 < finding.count <= _OCCURRENCES_LISTED:
        for occurrence in finding.occurrences:
            place = occurrence_place(occurrence)
            lines.append(f"    {format_moment(occurrence.time)}" + (place and f": {place}"))
    for label, text in (
        ("LEDs", finding.effect),
        ("Likely cause", finding.cause),
        ("Cure", finding.cure),
    ):
        lines += _labelled(label, text, "  ")
    return lines


def _figure_lines(channel: ChannelResult, samplerate: float, name: str) -> list[str]:
    lines = []
    for probe, text in channel.douts.items():
        lines += ["", *_labelled(probe if "DOUT" in probe.upper() else f"DOUT on {probe}", text)]
    lines += bus_lines(channel.bus)
    if channel.timing:
        lines += ["", printable(f"Timing{name}{resolution_text(samplerate)}:")]
        lines += table([TIMING_COLUMNS, *map(timing_row, channel.timing)], "  ")
        lines += _labelled("Suits", ", ".join(channel.suits) or "no part's datasheet")
    if channel.levels:
        lines += [
            "",
            printable(f"Levels{name}:"),
            *table([LEVEL_COLUMNS, *channel.levels.rows()], "  "),
        ]
        lines += _labelled("Note", channel.levels.caveat) if channel.levels.caveat else []
    return lines


def current_text(result: Result) -> str:
    """The estimate's peak and what it rests on; empty if there is none."""
    if result.peak_amps is None:
        return ""
    where = f"in frame {result.peak_frame}"
    if result.peak_frame is None:
        where = "on all lines together"
    bases = dict.fromkeys(one.draw_text for one in result.channels if one.draw_text)
    return f"an estimated {format_amps(result.peak_amps)} at its peak, {where} ({'; '.join(bases)})"


def _channel_rows(channels: Sequence[ChannelResult]) -> list[str]:
    def highs(channel: ChannelResult) -> str:
        rows = (row for row in channel.timing if row.name in ("T0H", "T1H"))
        return " / ".join(format_time(row.mean or row.typical) for row in rows) or "-"

    rows = [
        (one.channel, one.verdict.upper(), one.part, one.traffic, highs(one), one.reason)
        for one in channels
    ]
    return table([("channel", "verdict", "part", "frames", "highs", "why"), *rows], "  ")


def _verdict_word(result: Result, colour: bool) -> str:
    return styled(result.verdict.upper(), VERDICT_STYLES[result.verdict], colour)


def last_line(result: Result, colour: bool = False) -> str:
    """The verdict, with the first cause of a failure or what a pass could not see."""
    text = result.reason
    if result.verdict == "fail":
        failed = {
            name
            for one in result.channels
            if one.verdict == "fail"
            for name in (one.channel, *one.douts)
        }
        causes = [one for one in result.findings if one.severity in (ERROR, WARNING)]
        cause = next((one for one in causes if one.channel in failed), causes[0])
        text += f" ({cause.what.split('; ')[0]})"
    elif result.passed and not result.analog:
        text += f". {UNSEEN_BY_LOGIC}"
    return f"{_verdict_word(result, colour)}: {printable(text)}"


def result_text(result: Result, colour: bool) -> str:
    channels, several = result.channels, len(result.channels) > 1
    verdict = _verdict_word(result, colour)
    rate = (
        "exact times"
        if result.samplerate > _FASTEST_ANALYZER_HZ
        else format_rate(result.samplerate)
    )
    facts = f"channel {result.channel}, part {result.part}, order {result.order}"
    facts = f"{len(channels)} channels" if several else facts
    lines = [f"{printable(result.file)}: {verdict}; {printable(facts)}, {rate}"]
    lines += _channel_rows(channels) if several else [result.traffic]
    for group in shared_faults(result.findings):
        lines += ["", *_fault_lines(group, several, colour)]
    if result.dies:
        lines += ["", "Measured dies, by the timing:"]
        for title, text in die_groups(result.dies):
            lines += _labelled(title, text, "  ")
    if current := current_text(result):
        lines += ["", *_labelled("Current", current)]
    # Of many strips, only those that something was found on get their whole table.
    faults = (one for one in result.findings if one.severity != NOTE)
    troubled = {one.channel for one in faults if one.kind is not OVER_CURRENT}
    shown = [
        one for one in channels if one.douts or one.bus or one.levels or one.channel in troubled
    ]
    for channel in shown or channels[:1]:
        lines += _figure_lines(channel, result.samplerate, f" of {channel.channel}" * several)
    return "\n".join([*lines, "", last_line(result, colour)])


def batch_text(outcomes: Sequence[tuple[str, Result | LedprobeError]]) -> str:
    rows = [("file", "verdict", "frames", "LEDs", "why")]
    for name, outcome in outcomes:
        if isinstance(outcome, LedprobeError):
            rows.append((name, "UNUSABLE", "-", "-", str(outcome).removeprefix(f"{name}: ")))
        else:
            counts = str(outcome.frames), str(outcome.leds)
            rows.append((name, outcome.verdict.upper(), *counts, outcome.reason))
    return "\n".join(table(rows))
