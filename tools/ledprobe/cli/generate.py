"""`ledprobe generate`: synthesize a capture."""

import re
from pathlib import Path

import click

from ledprobe.colours import parse_colours
from ledprobe.generate import load_scenario, write_scenario
from ledprobe.generate.drivers import DRIVERS
from ledprobe.generate.idle_faults import idle_faults
from ledprobe.generate.loader import scenario_of_colours, scenario_of_pattern
from ledprobe.terminal import tell

_FILE = click.Path(path_type=Path)


@click.command("generate")
@click.argument("sources", nargs=-1, required=True, metavar="SCENARIO.toml | pattern | COLOUR...")
@click.option("-o", "--output", type=_FILE, required=True, help="The capture: .sr, .vcd or .csv.")
@click.option("--events", type=_FILE, help="Also write the expected events, as JSON Lines.")
@click.option("--leds", type=click.IntRange(1), metavar="N", help="With `pattern`: the LED count.")
@click.option("--part", metavar="PART", help="The LED part. [default: sk6812]")
@click.option("--order", metavar="ORDER", help="The byte order, such as GRB.")
@click.option("--samplerate", metavar="RATE", help="The sample rate. [default: 24MHz]")
@click.option("--driver", metavar="NAME", help=f"The timing of {', '.join(DRIVERS)}.")
def command(
    sources: tuple[str, ...],
    output: Path,
    events: Path | None,
    leds: int | None,
    **options: str | None,
) -> None:
    """Synthesize a capture from a scenario or some colours.

    A scenario is a TOML file that describes the strips, what the controller
    sends and any faults. Colours make one frame, with one LED for each:
    rrggbb, rrggbbww, rrggbbwwcc, rrrrggggbbbb or a name such as red, and red*8
    for eight. Quote a colour that begins with #. The word pattern makes four
    frames of the test pattern. A scenario sets its own part, order, rate and driver.

    \b
    Examples:
      ledprobe generate red green 0000ff -o three.sr
      ledprobe generate --part sk6812rgbw --driver pico ff000080 -o rgbw.vcd
      ledprobe generate pattern --leds 60 -o pattern.sr
      ledprobe generate scenario.toml -o bench.sr --events bench.jsonl
    """
    given = {key: value for key, value in options.items() if value is not None}
    if (sources == ("pattern",)) != (leds is not None):
        raise click.UsageError("generate: pattern and --leds go together, as in: pattern --leds 60")
    if leds is not None:
        write_scenario(scenario_of_pattern(leds, given), output, events)
        return
    if not any(map(_names_a_file, sources)):
        try:
            colours = [colour.hex() for colour in parse_colours(sources)]
        except ValueError as error:
            raise click.UsageError(f"generate: colours: {error}") from None
        write_scenario(scenario_of_colours(colours, given), output, events)
        return
    if len(sources) > 1:
        raise click.UsageError("give either one scenario file or colours")
    if given:
        key = next(iter(given))
        raise click.UsageError(f"--{key} goes with colours; in a scenario, set {key} in the file")
    path = Path(sources[0])
    scenario = load_scenario(path)
    write_scenario(scenario, output, events, inputs=[path])
    for place in idle_faults(scenario):
        tell(f"{place}: changes nothing on any channel, so the capture does not show this fault")


def _names_a_file(source: str) -> bool:
    try:
        parse_colours([source])
    except ValueError:
        return not re.fullmatch(r"[#*,a-zA-Z0-9 ]+", source) or Path(source).is_file()
    return False
