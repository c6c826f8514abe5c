"""The outcome of verifying a capture."""

from typing import TYPE_CHECKING, Any

from sk6812.engine.judging.result import LineResult

if TYPE_CHECKING:
    from ledprobe.electrical.levels import Levels


class ChannelResult(LineResult):
    """The engine's result for one DIN, with the figures that only the tool works out."""

    def __init__(self, line: LineResult) -> None:
        # The bus table of an SK6112, as it is printed.
        self.bus: list[tuple[str, ...]] = []
        # Only an analog channel has these.
        self.levels: Levels | None = None
        # The estimated current at its highest, the first frame to draw it, and what was assumed.
        self.peak_amps: float | None = None
        self.peak_frame: int | None = None
        self.draw_text = ""
        vars(self).update(vars(line))

    @property
    def dout(self) -> str:
        return next(iter(self.douts.values()), "")

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "peak_amps": self.peak_amps,
            "peak_frame": self.peak_frame,
            "levels": self.levels and self.levels.to_dict(),
        }


class Result(ChannelResult):
    """The verdict on a capture. True if it passed.

    `verdict`, `reason`, `causes`, `findings`, `dies` and `peak_amps` are of all channels, and with
    several `peak_frame` is None. The other figures are the first channel's.
    """

    def __init__(
        self, file: str, samplerate: float, start: float, end: float, channels: list[ChannelResult]
    ) -> None:
        super().__init__(channels[0])
        self.file = file
        self.samplerate = samplerate
        self.start = start
        self.end = end
        self.channels = channels
        self.notes: list[str] = []
        self.truncated = False
        # Whether every line has voltages, and not only logic levels.
        self.analog = all(channel.levels is not None for channel in channels)
        # All of it, as the command prints it.
        self.text = ""

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<{self.file}: {self.verdict}: {self.reason}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and other.records() == self.records()

    def assert_passed(self) -> None:
        """Raise AssertionError, with the whole diagnosis as its text, unless it passed."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(f"{self.verdict}: {self.why}\n\n{self}")

    def records(self) -> list[dict[str, Any]]:
        """The findings and then the verdict, as JSON Lines records."""
        verdict = {"type": "verdict", "line": "din", "start": self.start, "end": self.end}
        verdict |= self.to_dict()
        verdict |= {"samplerate": self.samplerate, "resolution": 1 / self.samplerate}
        verdict["channels"] = [
            channel.to_dict() | {"douts": list(channel.douts)} for channel in self.channels
        ]
        records = [finding.to_dict() for finding in self.findings]
        return [{**record, "file": self.file} for record in (*records, verdict)]
