"""The driver gives some frames up after a whole word, and may send them again at once."""

from ..clock import plural
from .evidence import Undo
from .lengths import resized, right_length, with_frames_rebuilt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# The low before a new start is this many times as long as the other lows of the frame.
_STANDS_OUT = 2
_CURE = (
    "FastLED gives a frame up after a long interrupt. Shorten that handler, mask interrupts "
    "(FASTLED_ALLOW_INTERRUPTS 0), or send by DMA."
)
_IF_STARTED_AGAIN = " Wait 300 µs before a frame is sent again."
_IF_MEANT = " If the driver means to send only the first LEDs, give --partial."


def undo_if_started_again(evidence: "Evidence") -> "Iterator[Undo]":
    right = _full_length(evidence)
    if right and any(len(frame) > right for frame in evidence.frames):
        yield from undo(evidence)


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    frames, right = evidence.frames, _full_length(evidence)
    fitting = [word for word in evidence.words if not any(len(frame) % word for frame in frames)]
    if not (right and fitting):
        return
    word = fitting[0]
    short = [len(frame) for frame in frames if len(frame) < right]
    long = [frame for frame in frames if len(frame) > right]
    # Frames that all have one length are no accident.
    if len(set(map(len, frames))) == 1 and (short or len(frames) > 1):
        return
    if not all(_starts_again(evidence, frame, len(frame) - right) for frame in long):
        return
    sent = [length // word for length in short + [len(frame) - right for frame in long]]
    if not sent:
        return
    leds = plural(max(sent), "LED")
    summary = "Some frames stop after {}, of {}".format(
        leds if min(sent) == max(sent) else "{} to {}".format(min(sent), leds), right // word
    )
    if long:
        wait = evidence.pulses.text(max(evidence.pulses.lows[frame[-right - 1]] for frame in long))
        summary += ", and start again after only {}".format(wait)
    cure = _CURE + (_IF_STARTED_AGAIN if long else _IF_MEANT)
    if not (evidence.leds or long) and len(set(short)) == 1 and right % short[0] == 0:
        cure += (
            " But if the strip has {}, the longer frames lack a reset between them. "
            "--leds settles which.".format(leds)
        )
    yield Undo(
        with_frames_rebuilt(evidence, lambda frame: resized(frame[-right:], right)),
        "the driver gives some frames up part of the way",
        summary + ".",
        "They see no reset before the new start, so the first colours show again further on."
        if long
        else "The LEDs after that keep their old colours: the end of the strip lags or flickers.",
        cure,
        "each frame sent whole, and once",
        recovers_colours=False,
    )


def _full_length(evidence: "Evidence") -> "int | None":
    """A driver that mostly gives up does so at places that vary. Its longest frames are whole."""
    lengths, usual = [len(frame) for frame in evidence.frames], right_length(evidence)
    if evidence.leds or usual is None or 2 * lengths.count(usual) > len(lengths):
        return usual
    if lengths.count(usual) > 1 and len(set(lengths)) == 2:
        return usual
    longest = max(evidence.frames, key=len)
    return usual if _starts_again(evidence, longest, len(longest) - usual) else len(longest)


def _starts_again(evidence: "Evidence", frame: "range", sent: "int") -> bool:
    """Does the frame pause after `sent` bits, and only there, and then repeat them?"""
    lows, bits = evidence.pulses.lows[frame.start : frame.stop - 1], evidence.bits(frame)
    if not 0 < 2 * sent < len(frame) or bits[:sent] != bits[sent : 2 * sent]:
        return False
    return lows[sent - 1] > _STANDS_OUT * max(lows[: sent - 1] + lows[sent:])
