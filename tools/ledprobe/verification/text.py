"""A result for a person. The causes come first and the tables last."""

import textwrap
from collections.abc import Sequence

from ledprobe.electrical.current import format_amps
from ledprobe.listing.bus import bus_lines
from ledprobe.terminal import SEVERITY_STYLES, printable, styled, table
from ledprobe.units import format_rate
from ledprobe.verification.result import ChannelResult, Result
from sk6812.engine.causes.codes import SYMPTOM_CODES
from sk6812.engine.clock import digits_to_differ, format_moment, format_span, format_time
from sk6812.engine.detect.word_size import UNSURE
from sk6812.engine.findings import Place, place_text
from sk6812.engine.judging.outlook import WORST_FIRST, failing_dies_text
from sk6812.engine.judging.result import Cause, Diagnosis, DieOutcome, Measure, Occurrence
from sk6812.engine.judging.timing import resolution_text
from sk6812.engine.kinds import NOTE, OVER_CURRENT

TIMING_COLUMNS = ("", "count", "min", "typical", "max", "limits", "margin", "")
LEVEL_COLUMNS = ("", "measured", "limits")
UNSEEN_BY_LOGIC = "Not seen by a logic capture: ground, level and supply."

VERDICT_STYLES = {"pass": "1;32", "fail": "1;31", "inconclusive": "1;33"}
_STATUS_TEXTS = {"ok": "ok", "outside": "OUTSIDE", "unresolved": "too near a limit to tell"}
_OUTCOME_TEXTS = {"fails": "would fail", "risk": "at risk", "works": "would work"}
_WIDTH = 100
# A higher rate is only the time unit of a simulation.
_FASTEST_ANALYZER_HZ = 1e11


def timing_row(measure: Measure) -> tuple[str, ...]:
    low, high = measure.limit_min, measure.limit_max
    limits, margin = "-", "-"
    if low or high is not None:
        limits = f">= {format_time(low)}" if high is None else format_span(low, high)
        margin = format_time(round(measure.margin, 9))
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
        margin = (
            format_time(round(min(room), 9)) if room and measure.status != "outside" else margin
        )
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
                other.channel != finding.channel for other in group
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


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(printable(text), _WIDTH, break_on_hyphens=False)


def cause_channels(cause: Cause, result: Result) -> list[str]:
    """The DINs that have this cause."""
    lines = [line for line in result.channels if any(own.id == cause.id for own in line.causes)]
    return [line.channel for line in lines] or [cause.channel]


def seen_as(cause: Cause) -> str:
    """The findings that a cause explains, such as 'stall, 3 times, first at 1.2 ms'."""
    findings = cause.findings
    if not findings:
        return ""
    count = max(finding.count for finding in findings)
    first = min(findings, key=lambda finding: (finding.severity != "error", finding.start))
    text = ", ".join([*cause.codes, *[f"{count} times"] * (count > 1)])
    if not first.start and first.frame is None:
        return text
    where = filter(None, [format_moment(first.start), occurrence_place(first.occurrences[0])])
    return f"{text}, {'first ' * (count > 1)}at {', '.join(where)}"


def _cause_lines(cause: Cause, result: Result, colour: bool) -> list[str]:
    where = f"On {', '.join(cause_channels(cause, result))}: " * (len(result.channels) > 1)
    lines = [styled(line, "1", colour) for line in _wrapped(where + cause.summary)]
    others = [
        f"on {line.channel} {own.headline}"
        for line in result.channels
        for own in line.causes
        if own.id == cause.id and own.headline != cause.headline
    ]
    for label, text in (
        ("But", "; ".join(others)),
        ("LEDs", cause.effect),
        ("Cure", cause.cure),
        ("Checked", cause.check),
        ("Seen as", seen_as(cause)),
    ):
        lines += _labelled(label, text, "  ")
    return lines


def _finding_lines(group: Sequence[Diagnosis], result: Result, colour: bool) -> list[str]:
    finding = group[0]
    title = styled(f"{finding.severity} {finding.code}", SEVERITY_STYLES[finding.severity], colour)
    where = f" on {', '.join(finding.channel for finding in group)}" * (len(result.channels) > 1)
    lines = [f"{title}{printable(where)}: {printable(finding.message)}"]
    lines += [
        printable(f"    {other.channel}: {other.what}")
        for other in group[1:]
        if other.what != finding.what
    ]
    # Beside a fault, the rest is only listed. A symptom's cure would be a guess.
    if result.verdict != "fail":
        lines += _labelled("LEDs", finding.effect, "  ")
        lines += _labelled("Cure", finding.cure * (finding.code not in SYMPTOM_CODES), "  ")
    return lines


