"""Options and output handling that several commands have in common."""

import io
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

import click

from ledprobe.cli import UNUSABLE
from ledprobe.errors import LedprobeError
from ledprobe.options import Options, check_options
from ledprobe.output import atomic_output
from ledprobe.units import parse_duration, parse_rate
from sk6812.engine.parts import PARTS

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

    from ledprobe.verification.requirements import Requirements
    from ledprobe.verification.result import Result

Handler = TypeVar("Handler", bound=Callable[..., Any])

FILE = click.Path(path_type=Path, readable=False)
_STATUSES = {"pass": 0, "fail": 1, "inconclusive": 3}


class Parsed(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """An option's type, from a function that raises ValueError with a text for the user.

    Given the function itself, some releases of click put a text of their own in place of ours.
    """

    def __init__(self, parse: Callable[[str], object]) -> None:
        self.name = "value"
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except ValueError as error:
            raise click.BadParameter(str(error), ctx, param) from None


def volts(text: str) -> float:
    value = float(text)
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is not a voltage")
    return value


def _nanoseconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float(parse_duration(text) * 10**9)


def _complete_part(
    ctx: click.Context, param: click.Parameter, start: str
) -> "list[CompletionItem]":
    from click.shell_completion import CompletionItem

    parts = (part for part in PARTS.values() if part.id.startswith(start))
    return [CompletionItem(part.id, help=part.title) for part in parts]


def option_group(*options: Callable[[Any], Any]) -> Callable[[Handler], Handler]:
    def decorate(handler: Handler) -> Handler:
        for option in reversed(options):
            handler = option(handler)
        return handler

    return decorate


sample_options = option_group(
    click.option(
        "--threshold-volts",
        type=Parsed(volts),
        metavar="VOLTS",
        help="For oscilloscope data. Default: halfway between the two levels.",
    ),
    click.option(
        "--unitsize",
        type=click.IntRange(1),
        default=1,
        metavar="BYTES",
        help="Bytes in each raw sample on standard input. Default: 1.",
    ),
)

capture_options = option_group(
    click.option(
        "--samplerate",
        type=Parsed(parse_rate),
        metavar="RATE",
        help="The instrument's rate, such as 24M. It overrules the file's.",
    ),
    click.option(
        "--timescale",
        type=Parsed(parse_duration),
        metavar="TIME",
        help="What a simulation's time unit stands for, such as 50ns.",
    ),
    sample_options,
)

decode_options = option_group(
    click.option(
        "--part",
        metavar="PART",
        shell_complete=_complete_part,
        help="The LEDs; see `ledprobe parts`. Default: found from the capture.",
    ),
    click.option("--order", metavar="ORDER", help="Bytes on the wire, such as GRB or GRBW."),
    click.option(
        "--din", metavar="CHANNEL[,...]", help="The data lines, by name or number, or 'all'."
    ),
    click.option("--dout", metavar="CHANNEL", help="An LED's output, to compare with DIN."),
    click.option(
        "--hops",
        type=click.IntRange(1),
        metavar="N",
        help="LEDs between the DIN and DOUT probes. Default: inferred.",
    ),
    click.option(
        "--invert/--no-invert",
        default=None,
        help="The capture is upside down. Default: found from the capture.",
    ),
    click.option(
        "--threshold",
        type=Parsed(_nanoseconds),
        metavar="NS",
        help="The longest high that is a 0. Default: the part's, 525 for an SK6812.",
    ),
    click.option(
        "--timing",
        metavar="LIMITS",
        help="Limits over the part's, such as t0h=150-280,t1h=600-900,reset=24us.",
    ),
    capture_options,
)

output_option = click.option("-o", "--output", type=FILE, help="Write here, not to stdout.")


def files_read(names: Iterable[str | Path]) -> list[Path]:
    """The files behind these inputs, which no output may replace."""
    from ledprobe.capture.folders import export_files

    paths = [Path("/dev/stdin" if str(name) == "-" else name) for name in names]
    return [file for path in paths for file in (export_files(path) if path.is_dir() else [path])]


@contextmanager
def text_output(path: Path | None, inputs: Iterable[str | Path]) -> Iterator[TextIO]:
    if path is None or str(path) == "-":
        yield sys.stdout
        return
    with atomic_output(path, files_read(inputs)) as stream:
        text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="")
        yield text
        text.flush()
        text.detach()


def _counts(text: str) -> tuple[int, ...]:
    words = text.split(",")
    if not all(word.strip().isdecimal() and 0 < int(word[:20]) < 10**9 for word in words):
        raise ValueError(f"{text!r} is not a number from 1 up, or several joined by commas")
    return tuple(map(int, words))


def _leds(text: str) -> tuple[int, ...] | dict[str, tuple[int, ...]]:
    """`60`, `4,6`, `D0=60,D1=30`, or `D0=4,6,D1=30` for two SK6112 strips on D0."""
    if "=" not in text:
        return _counts(text)
    by_channel: dict[str, tuple[int, ...]] = {}
    name = ""
    for word in text.split(","):
        named, equals, count = word.rpartition("=")
        name = named.strip() if equals else name
        if not name or (equals and name in by_channel):
            raise ValueError(f"{text!r} must name each channel once, as in D0=60,D1=30")
        by_channel[name] = by_channel.get(name, ()) + _counts(count)
    return by_channel


requirement_options = option_group(
    click.option(
        "--leds",
        type=Parsed(_leds),
        metavar="N|CHANNEL=N[,...]",
        help="LEDs in every frame, such as 60 or D0=60,D1=30; for SK6112 also one count a strip.",
    ),
    click.option(
        "--expect",
        metavar="pattern|COLOURS|FILE",
        help="The word pattern, colours such as red,00ff00*7, a picture, a scenario, a listing "
        "from decode or a known-good capture.",
    ),
    click.option(
        "--matrix",
        metavar="WxH[,serpentine]",
        help="The LEDs are a matrix, with the first at the top left.",
    ),
    click.option(
        "--strips", type=click.IntRange(1, 15), metavar="N", help="SK6112 strips that must answer."
    ),
    click.option(
        "--current",
        type=Parsed(_counts),
        metavar="MA[,MA...]",
        help="The current that SK6112 strips must read back: 5, 12 or 20.",
    ),
    click.option("--vdd", metavar="VOLTS", help="The LEDs' supply, for levels. Default: 5."),
    click.option(
        "--probe", metavar="FACTOR", help="Multiply an oscilloscope's values, such as by 10."
    ),
    click.option(
        "--supply", metavar="AMPS", help="Fail if all strips need more than this, such as 2A."
    ),
    click.option(
        "--colour-ma",
        metavar="MA",
        help="What one colour of one LED draws at full. Default: the part's.",
    ),
    click.option(
        "--partial", is_flag=True, help="Allow frames that stop early, after a whole LED."
    ),
    click.option("--strict", is_flag=True, help="Fail on warnings too."),
)


def split_keywords(keywords: dict[str, Any]) -> "tuple[Options, Requirements]":
    """What `decode_options` and `requirement_options` gave a command, checked."""
    from ledprobe.verification.requirements import make_requirements

    own = {field.name for field in fields(Options)}
    options = Options(**{name: value for name, value in keywords.items() if name in own})
    check_options(options)
    required = {name: value for name, value in keywords.items() if name not in own}
    return options, make_requirements(options, **required)


def exit_status(outcome: "Result | LedprobeError") -> int:
    if isinstance(outcome, LedprobeError) or outcome.truncated:
        return UNUSABLE
    return _STATUSES[outcome.verdict]
