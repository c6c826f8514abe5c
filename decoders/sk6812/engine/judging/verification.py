"""Verifies one line: events -> framing -> checks -> explain -> merge -> verdict."""

from collections import deque
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ledprobe.decoding.line import LineEnd
from ledprobe.electrical.current import CurrentEstimate
from ledprobe.listing.bus import bus_rows
from ledprobe.listing.totals import Totals
from ledprobe.verification.chain import Link
from ledprobe.verification.power import SupplyCheck
from ledprobe.verification.result import ChannelResult

from .. import kinds
from ..causes.recorder import Recorder
from ..checks import CHECKS, Line
from ..events import DIN, Event, Header, Reset, Words
from ..findings import Finding
from ..frames.framing import Framing
from ..frames.long_lows import Meant
from .explain import unexplained, unexplained_by_edges
from .merge import Merger
from .outlook import DieOutlook, takes_800_khz
from .result import Diagnosis, LineResult
from .timing import Histogram, Resets, Timing, Widths
from .verdict import Ending, judge_line

if TYPE_CHECKING:
    from ledprobe.verification.voltage import VoltageCheck

# Events wait for those that may explain them, until there are so many events or bits.
_EVENTS_HELD, _BITS_HELD = 2048, 1 << 17
# An analyzer's buffers hold less than this, so an earlier finding does not come from a loss.
_SECONDS_BEFORE_LOSS = 1
_MAY_NOT_BE_LEDS = "the channel may not be LED data; if it is, name it with --din"
# With one of these errors the signal suits no part, whatever its widths.
_UNFIT = ("marginal-bit", "long-high", "glitch", "stall", "timing", "word-size", "slow-edge")


