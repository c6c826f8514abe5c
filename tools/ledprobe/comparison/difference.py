"""What a comparison finds: differences, and what it could not compare."""

from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Any

Value = float | str | None


class Weight(IntEnum):
    """How likely a difference is to be why the LEDs fail. The likeliest comes first."""

    NO_LATCH = auto()  # the line rests at another level, or never rests
    EXCHANGE = auto()
    EARLY_LATCH = auto()  # a pause that some chip takes for a reset
    MISREAD = auto()  # highs or voltages that some chip reads wrongly
    MISSED_RESET = auto()
    LENGTH = auto()
    SCRAMBLE = auto()
    LESS_MARGIN = auto()
    COLOURS = auto()
    MORE_MARGIN = auto()
    HARMLESS = auto()


@dataclass(frozen=True)
class Difference:
    """One thing that differs. `first` is of the working capture; times are in seconds."""

    name: str
    first: Value
    second: Value
    message: str
    weight: Weight
    channel: str = ""

    def to_dict(self) -> dict[str, Any]:
        names = ("name", "channel", "first", "second", "message")
        return {"type": "difference", **{name: getattr(self, name) for name in names}}


@dataclass(frozen=True)
class NotCompared:
    """Something that the captures do not show well enough, such as "the reset", and why."""

    what: str
    why: str
    channel: str = ""


Outcome = Difference | NotCompared


def failing_or_working(is_failing: bool) -> str:
    return "failing" if is_failing else "working"
