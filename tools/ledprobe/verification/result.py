"""The outcome of verifying a capture."""

from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from sk6812.engine.kinds import Kind
from sk6812.engine.layout import WordLayout

if TYPE_CHECKING:
    from ledprobe.electrical.levels import Levels

Verdict = Literal["pass", "fail", "inconclusive"]
# "unresolved": a width is too near a limit to be placed on either side of it.
Status = Literal["ok", "unresolved", "outside"]
Outcome = Literal["works", "risk", "fails"]


class Occurrence(NamedTuple):
    """One place at which a fault showed."""

    time: float
    frame: int | None
    led: int | None
    bit: int | None


class DieOutcome(NamedTuple):
    """How one measured die would fare. The reason is empty if it works."""

    id: str
    outcome: Outcome
    reason: str


@dataclass(frozen=True)
class Diagnosis:
    """One finding, however often it showed. The place is that of its first occurrence."""

    kind: Kind = field(repr=False)
    line: str
    channel: str
    start: float
    end: float
    what: str
    message: str
    count: int
    frames: int
    frame: int | None
    led: int | None
    bit: int | None
    rhythm: str | None
    occurrences: list[Occurrence]
    # These follow from the kind.
    code: str = field(init=False)
    severity: str = field(init=False)
    effect: str = field(init=False)
    cause: str = field(init=False)
    cure: str = field(init=False)

    def __post_init__(self) -> None:
        for name in ("code", "severity", "effect", "cause", "cure"):
            object.__setattr__(self, name, getattr(self.kind, name))

    def located(self, where: str) -> "Diagnosis":
        """The same, saying between which LEDs the data goes wrong."""
        return self.saying(f"the data goes wrong {where}: {self.what}")

    def saying(self, what: str) -> "Diagnosis":
        """The same in other words, with the same count and place."""
        return replace(self, what=what, message=what + self.message.removeprefix(self.what))

    def to_dict(self) -> dict[str, Any]:
        names = "code severity line start end message count frames frame led bit rhythm"
        record = {"type": "finding", **{name: getattr(self, name) for name in names.split()}}
        record["occurrences"] = [occurrence._asdict() for occurrence in self.occurrences]
        return record | {
            name: getattr(self, name) for name in ("effect", "cause", "cure", "channel")
        }


class Suggestion(NamedTuple):
    """Widths to send in place of the driver's, in seconds. Each is a whole number of ticks."""

    t0h: float
    t1h: float
    period: float
    tick: float


class Colours(NamedTuple):
    """One frame's wire bytes as the driver meant them, and as the LEDs show them."""

    layout: WordLayout
    meant: bytes
    shown: bytes


@dataclass(frozen=True)
class Cause:
    """Why a line fails, or what leaves its verdict open."""

    id: str
    channel: str
    summary: str
    effect: str
    cure: str
    # Undoing it removed its errors.
    confirmed: bool = False
    suggested: Suggestion | None = None
    # The rest is for the text and the report: the cause in a few words, and how it was confirmed.
    headline: str = field(default="", repr=False)
    check: str = field(default="", repr=False)
    findings: list[Diagnosis] = field(default_factory=list, repr=False)
    # How the dies fare, where only the cause shows that.
    dies: list[DieOutcome] = field(default_factory=list, repr=False)
    colours: Colours | None = field(default=None, repr=False)

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(finding.code for finding in self.findings))

    def to_dict(self) -> dict[str, Any]:
        names = "id channel summary effect cure confirmed codes"
        record = {name: getattr(self, name) for name in names.split()}
        return record | {"suggested": self.suggested and self.suggested._asdict()}


@dataclass(frozen=True)
class Measure:
    """One row of the timing table, in seconds. The margin is negative outside the limits."""

    name: str
    count: int
    minimum: float
    typical: float
    maximum: float
    limit_min: float
    limit_max: float | None
    margin: float
    status: Status
    # For a steady width that could be measured finer than a sample.
    mean: float | None = None
    mean_error: float | None = None

    @property
    def usual(self) -> float:
        """The mean where it is known, and else the median."""
        return self.mean or self.typical


@dataclass(repr=False, kw_only=True)
class ChannelResult:
    """The verdict on one DIN with its DOUT probes, and its figures. True if it passed."""

    verdict: Verdict
    reason: str
    part: str
    order: str
    channel: str
    frames: int
    leds: int
    frame_rate: float | None
    traffic: str
    findings: list[Diagnosis]
    causes: list[Cause] = field(default_factory=list)
    # What the verdict takes for granted, such as the part.
    assumed: str = ""
    timing: list[Measure] = field(default_factory=list)
    suits: list[str] = field(default_factory=list)
    dies: list[DieOutcome] = field(default_factory=list)
    # What each DOUT probe showed, and the bus table of an SK6112, as they are printed.
    douts: dict[str, str] = field(default_factory=dict)
    bus: list[tuple[str, ...]] = field(default_factory=list)
    # Only an analog channel has these.
    levels: "Levels | None" = None
    # The estimated current at its highest, the frame that first draws it, and the figures assumed.
    peak_amps: float | None = None
    peak_frame: int | None = None
    draw_text: str = ""

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def why(self) -> str:
        """The reason in words: the causes of a failure, and else what `reason` says."""
        if self.verdict != "fail" or not self.causes:
            return self.reason
        return "; ".join(dict.fromkeys(cause.headline for cause in self.causes))

    @property
    def dout(self) -> str:
        return next(iter(self.douts.values()), "")

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<{self.channel}: {self.verdict}: {self.reason}>"

    def to_dict(self) -> dict[str, Any]:
        names = (
            "verdict reason part order channel frames leds frame_rate suits peak_amps peak_frame"
        )
        return {name: getattr(self, name) for name in names.split()} | {
            "causes": [cause.to_dict() for cause in self.causes],
            "assumed": self.assumed,
            "timing": [asdict(measure) for measure in self.timing],
            "dies": [die._asdict() for die in self.dies],
            "levels": self.levels and self.levels.to_dict(),
        }


@dataclass(repr=False, kw_only=True)
class Result(ChannelResult):
    """The verdict on a capture. True if it passed.

    `verdict`, `reason`, `causes`, `findings`, `dies` and `peak_amps` are of all channels, and with
    several `peak_frame` is None. The other figures are the first channel's.
    """

    file: str
    samplerate: float
    start: float
    end: float
    channels: list[ChannelResult]
    notes: list[str]
    truncated: bool = False
    # Whether every line has voltages, and not only logic levels.
    analog: bool = False
    # All of it, as the command prints it.
    text: str = ""

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<{self.file}: {self.verdict}: {self.reason}>"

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
