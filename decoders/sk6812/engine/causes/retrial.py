"""Verifies an excerpt of a line in the same way as the whole line, to try a cause on it."""

from ..checks.base import Context
from ..clock import Clock
from ..demands import Demands
from ..detect.plan import plan_line
from ..detect.waveform import Waveform
from ..events import Frame
from ..judging.verification import Verification
from ..parts import SK6812
from ..reader import Reader
from ..settings import Choices
from .evidence import Evidence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..detect.plan import LinePlan
    from ..events import Event  # noqa: F401 (for a type comment)
    from ..findings import Finding  # noqa: F401 (for a type comment)
    from ..frames.framing import Framed  # noqa: F401 (for a type comment)
    from .pulses import Pulses


class Retrial:
    """Only DIN's pulses are judged. An excerpt has no DOUT, volts, or place in an expectation."""

    def __init__(self, reader: "Reader", choices: "Choices", demands: "Demands") -> None:
        self._reader = reader
        self._choices = choices
        counts = list(demands.frame_leds)
        self._demands = Demands(counts if len(counts) == 1 else (), demands.partial)

    def __call__(self, pulses: "Pulses") -> Evidence:
        level, edges, length = pulses.as_edges()
        waveform = Waveform(level, edges, length, Clock(pulses.rate))
        plan, line = self._plan(waveform), self._reader
        events = []  # type: list[Event]
        reader = Reader(plan, waveform, line.family, events.append, make_slicer=line.make_slicer)
        reader.count_pulses()
        for piece, until in waveform.pieces():
            reader.feed([piece], until)
        reader.finish()
        settled = []  # type: list[tuple[list[Finding], Framed]]
        verification = Verification(Context(plan, reader.alphabet, self._demands), line.family)
        verification.listeners.append(lambda standing, framed: settled.append((standing, framed)))
        for event in events:
            verification.add(event)
        end = reader.end()
        result = verification.finish(end)
        latched = [event for event in events if isinstance(event, Frame)]
        findings = [finding for standing, _ in settled for finding in standing]
        as_meant = (event for _, framed in settled for event in framed.events)
        meant = [event for event in as_meant if isinstance(event, Frame)]
        leds = max(self._demands.leds, default=None)
        settings = plan.settings
        return Evidence(
            pulses,
            settings.part,
            settings.layout,
            leds,
            result,
            findings,
            latched,
            meant,
            end.meant_highs,
            plan.size_is_sure,
        )

    def _plan(self, waveform: "Waveform") -> "LinePlan":
        part = self._reader.plan.settings.part
        if self._choices.part is not None or part.family != SK6812 or part.rests_high:
            return self._plan_as(part.id, waveform)
        # The word size is found anew, since the fault may have misled the first look at the line.
        plan = self._plan_as(None, waveform)
        # Slow bits can pass for another part's. Here they are held against the default one.
        is_other_part = plan.guesses or plan.settings.part.family != SK6812
        return self._plan_as(SK6812, waveform) if is_other_part else plan

    def _plan_as(self, part: "str | None", waveform: "Waveform") -> "LinePlan":
        # The excerpt is already the way up that the reader takes.
        given, invert = self._choices, self._reader.plan.settings.part.rests_high
        choices = Choices(part, given.order, invert, given.threshold, given.timing)
        leds, make_slicer = self._demands.leds, self._reader.make_slicer
        return plan_line(waveform, choices, expected_leds=leds, make_slicer=make_slicer)
