"""Checks what a program passes to the Python API, so that a wrong type gets one clear line."""

import os
from numbers import Integral, Real
from pathlib import Path
from typing import TypeVar

from ledprobe.errors import LedprobeError

Wanted = TypeVar("Wanted")


def shown(value: object) -> str:
    """On one short line, which an array's own text is not."""
    whole = " ".join(repr(value).splitlines())
    return whole[:60] + "..." * (len(whole) > 60)


def refusal(name: str, wanted: str, value: object) -> LedprobeError:
    return LedprobeError(f"{name} takes {wanted}, not {shown(value)}")


def instance(value: object, kind: type[Wanted], name: str, wanted: str) -> Wanted:
    if not isinstance(value, kind):
        raise refusal(name, wanted, value)
    return value


def file_name(value: object, name: str, wanted: str = "a path") -> str:
    if not isinstance(value, str | bytes | os.PathLike) or "\0" in os.fsdecode(value):
        raise refusal(name, wanted, value)
    return os.fsdecode(value)


def path(value: object, name: str) -> Path:
    return Path(file_name(value, name))


def text(value: object, name: str) -> str:
    return instance(value, str, name, "a text")


def whole_number(value: object, name: str) -> int:
    """numpy's integers count too."""
    if isinstance(value, Integral) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    raise refusal(name, "a whole number", value)


def number(value: object, name: str) -> float:
    if not isinstance(value, Real):
        raise refusal(name, "a number", value)
    return value if isinstance(value, int) else float(value)


def flag(value: object, name: str) -> bool:
    try:
        return bool(value)
    except ValueError:
        raise refusal(name, "True or False", value) from None
