"""`ledprobe pattern`: the test pattern as source code."""

import click

from ledprobe.expect.pattern import LANGUAGES, source_code


@click.command("pattern", short_help="Print a test pattern to paste into firmware.")
@click.option("--leds", type=int, required=True, metavar="N", help="The LEDs on the strip.")
@click.option("--white", is_flag=True, help="They are RGBW.")
@click.option(
    "--for",
    "language",
    type=click.Choice(LANGUAGES, case_sensitive=False),
    default=LANGUAGES[0],
    show_default=True,
)
def command(leds: int, white: bool, language: str) -> None:
    """Print a function that gives each LED a colour. Send those colours through your driver and
    capture a few frames. `verify` and the PulseView decoder recognise them, and check every bit.

    \b
    Examples:
      ledprobe pattern --leds 60 --for c > ledprobe_pattern.h
      ledprobe pattern --leds 144 --white --for python
    """
    click.echo(source_code(language, leds, white), nl=False)
