"""Settles how to decode one strip's data line, from the options and from what the line shows."""

from ..events import Header
from ..layout import parse_order
from ..meant.recognition import recognise
from ..parts import PARTS, parts_by_word_size
from ..settings import Settings
from ..slicing.slicer import Slicer
from .gen2 import is_gen2
from .likeness import appraise
from .trial import Trial, first_frames
from .word_size import RGB_PART, WordSize, weigh_word_size

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..parts import Part
    from ..settings import Choices
    from .likeness import Appraisal
    from .trial import MakeSlicer
    from .waveform import Waveform

_GEN2_PART = PARTS["sk6112"]
_SLOW_PERIOD_NS = (2200, 2900)
_EDGES_FOR_HEADER = 20000


class LinePlan:
    """How one DIN is decoded."""

    def __init__(self, settings: "Settings", inverted: "bool", why_part: "str" = "") -> None:
        self.settings = settings
        # The capture has the line upside down from how the part takes it.
        self.inverted = inverted
        # Why the part was assumed; empty if it was named.
        self.why_part = why_part
        # Each is a guess that leaves no verdict, with the option that settles it.
        self.guesses = []  # type: list[str]
        # What the line shows against the part that was named.
        self.hint = ""
        self.inversion_guessed = False
        # The user named the channel.
        self.named = True
        self.may_not_be_leds = False
        self.has_edges = True
        # Commands later in the capture would change the part that was assumed.
        self.could_be_gen2 = False
        # Nothing names the byte order, so the test pattern may tell it.
        self.order_is_open = False
        # More frames would not change the word size.
        self.size_is_sure = True

    @property
    def flips(self) -> bool:
        """Whether the recorded levels are turned over for the decoder, whose bits are highs."""
        return self.inverted != self.settings.part.rests_high


def plan_line(
    opening: "Waveform",
    choices: "Choices",
    has_past: "bool" = True,
    expected_leds: "Sequence[int]" = (),
    dout: "Waveform | None" = None,
    known_gen2: "bool" = False,
    make_slicer: "MakeSlicer" = Slicer,
) -> LinePlan:
    """`opening` and `dout` are as recorded. Raises ValueError if the choices do not go together."""
    appraisal = appraise(opening)
    if choices.part is not None or not len(opening.edges):
        return _as_named(opening, choices, appraisal)
    flips = appraisal.inverted if choices.invert is None else choices.invert
    is_guess = flips and choices.invert is None
    if flips:
        opening, dout = opening.flipped(), dout and dout.flipped()
    order = None if choices.order is None else parse_order(choices.order)

    part = _part_with_header(opening, order, has_past, make_slicer) if is_guess else None
    if part:
        return _relative(part, choices, False, "a header, and rests high")
    fits_gen2 = order is None or len(order) == len(_GEN2_PART.order)
    slow = _slow_part(appraisal) if choices.threshold is None and not choices.timing else None
    if fits_gen2 and (known_gen2 or is_gen2(opening)):
        plan = LinePlan(choices.settings(_GEN2_PART.id), flips, "it has Gen2 commands")
    elif slow:
        plan = _relative(slow, choices, flips, "400 kHz timing")
    elif order is not None:
        size = WordSize(_part_for(order), "as the byte order has", True)
        plan = _of_size(size, choices, order, flips)
    else:
        frames = first_frames(opening, choices, has_past, make_slicer)
        strip = opening.remember(("pattern", tuple(frames)), lambda: recognise(frames))
        if strip:
            why = "in the order {}, as the test pattern shows".format(strip.order)
            size = WordSize(_part_for(strip.order), why, True)
        else:
            trial = dout and Trial(dout, choices.settings(RGB_PART.id), True, make_slicer)
            size = weigh_word_size(opening, frames, trial.frames() if trial else (), expected_leds)
        plan = _of_size(size, choices, strip.order if strip else None, flips)
        plan.order_is_open = True
    plan.could_be_gen2 &= fits_gen2
    plan.inversion_guessed = is_guess
    return plan


def _as_named(opening: "Waveform", choices: "Choices", appraisal: "Appraisal") -> LinePlan:
    """Whoever names the part wants to know what that part will make of the signal."""
    plan = LinePlan(choices.settings(choices.part or RGB_PART.id), bool(choices.invert))
    plan.has_edges = len(opening.edges) > 0
    slow = _slow_part(appraisal)
    if slow and plan.settings.part.limits.t0h[1] < slow.limits.t0h[1] and not choices.timing:
        plan.hint = "has 400 kHz timing, which is for --part {}".format(slow.id)
    return plan


def _part_for(order: "str") -> "Part":
    return parts_by_word_size()[8 * len(order)]


def _of_size(size: "WordSize", choices: "Choices", order: "str | None", flips: "bool") -> LinePlan:
    settings = Settings(size.part.id, order, choices.threshold, choices.hops, choices.timing)
    plan = LinePlan(settings, flips, "{} bits an LED, {}".format(size.part.layout.bits, size.why))
    plan.could_be_gen2, plan.size_is_sure = True, size.is_sure
    return plan


def _relative(part: "Part", choices: "Choices", inverted: "bool", sign: "str") -> LinePlan:
    guess = "the line has {0}, like one for {1}; if that is right, give --part {1}"
    if not part.rests_high:
        guess += "; if the LEDs are 800 kHz parts, the driver's clock runs at half speed"
    plan = LinePlan(choices.settings(part.id), inverted, "it has " + sign)
    plan.guesses.append(guess.format(sign, part.id))
    return plan


def _part_with_header(
    waveform: "Waveform", order: "str | None", has_past: "bool", make_slicer: "MakeSlicer"
) -> "Part | None":
    for part in PARTS.values():
        if (
            part.rests_high
            and part.layout.header_bits
            and len(order or part.order) == len(part.order)
        ):
            start = waveform.head(_EDGES_FOR_HEADER)
            events = Trial(start, Settings(part.id), has_past, make_slicer).events()
            if any(isinstance(event, Header) and event.valid for event in events):
                return part
    return None


def _slow_part(appraisal: "Appraisal") -> "Part | None":
    """The first 400 kHz part whose ones are about long enough, if every frame has such bits.

    Some drivers send ordinary highs at that rate, and a clock may slow down in mid-capture.
    """
    highs = [pulse.high for shape in appraisal.shapes for pulse in shape.usual]
    shortest, longest = _SLOW_PERIOD_NS
    if not highs or not all(
        shortest <= shape.usual[0].period <= longest for shape in appraisal.shapes
    ):
        return None
    zero, one = min(highs), max(highs)
    if zero < RGB_PART.marginal[0]:
        return None
    slow = [part for part in PARTS.values() if part.limits.t0h[0] + part.limits.t0l[0] >= shortest]
    return next((part for part in slow if one <= 1.25 * part.limits.t1h[1]), slow[-1])
