"""`ledprobe decode`: what was sent."""

import os
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

import click

from ledprobe.cli import UNUSABLE
from ledprobe.cli.batch import expand, in_parallel
from ledprobe.cli.shared import decode_options, output_option, text_output
from ledprobe.errors import LedprobeError
from ledprobe.options import Options, check_options, settings_for
from ledprobe.terminal import ProgressLine, printable, tell, tell_notes, wants_colour

if TYPE_CHECKING:
    from ledprobe.decoding import Decoding
    from ledprobe.listing.records import CsvColumns
    from sk6812.engine.frames.totals import Totals


@click.command("decode", short_help="List the frames, commands and findings in captures.")
@click.argument("captures", nargs=-1, required=True, type=click.Path(readable=False))
@click.option(
    "--format",
    type=click.Choice(["text", "jsonl", "csv"]),
    help="Default: text, or what the suffix of -o says.",
)
@output_option
@decode_options
@click.pass_context
def command(
    context: click.Context,
    /,
    captures: tuple[str, ...],
    format: str | None,
    output: Path | None,
    **keywords: Any,
) -> None:
    """List the frames, commands and findings in CAPTURES.

    A capture is a file, a folder of them, or - for raw samples on standard
    input. What is not given is found from the capture, and stderr says what
    was assumed.

    \b
    Examples:
      ledprobe decode capture.sr
      ledprobe decode capture.vcd --din D3 --part sk6812rgbw --order RGBW
      ledprobe decode capture.sr --din all
      ledprobe decode runs/ --format jsonl -o runs.jsonl
      sigrok-cli -d fx2lafw -c samplerate=24M --continuous -O binary |
        ledprobe decode - --samplerate 24M
    """
    options = Options(**keywords)
    check_options(options)
    if format is None:
        format = {".jsonl": "jsonl", ".csv": "csv"}.get(output.suffix if output else "", "text")
    names, batch = expand(captures)
    with text_output(output, names) as out:
        run = _decode_batch if batch else _decode_one
        whole = run(names, options, format, out)
    if not whole:
        context.exit(UNUSABLE)


def _closing_notes(decoding: "Decoding", totals: "list[Totals]", format: str) -> list[str]:
    # The other formats hold their findings themselves.
    found = "; ".join(line.findings_text() for line in totals if line.findings)
    if format == "csv" and found:
        return [*decoding.notes, f"{found} (--format text shows them)"]
    return decoding.notes


def _csv_columns(options: Options, batch: bool) -> "CsvColumns":
    from ledprobe.listing.records import CsvColumns

    # No part with a second white is ever assumed, so the options tell.
    order = settings_for(options.part or "sk6812", options).layout.order
    return CsvColumns(batch, "C" in order, options.names_several_lines)


def _decode_one(names: list[str], options: Options, format: str, out: TextIO) -> bool:
    from ledprobe.decoding import Decoding
    from ledprobe.listing.write import write_listing

    progress = ProgressLine()
    try:
        decoding = Decoding(names[0], options, partial(progress.show, names[0]))
        progress.clear()
        told = decoding.notes
        tell_notes(decoding.capture.name, told)
        columns = _csv_columns(options, batch=False)
        if format == "csv":
            out.write(columns.header())
        shares_terminal = progress.clear if out.isatty() else lambda: None
        totals = write_listing(
            decoding, out, format, None, columns, wants_colour(out), shares_terminal
        )
    finally:
        progress.clear()
    out.flush()
    closing = _closing_notes(decoding, totals, format)
    tell_notes(decoding.capture.name, [note for note in closing if note not in told])
    return not decoding.capture.truncated


class _Spooled(NamedTuple):
    """A listing that a worker has left in a file."""

    path: str
    notes: list[str]
    truncated: bool


def _spool(options: Options, format: str, colour: bool, folder: str, name: str) -> _Spooled:
    from ledprobe.decoding import Decoding
    from ledprobe.listing.write import write_listing

    decoding = Decoding(name, options)
    path = os.path.join(folder, os.urandom(8).hex())
    with open(path, "w", encoding="utf-8", errors="backslashreplace") as out:
        totals = write_listing(
            decoding, out, format, name, _csv_columns(options, batch=True), colour
        )
    return _Spooled(path, _closing_notes(decoding, totals, format), decoding.capture.truncated)


def _decode_batch(names: list[str], options: Options, format: str, out: TextIO) -> bool:
    import shutil
    import tempfile
    from contextlib import closing

    whole = True
    if format == "csv":
        out.write(_csv_columns(options, batch=True).header())
    # A forked worker would write out its copy of the buffer again.
    out.flush()
    sys.stdout.flush()
    with tempfile.TemporaryDirectory(prefix="ledprobe-") as folder:
        job = partial(_spool, options, format, wants_colour(out), folder)
        with closing(in_parallel(job, names)) as answers:
            for name, answer in answers:
                if isinstance(answer, LedprobeError):
                    tell(str(answer))
                    whole = False
                    continue
                tell_notes(name, answer.notes)
                whole &= not answer.truncated
                if format == "text":
                    out.write(f"== {printable(name)}\n")
                with open(answer.path, encoding="utf-8") as spooled:
                    shutil.copyfileobj(spooled, out)
                os.unlink(answer.path)
                out.write("\n" * (format == "text"))
                out.flush()
    return whole
