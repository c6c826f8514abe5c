"""Opens a capture with the options as a user gives them."""

import os
from collections.abc import Callable
from fractions import Fraction

from ledprobe.arguments import file_name
from ledprobe.capture import Capture, open_capture
from ledprobe.capture.memory import Edges
from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.units import parse_duration, parse_rate

Input = str | os.PathLike[str] | Edges | Capture


def _quantity(
    value: float | Fraction | str | None, parse: Callable[[str], Fraction]
) -> Fraction | None:
    try:
        return value if value is None or isinstance(value, Fraction) else parse(str(value))
    except ValueError as error:
        raise LedprobeError(str(error)) from None


def open_with(source: Input, options: Options) -> Capture:
    if isinstance(source, Capture):
        return source
    if not isinstance(source, Edges):
        source = file_name(source, "the capture", "a path, Edges or a scenario's waveform")
    return open_capture(
        source,
        samplerate=_quantity(options.samplerate, parse_rate),
        timescale=_quantity(options.timescale, parse_duration),
        threshold_volts=options.threshold_volts,
        unitsize=options.unitsize,
    )
