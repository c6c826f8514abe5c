"""Verifies one capture."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ledprobe.decoding import Decoding, Progress
from ledprobe.errors import LedprobeError
from ledprobe.listing.bus import bus_rows
from ledprobe.listing.totals import Totals
from ledprobe.options import DecodeOptions, Options
from ledprobe.verification.bus import Census
from ledprobe.verification.causes import Causes
from ledprobe.verification.chain import Chain
from ledprobe.verification.demands import Demands, make_demands
from ledprobe.verification.ledger import Ledger
from ledprobe.verification.lengths import Lengths
from ledprobe.verification.result import Diagnosis, Result, Verdict
from ledprobe.verification.splits import Splits
from ledprobe.verification.timing import Histogram, Widths, measure, suitable_parts
from sk6812.core.clock import plural
from sk6812.core.events import DIN, Event, Frame, Reset, Source, Words
from sk6812.core.findings import ERROR, WARNING, Finding
from sk6812.core.parts import SK6112
from sk6812.core.settings import OTHER_WORD

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ledprobe.verification.expected import Expect


# With one of these errors the signal suits no part, whatever its widths.
_UNFIT = ("marginal-bit", "long-high", "glitch", "stall", "timing")


class Verification:
    """`run` decodes the capture; `watch` sees each of its events."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        options: Options,
        demands: Demands,
        progress: Progress = lambda share: None,
    ) -> None:
        expectation = demands.expectation
        if expectation and expectation.part and options.part is None:
            options = replace(
                options, part=expectation.part, order=options.order or expectation.order
            )
        self._options = options
        self._demands = demands
        self.decoding = decoding = Decoding(path, options, progress, demands.word_hint)
        self._settings = decoding.plan.settings
        if (
            (demands.strips or demands.currents)
            and options.part
            and self._settings.part.family != SK6112
        ):
            raise LedprobeError(f"--strips and --current are for SK6112, not {options.part}")
        self._ledger = Ledger()
        self._totals = Totals()
        self._lengths = Lengths()
        self._splits = Splits(self._settings.layout.bits, decoding.clock)
        self._census = Census()
        self._chain = Chain()
        self._widths = Widths(decoding.session.alphabet, decoding.clock)
        decoding.din_slicer.pulse_sink = self._widths.add_pulses
        self._comparison = None
        if expectation is not None:
            from ledprobe.verification.comparison import Comparison

            self._comparison = Comparison(expectation, self._settings.layout.order)
        self._gen2_seen = False
        self._doubts: list[str] = []
        self.histograms: dict[str, Histogram] = {}

    def run(self, watch: Callable[[Event], None] = lambda event: None) -> Result:
        causes = Causes(self._ledger, self._judge)
        frame_end = None
        for event in self.decoding:
            watch(event)
            if isinstance(event, Reset):
                if event.complete and event.ss == frame_end:
                    self._widths.add_reset(event.es - event.ss)
                continue
            self._totals.add(event)
            causes.add(event)
            if isinstance(event, Words):
                if event.line == DIN:
                    frame_end = event.es
                else:
                    self._chain.add(event)
        causes.end_frame()
        self.histograms = self._widths.histograms(self.decoding.session.protocols[0].reader.table())
        self._check_whole_capture()
        self._drop_consequences()
        return self._result()

    def _judge(self, event: Event, explained: bool) -> None:
        if not isinstance(event, Frame):
            self._gen2_seen = True
            self._census.add(event)
        elif not explained:
            self._splits.add(event)
            self._lengths.add(event)
        if self._comparison is not None:
            self._comparison.add(event, explained)

    def _find(self, code: str, what: str, severity: str | None = None, kind: str = "") -> None:
        """A finding on the capture as a whole."""
        source = Source(DIN, self.decoding.clock)
        self._ledger.add(Finding(source, 0, self.decoding.length, code, what, severity, kind))

    def _check_whole_capture(self) -> None:
        decoding, demands, ledger = self.decoding, self._demands, self._ledger
        if decoding.clock.unreadable:
            return
        # A driver whose resets are all short has not paused.
        paused = 0 < 2 * ledger.frames_with("short-reset") <= self._totals.frames
        for finding in self._lengths.findings(demands.leds, decoding.strips, paused):
            ledger.add(finding)
        self._check_word_size()
        self._check_zeros()
        wrong, self._doubts = self._census.check(
            decoding.strips, demands.strips, demands.leds, demands.currents
        )
        if wrong:
            self._find("mismatch", "; ".join(wrong), kind="bus")
        if demands.leds and not (self._totals.frames or any(one.leds for one in decoding.strips)):
            self._doubts.append("the capture has no whole frame or readback to count LEDs in")
        comparison = self._comparison
        if comparison is not None:
            if mismatch := comparison.finding():
                ledger.add(mismatch)
            elif comparison.missing and (comparison.cut or not self._has_traffic):
                self._doubts.append(comparison.missing)
            elif comparison.missing:
                self._find("mismatch", comparison.missing)

    def _check_word_size(self) -> None:
        """A length that suits both sizes can still hold the wrong one."""
        settings, demands = self._settings, self._demands
        named = self._options.part is not None or self._options.order is not None
        if not named or settings.part.family == SK6112 or demands.leds or demands.expectation:
            return
        bits, evidence, _ = self.decoding.plan.word_size
        if evidence == "pattern" and bits != settings.layout.bits and self._totals.frames:
            what = (
                f"the colours repeat every {bits // 8} bytes, as {bits}-bit words would; "
                f"{settings.part.id} takes {settings.layout.bits} (--leds settles it)"
            )
            self._find("word-size", what)

    def _check_zeros(self) -> None:
        """Say so where the sample period hides whether the zeros are marginal."""
        clock, zeros = self.decoding.clock, self.histograms.get("T0H")
        lowest = self._settings.part.marginal[0]
        if zeros and max(zeros) > clock.samples(lowest) and not self._ledger.has("marginal-bit"):
            what = (
                f"zeros measure up to {clock.text(max(zeros))}, give or take {clock.text(1)}; "
                f"from {lowest} ns they are marginal"
            )
            self._find("low-samplerate", what, kind="zeros")

    def _drop_consequences(self) -> None:
        ledger = self._ledger
        if ledger.has("inverted"):
            ledger.keep_only("inverted")
            return
        if self.decoding.plan.inverted and self._options.invert is None:
            what = "the signal is upside down at the probe, and was turned over to decode it"
            self._find("inverted", what, WARNING)
            self._doubts.append("the signal is inverted; if the LEDs get it upright, pass --invert")
        if ledger.has("probes-swapped"):
            ledger.drop("cascade", "dout-silent")
        by_length = ledger.frames_with("word-size")
        if split := self._splits.finding():
            ledger.drop("partial-pixel", "word-size", "frame-length", "mismatch", "cascade")
            ledger.add(split)
        elif 2 * by_length > self._totals.frames:
            ledger.drop("partial-pixel", "frame-length", "mismatch", "cascade")
        elif ledger.has("word-size", "length"):
            # A few frames of an odd length fit the other size by chance.
            what = f"a frame is no whole number of {self._settings.layout.bits}-bit words"
            ledger.rename("word-size", "length", "partial-pixel", what)

    @property
    def _has_traffic(self) -> bool:
        """A frame, or an SK6112 conversation in which LEDs took part."""
        return bool(self._totals.frames or self._census.answers)

    def _verdict(self, findings: list[Diagnosis]) -> tuple[Verdict, str]:
        failing = (ERROR, WARNING) if self._demands.strict else (ERROR,)
        codes = dict.fromkeys(one.code for one in findings if one.severity in failing)
        truncated = self.decoding.capture.truncated
        if self.decoding.plan.unsure and self._options.part is None:
            return "inconclusive", "the channel may not be LED data; if it is, name it with --din"
        if codes:
            return "fail", ", ".join(codes) + "; the file is cut off" * truncated
        if self.decoding.clock.unreadable or self._ledger.has("low-samplerate", "unsettled"):
            return "inconclusive", "the sample rate is too low to read every bit"
        if truncated:
            return "inconclusive", "the file is cut off"
        if not self._has_traffic:
            cut = self._totals.incomplete
            return "inconclusive", "no frame was captured" + " from reset to reset" * bool(cut)
        if self._doubts:
            return "inconclusive", "; ".join(self._doubts)
        warnings = sum(one.severity == WARNING for one in findings)
        reason = plural(warnings, "warning") if warnings else "no errors or warnings"
        unresolved = self._ledger.has("low-samplerate", "zeros")
        return "pass", reason + "; marginal zeros are not ruled out" * unresolved

    def _result(self) -> Result:
        decoding, settings, totals = self.decoding, self._settings, self._totals
        clock, findings = decoding.clock, self._ledger.diagnoses()
        verdict, reason = self._verdict(findings)
        # Widths read upside down, or from a few samples, would only mislead.
        if clock.unreadable or (self._ledger.has("inverted") and not decoding.plan.inverted):
            self.histograms = {}
        histograms = self.histograms
        suits = []
        if histograms and not any(one.severity == ERROR and one.code in _UNFIT for one in findings):
            word = (
                OTHER_WORD[settings.layout.bits]
                if self._ledger.has("word-size")
                else settings.layout.bits
            )
            suits = suitable_parts(histograms, clock, word, self._gen2_seen)
        dout = ""
        if decoding.plan.dout is not None and self._has_traffic:
            dout = self._chain.text(settings.part, self._ledger.has("dout-silent"))
        return Result(
            file=decoding.capture.name,
            verdict=verdict,
            reason=reason,
            part=settings.part.id,
            order=settings.layout.order,
            channel=decoding.channel,
            samplerate=clock.rate,
            start=clock.seconds(0),
            end=clock.seconds(decoding.length),
            frames=totals.frames,
            leds=totals.most_leds,
            frame_rate=totals.frame_rate,
            traffic=totals.frames_text(),
            findings=findings,
            timing=[measure(name, histograms[name], settings.part, clock) for name in histograms],
            suits=suits,
            notes=decoding.notes,
            dout=dout,
            bus=bus_rows(decoding.strips),
            truncated=decoding.capture.truncated,
        )


def verify(
    path: str | os.PathLike[str],
    *,
    leds: int | Sequence[int] | None = None,
    expect: "Expect | None" = None,
    strips: int | None = None,
    current: int | Sequence[int] | None = None,
    strict: bool = False,
    **options: "Unpack[DecodeOptions]",
) -> Result:
    """Verify a capture. The keywords are the options of `ledprobe verify`."""
    chosen = Options(**options)
    demands = make_demands(chosen, leds, expect, strips, current, strict)
    return Verification(path, chosen, demands).run()
