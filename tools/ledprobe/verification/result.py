"""The outcome of verifying a capture."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

Verdict = Literal["pass", "fail", "inconclusive"]
# "unresolved": a width is within a sample period of a limit.
Status = Literal["ok", "unresolved", "outside"]


class Occurrence(NamedTuple):
    time: float
    frame: int | None
    led: int | None
    bit: int | None


@dataclass(frozen=True)
class Diagnosis:
    """One root cause, however often it showed. The place is that of its first occurrence."""

    code: str
    severity: str
    line: str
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
    effect: str
    cause: str
    cure: str

    def to_dict(self) -> dict[str, Any]:
        record = {"type": "finding", **vars(self)}
        del record["what"]
        record["occurrences"] = [occurrence._asdict() for occurrence in self.occurrences]
        return record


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


@dataclass(repr=False)
class Result:
    """True if the capture passed."""

    file: str
    verdict: Verdict
    reason: str
    part: str
    order: str
    channel: str
    samplerate: float
    start: float
    end: float
    frames: int
    leds: int
    frame_rate: float | None
    traffic: str
    findings: list[Diagnosis]
    timing: list[Measure]
    suits: list[str]
    notes: list[str]
    # What DOUT showed, and the bus table of an SK6112, as they are printed.
    dout: str = ""
    bus: list[tuple[str, ...]] = field(default_factory=list)
    truncated: bool = False

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        from ledprobe.verification.text import result_text

        return result_text(self, colour=False)

    def __repr__(self) -> str:
        return f"<{self.file}: {self.verdict}: {self.reason}>"

    def assert_passed(self) -> None:
        """Raise AssertionError, with the whole diagnosis as its text, unless it passed."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(f"{self.verdict}: {self.reason}\n\n{self}")

    def records(self) -> list[dict[str, Any]]:
        """The findings and then the verdict, as JSON Lines records."""
        names = (
            "start end verdict reason part order channel samplerate frames leds frame_rate suits"
        )
        verdict = {"type": "verdict", "line": "din"}
        verdict |= {name: getattr(self, name) for name in names.split()}
        timing = [asdict(measure) for measure in self.timing]
        records = [finding.to_dict() for finding in self.findings]
        records.append({**verdict, "resolution": 1 / self.samplerate, "timing": timing})
        return [{**record, "file": self.file} for record in records]
