"""`ledprobe compare`: what a failing capture does differently from a working one."""

import json
from pathlib import Path
from typing import Any

import click

from ledprobe.cli import UNUSABLE
from ledprobe.cli.shared import decode_options, output_option, text_output
from ledprobe.options import Options
from ledprobe.terminal import ProgressLine, tell, tell_notes, wants_colour


@click.command("compare", short_help="Show how a failing capture differs from a working one.")
@click.argument("working", type=click.Path(readable=False))
@click.argument("failing", type=click.Path(readable=False))
@click.option("--format", type=click.Choice(["text", "jsonl"]), default="text", show_default=True)
@output_option
@decode_options
@click.pass_context
def command(
    context: click.Context,
    /,
    working: str,
    failing: str,
    format: str,
    output: Path | None,
    **keywords: Any,
) -> None:
    """Show how the capture FAILING differs from WORKING, the likeliest cause first.

    The two may differ in format, sample rate, length and starting point. The options apply to both,
    but --samplerate and --timescale go to only one capture if only that one needs them.

    Exit status: 0 no difference, 1 a difference, 2 unusable input.

    \b
    Examples:
      ledprobe compare old-library.sr new-library.sr
      ledprobe compare good.sal bad.vcd --part ws2812b --format jsonl
    """
    from ledprobe.comparison.reading import read_both
    from ledprobe.comparison.run import compare
    from ledprobe.comparison.text import comparison_text, doubt_text, not_compared_texts

    if working == failing == "-":
        raise click.UsageError("only one of the captures can be - (standard input)")
    options, progress = Options(**keywords), ProgressLine()
    with text_output(output, [working, failing]) as out:
        try:
            first, second = read_both(working, failing, options, progress.show)
        finally:
            progress.clear()
        comparison = compare(first, second)
        for result in first.result, second.result:
            tell_notes(result.file, result.notes)
        if format == "jsonl":
            out.writelines(json.dumps(found.to_dict()) + "\n" for found in comparison.differences)
            if doubt := doubt_text(comparison):
                tell(doubt)
            if gaps := not_compared_texts(comparison):
                tell(f"not compared: {'; '.join(gaps)}")
        else:
            out.write(comparison_text(comparison, wants_colour(out)) + "\n")
    if first.result.truncated or second.result.truncated:
        context.exit(UNUSABLE)
    context.exit(1 if comparison.differences else 0)
