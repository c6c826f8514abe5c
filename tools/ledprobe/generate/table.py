"""Typed access to a TOML table, with errors that name the place and the key."""

import difflib
from collections.abc import Callable, Collection
from typing import Any, NoReturn, TypeVar

from ledprobe.errors import LedprobeError
from ledprobe.generate.scenario import MAX_DURATION, MS, SECOND, US
from ledprobe.units import parse_duration

T = TypeVar("T")
Convert = Callable[[Any], T]  # raises ValueError with the cause


class Table:
    """The keys of one TOML table, and the place by which messages name it."""

    def __init__(self, values: dict[str, Any], place: str) -> None:
        self.values = values
        self.place = place

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def fail(self, key: str, cause: str) -> NoReturn:
        raise LedprobeError(f"{self.place}: {key}: {cause}")

    def allow(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                raise LedprobeError(f"{self.place}: unknown key {shown(key)}; {_hint(key, keys)}")

    def at_most_one(self, *keys: str) -> None:
        given = [key for key in keys if key in self]
        if len(given) > 1:
            self.fail(given[1], f"cannot be used with {given[0]}")

    def exactly_one(self, *keys: str) -> None:
        self.at_most_one(*keys)
        if not any(key in self for key in keys):
            self.fail(" or ".join(keys), "is missing")

    def need(self, key: str, convert: Convert[T]) -> T:
        if key not in self:
            self.fail(key, "is missing")
        try:
            return convert(self.values[key])
        except ValueError as error:
            self.fail(key, str(error))

    def get(self, key: str, convert: Convert[T], default: T) -> T:
        return self.need(key, convert) if key in self else default

    def optional(self, key: str, convert: Convert[T]) -> T | None:
        return self.need(key, convert) if key in self else None

    def tables(self, key: str, most: int) -> list["Table"]:
        """The tables written as [[key]], numbered from 1 in messages."""
        found = self.values.get(key, [])
        found = [found] if isinstance(found, dict) else found
        if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
            self.fail(key, f"must be tables, each headed [[{key}]]")
        if len(found) > most:
            self.fail(key, f"there are {len(found):,}; the limit is {most:,}")
        return [Table(item, f"{self.place}: {key} {n}") for n, item in enumerate(found, 1)]


def shown(value: Any) -> str:
    """A value as a message quotes it: short, and on one line."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    if isinstance(value, int) and value.bit_length() > 64:
        return "a huge number"
    spelled = repr(value) if isinstance(value, str) else str(value).lower()
    return spelled if len(spelled) <= 40 else spelled[:37] + "..."


def _hint(word: str, choices: Collection[str]) -> str:
    close = difflib.get_close_matches(word[:40].lower(), choices, 1, cutoff=0.7)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(choices)}"


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text in quotes, not {shown(value)}")
    return value


def boolean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, not {shown(value)}")
    return value


def choice(choices: Collection[str]) -> Convert[str]:
    def convert(value: Any) -> str:
        word = text(value).strip().lower()
        if word not in choices:
            raise ValueError(f"{shown(value)} is unknown; {_hint(word, choices)}")
        return word

    return convert


def integer(least: int, most: int) -> Convert[int]:
    def convert(value: Any) -> int:
        if type(value) is not int or not least <= value <= most:
            raise ValueError(f"must be a whole number from {least} to {most:,}, not {shown(value)}")
        return value

    return convert


def integer_among(choices: Collection[int]) -> Convert[int]:
    def convert(value: Any) -> int:
        if type(value) is not int or value not in choices:
            raise ValueError(f"must be one of {', '.join(map(str, choices))}, not {shown(value)}")
        return value

    return convert


def number(least: float, most: float) -> Convert[float]:
    def convert(value: Any) -> float:
        if type(value) not in (int, float) or not least <= value <= most:
            raise ValueError(f"must be a number from {least} to {most}, not {shown(value)}")
        return float(value)

    return convert


def percent_change(least: float, most: float) -> Convert[float]:
    """A change in per cent, as a factor."""
    return lambda value: 1 + number(least, most)(value) / 100


def duration(least: int = 0, most: int = MAX_DURATION) -> Convert[int]:
    def convert(value: Any) -> int:
        if not isinstance(value, str) or not value.strip()[-1:].isalpha():
            raise ValueError(f'must be a time with its unit, such as "80 us", not {shown(value)}')
        nanoseconds = parse_duration(value) * SECOND
        if not least <= nanoseconds <= most:
            raise ValueError(
                f"must be from {time_text(least)} to {time_text(most)}, not {shown(value)}"
            )
        return round(nanoseconds)

    return convert


def list_of(convert_item: Convert[T], most: int) -> Convert[tuple[T, ...]]:
    """A list that is not empty. A lone value stands for a list of one."""

    def convert(value: Any) -> tuple[T, ...]:
        items = value if isinstance(value, list) else [value]
        if not 1 <= len(items) <= most:
            raise ValueError(f"must hold from 1 to {most:,} values, not {len(items):,}")
        return tuple(map(convert_item, items))

    return convert


def time_text(nanoseconds: int) -> str:
    for size, unit in ((SECOND, "s"), (MS, "ms"), (US, "us")):
        if nanoseconds >= size:
            return f"{nanoseconds / size:g} {unit}"
    return f"{nanoseconds} ns"
