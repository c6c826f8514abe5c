"""The figures of an analog line, as the verdict holds and prints them."""

from collections.abc import Callable
from dataclasses import dataclass
from math import floor, log10
from typing import NamedTuple

from ledprobe.electrical.limits import InputLimits, format_volts
from sk6812.engine.clock import format_time


class SeenWidth(NamedTuple):
    """The typical width of the 0-bits or of the 1-bits, in seconds."""

    at_middle: float
    # Between the LED's thresholds. 0 if they are lost; None where that was not measured.
    at_thresholds: float | None


@dataclass(frozen=True)
class Levels:
    """The levels and edges of an analog line, in volts and seconds."""

    # What the longest highs and lows reach, and the furthest samples.
    high: float
    low: float
    maximum: float
    minimum: float
    # From 10 % to 90 %; None where no edge gets that far. Under two samples they are upper bounds.
    rise_time: float | None
    fall_time: float | None
    t0h: SeenWidth | None
    t1h: SeenWidth | None
    # The standard deviation of a sample, and the time between samples.
    noise: float
    resolution: float
    vdd: float
    vih: float
    vil: float
    # False where the values are not the volts at an LED's input.
    judged: bool
    # Why the levels, or some of them, could not be judged; empty if all were.
    caveat: str

    @property
    def overshoot(self) -> float:
        """How far the furthest sample is above the high level, noise included."""
        return round(max(0.0, self.maximum - self.high), 3)

    @property
    def undershoot(self) -> float:
        return round(max(0.0, self.low - self.minimum), 3)

    def to_dict(self) -> dict[str, object]:
        widths = {"t0h": self.t0h, "t1h": self.t1h}
        return {
            **vars(self),
            **{name: width and width._asdict() for name, width in widths.items()},
            "overshoot": self.overshoot,
            "undershoot": self.undershoot,
        }

    def rows(self) -> list[tuple[str, str, str]]:
        """A table of what was measured, each with its value and its limits."""
        if self.judged:
            volts: Callable[[float], str] = format_volts
            limits = (
                f"{volts(self.vih)} or more (VIH at VDD {volts(self.vdd)})",
                f"{volts(self.vil)} or less (VIL)",
                f"{volts(InputLimits(self.vdd).lowest)} to {volts(InputLimits(self.vdd).highest)}",
            )
        else:
            # The scale is not known, so all figures get the digits that the swing has.
            decimals = max(0, 2 - floor(log10(abs(self.high - self.low) or 1)))
            volts, limits = lambda value: f"{round(value, decimals) + 0.0:g}", ("not judged",) * 3
        rows = [
            ("high", volts(self.high), limits[0]),
            ("low", volts(self.low), limits[1]),
            ("peaks", f"{volts(self.minimum)} to {volts(self.maximum)}", limits[2]),
            ("rise", self._edge_text(self.rise_time), ""),
            ("fall", self._edge_text(self.fall_time), ""),
        ]
        for name, width in (("zeros", self.t0h), ("ones", self.t1h)):
            if width and width.at_thresholds is not None:
                seen = format_time(width.at_thresholds) if width.at_thresholds else "lost"
                rows.append((name, f"{seen} at the LED's thresholds", ""))
        return rows

    def _edge_text(self, seconds: float | None) -> str:
        if seconds is None:
            return "never from 10 % to 90 %"
        if seconds < 2 * self.resolution:
            return f"under {format_time(2 * self.resolution)}: too fast for this sample rate"
        return f"{format_time(seconds)} from 10 % to 90 %"
