"""Frames follow each other with too short a low between them, or none."""

from operator import sub

from .. import kinds
from ..clock import format_time, plural
from ..detect.waveform import median
from ..dies import DIES
from .evidence import Undo
from .lengths import right_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from .evidence import Evidence

# The lows between frames stand out from those after other words by this much.
_LONGER_BY_NS = 1000


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    short = evidence.places((kinds.SHORT_RESET, kinds.MISSED_RESET, kinds.RESET_UNDER_DATASHEET))
    lengths = {len(frame) for frame in evidence.frames}
    if evidence.leds:
        lengths = {evidence.leds * evidence.word}
    elif evidence.bursts:
        lengths = _lengths_between_pauses(evidence).union(sorted(lengths)[:1])
    found = list(filter(None, (_missing_ends(evidence, length) for length in sorted(lengths))))
    for ends in found or ([short] if evidence.has(kinds.SHORT_RESET, kinds.MISSED_RESET) else []):
        yield _told(evidence, ends | short)


def _lengths_between_pauses(evidence: "Evidence") -> "set[int]":
    """With no count given: the length of the pieces, if the longest lows cut bursts evenly."""
    burst = max(evidence.bursts, key=len)
    lows = evidence.pulses.lows[burst.start : burst.stop - 1]
    long = 0.7 * max(lows, default=0)
    cuts = [at for at, low in enumerate(lows, 1) if low > long]
    lengths = {later - cut for cut, later in zip(cuts, cuts[1:])} or set(cuts)
    # One pause in the middle of every frame is as likely a split transfer.
    is_alone = len(evidence.bursts) == 1 or len(set(map(len, evidence.frames))) > 1
    if len(lengths) != 1 or len(burst) - cuts[-1] > min(lengths):
        return set()
    if not (is_alone or _repeats(evidence, burst, min(lengths))):
        return set()
    return {length for length in lengths if length > evidence.word and not length % evidence.word}


def _missing_ends(evidence: "Evidence", length: "int") -> "set[int]":
    """The last pulses of the frames of this length that run on into the next."""
    ends = set()  # type: set[int]
    whole = set(evidence.frames)
    has_sound_frames = length in map(len, whole) and length == right_length(evidence)
    for burst in evidence.bursts:
        if len(burst) <= length or (burst in whole and len(burst) % length):
            continue
        lows = evidence.pulses.lows[burst.start : burst.stop - 1]
        # Where the capture began inside the burst, only its lows show where a frame ends.
        before = evidence.pulses.lows[burst.start - 1] if burst.start else evidence.pulses.lead
        has_start = before > max(lows)
        first = length - 1 if has_start else lows.index(max(lows[:length]))
        if not has_start and evidence.pulses.lows[burst.stop - 1] > max(lows):
            first = (len(burst) - 1) % length
        if first >= len(lows):
            continue
        longer = min(lows[first::length]) - median(lows[first % evidence.word :: evidence.word])
        is_endless = len(evidence.bursts) == 1 and len(burst) > 2 * length
        if (
            longer > evidence.pulses.samples(_LONGER_BY_NS)
            or is_endless
            or has_sound_frames
            or _repeats(evidence, burst, length)
        ):
            ends.update(burst[first:-1:length])
    return ends


def _repeats(evidence: "Evidence", burst: "range", length: "int") -> bool:
    """Does the same picture come twice? One colour on all LEDs would repeat at any length."""
    bits, word = evidence.bits(burst), evidence.word
    return bits[length:] == bits[:-length] and bits[word:] != bits[:-word]


def if_meant_as_resets(evidence: "Evidence", pauses: "Iterable[int]") -> str:
    """The opposite cure, for pauses that cut frames into equal pieces of whole words."""
    cuts = {at + 1 for at in pauses}
    pieces = set()  # type: set[int]
    for frame in evidence.frames:
        ends = [frame.start] + sorted(cuts.intersection(frame[1:])) + [frame.stop]
        pieces.update(map(sub, ends[1:], ends))
    if evidence.leds or not cuts or len(pieces) != 1 or min(pieces) % evidence.word:
        return ""
    return (
        " But if each piece is meant as a frame of {}, do the opposite: wait {} between them. "
        "--leds settles which.".format(
            plural(min(pieces) // evidence.word, "LED"), evidence.pulses.text(evidence.reset)
        )
    )


def _told(evidence: "Evidence", ends: "set[int]") -> "Undo":
    pulses, needed = evidence.pulses, format_time(evidence.part.reset / 1e9)
    low = median(pulses.lows[at] for at in ends)
    is_pause = low > 2 * evidence.usual_low
    wait = "only {}".format(pulses.text(low)) if is_pause else "no pause"
    cure = (
        "Keep the line low for {} after each frame. Count from when the last bit has left the "
        "FIFO or DMA buffer.".format(pulses.text(evidence.reset))
    )
    if not is_pause:
        cure += " If a frame should be sent once, check the transfer's length and loop mode."
    elif not evidence.leds:
        cure += (
            " But if the pieces are meant as one frame, do the opposite: close the pause. "
            "--leds settles which."
        )
    return Undo(
        pulses.with_lows(dict.fromkeys(ends, evidence.reset)),
        "frames follow each other with {} between them".format(wait),
        "Frames follow each other with {} between them, and a reset takes {}.".format(wait, needed),
        "They do not latch, and take several frames as one: the strip freezes, or skips frames.",
        cure,
        "a full reset between the frames",
        failing_dies=[die.id for die in DIES.values() if pulses.samples(die.latch) > low],
    )
