"""The driver sends another number of LEDs than the strip has."""

from collections.abc import Iterator

from ledprobe.verification.causes.evidence import Evidence, Undo
from ledprobe.verification.causes.lengths import resized, steady_length, with_frames_rebuilt
from sk6812.core.clock import plural


def undo(evidence: Evidence) -> Iterator[Undo]:
    length, word, leds = steady_length(evidence), evidence.word, evidence.leds
    if not (length and leds) or length % word or length == leds * word:
        return
    sent = length // word
    yield Undo(
        with_frames_rebuilt(evidence, lambda _: resized(length, leds * word)),
        f"the driver sends {plural(sent, 'LED')}, not {leds}",
        f"Every frame has {plural(sent, 'LED')}, and {leds} are expected.",
        f"LED {sent} and up never change." if sent < leds else "The last colours are not shown.",
        f"Set the driver's LED count to {leds}. If it is, check the transfer's length: "
        "bytes, half-words and words are easily mixed up.",
        f"frames of {plural(leds, 'LED')}",
        recovers_colours=False,
    )
