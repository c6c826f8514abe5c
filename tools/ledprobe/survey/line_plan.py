"""The engine's plan for a line, with the channels of the capture that the line is on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.slicing.slicer import NumpySlicer
from ledprobe.survey.channel import ArrayWaveform
from sk6812.engine.detect.gen2 import is_gen2
from sk6812.engine.detect.opening import opening_of
from sk6812.engine.detect.plan import LinePlan, plan_line
from sk6812.engine.detect.waveform import Waveform
from sk6812.engine.settings import Choices


class Probe(NamedTuple):
    """A DOUT along the strip, and the probe before it that it is compared with."""

    dout: int
    source: int
    # The LEDs from DIN to each of the two; the DOUT's is None if it has carried nothing.
    leds_before_source: int
    leds_before: int | None
    # The LEDs between the two, if the user has said.
    hops: int | None = None


class ChannelPlan(LinePlan):
    """Channels are known by their index in the capture."""

    def __init__(self, plan: LinePlan, din: int, opening: Waveform) -> None:
        vars(self).update(vars(plan))
        self.din = din
        self.probes: list[Probe] = []
        # As recorded. It is a copy, so that the rest of the lookahead can be freed.
        edges = np.array(opening.edges, np.int64)
        self.opening = ArrayWaveform.of(opening.level, edges, opening.until, opening.clock)


def plan_channel(
    din: int,
    waveform: ArrayWaveform,
    dout: ArrayWaveform | None,
    options: Options,
    has_past: bool,
    expected_leds: Sequence[int] = (),
    known_gen2: bool = False,
) -> ChannelPlan:
    """Plan from the opening as a sigrok decoder does. Only Gen2 commands count from further on."""
    choices = Choices(
        options.part, options.order, options.invert, options.threshold, options.timing
    )
    try:
        opening = opening_of(waveform, choices, has_past, expected_leds, NumpySlicer)
        plan = plan_line(opening, choices, has_past, expected_leds, dout, known_gen2, NumpySlicer)
        if plan.could_be_gen2 and is_gen2(waveform.flipped() if plan.flips else waveform):
            plan = plan_line(opening, choices, has_past, known_gen2=True, make_slicer=NumpySlicer)
    except ValueError as error:
        raise LedprobeError(str(error)) from None
    return ChannelPlan(plan, din, opening)
