"""The driver sends another number of LEDs than the strip has."""

from ..clock import plural
from .evidence import Undo
from .lengths import resized, steady_length, with_frames_rebuilt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    length, word, leds = steady_length(evidence), evidence.word, evidence.leds
    if not (length and leds) or length % word or length == leds * word:
        return
    sent = length // word
    yield Undo(
        with_frames_rebuilt(evidence, lambda frame: resized(frame, leds * word)),
        "the driver sends {}, not {}".format(plural(sent, "LED"), leds),
        "Every frame has {}, and {} are expected.".format(plural(sent, "LED"), leds),
        "LED {} and up never change.".format(sent)
        if sent < leds
        else "The last colours are not shown.",
        (
            "Set the driver's LED count to {}. If it is, check the transfer's length: "
            "bytes, half-words and words are easily mixed up.".format(leds)
        ),
        "frames of {}".format(plural(leds, "LED")),
        recovers_colours=False,
    )