class Verification:
    """Consumes the events of one DIN and its DOUT probes, from a file or as they happen."""

    def __init__(
        self,
        line: "Line",
        recorder: "Recorder",
        links: "Sequence[Link]" = (),
        supply: "SupplyCheck | None" = None,
        voltage: "VoltageCheck | None" = None,
        live: "bool" = False,
    ) -> None:
        """`supply` is shared by all lines of a capture. Only an analog line has a `voltage`."""
        self.line = line
        self._recorder = recorder
        self._excerpted = set()  # type: set[kinds.Kind]
        # For a caller that wants every finding with its places, and not only the diagnoses.
        self.kept_findings = None  # type: list[Finding] | None
        settings = line.plan.settings
        required = line.requirements
        self.current = CurrentEstimate(
            settings.part, settings.layout, required.colour_ma, max(required.leds, default=0)
        )
        self.voltage = voltage
        self._supply = supply
        self.totals = Totals()
        self.histograms = {}  # type: dict[str, Histogram]
        self._checks = [check(line) for check in CHECKS if check.applies_to(line)]
        self._links = {link.channel: link for link in links}
        self._merger = Merger()
        self._resets = Resets()
        self._outlook = DieOutlook(line.alphabet.clock)
        self._has_commands = False
        word = settings.layout.bits
        self._framing = Framing(word, {leds * word for leds in line.requirements.frame_leds})
        self._events_held = self._bits_held = self._most_bits = 0
        # For a live line: the latest findings, and an account of those before them.
        self._recent = deque() if live else None  # type: deque[Finding] | None
        self._trusted = Merger()

    def add(self, event: "Event") -> "list[Finding]":
        """Returns the findings that this event has settled: now and then many, mostly none."""
        settled = []
        if event.line != DIN and not isinstance(event, Finding):
            if isinstance(event, Words):
                self._links[event.channel].add(event)
            return []
        if isinstance(event, Words):
            if self._events_held >= _EVENTS_HELD or self._bits_held >= _BITS_HELD:
                settled = self.settle(has_ended=False)
            self._bits_held += event.bits
            self._most_bits = max(self._most_bits, event.bits)
            self.totals.add(event)
            self._outlook.add_words(event)
        elif self._events_held >= 8 * _EVENTS_HELD:
            settled = self.settle(has_ended=True)
        self._has_commands |= not isinstance(event, Words | Finding | Reset | Header)
        self._events_held += 1
        self._framing.add(event)
        if not isinstance(event, Reset):
            self._add_as_latched(event)
        return settled

    def _add_as_latched(self, event: "Event") -> None:
        if self._supply is not None:
            self._supply.add(event, self.current)
        if self.voltage is not None:
            self.voltage.add(event)

    def ends_in_usual_frame(self) -> bool:
        return self._framing.ends_in_usual_frame()

    def settle(self, has_ended: "bool", last: "Sequence[Event]" = ()) -> "list[Finding]":
        """Weigh the findings so far, and return those that stand.

        Unless the traffic `has_ended`, the latest frame waits: it may be a piece of a longer one.
        """
        self._events_held = self._bits_held = 0
        events, lows = self._framing.release(has_ended)
        events += last
        for low in lows:
            self._outlook.add_low(low)
            if low.meant is Meant.RESET:
                self._resets.add(low.length)
        found = [event for event in events if isinstance(event, Finding)]
        for check in self._checks:
            for event in events:
                check.add(event)
            found += check.findings()
        if self._supply is not None:
            found += self._supply.findings(self.current)
        standing = sorted(unexplained(found), key=lambda one: (one.ss, one.frame is not None))
        for finding in standing:
            self._merger.add(finding)
            self._outlook.add_finding(finding)
            self._want_excerpt(finding)
        if self.kept_findings is not None:
            self.kept_findings += standing
        if self._recent is not None and standing:
            self._recent.extend(finding for finding in standing if not last or finding.ss)
            self._trust_until(standing[-1].ss)
        return standing

    def _want_excerpt(self, finding: "Finding") -> None:
        kind = finding.kind
        is_trouble = kind.severity == kinds.ERROR or (kind.doubt and kind.severity != kinds.NOTE)
        if is_trouble and finding.line == DIN and kind.fault not in self._excerpted:
            self._excerpted.add(kind.fault)
            self._recorder.want(finding.ss)

    def release_edges(self) -> None:
        """Call it after each batch of events."""
        self._recorder.tidy(self._framing.waiting_since, self._most_bits)

    def _trust_until(self, now: "int") -> None:
        limit = now - _SECONDS_BEFORE_LOSS * self.line.alphabet.clock.rate
        while self._recent and self._recent[0].ss < limit:
            self._trusted.add(self._recent.popleft())

    def diagnoses(self) -> "list[Diagnosis]":
        """What has been settled so far."""
        return [finding for finding in self._merger.diagnoses() if finding.code]

    def finish(self, end: "LineEnd", ending: "Ending") -> "ChannelResult":
        self._add_as_latched(end)
        levels = [] if self.voltage is None else self.voltage.findings(end.source)
        self.settle(has_ended=True, last=[*levels, end])
        self._trust_until(end.es)
        diagnoses = (self._trusted if ending is Ending.LOSS else self._merger).diagnoses()
        plan, required = self.line.plan, self.line.requirements
        everything = [self._placed(one) for one in unexplained_by_edges(diagnoses)]
        guesses = plan.guesses
        is_only_noise = not self.totals.frames and any(
            finding.kind is kinds.NOISE for finding in everything
        )
        unsure = plan.may_not_be_leds or (
            is_only_noise and not plan.named and not self._has_commands
        )
        if unsure and not end.clock.unreadable:
            # Whatever was found would be advice about LEDs that may not be there.
            guesses, everything = [_MAY_NOT_BE_LEDS], []
        judgement = judge_line(
            everything, guesses, required.strict, required.expectation is not None, ending
        )
        result = ChannelResult(
            LineResult(end.channel, plan.settings.part.id, plan.settings.layout.order)
        )
        result.verdict = judgement.verdict
        result.reason = judgement.reason + "; the file is cut off" * (
            end.truncated and judgement.verdict == "fail"
        )
        result.frames, result.leds = self.totals.frames, self.totals.most_leds
        result.frame_rate, result.traffic = self.totals.frame_rate, self.totals.frames_text()
        result.findings = [
            finding for finding in everything if finding.code and not ending.excuses(finding.kind)
        ]
        result.bus = bus_rows(end.strips)
        result.assumed = plan.why_part and "{}: {}".format(plan.settings.part.id, plan.why_part)
        # After a loss, the widths may include some that the analyzer made up.
        if not unsure and (ending is not Ending.LOSS or result.verdict == "fail"):
            self._add_figures(result, end)
        return result

    def _placed(self, diagnosis: "Diagnosis") -> "Diagnosis":
        if diagnosis.kind is kinds.OVER_CURRENT and self._supply is not None:
            return diagnosis.saying(self._supply.peak_text())
        link = self._links.get(diagnosis.channel)
        is_located = diagnosis.kind in (kinds.CASCADE, kinds.DOUT_SILENT, kinds.DOUT_UNPROMPTED)
        return (
            diagnosis.saying("the data goes wrong {}: {}".format(link.place_text(), diagnosis.what))
            if link and is_located
            else diagnosis
        )

    def _add_figures(self, result: "ChannelResult", end: "LineEnd") -> None:
        alphabet, settings = self.line.alphabet, self.line.plan.settings
        found = {finding.kind for finding in result.findings}
        if self.totals.frames or end.strips:
            silent = {
                finding.channel for finding in result.findings if finding.kind is kinds.DOUT_SILENT
            }
            result.douts = {
                name: link.text(settings.part, name in silent) for name, link in self._links.items()
            }
        result.levels = None if self.voltage is None else self.voltage.levels
        # Widths from a few samples would only mislead.
        if end.clock.unreadable:
            return
        if self.current.peak is not None and kinds.INVERTED not in found:
            result.peak_amps = round(self.current.peak.amps, 5)
            result.peak_frame, result.draw_text = self.current.peak.frame, self.current.basis
        widths = Widths(end, alphabet, kinds.GLITCH in found)
        if not widths.pulses:
            return
        if takes_800_khz(settings.part):
            result.dies = self._outlook.outcomes(widths, self._has_commands)
        # So would widths that were read upside down.
        if kinds.INVERTED in found:
            return
        timing = Timing(widths, self._resets.histogram, alphabet)
        self.histograms = timing.histograms
        result.timing = timing.measures(settings.part)
        if not any(
            finding.severity == kinds.ERROR and finding.code in _UNFIT
            for finding in result.findings
        ):
            result.suits = timing.suitable_parts(
                settings.part, settings.layout.bits, self._has_commands
            )
