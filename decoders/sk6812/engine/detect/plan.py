"""Settles how to decode one strip's data line, from the options and from what the line shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ledprobe.options import Options, settings_for

from ..events import Header
from ..layout import parse_order
from ..parts import PARTS, SK6112, Part, parts_by_word_size
from ..settings import Settings
from .gen2 import is_gen2
from .likeness import Appraisal
from .trial import Trial
from .waveform import Waveform
from .word_size import RGB_PART, weigh_word_size

_SLOW_PERIOD_NS = (2200, 2900)
_EDGES_FOR_HEADER = 20_000


class Probe(NamedTuple):
    """A DOUT along the strip, and the probe before it that it is compared with."""

    dout: int
    source: int
    # The LEDs from DIN to each of the two; the DOUT's is None if it has carried nothing.
    leds_before_source: int
    leds_before: int | None
    # The LEDs between the two, if the user has said.
    hops: int | None = None


@dataclass
class LinePlan:
    """How one DIN is decoded. Channels are known by their index in the capture."""

    din: int
    settings: Settings
    # The capture has the line upside down from how the part takes it.
    inverted: bool
    probes: list[Probe] = field(default_factory=list)
    # Why the part was assumed; empty if it was named.
    why_part: str = ""
    # Each is a guess that leaves no verdict, with the option that settles it.
    guesses: list[str] = field(default_factory=list)
    # What the line shows against the part that was named.
    hint: str = ""
    inversion_guessed: bool = False
    # The user named the channel.
    named: bool = False
    may_not_be_leds: bool = False
    has_edges: bool = True
    # Commands later in the capture would change the part that was assumed.
    could_be_gen2: bool = False

    @property
    def flips(self) -> bool:
        """Whether the recorded levels are turned over for the decoder, whose bits are highs."""
        return self.inverted != self.settings.part.rests_high


def plan_line(
    din: "int",
    waveform: "Waveform",
    appraisal: "Appraisal",
    dout: "Waveform | None",
    options: "Options",
    has_past: "bool",
    expected_leds: "Sequence[int]",
    known_gen2: "bool",
) -> "LinePlan":
    if options.part is not None or not len(waveform.edges):
        # Whoever names the part wants to know what that part will make of the signal.
        settings = settings_for(options.part or RGB_PART.id, options)
        plan = LinePlan(din, settings, bool(options.invert))
        slow = _slow_part(appraisal)
        if slow and settings.part.limits.t0h[1] < slow.limits.t0h[1] and not options.timing:
            plan.hint = "has 400 kHz timing, which is for --part {}".format(slow.id)
        return plan
    flips = appraisal.inverted if options.invert is None else options.invert
    if flips:
        waveform, dout = waveform.flipped(), dout and dout.flipped()
    order = None if options.order is None else parse_order(options.order)

    if flips and options.invert is None and (part := _part_with_header(waveform, order, has_past)):
        return _relative(din, part, options, False, "a header, and rests high")
    gen2 = next(part for part in PARTS.values() if part.family == SK6112)
    fits_gen2 = order is None or len(order) == len(gen2.order)
    if fits_gen2 and (known_gen2 or is_gen2(waveform)):
        plan = LinePlan(din, settings_for(gen2.id, options), flips, why_part="it has Gen2 commands")
    elif options.threshold is None and not options.timing and (part := _slow_part(appraisal)):
        plan = _relative(din, part, options, flips, "400 kHz timing")
    else:
        if order is None:
            part, why = weigh_word_size(
                waveform, dout, has_past, expected_leds, lambda id: settings_for(id, options)
            )
        else:
            part, why = parts_by_word_size()[8 * len(order)], "as the byte order has"
        why = "{} bits an LED, {}".format(part.layout.bits, why)
        plan = LinePlan(
            din, settings_for(part.id, options), flips, why_part=why, could_be_gen2=fits_gen2
        )
    plan.inversion_guessed = flips and options.invert is None
    return plan


def _relative(
    din: "int", part: "Part", options: "Options", inverted: "bool", sign: "str"
) -> "LinePlan":
    guess = "the line has {}, like one for {}; if that is right, give --part {}".format(
        sign, part.id, part.id
    )
    if not part.rests_high:
        guess += "; if the LEDs are 800 kHz parts, the driver's clock runs at half speed"
    return LinePlan(
        din,
        settings_for(part.id, options),
        inverted,
        why_part="it has {}".format(sign),
        guesses=[guess],
    )


def _part_with_header(waveform: "Waveform", order: "str | None", has_past: "bool") -> "Part | None":
    for part in PARTS.values():
        if (
            part.rests_high
            and part.layout.header_bits
            and len(order or part.order) == len(part.order)
        ):
            events = Trial(waveform.head(_EDGES_FOR_HEADER), Settings(part.id), has_past).events()
            if any(isinstance(event, Header) and event.valid for event in events):
                return part
    return None


def _slow_part(appraisal: "Appraisal") -> "Part | None":
    """The first 400 kHz part whose ones are about long enough, if every frame has such bits.

    Some drivers send ordinary highs at that rate, and a clock may slow down in mid-capture.
    """
    pulses = [pulse for shape in appraisal.shapes for pulse in shape.usual]
    shortest, longest = _SLOW_PERIOD_NS
    if not pulses or not all(
        shortest <= shape.usual[0].period <= longest for shape in appraisal.shapes
    ):
        return None
    zero, one = min(pulses).high, max(pulses).high
    if zero < RGB_PART.marginal[0]:
        return None
    slow = [part for part in PARTS.values() if part.limits.t0h[0] + part.limits.t0l[0] >= shortest]
    return next((part for part in slow if one <= 1.25 * part.limits.t1h[1]), slow[-1])
