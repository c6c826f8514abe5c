"""`ledprobe convert`: a capture in another format."""

from fractions import Fraction
from pathlib import Path

import click

from ledprobe.capture import Capture, edit, find_channel, open_capture, write_capture
from ledprobe.capture.write import output_suffix
from ledprobe.cli import UNUSABLE
from ledprobe.cli.shared import FILE, Parsed, files_read, sample_options
from ledprobe.terminal import tell_notes
from ledprobe.units import parse_duration, parse_rate


@click.command("convert", short_help="Write a capture as .sr, .vcd or .csv.")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT", type=FILE)
@click.option(
    "-c",
    "--channel",
    "channels",
    multiple=True,
    metavar="NAME[=NEW]",
    help="Keep this channel, by name or number, under a new name if one is given. "
    "Repeat it or separate with commas. Default: all.",
)
@click.option(
    "--start", type=Parsed(parse_duration), metavar="TIME", help="Begin here, such as 1.5ms."
)
@click.option("--end", type=Parsed(parse_duration), metavar="TIME", help="Stop here.")
@click.option(
    "--samplerate",
    type=Parsed(parse_rate),
    metavar="RATE",
    help="The rate of OUT, such as 24M, and that of IN if it states none.",
)
@click.option(
    "--timescale",
    type=Parsed(parse_duration),
    metavar="TIME",
    help="What one time unit of a VCD or FST trace stands for, such as 50ns.",
)
@sample_options
@click.pass_context
def command(
    context: click.Context,
    source: str,
    target: Path,
    channels: tuple[str, ...],
    start: Fraction | None,
    end: Fraction | None,
    samplerate: Fraction | None,
    timescale: Fraction | None,
    threshold_volts: float | None,
    unitsize: int,
) -> None:
    """Write the capture IN as OUT, in the format of its suffix: .sr, .vcd or .csv.

    IN is any file that ledprobe reads, a folder of Saleae binary exports, or -
    for raw samples on standard input. If IN is cut off, what is whole is
    written and the status is 2.

    \b
    Examples:
      ledprobe convert capture.sal capture.sr
      ledprobe convert scope.csv scope.vcd --channel CH1=DIN
      ledprobe convert long.sr frame.sr --start 10ms --end 12.5ms
      ledprobe convert simulation.vcd simulation.sr -c tb.led --samplerate 50M
    """
    suffix = output_suffix(target)
    if start is not None and end is not None and end <= start:
        raise click.UsageError("--end must be later than --start")
    original = capture = open_capture(
        source,
        samplerate=samplerate,
        threshold_volts=threshold_volts,
        unitsize=unitsize,
        trust_header=True,
        timescale=timescale,
    )
    if channels:
        chosen = [choice for text in channels for choice in _choices(capture, text)]
        capture = edit.with_channels(capture, chosen)
    if start is not None or end is not None:
        capture = edit.window(capture, start, end)
    if samplerate:
        capture = edit.resampled(capture, samplerate)
    elif suffix != ".vcd":
        capture = edit.storable(capture)
    write_capture(capture, target, inputs=files_read([source]))
    tell_notes(original.name, original.notes)
    if original.truncated:
        context.exit(UNUSABLE)


def _choices(capture: Capture, text: str) -> list[tuple[int, str]]:
    """Channel indexes and their new names. A name may itself hold a comma or an equals sign."""
    is_a_name = any(text == channel.name for channel in capture.channels)
    choices = []
    for old, _, new in (
        [(text, "", "")] if is_a_name else (p.partition("=") for p in text.split(","))
    ):
        index = find_channel(capture, old.strip())
        choices.append((index, new.strip() or capture.channels[index].name))
    return choices
