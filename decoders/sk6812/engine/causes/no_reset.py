"""Frames follow each other with too short a low between them, or none."""

from collections.abc import Iterator

import numpy as np

from ledprobe.capture.model import Ticks

from .. import kinds
from ..clock import format_time
from ..detect.waveform import median
from ..dies import DIES
from .evidence import Evidence, Undo

# The lows between frames stand out from those after other words by this much.
_LONGER_BY_NS = 1000


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    short = evidence.places((kinds.SHORT_RESET, kinds.MISSED_RESET, kinds.RESET_UNDER_DATASHEET))
    lengths = {len(frame) for frame in evidence.frames}
    if evidence.leds:
        lengths = {evidence.leds * evidence.word}
    elif evidence.bursts:
        lengths = {*sorted(lengths)[:1], *_lengths_between_pauses(evidence)}
    found = [ends for length in sorted(lengths) if len(ends := _missing_ends(evidence, length))]
    for ends in found or ([short] if evidence.has(kinds.SHORT_RESET, kinds.MISSED_RESET) else []):
        yield _told(evidence, np.union1d(ends, short))


def _lengths_between_pauses(evidence: "Evidence") -> "set[int]":
    """With no count given: the length of the pieces, if the longest lows part bursts evenly."""
    burst = max(evidence.bursts, key=len)
    lows = evidence.pulses.lows[burst.start : burst.stop - 1]
    cuts = np.flatnonzero(lows > 0.7 * lows.max(initial=0))
    lengths = set(np.diff(cuts).tolist() if len(cuts) > 1 else (cuts + 1).tolist())
    # One pause in the middle of every frame is as likely a split transfer.
    is_alone = len(evidence.bursts) == 1 or len(set(map(len, evidence.frames))) > 1
    if len(lengths) != 1 or not (is_alone or _repeats(evidence, burst, min(lengths))):
        return set()
    return {length for length in lengths if length > evidence.word and not length % evidence.word}


def _missing_ends(evidence: "Evidence", length: "int") -> "Ticks":
    """The last pulses of the frames of this length that run on into the next."""
    ends = []  # type: list[int]
    whole = evidence.frames
    has_sound_frames = any(len(frame) == length for frame in whole)
    for burst in evidence.bursts:
        if len(burst) <= length or (burst in whole and len(burst) % length):
            continue
        lows = evidence.pulses.lows[burst.start : burst.stop - 1]
        # Where the capture began inside the burst, only its lows show where a frame ends.
        before = evidence.pulses.lows[burst.start - 1] if burst.start else evidence.pulses.lead
        has_start = before > lows.max()
        first = length - 1 if has_start else int(lows[:length].argmax())
        if not has_start and evidence.pulses.lows[burst.stop - 1] > lows.max():
            first = (len(burst) - 1) % length
        longer = lows[first::length].min() - median(lows[first % evidence.word :: evidence.word])
        is_endless = len(evidence.bursts) == 1 and len(burst) > 2 * length
        if (
            longer > evidence.pulses.samples(_LONGER_BY_NS)
            or is_endless
            or has_sound_frames
            or _repeats(evidence, burst, length)
        ):
            ends += burst[first:-1:length]
    return np.array(ends, np.int64)


def _repeats(evidence: "Evidence", burst: "range", length: "int") -> bool:
    """Does the same picture come twice? One colour on all LEDs would repeat at any length."""
    bits, word = evidence.bits(burst), evidence.word
    is_one_colour = np.array_equal(bits[word:], bits[:-word])
    return np.array_equal(bits[length:], bits[:-length]) and not is_one_colour


def _told(evidence: "Evidence", ends: "Ticks") -> "Undo":
    pulses, needed = evidence.pulses, format_time(evidence.part.reset / 1e9)
    low = median(pulses.lows[ends])
    wait = "only {}".format(pulses.text(low)) if low > 2 * evidence.usual_low else "no pause"
    return Undo(
        pulses.with_lows(ends, evidence.reset),
        "frames follow each other with {} between them".format(wait),
        "Frames follow each other with {} between them, and a reset takes {}.".format(wait, needed),
        "They do not latch, and take several frames as one: the strip freezes, or skips frames.",
        (
            "Keep the line low for {} after each frame. "
            "Count from when the last bit has left the FIFO or DMA buffer.".format(
                pulses.text(evidence.reset)
            )
        )
        + " If a frame should be sent once, check the transfer's length and loop mode."
        * (low <= 2 * evidence.usual_low),
        "a full reset between the frames",
        failing_dies=tuple(die.id for die in DIES.values() if pulses.samples(die.latch) > low),
    )
