"""Verifies an excerpt of a line in the same way as the whole line, to try a cause on it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledprobe.capture.model import Block, Capture, Channel, Trace
from ledprobe.decoding import Decoding
from ledprobe.options import Options
from ledprobe.verification.requirements import Requirements
from sk6812.engine.causes.evidence import Evidence
from sk6812.engine.causes.pulses import Pulses
from sk6812.engine.causes.recorder import Recorder
from sk6812.engine.checks import Line
from sk6812.engine.events import Frame
from sk6812.engine.findings import Finding
from sk6812.engine.judging.verdict import Ending
from sk6812.engine.judging.verification import Verification
from sk6812.engine.parts import SK6112


def _as_capture(pulses: Pulses) -> Capture:
    level, edges, length = pulses.as_edges()

    def blocks(wanted: set[int]) -> Iterator[Block]:
        yield Block({0: Trace(level, np.array(edges, np.int64))}, length)

    rate = Fraction(pulses.rate)
    return Capture("excerpt", "excerpt", [Channel("DIN", 0)], rate, rate, blocks)


def verifier_like(line: Line, options: Options) -> Callable[[Pulses], Evidence]:
    """Only DIN's pulses are judged. An excerpt has no DOUT, volts, or place in an expectation."""
    part = line.plan.settings.part
    # The word size is found anew, since the fault may have misled the first survey.
    keeps_part = options.part is not None or part.family == SK6112 or part.rests_high
    # The excerpt is already the way up that the decoder reads.
    options = replace(options, din=0, dout=None, hops=None, invert=part.rests_high)
    counts = line.requirements.frame_leds
    leds = counts.pop() if len(counts) == 1 else None
    required = Requirements(leds=(leds,) if leds else ())

    def verify(pulses: Pulses, part_id: str | None = part.id if keeps_part else None) -> Evidence:
        decoding = Decoding(
            _as_capture(pulses),
            replace(options, part=part_id),
            expected_leds=lambda channel, is_first: required.leds,
            known_gen2=(),
            count_pulses=True,
        )
        (decoder,) = decoding.lines
        settings = decoder.plan.settings
        if part_id is None and (decoder.plan.guesses or settings.part.family == SK6112):
            # Slow bits can pass for another part's. Here they are held against the default one.
            return verify(pulses, "sk6812")
        verification = Verification(
            Line(decoder.plan, decoder.alphabet, required), Recorder(0, pulses.rate)
        )
        findings: list[Finding] = []
        verification.kept_findings = findings
        events = list(decoding)
        for event in events:
            verification.add(event)
        end = decoder.end()
        result = verification.finish(end, Ending.WHOLE)
        frames = [event for event in events if isinstance(event, Frame)]
        return Evidence(
            pulses, settings.part, settings.layout, leds, result, findings, frames, end.meant_highs
        )

    return verify
