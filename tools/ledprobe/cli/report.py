"""`ledprobe report`: one page to attach to a bug report, or a picture of the strip."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from ledprobe.cli import UNUSABLE
from ledprobe.cli.shared import (
    FILE,
    Parsed,
    decode_options,
    files_read,
    requirement_options,
    split_keywords,
)
from ledprobe.errors import LedprobeError
from ledprobe.output import atomic_output
from ledprobe.terminal import ProgressLine, tell, tell_notes

# Brings the dimmest value to full brightness.
_MOST_GAIN = 255


def _gain(text: str) -> float:
    gain = float(text)
    if not 1 <= gain <= _MOST_GAIN:
        raise ValueError(f"{text!r} is not a gain from 1 to {_MOST_GAIN}")
    return gain


@click.command("report", short_help="Write a page or a picture of a capture.")
@click.argument("capture", type=click.Path(readable=False))
@click.option(
    "-o", "--output", type=FILE, required=True, help="The page (.html) or the picture (.png)."
)
@click.option(
    "--gain",
    type=Parsed(_gain),
    default="1",
    metavar="FACTOR",
    help=f"Brighten dim colours, by 1 to {_MOST_GAIN} times. Default: 1.",
)
@requirement_options
@decode_options
@click.pass_context
def command(
    context: click.Context,
    /,
    capture: str,
    output: Path,
    gain: float,
    **keywords: Any,
) -> None:
    """Write one self-contained page on CAPTURE: the verdict, each finding with its waveform,
    each strip over time with its estimated current, the pulse widths and, from an oscilloscope,
    an eye diagram. A .png holds only the strips over time.

    Exit status: 0 written, whatever the verdict; 2 unusable or cut-off input.

    \b
    Examples:
      ledprobe report capture.sr -o report.html
      ledprobe report capture.sr --din D0 --dout D1 --leds 60 -o report.html
      ledprobe report capture.sr --gain 8 -o strip.png
    """
    from ledprobe.report.contents import ReportContents

    suffix = output.suffix.lower()
    if suffix in (".html", ".htm"):
        from ledprobe.report.page import write_page as write
    elif suffix == ".png":
        from ledprobe.report.picture import write_picture as write
    else:
        raise LedprobeError(f"{output}: name the output .html for the page or .png for the picture")
    options, requirements = split_keywords(keywords)
    expect = keywords["expect"]
    progress = ProgressLine()
    with atomic_output(output, files_read([capture, expect] if expect else [capture])) as stream:
        try:
            contents = ReportContents(
                capture, options, requirements, partial(progress.show, capture)
            )
        finally:
            progress.clear()
        write(contents, stream, gain)
    result = contents.result
    tell_notes(result.file, result.notes)
    for title, history, _ in contents.strips:
        for text in history.thinning():
            tell(f"{output}: {title}: {text}")
    tell(f"wrote {output}; {result.verdict.upper()}: {result.why}")
    context.exit(UNUSABLE if result.truncated else 0)
