"""Verifies one line: events -> frames as meant -> checks -> explain -> merge -> verdict."""

from .. import kinds
from ..events import DIN, Header, Reset, Words
from ..findings import Finding
from ..frames.framing import Framing
from ..frames.totals import Totals
from .explain import unexplained, unexplained_by_edges
from .merge import Merger
from .outlook import DieOutlook, takes_800_khz
from .result import LineResult
from .timing import Widths
from .verdict import Ending, judge_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence  # noqa: F401 (for a type comment)

    from ..checks.base import Check, Context
    from ..events import Event, LineEnd
    from ..family import Family
    from ..frames.framing import Framed  # noqa: F401 (for a type comment)
    from .link import Link
    from .result import Diagnosis
    from .timing import Histogram  # noqa: F401 (for a type comment)

# Events wait for those that may explain them, until there are so many events or bits.
_EVENTS_HELD, _BITS_HELD = 2048, 1 << 17
_MAY_NOT_BE_LEDS = "the channel may not be LED data; if it is, name it with --din"
# With one of these errors the signal suits no part, whatever its widths.
_UNFIT = ("marginal-bit", "long-high", "glitch", "stall", "timing", "word-size", "slow-edge")


class Verification:
    """Consumes the events of one DIN and its DOUT probes, from a file or as they happen."""

    def __init__(
        self,
        context: "Context",
        family: "Family",
        links: "Sequence[Link]" = (),
        more_checks: "Sequence[Check]" = (),
    ) -> None:
        self.context = context
        # Each is given the findings that stand, and the frames as meant, as they are settled.
        self.listeners = []  # type: list[Callable[[list[Finding], Framed], None]]
        self.totals = Totals()
        self.histograms = {}  # type: Mapping[str, Histogram]
        self._family = family
        self._checks = [check(context) for check in family.checks if check.applies_to(context)]
        self._checks += more_checks
        self._links = links
        self._merger = Merger()
        self._timing = family.timing_class(context.alphabet)
        self._outlook = DieOutlook(context.alphabet.clock)
        self._has_commands = False
        word = context.plan.settings.layout.bits
        required_bits = {leds * word for leds in context.demands.frame_leds}
        self.framing = Framing(word, required_bits, context.demands.partial)
        self._events_held = self._bits_held = 0

    def add(self, event: "Event") -> "list[Finding]":
        """Returns the findings that this event has settled: now and then many, mostly none."""
        if event.line != DIN and not isinstance(event, Finding):
            for link in self._links:
                link.add(event)
            return []
        settled = []
        if isinstance(event, Words):
            self._look_ahead(event)
            if self._events_held >= _EVENTS_HELD or self._bits_held >= _BITS_HELD:
                settled = self.settle(has_ended=False)
            self._bits_held += event.bits
            self.totals.add(event)
            self._outlook.add_words(event)
        elif self._events_held >= 8 * _EVENTS_HELD:
            settled = self.settle(has_ended=True)
        self._events_held += 1
        self.framing.add(event)
        if not isinstance(event, Reset):
            if not isinstance(event, (Words, Finding, Header)):
                self._has_commands = True
                self._timing.add_exchange(event)
            self._add_latched(event)
        return settled

    def _look_ahead(self, words: "Words") -> None:
        """For a subclass: DIN's words, before they can settle what came earlier."""

    def _add_latched(self, event: "Event") -> None:
        """For a subclass: each event but for resets, with the frames as the LEDs latch them."""

    def settle(self, has_ended: "bool", end: "LineEnd | None" = None) -> "list[Finding]":
        """Weigh the findings so far, and return those that stand.

        Unless the traffic `has_ended`, the latest frame waits: it may be a piece of a longer one.
        """
        self._events_held = self._bits_held = 0
        framed = self.framing.release(has_ended)
        for low in framed.other_lows:
            self._outlook.add_low(low)
        self._outlook.add_resets(framed.resets)
        self._timing.add_resets(framed.resets)
        events = framed.events + ([] if end is None else [end])
        found = [event for event in events if isinstance(event, Finding)]
        for check in self._checks:
            for event in events:
                check.add(event)
            found += check.findings()
        standing = unexplained(found, self._family.explains)
        standing.sort(key=lambda finding: (finding.ss, finding.frame is not None))
        for finding in standing:
            self._merger.add(finding)
            self._outlook.add_finding(finding)
        for listener in self.listeners:
            listener(standing, framed)
        return standing

    def diagnoses(self) -> "list[Diagnosis]":
        """What has been settled so far."""
        return [finding for finding in self._merger.diagnoses() if finding.code]

    def finish(self, end: "LineEnd", ending: "Ending" = Ending.WHOLE) -> "LineResult":
        """The result, still without its causes."""
        self.settle(has_ended=True, end=end)
        plan, demands = self.context.plan, self.context.demands
        diagnoses, guesses = unexplained_by_edges(self._final_diagnoses(end, ending)), plan.guesses
        is_unsure = self._may_not_be_leds(diagnoses)
        if is_unsure and not end.clock.unreadable:
            # Whatever was found would be advice about LEDs that may not be there.
            guesses, diagnoses = [_MAY_NOT_BE_LEDS], []
        part = plan.settings.part.id
        result = LineResult(end.channel, part, plan.settings.layout.order)
        result.assumed = plan.why_part and "{}: {}".format(part, plan.why_part)
        result.verdict, result.reason = judge_line(
            diagnoses, guesses, demands.strict, demands.has_colours, ending
        )
        if end.truncated and result.verdict == "fail":
            result.reason += "; the file is cut off"
        result.findings = [
            finding for finding in diagnoses if finding.code and not ending.excuses(finding.kind)
        ]
        result.frames, result.leds = self.totals.frames, self.totals.most_leds
        result.frame_rate, result.traffic = self.totals.frame_rate, self.totals.frames_text()
        result.strips = end.strips
        # After a loss, the widths may include some that the analyzer made up.
        result.is_measured = not is_unsure and (
            ending is not Ending.LOSS or result.verdict == "fail"
        )
        if result.is_measured:
            self._add_figures(result, end)
        for check in self._checks:
            check.add_to(result)
        return result

    def _final_diagnoses(self, end: "LineEnd", ending: "Ending") -> "list[Diagnosis]":
        return self._located(self._merger.diagnoses())

    def _located(self, diagnoses: "list[Diagnosis]") -> "list[Diagnosis]":
        for link in self._links:
            diagnoses = [link.located(diagnosis) for diagnosis in diagnoses]
        return diagnoses

    def _may_not_be_leds(self, diagnoses: "Sequence[Diagnosis]") -> bool:
        plan = self.context.plan
        has_noise = any(finding.kind is kinds.NOISE for finding in diagnoses)
        is_only_noise = has_noise and not self.totals.frames and not self._has_commands
        return plan.may_not_be_leds or (is_only_noise and not plan.named)

    def _add_figures(self, result: "LineResult", end: "LineEnd") -> None:
        alphabet, settings = self.context.alphabet, self.context.plan.settings
        for link in self._links if self.totals.frames or end.strips else ():
            result.douts[link.channel] = link.text(settings.part, result.findings)
        # Widths from a few samples would only mislead.
        if end.clock.unreadable:
            return
        found = {finding.kind for finding in result.findings}
        widths = Widths(end, alphabet, kinds.GLITCH in found)
        if not widths.pulses:
            # An exchange may have no bits at all.
            result.timing = self._timing.measures(settings.part)
            return
        if result.verdict == "pass" and kinds.MAYBE_SLOW_ZEROS in found:
            widths.take_as_read()
        if takes_800_khz(settings.part):
            result.dies = self._outlook.outcomes(widths)
        # So would widths that were read upside down.
        if kinds.INVERTED in found:
            return
        self._timing.take_widths(widths)
        self.histograms = self._timing.histograms
        result.timing = self._timing.measures(settings.part)
        if not any(kind.severity == kinds.ERROR and kind.code in _UNFIT for kind in found):
            result.suits = self._timing.suitable_parts(
                settings.part, settings.layout.bits, self._has_commands
            )
