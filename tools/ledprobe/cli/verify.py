"""`ledprobe verify`: is the hardware right, and if not, what has to change."""

import json
from collections.abc import Generator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from ledprobe.cli import UNUSABLE
from ledprobe.cli.batch import attempt, expand, in_parallel
from ledprobe.cli.shared import (
    FILE,
    decode_options,
    exit_status,
    files_read,
    output_option,
    requirement_options,
    split_keywords,
    text_output,
)
from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.output import atomic_output, same_file
from ledprobe.terminal import ProgressLine, tell, tell_notes, wants_colour
from ledprobe.verification.batch_text import (
    Judged,
    closing_lines,
    passing_line,
    shared_notes,
    totals_line,
    verdict_of,
)
from ledprobe.verification.result import Result
from ledprobe.verification.spreadsheet import CSV_HEADER, result_rows
from ledprobe.verification.text import result_text

if TYPE_CHECKING:
    from ledprobe.verification.requirements import Requirements

# A batch ends with the first of these that any capture has.
_GRAVEST_FIRST = (UNUSABLE, 1, 3, 0)


@click.command("verify", short_help="Give a verdict on captures, with causes and cures.")
@click.argument("captures", nargs=-1, required=True, type=click.Path(readable=False))
@requirement_options
@click.option(
    "--format", type=click.Choice(["text", "jsonl", "csv"]), default="text", show_default=True
)
@click.option("-q", "--quiet", is_flag=True, help="Only the files that do not pass, and totals.")
@click.option("--junit", type=FILE, help="Also write the verdicts as JUnit XML.")
@output_option
@decode_options
@click.pass_context
def command(
    context: click.Context,
    /,
    captures: tuple[str, ...],
    format: str,
    quiet: bool,
    junit: Path | None,
    output: Path | None,
    **keywords: Any,
) -> None:
    """Judge every LED line in CAPTURES: will the LEDs show what the driver meant?

    Several files or a folder make a batch: one line for each file, the failures last, grouped
    by cause, and then the totals.

    Exit status: 0 passed, 1 failed, 2 unusable input, 3 inconclusive.

    \b
    Examples:
      ledprobe verify capture.sr --part sk6812mini --leds 60
      ledprobe verify capture.sr --expect red,green,blue
      ledprobe verify capture.sr --leds D0=60,D1=30
      ledprobe verify capture.sr --din D0 --dout D1
      ledprobe verify scope.csv --probe 10 --vdd 5.1 --supply 2A
      ledprobe verify startup.sr --strips 2 --leds 8,12 --current 12
      ledprobe verify runs/ --expect good.sr --junit results.xml
      ledprobe verify runs/ --leds 60 --quiet
    """

    if junit and output and same_file(junit, output):
        raise click.UsageError("--junit and -o name the same file")
    options, requirements = split_keywords(keywords)
    expect = keywords["expect"]
    names, batch = expand(captures)
    inputs = [*names, expect] if expect else names
    files: list[Judged] = []
    with ExitStack() as stack:
        out = stack.enter_context(text_output(output, inputs))
        xml = junit and stack.enter_context(atomic_output(junit, files_read(inputs)))
        colour, brief = wants_colour(out), batch or quiet
        for name, outcome in stack.enter_context(
            closing(_run(names, batch, options, requirements))
        ):
            if isinstance(outcome, LedprobeError) and not batch and not junit:
                raise outcome
            out.write(CSV_HEADER * (format == "csv" and not files))
            files.append((name, outcome))
            if not brief:
                _tell_of_file(outcome)
            if not (quiet and verdict_of(outcome) == "pass"):
                out.write(_render(name, outcome, format, colour, brief))
                out.flush()
        if brief:
            _close_batch(files, out, format, quiet)
        if xml:
            from ledprobe.verification.junit import junit_xml

            xml.write(junit_xml(files))
    context.exit(min((exit_status(outcome) for _, outcome in files), key=_GRAVEST_FIRST.index))


def _verify(options: Options, requirements: "Requirements", alone: bool, name: str) -> Result:
    from ledprobe.verification.run import verify_capture

    progress = ProgressLine()
    try:
        show = partial(progress.show, name) if alone else lambda share: None
        return verify_capture(name, options, requirements, show)[0]
    finally:
        progress.clear()


def _run(
    names: list[str], batch: bool, options: Options, requirements: "Requirements"
) -> Generator[Judged, None, None]:
    job = partial(_verify, options, requirements, not batch)
    if batch:
        yield from in_parallel(job, names)
    else:
        yield names[0], attempt(job, names[0])


def _tell_of_file(outcome: Result | LedprobeError) -> None:
    if isinstance(outcome, LedprobeError):
        tell(str(outcome))
    else:
        tell_notes(outcome.file, outcome.notes)


def _render(
    name: str, outcome: Result | LedprobeError, format: str, colour: bool, brief: bool
) -> str:
    """What is written as soon as a file is done."""
    if format == "csv":
        return result_rows(name, outcome)
    if isinstance(outcome, LedprobeError):
        record = {"type": "verdict", "line": "din", "start": 0.0, "end": 0.0}
        record |= {"verdict": "unusable", "reason": str(outcome), "file": name}
        return json.dumps(record) + "\n" if format == "jsonl" else ""
    if format == "jsonl":
        return "".join(json.dumps(record) + "\n" for record in outcome.records())
    if brief:
        return passing_line(name, outcome, colour) + "\n" if outcome.passed else ""
    return result_text(outcome, colour) + "\n"


def _close_batch(files: list[Judged], out: TextIO, format: str, quiet: bool) -> None:
    # The notes go first, so that the totals are the last line on a terminal too.
    for note in shared_notes(file for file in files if not quiet or verdict_of(file[1]) != "pass"):
        tell(note)
    if format == "text":
        out.write("\n".join(closing_lines(files, wants_colour(out), quiet)) + "\n")
    else:
        tell(totals_line(files))
