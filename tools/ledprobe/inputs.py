"""Opens a capture with the options as a user gives them."""

import os
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Union

from ledprobe.capture import Capture, open_capture
from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.units import parse_duration, parse_rate

if TYPE_CHECKING:
    from ledprobe.capture.memory import Edges

Input = Union[str, "os.PathLike[str]", "Edges"]


def _quantity(
    value: float | Fraction | str | None, parse: Callable[[str], Fraction]
) -> Fraction | None:
    try:
        return value if value is None or isinstance(value, Fraction) else parse(str(value))
    except ValueError as error:
        raise LedprobeError(str(error)) from None


def open_with(source: Input, options: Options) -> Capture:
    return open_capture(
        os.fspath(source) if isinstance(source, os.PathLike) else source,
        samplerate=_quantity(options.samplerate, parse_rate),
        timescale=_quantity(options.timescale, parse_duration),
        threshold_volts=options.threshold_volts,
        unitsize=options.unitsize,
    )
