"""The outcome of judging one line."""

from collections import OrderedDict, namedtuple

from ..value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any, Literal  # novermin

    from ..checks.known_data import Difference  # noqa: F401 (for a type comment)
    from ..kinds import Kind

    Verdict = Literal["pass", "fail", "inconclusive"]
    # "unresolved": a width is too near a limit to be placed on either side of it.
    Status = Literal["ok", "unresolved", "outside"]
    Outcome = Literal["works", "risk", "fails"]

# One place at which a fault showed. The time is in seconds.
Occurrence = namedtuple("Occurrence", "time frame led bit")

# How one measured die would fare. The reason is empty if it works.
DieOutcome = namedtuple("DieOutcome", "id outcome reason")

# Widths to send in place of the driver's, in seconds. Each is a whole number of ticks.
Suggestion = namedtuple("Suggestion", "t0h t1h period tick")

# One frame's wire bytes as the driver meant them, and as the LEDs show them.
Colours = namedtuple("Colours", "layout meant shown")


def distinct(texts: "Iterable[str]") -> "list[str]":
    """Each text once, in the order in which they first come."""
    return list(OrderedDict.fromkeys(texts))


def _record(source: "object", names: "Iterable[str]") -> "dict[str, Any]":
    return {name: getattr(source, name) for name in names}


class Diagnosis(Value):
    """One finding, however often it showed. The place is that of its first occurrence."""

    shown = ("code", "severity", "channel", "message")

    def __init__(
        self,
        kind: "Kind",
        line: "str",
        channel: "str",
        start: "float",
        end: "float",
        what: "str",
        message: "str",
        count: "int",
        frames: "int",
        rhythm: "str | None",
        occurrences: "list[Occurrence]",
    ) -> None:
        self.kind = kind
        self.line = line
        self.channel = channel
        self.start = start
        self.end = end
        # The fault alone, and then with its count and place.
        self.what = what
        self.message = message
        self.count = count
        self.frames = frames
        self.rhythm = rhythm
        self.occurrences = occurrences
        self.frame = occurrences[0].frame  # type: int | None
        self.led = occurrences[0].led  # type: int | None
        self.bit = occurrences[0].bit  # type: int | None
        self.code = kind.code
        self.severity = kind.severity
        self.effect = kind.effect
        self.cause = kind.cause
        self.cure = kind.cure

    def saying(self, what: "str") -> "Diagnosis":
        """The same in other words, with the same count and place."""
        return self.replace(what=what, message=what + self.message[len(self.what) :])

    def to_dict(self) -> "dict[str, Any]":
        names = "code severity line start end message count frames frame led bit rhythm"
        record = {"type": "finding"}  # type: dict[str, Any]
        record.update(_record(self, names.split()))
        record["occurrences"] = [occurrence._asdict() for occurrence in self.occurrences]
        record.update(_record(self, ("effect", "cause", "cure", "channel")))
        return record


class Cause(Value):
    """Why a line fails, or what leaves its verdict open."""

    shown = ("id", "channel", "summary", "effect", "cure", "confirmed", "suggested", "mistake")

    def __init__(
        self,
        id: "str",
        channel: "str",
        summary: "str",
        effect: "str",
        cure: "str",
        confirmed: "bool" = False,
        suggested: "Suggestion | None" = None,
        headline: "str" = "",
        check: "str" = "",
        findings: "Sequence[Diagnosis]" = (),
        dies: "Sequence[DieOutcome]" = (),
        colours: "Colours | None" = None,
        mistake: "str | None" = None,
    ) -> None:
        self.id = id
        self.channel = channel
        self.summary = summary
        self.effect = effect
        self.cure = cure
        # Undoing it removed its errors.
        self.confirmed = confirmed
        self.suggested = suggested
        # For a mismatch: which mistake turns what was meant into what was sent.
        self.mistake = mistake
        # The rest is for people: the cause in a few words, and how it was confirmed.
        self.headline = headline
        self.check = check
        self.findings = list(findings)
        # How the dies fare, where only the cause shows that.
        self.dies = list(dies)
        self.colours = colours

    @property
    def codes(self) -> "list[str]":
        return distinct(finding.code for finding in self.findings)

    def to_dict(self) -> "dict[str, Any]":
        names = "id channel summary effect cure confirmed codes suggested mistake"
        record = _record(self, names.split())
        record["suggested"] = self.suggested and self.suggested._asdict()
        return record


class Measure(Value):
    """One row of the timing table, in seconds. The margin is negative outside the limits."""

    shown = (
        "name", "count", "minimum", "typical", "maximum", "limit_min", "limit_max", "margin",
        "status", "mean", "mean_error",
    )  # fmt: skip

    def __init__(
        self,
        name: "str",
        count: "int",
        minimum: "float",
        typical: "float",
        maximum: "float",
        limit_min: "float",
        limit_max: "float | None",
        margin: "float",
        status: "Status",
        mean: "float | None" = None,
        mean_error: "float | None" = None,
    ) -> None:
        self.name = name
        self.count = count
        self.minimum = minimum
        self.typical = typical
        self.maximum = maximum
        self.limit_min = limit_min
        self.limit_max = limit_max
        self.margin = margin
        self.status = status
        # For a steady width that could be measured finer than a sample.
        self.mean = mean
        self.mean_error = mean_error

    @property
    def usual(self) -> float:
        """The mean where it is known, and else the median."""
        return self.mean or self.typical

    def to_dict(self) -> "dict[str, Any]":
        return _record(self, self.shown)


class LineResult:
    """The verdict on one DIN with its DOUT probes, and its figures. True if it passed."""

    def __init__(self, channel: "str", part: "str", order: "str") -> None:
        self.channel = channel
        self.part = part
        self.order = order
        # What the verdict takes for granted, such as the part.
        self.assumed = ""
        self.verdict = "inconclusive"  # type: Verdict
        self.reason = ""
        self.findings = []  # type: list[Diagnosis]
        self.causes = []  # type: list[Cause]
        # The whole frames, the LEDs in the longest of them, and all of that in words.
        self.frames = 0
        self.leds = 0
        self.frame_rate = None  # type: float | None
        self.traffic = ""
        # The frames were ledprobe's test pattern, so every bit that was meant is known.
        self.pattern = False
        # For the test pattern: how many bits arrived as meant, and to what LEDs, in words.
        self.proof = ""
        # The first few frames that differ from what is known to be meant.
        self.differences = []  # type: list[Difference]
        # What each DOUT probe showed, in words, and the strips that an SK6112 bus showed.
        self.douts = OrderedDict()  # type: dict[str, str]
        self.strips = []  # type: list[Any]
        # False where the figures below would mislead, and are left empty.
        self.is_measured = False
        self.timing = []  # type: list[Measure]
        self.suits = []  # type: list[str]
        self.dies = []  # type: list[DieOutcome]

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def why(self) -> str:
        """The reason in words: the causes of a failure, and else what `reason` says."""
        if self.verdict != "fail" or not self.causes:
            return self.reason
        return "; ".join(distinct(cause.headline for cause in self.causes))

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return "<{}: {}: {}>".format(self.channel, self.verdict, self.reason)

    def to_dict(self) -> "dict[str, Any]":
        names = "verdict reason part order channel frames leds frame_rate suits assumed pattern"
        record = _record(self, names.split())
        record["causes"] = [cause.to_dict() for cause in self.causes]
        record["timing"] = [measure.to_dict() for measure in self.timing]
        record["dies"] = [die._asdict() for die in self.dies]
        return record
