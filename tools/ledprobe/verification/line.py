"""Verifies one line: events -> checks -> explain -> merge -> verdict."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ledprobe.decoding.line import LineEnd
from ledprobe.electrical.current import CurrentEstimate
from ledprobe.listing.bus import bus_rows
from ledprobe.listing.totals import Totals
from ledprobe.verification.chain import Link
from ledprobe.verification.checks import CHECKS, Line
from ledprobe.verification.dies import DieOutlook, takes_800_khz
from ledprobe.verification.explain import unexplained, unexplained_by_edges
from ledprobe.verification.merge import Merger
from ledprobe.verification.power import SupplyCheck
from ledprobe.verification.result import ChannelResult, Diagnosis
from ledprobe.verification.timing import Histogram, Resets, Timing, bit_pulses, habit_of_line
from ledprobe.verification.verdict import judge_line
from sk6812.core import kinds
from sk6812.core.events import DIN, Event, Frame, Header, Reset, Words
from sk6812.core.findings import Finding

if TYPE_CHECKING:
    from ledprobe.verification.voltage import VoltageCheck

# Findings wait for those that may explain them, through so many events. Past the first number
# they are settled between two frames that are alike, so as not to part the pieces of a split one.
_EVENTS_HELD = (1024, 8192)
_BITS_HELD = 1 << 25
_MAY_NOT_BE_LEDS = "the channel may not be LED data; if it is, name it with --din"
# With one of these errors the signal suits no part, whatever its widths.
_UNFIT = ("marginal-bit", "long-high", "glitch", "stall", "timing", "word-size", "slow-edge")


class Verification:
    """Consumes the events of one DIN and its DOUT probes, from a file or as they happen."""

    def __init__(
        self,
        line: Line,
        links: Sequence[Link] = (),
        supply: SupplyCheck | None = None,
        voltage: "VoltageCheck | None" = None,
    ) -> None:
        """`supply` is shared by all lines of a capture. Only an analog line has a `voltage`."""
        self.line = line
        settings = line.plan.settings
        self.current = CurrentEstimate(settings.part, settings.layout, line.requirements.colour_ma)
        self.voltage = voltage
        self._supply = supply
        self.totals = Totals()
        self.histograms: dict[str, Histogram] = {}
        self._checks = [check(line) for check in CHECKS if check.applies_to(line)]
        self._links = {link.channel: link for link in links}
        self._merger = Merger()
        self._resets = Resets()
        self._outlook = DieOutlook(line.alphabet.clock)
        self._has_commands = False
        self._unsettled: list[Finding] = []
        self._events_held = self._bits_held = 0
        self._last_words_end: int | None = None
        self._last_bits = self._alike_frames = 0

    def add(self, event: Event) -> list[Finding]:
        """Returns the findings that this event has settled: now and then many, mostly none."""
        settled = []
        if isinstance(event, Finding):
            self._unsettled.append(event)
        elif event.line != DIN:
            if isinstance(event, Words):
                self._links[event.channel].add(event)
            return []
        elif isinstance(event, Reset):
            if event.complete and event.ss == self._last_words_end:
                self._resets.add(event.es - event.ss)
            return []
        elif isinstance(event, Words):
            settled = self._add_words(event)
        else:
            self._has_commands |= not isinstance(event, Header | LineEnd)
        self._events_held += 1
        if self._events_held >= 2 * _EVENTS_HELD[1]:
            settled += self.settle()
        for check in self._checks:
            check.add(event)
        if self._supply is not None:
            self._supply.add(event, self.current)
        if self.voltage is not None:
            self.voltage.add(event)
        return settled

    def _add_words(self, words: Words) -> list[Finding]:
        is_whole = isinstance(words, Frame) and words.bits % words.layout.bits == 0
        alike = is_whole and words.bits == self._last_bits
        self._last_bits, self._alike_frames = words.bits, (self._alike_frames + 1) * alike
        enough = _EVENTS_HELD[0] if self._alike_frames > 1 else _EVENTS_HELD[1]
        settled = (
            self.settle() if self._events_held >= enough or self._bits_held >= _BITS_HELD else []
        )
        self._bits_held += words.bits
        self._last_words_end = words.es
        self.totals.add(words)
        self._outlook.add_words(words)
        return settled

    def settle(self) -> list[Finding]:
        """Weigh the findings so far, and return those that stand. Call it between frames."""
        found, self._unsettled = self._unsettled, []
        self._events_held = self._bits_held = 0
        for check in self._checks:
            found += check.findings()
        if self._supply is not None:
            found += self._supply.findings(self.current)
        standing = sorted(unexplained(found), key=lambda one: (one.ss, one.frame is not None))
        for finding in standing:
            self._merger.add(finding)
            self._outlook.add_finding(finding)
            if finding.kind in kinds.SPLITTING_PAUSES:
                self._resets.take_back(finding.es - finding.ss)
        return standing

    def diagnoses(self) -> list[Diagnosis]:
        """What has been settled so far."""
        return [one for one in self._merger.diagnoses() if one.code]

    def finish(self, end: LineEnd) -> ChannelResult:
        if self.voltage is not None:
            self._unsettled += self.voltage.findings(end.source)
        self.add(end)
        self.settle()
        plan, required = self.line.plan, self.line.requirements
        everything = [self._placed(one) for one in unexplained_by_edges(self._merger.diagnoses())]
        guesses = plan.guesses
        is_only_noise = not self.totals.frames and any(
            one.kind is kinds.NOISE for one in everything
        )
        unsure = plan.may_not_be_leds or (
            is_only_noise and not plan.named and not self._has_commands
        )
        if unsure and not end.clock.unreadable:
            # Whatever was found would be advice about LEDs that may not be there.
            guesses, everything = [_MAY_NOT_BE_LEDS], []
        judgement = judge_line(
            everything, guesses, required.strict, required.expectation is not None
        )
        result = ChannelResult(
            verdict=judgement.verdict,
            reason=judgement.reason
            + "; the file is cut off" * (end.truncated and judgement.verdict == "fail"),
            part=plan.settings.part.id,
            order=plan.settings.layout.order,
            channel=end.channel,
            frames=self.totals.frames,
            leds=self.totals.most_leds,
            frame_rate=self.totals.frame_rate,
            traffic=self.totals.frames_text(),
            findings=[one for one in everything if one.code],
            bus=bus_rows(end.strips),
        )
        if not unsure:
            self._add_figures(result, end)
        return result

    def _placed(self, diagnosis: Diagnosis) -> Diagnosis:
        if diagnosis.kind is kinds.OVER_CURRENT and self._supply is not None:
            return diagnosis.saying(self._supply.peak_text())
        link = self._links.get(diagnosis.channel)
        is_located = diagnosis.kind in (kinds.CASCADE, kinds.DOUT_SILENT, kinds.DOUT_UNPROMPTED)
        return diagnosis.located(link.place_text()) if link and is_located else diagnosis

    def _add_figures(self, result: ChannelResult, end: LineEnd) -> None:
        alphabet, settings = self.line.alphabet, self.line.plan.settings
        found = {one.kind for one in result.findings}
        if self.totals.frames or end.strips:
            silent = {one.channel for one in result.findings if one.kind is kinds.DOUT_SILENT}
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
        pulses = bit_pulses(end.pulses, alphabet, kinds.GLITCH in found)
        if not pulses:
            return
        habit = habit_of_line(pulses, alphabet, end.digits)
        resets = self._resets.histogram
        if takes_800_khz(settings.part):
            result.dies = self._outlook.outcomes(
                habit, min(resets, default=None), self._has_commands
            )
        # So would widths that were read upside down.
        if kinds.INVERTED in found:
            return
        timing = Timing(pulses, habit, resets, alphabet, end.digits)
        self.histograms = timing.histograms
        result.timing = timing.measures(settings.part)
        if not any(one.severity == kinds.ERROR and one.code in _UNFIT for one in result.findings):
            result.suits = timing.suitable_parts(
                settings.part, settings.layout.bits, self._has_commands
            )
