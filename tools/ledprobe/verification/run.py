"""Verifies a capture: every line of it, in one pass."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from ledprobe.capture import Capture
from ledprobe.decoding import Decoding, Progress
from ledprobe.decoding.line import LineDecoder
from ledprobe.electrical.options import Quantity
from ledprobe.errors import LedprobeError
from ledprobe.inputs import Input, open_with
from ledprobe.options import DecodeOptions, Options, check_options, options_from
from ledprobe.verification.channel import ChannelVerification
from ledprobe.verification.level_shifter import with_edge_delays
from ledprobe.verification.power import SupplyCheck
from ledprobe.verification.requirements import Counts, Leds, Requirements, make_requirements
from ledprobe.verification.result import ChannelResult, Result
from ledprobe.verification.text import result_text
from ledprobe.verification.unjudged import unjudged_channels
from ledprobe.verification.verdict import judge_capture
from sk6812.engine import kinds
from sk6812.engine.causes.investigation import Investigation
from sk6812.engine.checks import Context
from sk6812.engine.detect.gen2 import GEN2_SIGNS
from sk6812.engine.events import Event
from sk6812.engine.judging.link import Link
from sk6812.engine.judging.outlook import worst_outcomes
from sk6812.engine.judging.verdict import Ending, Judgement
from sk6812.engine.parts import PARTS, SK6112
from sk6812.engine.settings import Choices

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ledprobe.expect.loading import Expect

# Is given each line as it joins, and returns what is to see that line's events.
Observe = Callable[[LineDecoder], Callable[[Event], None]]


class CaptureVerification:
    """A `Verification` for each line that the decoding has, and the verdict on them all."""

    def __init__(
        self,
        capture: Capture,
        options: Options,
        requirements: Requirements,
        progress: Progress = lambda share: None,
        known_gen2: Collection[int] = (),
    ) -> None:
        expectation = requirements.expectation
        if expectation and expectation.part and options.part is None:
            options = replace(
                options, part=expectation.part, order=options.order or expectation.order
            )
        _refuse_gen2_requirements(options, requirements)
        self._capture = capture
        self._options, self._requirements = options, requirements
        self._supply = SupplyCheck(requirements.supply_amps, capture.live)
        self.lines: dict[LineDecoder, ChannelVerification] = {}
        self.investigations: dict[LineDecoder, Investigation] = {}
        # Without --din, what names no channel is for the first line, as on a capture of one.
        self._bare_is_for_all = options.din is not None
        self.decoding = Decoding(
            capture,
            options,
            progress,
            every_line=True,
            expected_leds=lambda channel, is_first: (
                self._required_of(channel, is_first).expected_leds
            ),
            known_gen2=known_gen2,
            on_join=self._join,
        )

    def _required_of(self, channel: int, is_first: bool) -> Requirements:
        return self._requirements.for_line(
            self._capture, channel, is_first or self._bare_is_for_all
        )

    def _join(self, decoder: LineDecoder) -> None:
        decoder.reader.count_pulses()
        verification = self.lines[decoder] = self._verification(decoder)
        options = self._options
        choices = Choices(
            options.part, options.order, options.invert, options.threshold, options.timing
        )
        self.investigations[decoder] = Investigation(decoder.reader, verification, choices)
        decoder.on_edges = self.investigations[decoder].record

    def _verification(self, decoder: LineDecoder) -> ChannelVerification:
        plan, capture, family = decoder.plan, self._capture, decoder.reader.family
        links = [
            Link(
                capture.channels[probe.source].name,
                capture.channels[probe.dout].name,
                probe.leds_before_source,
                probe.leds_before,
            )
            for probe in plan.probes
        ]
        required = self._required_of(plan.din, is_first=not self.lines)
        context = Context(plan, decoder.alphabet, required.demands)
        if plan.may_not_be_leds or decoder.alphabet.clock.unreadable:
            return ChannelVerification(context, family, required, links, live=capture.live)
        voltage = None
        if plan.din in capture.analog:
            # Imported here, so that a logic capture does not pay for it.
            from ledprobe.verification.voltage import VoltageCheck

            threshold = self._options.threshold_volts
            voltage = VoltageCheck(context, capture, plan.din, required, threshold)
        verification = ChannelVerification(
            context, family, required, links, self._supply, voltage, capture.live
        )
        self._supply.connect(decoder.source, verification.current)
        return verification

    def run(self, observe: Observe | None = None) -> Result:
        observers: dict[LineDecoder, Callable[[Event], None]] = {}
        for batch in self.decoding.batches():
            for decoder, events in batch:
                add = self.lines[decoder].add
                for event in events:
                    add(event)
                if observe is not None:
                    see = observers.get(decoder) or observers.setdefault(decoder, observe(decoder))
                    for event in events:
                        see(event)
        return self.result()

    def result(self, ending: Ending = Ending.WHOLE) -> Result:
        """Call it once, when no more events will come."""
        decoding, capture = self.decoding, self._capture
        self._supply.load.finish()
        channels = [self.lines[line].finish(line.end(), ending) for line in decoding.lines]
        for decoder, channel in zip(decoding.lines, channels, strict=True):
            self.investigations[decoder].add_causes(channel, ending)
            if not channel.passed:
                self._add_edge_delays(channel, decoder.plan.din, channels)
        findings = [finding for channel in channels for finding in channel.findings]
        findings.sort(key=lambda one: kinds.GRAVEST_FIRST.index(one.severity))
        judgements = [
            (channel.channel, Judgement(channel.verdict, channel.reason)) for channel in channels
        ]
        doubts = list(unjudged_channels(capture, decoding.plan, self._requirements))
        verdict, reason = judge_capture(judgements, findings, doubts)
        if verdict == "pass":
            caveats = (
                channel.levels.caveat
                for channel in channels
                if channel.levels and channel.levels.caveat
            )
            proofs = (
                f"on {channel.channel}, " * (len(channels) > 1) + channel.proof
                for channel in channels
                if channel.proof
            )
            reason = "; ".join([reason, *dict.fromkeys(caveats), *proofs])
        clock = decoding.clock
        span = clock.seconds(0), clock.seconds(decoding.length)
        result = Result(capture.name, clock.rate, *span, channels)
        result.verdict, result.reason, result.findings = verdict, reason, findings
        if verdict != "pass":
            from sk6812.engine.causes.naming import of_all_lines
            from sk6812.engine.causes.unknown import open_question

            causes = of_all_lines(channels, verdict)
            result.causes = causes or [open_question(reason, channels[0].channel)]
        result.dies = worst_outcomes(channel.dies for channel in channels)
        if len(channels) > 1 and (peak := self._supply.load.peak):
            result.peak_amps, result.peak_frame = round(peak.amps, 5), None
        result.notes, result.truncated = decoding.notes + self._notes(channels), capture.truncated
        result.text = result_text(result, colour=False)
        return result

    def _add_edge_delays(self, line: ChannelResult, din: int, lines: list[ChannelResult]) -> None:
        shifter = self.decoding.plan.shifters[din].before(din)
        if shifter is None:
            return
        index, delays = shifter
        source = self._capture.channels[index].name
        passes = any(other.channel == source and other.passed for other in lines)
        line.causes = [with_edge_delays(cause, source, delays, passes) for cause in line.causes]

    def _notes(self, channels: list[ChannelResult]) -> list[str]:
        required, notes = self._requirements, []
        if len(channels) > 1 and required.has_bare and not self._bare_is_for_all:
            first = channels[0].channel
            notes.append(
                f"--leds and --expect apply to {first} alone; for every line, add --din all"
            )
        if (required.vdd or required.probe) and not any(channel.levels for channel in channels):
            notes.append("--vdd and --probe had no effect: no line has voltages to judge")
        return notes


def _refuse_gen2_requirements(options: Options, requirements: Requirements) -> None:
    check_options(options)
    if options.part is None or PARTS[options.part.lower()].family == SK6112:
        return
    if requirements.strips or requirements.currents:
        raise LedprobeError(f"--strips and --current are for SK6112, not {options.part}")
    if any(len(leds) > 1 for leds in (requirements.leds, *requirements.leds_by_channel.values())):
        raise LedprobeError(
            f"a count for each strip is for SK6112, not {options.part}; "
            "for several channels write it like --leds D0=60,D1=30"
        )


def verify_capture(
    source: Input,
    options: Options,
    requirements: Requirements,
    progress: Progress = lambda share: None,
    observe: Observe | None = None,
) -> tuple[Result, CaptureVerification]:
    """A line that turns out to be Gen2 only late is verified again, and `observe` sees it anew."""
    check_options(options)
    capture = open_with(source, options)
    verification = CaptureVerification(capture, options, requirements, progress)
    result = verification.run(observe)
    decoding = verification.decoding
    suspects = [
        line.plan
        for line, channel in zip(decoding.lines, result.channels, strict=True)
        if any(finding.code in GEN2_SIGNS for finding in channel.findings)
    ]
    if late := decoding.search_for_gen2(suspects):
        verification = CaptureVerification(capture, options, requirements, progress, late)
        result = verification.run(observe)
    return result, verification


def verify(
    path: Input,
    *,
    leds: Leds | None = None,
    expect: "Expect | None" = None,
    strips: int | None = None,
    current: Counts | None = None,
    strict: bool = False,
    vdd: Quantity | None = None,
    probe: Quantity | None = None,
    supply: Quantity | None = None,
    colour_ma: Quantity | None = None,
    partial: bool = False,
    matrix: str | tuple[int, int] | None = None,
    **options: "Unpack[DecodeOptions]",
) -> Result:
    """Verify a capture. The keywords are the options of `ledprobe verify`."""
    chosen = options_from(options)
    requirements = make_requirements(
        chosen,
        leds,
        expect,
        strips,
        current,
        strict,
        vdd,
        probe,
        supply,
        colour_ma,
        partial,
        matrix,
    )
    return verify_capture(path, chosen, requirements)[0]