def _figure_lines(channel: ChannelResult, samplerate: float, name: str) -> list[str]:
    lines = []
    for probe, text in channel.douts.items():
        lines += ["", *_labelled(probe if "DOUT" in probe.upper() else f"DOUT on {probe}", text)]
    lines += bus_lines(channel.bus)
    if channel.timing:
        lines += ["", printable(f"Timing{name}{resolution_text(samplerate)}:")]
        lines += table([TIMING_COLUMNS, *map(timing_row, channel.timing)], "  ")
        if channel.verdict != "fail":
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
    bases = dict.fromkeys(channel.draw_text for channel in result.channels if channel.draw_text)
    return f"an estimated {format_amps(result.peak_amps)} at its peak, {where} ({'; '.join(bases)})"


def _channel_rows(channels: Sequence[ChannelResult]) -> list[str]:
    def highs(channel: ChannelResult) -> str:
        rows = (row for row in channel.timing if row.name in ("T0H", "T1H"))
        return " / ".join(format_time(row.usual) for row in rows) or "-"

    rows = [
        (
            channel.channel,
            channel.verdict.upper(),
            channel.part,
            channel.traffic,
            highs(channel),
            channel.why,
        )
        for channel in channels
    ]
    return table([("channel", "verdict", "part", "frames", "highs", "why"), *rows], "  ")


def _verdict_word(result: Result, colour: bool) -> str:
    return styled(result.verdict.upper(), VERDICT_STYLES[result.verdict], colour)


def verdict_reason(result: Result) -> str:
    """The verdict's reason in words."""
    text, several = result.why, len(result.channels) > 1
    parts = [channel.part for channel in result.channels]
    if result.verdict == "fail":
        names = [line.channel for line in result.channels if line.verdict == "fail"]
        text += f" (on {', '.join(names)})" * several + "; the file is cut off" * result.truncated
    elif result.passed and (dies := failing_dies_text(parts, result.dies)):
        first, *caveats = text.split("; ")
        text = "; ".join([f"{first}, but {dies}", *caveats])
    elif found := [cause.headline for cause in result.causes if cause.confirmed]:
        text = f"it seems that {' and '.join(found)}; {text}"
    return text


def last_line(result: Result, colour: bool = False) -> str:
    unseen = f". {UNSEEN_BY_LOGIC}" * (result.passed and not result.analog)
    return f"{_verdict_word(result, colour)}: {printable(verdict_reason(result))}{unseen}"


def bit_rate_text(channel: ChannelResult) -> str:
    period = next((row.usual for row in channel.timing if row.name == "period"), None)
    return f"{1e-3 / period:.0f} kbit/s" if period else ""


def _summary_lines(result: Result, colour: bool) -> list[str]:
    is_exact = result.samplerate > _FASTEST_ANALYZER_HZ
    rate = "exact times" if is_exact else format_rate(result.samplerate)
    start = f"{printable(result.file)}: {_verdict_word(result, colour)}"
    if len(result.channels) > 1:
        return [
            f"{start}; {len(result.channels)} channels, {rate}",
            *_channel_rows(result.channels),
        ]
    part = result.part + " (assumed)" * bool(result.assumed)
    facts = f"channel {result.channel}, part {part}, order {result.order}"
    traffic = ", ".join(filter(None, [result.traffic, bit_rate_text(result)]))
    if result.assumed.endswith(UNSURE):
        traffic += "; 32-bit RGBW words would fit too"
    return [f"{start}; {printable(facts)}, {rate}", traffic]


def result_text(result: Result, colour: bool) -> str:
    channels, several = result.channels, len(result.channels) > 1
    lines = _summary_lines(result, colour)
    # A cause that has nothing to add to the last line is left out.
    causes = [cause for cause in result.causes if cause.findings or cause.confirmed]
    for cause in causes:
        lines += ["", *_cause_lines(cause, result, colour)]
    explained = {id(finding) for cause in causes for finding in cause.findings}
    others = shared_faults([finding for finding in result.findings if id(finding) not in explained])
    for number, group in enumerate(others):
        lines += [""] * (not number or result.verdict != "fail")
        lines += _finding_lines(group, result, colour)
    # Beside a fault that timing does not show, "all would work" would only mislead.
    is_all_clear = all(die.outcome == "works" for die in result.dies)
    if result.dies and not (is_all_clear and result.verdict == "fail"):
        lines += ["", "Measured dies, by the timing:"]
        for title, text in die_groups(result.dies):
            lines += _labelled(title, text, "  ")
    is_about_current = any(finding.kind is OVER_CURRENT for finding in result.findings)
    if (current := current_text(result)) and (result.passed or is_about_current):
        lines += ["", *_labelled("Current", current)]
    # Of many strips, only the first with each cause or other fault gets its whole table.
    troubled = {cause.channel for cause in causes if cause.id != OVER_CURRENT.code}
    troubled |= {group[0].channel for group in others if group[0].severity != NOTE}
    shown = [
        line
        for line in channels
        if line.douts or line.bus or line.levels or line.channel in troubled
    ]
    for channel in shown or channels[:1]:
        lines += _figure_lines(channel, result.samplerate, f" of {channel.channel}" * several)
    return "\n".join([*lines, "", last_line(result, colour)])
