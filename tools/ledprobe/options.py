"""The choices that every way of decoding shares. None means "find out from the capture"."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, TypedDict

from ledprobe import arguments
from ledprobe.errors import LedprobeError
from sk6812.engine.settings import Settings


class DecodeOptions(TypedDict, total=False):
    """The keyword arguments of `decode` and `verify`."""

    part: str | None
    order: str | None
    din: str | int | Sequence[str | int] | None
    dout: str | int | None
    hops: int | None
    invert: bool | None
    threshold: float | None
    timing: str | None
    timescale: float | Fraction | str | None
    samplerate: float | Fraction | str | None
    threshold_volts: float | None
    unitsize: int


@dataclass(frozen=True)
class Options:
    """How to read and decode a capture."""

    part: str | None = None
    order: str | None = None
    din: str | int | Sequence[str | int] | None = None
    dout: str | int | None = None
    hops: int | None = None
    invert: bool | None = None
    threshold: float | None = None  # ns
    timing: str | None = None
    timescale: float | Fraction | str | None = None  # seconds
    samplerate: float | Fraction | str | None = None
    threshold_volts: float | None = None
    unitsize: int = 1

    @property
    def names_several_lines(self) -> bool:
        """Going by how `din` is written. The capture may have one channel of just that name."""
        if isinstance(self.din, str):
            return self.din.strip().lower() == "all" or "," in self.din
        return isinstance(self.din, Sequence) and len(self.din) > 1


# The other keywords are parsed from their text, whatever their type.
_CHECKS: dict[str, Callable[[Any, str], Any]] = {
    "part": arguments.text,
    "order": arguments.text,
    "timing": arguments.text,
    "hops": arguments.whole_number,
    "unitsize": arguments.whole_number,
    "invert": arguments.flag,
    "threshold": arguments.number,
    "threshold_volts": arguments.number,
}


def options_from(keywords: Mapping[str, Any]) -> Options:
    """From the keywords of the Python API."""
    known = [field.name for field in fields(Options)]
    for name in keywords.keys() - known:
        raise LedprobeError(f"{name!r} is no option here; the capture's are {', '.join(known)}")
    given = {name: value for name, value in keywords.items() if value is not None}
    checked = {name: check(given[name], name) for name, check in _CHECKS.items() if name in given}
    return Options(**given | checked)


def settings_for(part: str, options: Options, hops: int | None = None) -> Settings:
    try:
        return Settings(part, options.order, options.threshold, hops, options.timing)
    except ValueError as error:
        raise LedprobeError(str(error)) from None


def check_options(options: Options) -> None:
    settings_for("sk6812" if options.part is None else options.part, options, options.hops)
    if options.hops is not None and options.dout is None:
        raise LedprobeError("--hops counts the LEDs between two probes, so it needs --dout")
