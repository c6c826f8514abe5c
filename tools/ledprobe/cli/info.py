"""`ledprobe info`: what a capture file holds."""

from functools import partial
from typing import Any

import click

from ledprobe.cli import UNUSABLE
from ledprobe.cli.batch import attempt, expand
from ledprobe.cli.shared import capture_options
from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.terminal import ProgressLine, printable, table, tell, tell_notes
from ledprobe.units import format_rate
from sk6812.engine.clock import Clock

_RATE_SOURCES = {
    "header": "",
    "inferred": " (inferred from the edges)",
    "option": " (from --samplerate)",
    "exact": " (the file's time unit; its times are taken as exact)",
}


@click.command("info", short_help="Show a capture's format, rate, length and channels.")
@click.argument("captures", nargs=-1, required=True, type=click.Path(readable=False))
@capture_options
@click.pass_context
def command(context: click.Context, /, captures: tuple[str, ...], **keywords: Any) -> None:
    """Show the format, rate, length and channels of CAPTURES, and which look like LED data.

    \b
    Examples:
      ledprobe info capture.sal
      ledprobe info scope.csv --threshold-volts 1.6
    """
    whole = True
    for number, name in enumerate(expand(captures)[0]):
        if number:
            click.echo()
        answer = attempt(partial(_describe, Options(**keywords)), name)
        if isinstance(answer, LedprobeError):
            tell(str(answer))
        whole &= answer is True
    if not whole:
        context.exit(UNUSABLE)


def _describe(options: Options, name: str) -> bool:
    from ledprobe.inputs import open_with
    from ledprobe.survey.overview import survey_channels

    capture = open_with(name, options)
    progress = ProgressLine()
    try:
        activities, length = survey_channels(capture, partial(progress.show, name))
    finally:
        progress.clear()
    clock = Clock(float(capture.samplerate))
    facts = [
        ("format", capture.format),
        ("sample rate", format_rate(capture.samplerate) + _RATE_SOURCES[capture.samplerate_source]),
        ("length", f"{clock.text(length)} ({length} samples)"),
        ("channels", str(len(capture.channels))),
    ]
    rows = [("number", "name", "edges", "")]
    for index, channel in enumerate(capture.channels):
        if index in activities:
            activity = activities[index]
            found = str(activity.edges), activity.description
        else:
            found = "", "not examined"
        rows.append((str(channel.number), channel.name, *found))
    click.echo("\n".join([printable(capture.name), *table(facts, "  "), "", *table(rows, "  ")]))
    tell_notes(capture.name, capture.notes)
    return not capture.truncated
