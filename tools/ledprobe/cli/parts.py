"""`ledprobe parts`: the LED parts and their limits."""

import click

from ledprobe.terminal import table
from sk6812.engine.clock import US
from sk6812.engine.parts import PARTS, Part


def _row(part: Part) -> list[str]:
    limits = [
        (f">={low}" if low else "-") if high is None else f"{low}-{high}"
        for low, high in part.limits
    ]
    delay = "-"
    if part.delay_max or part.delay_typical:
        delay = f"<={part.delay_max}" if part.delay_max else f"~{part.delay_typical}"
    reset = f">={part.reset // US}"
    return [
        part.id,
        part.order,
        str(part.layout.bits),
        *limits,
        reset,
        delay,
        part.source,
        part.title,
    ]


@click.command("parts", short_help="List the LED parts and their limits.")
def command() -> None:
    """List the LED parts that --part takes, and their limits.

    \b
    Examples:
      ledprobe parts
      ledprobe parts | grep 6112
    """
    head = [
        "part",
        "order",
        "bits",
        "T0H",
        "T0L",
        "T1H",
        "T1L",
        "period",
        "reset",
        "delay",
        "source",
        "",
    ]
    click.echo("\n".join(table([head, *map(_row, PARTS.values())])))
    click.echo(
        "\nThe reset is in µs, the rest in ns. The delay is from DIN to DOUT.\n"
        "sk6812 and sk6812rgbw flag only what is outside every SK6812 datasheet.\n"
        "datasheet: from the vendor's datasheet, with the threshold of measured dies.\n"
        "measured: threshold and latch time from one measured die; the limits are second-hand.\n"
        "second-hand: from public digests of datasheets; tested on synthesized waveforms only.\n"
        "For a part that is not listed, give its limits with --timing."
    )
