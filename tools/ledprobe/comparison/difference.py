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
    OUTSIDE_LIMITS = auto()  # highs that leave the datasheet's limits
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
    # For a usual width: by how much `second - first` may be wrong.
    error: float | None = None

    def to_dict(self) -> dict[str, Any]:
        # Twelve places keep picoseconds, and drop the noise of the arithmetic.
        first, second = (
            round(value, 12) if isinstance(value, float) else value
            for value in (self.first, self.second)
        )
        return {
            "type": "difference",
            "name": self.name,
            "channel": self.channel,
            "first": first,
            "second": second,
            "message": self.message,
        }


@dataclass(frozen=True)
class NotCompared:
    """Something that the captures do not show well enough, such as "the reset", and why."""

    what: str
    why: str
    channel: str = ""


Outcome = Difference | NotCompared


def side_names(in_failing: bool) -> tuple[str, str]:
    """What to call the capture that has something, and the one that has not."""
    return ("failing", "working") if in_failing else ("working", "failing")
