"""`ledprobe parts`: the LED parts and their limits."""

import click

from ledprobe.terminal import table
from sk6812.core.clock import US
from sk6812.core.parts import PARTS, Part


def _row(part: Part) -> list[str]:
    spans = (part.limits.t0h, part.limits.t0l, part.limits.t1h, part.limits.t1l, part.limits.period)
    limits = [f">={low}" if high is None else f"{low}-{high}" for low, high in spans]
    delay = "-"
    if part.delay_max or part.delay_typical:
        delay = f"<={part.delay_max}" if part.delay_max else f"~{part.delay_typical}"
    return [part.id, part.order, *limits, f">={part.reset // US}", delay, part.title]


@click.command("parts", short_help="List the LED parts and their limits.")
def command() -> None:
    """List the LED parts that --part takes, and their limits.

    \b
    Examples:
      ledprobe parts
      ledprobe parts | grep 6112
    """
    head = ["part", "order", "T0H", "T0L", "T1H", "T1L", "period", "reset", "delay", ""]
    click.echo("\n".join(table([head, *map(_row, PARTS.values())])))
    click.echo("\nThe reset is in µs, the rest in ns. The delay is from DIN to DOUT.")
    click.echo("sk6812 and sk6812rgbw flag only what is outside every SK6812 datasheet.")
