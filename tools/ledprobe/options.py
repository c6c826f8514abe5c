"""The choices that every way of decoding shares. None means "find out from the capture"."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypedDict

from ledprobe.errors import LedprobeError
from sk6812.core.settings import Settings


class DecodeOptions(TypedDict, total=False):
    """The keyword arguments of `decode` and `verify`."""

    part: str | None
    order: str | None
    din: str | int | None
    dout: str | int | None
    hops: int | None
    invert: bool | None
    threshold: float | None
    samplerate: float | Fraction | str | None
    threshold_volts: float | None
    unitsize: int


@dataclass(frozen=True)
class Options:
    part: str | None = None
    order: str | None = None
    din: str | int | None = None
    dout: str | int | None = None
    hops: int | None = None
    invert: bool | None = None
    threshold: float | None = None  # ns
    samplerate: float | Fraction | str | None = None
    threshold_volts: float | None = None
    unitsize: int = 1


def check_options(options: Options) -> None:
    try:
        Settings(options.part or "sk6812", options.order, options.threshold, options.hops)
    except ValueError as error:
        raise LedprobeError(str(error)) from None
    if options.hops is not None and options.dout is None:
        raise LedprobeError("--hops counts the LEDs between two probes, so it needs --dout")
