"""Weighs the evidence for the size of the LEDs' words: the surest first, the weakest last."""

from operator import sub

from ..frames.frame_findings import MOST_EXTRA_PULSES
from ..parts import PARTS, USUAL_RESET_NS
from ..pulses.symbols import GAP_NS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ..events import Frame
    from ..parts import Part
    from .waveform import Waveform

# The parts that are assumed when none is named. Other sizes are suggested, never assumed.
RGB_PART, RGBW_PART = PARTS["sk6812"], PARTS["sk6812rgbw"]
_PAIRS = ((RGB_PART, RGBW_PART), (RGBW_PART, RGB_PART))

_BYTES_ENOUGH = 24
_LONGEST_BIT_NS = 3000
# Bytes must resemble those one word on this many times more closely than under the other size.
# Random colours differ by up to 1.4.
_MARGIN = 1.5
# With this margin, later frames are not waited for.
_SURE_MARGIN = 2.5


class WordSize:
    """The default part for the likelier size, and the evidence for it."""

    def __init__(self, part: "Part", why: "str", is_sure: "bool") -> None:
        self.part = part
        self.why = why
        # More frames are not needed.
        self.is_sure = is_sure


UNSURE = "but cannot tell 24 from 32 in this capture"


def is_one_colour(wire: "bytes", size: "int") -> bool:
    """Is this the same word of `size` bytes, three times or more, and no shorter pattern?"""
    repeats = len(wire) >= 3 * size and len(wire) % size == 0 and wire[size:] == wire[:-size]
    return repeats and len(set(wire[:size])) > 1


def weigh_word_size(
    din: "Waveform",
    frames: "list[Frame]",
    dout_frames: "Iterable[Frame]",
    expected_leds: "Sequence[int]",
) -> "WordSize":
    whole = [frame for frame in frames if frame.complete]
    lengths = _unbroken_lengths(frames)
    if not whole and frames and _ends_with_its_frame(din, frames[-1]):
        lengths = [frames[-1].bits]
    part = _by_length(lengths)
    if part:
        return WordSize(part, "going by the frames' length", len(set(lengths)) == 1)
    part = _by_dout(whole, dout_frames) if whole else None
    if part:
        return WordSize(part, "going by what DOUT lacks", True)
    for part in (RGB_PART, RGBW_PART):
        if any(leds * part.layout.bits in lengths[:1] for leds in expected_leds):
            return WordSize(part, "as expected", len(set(lengths)) == 1)
    return _by_pattern(whole or frames) or WordSize(RGB_PART, UNSURE, False)


def _unbroken_lengths(frames: "list[Frame]") -> "list[int]":
    """A pause may cut every frame at the same place, and such pieces fit any size by chance."""
    lows = [frames[at].ss - frames[at - 1].es for at in range(1, len(frames))]
    longest = max(lows, default=0)
    is_pause = [
        2 * low <= min(longest, frames[0].clock.samples(2 * USUAL_RESET_NS)) for low in lows
    ]
    # Many short lows are more likely the resets of a burst of frames.
    if 3 * is_pause.count(False) < len(lows):
        is_pause = [False] * len(lows)
    return [
        frame.bits
        for at, frame in enumerate(frames)
        if frame.complete and not any(is_pause[max(0, at - 1) : at + 1])
    ]


def _by_length(lengths: "list[int]") -> "Part | None":
    for extra in (0, MOST_EXTRA_PULSES):
        for part, other in _PAIRS:
            fits, others = (
                sum((length + extra) % one.layout.bits <= 2 * extra for length in lengths)
                for one in (part, other)
            )
            # A few faulty frames can fit either size by chance.
            if 2 * fits > len(lengths) > 2 * others:
                return part
    return None


def _ends_with_its_frame(waveform: "Waveform", frame: "Frame") -> bool:
    """A frame with no reset after it may still be whole: many files end on their last edge."""
    tail = waveform.until - frame.es
    at_rest = tail <= 1 or tail > waveform.clock.samples(_LONGEST_BIT_NS)
    began = frame.start_seen or frame.ss >= waveform.clock.timeout(GAP_NS)
    return at_rest and frame.es == waveform.edges[-1] and began


def _by_dout(sent: "list[Frame]", dout_frames: "Iterable[Frame]") -> "Part | None":
    """The LEDs between the probes keep a whole number of words."""
    passed = next((frame for frame in dout_frames if frame.complete), None)
    for frame in sent:
        if passed is not None and frame.ss < passed.ss < frame.es:
            kept = frame.bits - passed.bits
            fitting = [part for part, _ in _PAIRS if kept % part.layout.bits == 0]
            return fitting[0] if len(fitting) == 1 else None
    return None


def _by_pattern(frames: "list[Frame]") -> "WordSize | None":
    """Neighbouring LEDs tend to be alike."""
    contrast = {part.id: 0.0 for part, _ in _PAIRS}
    size = RGBW_PART.layout.size
    for frame in frames:
        # The test pattern green, red, blue, off has the bytes of three green RGBW LEDs.
        solid = is_one_colour(frame.wire, size) and any(frame.wire[1:size])
        if len(frame.wire) >= _BYTES_ENOUGH or solid:
            for part, _ in _PAIRS:
                step = part.layout.size
                steps = map(abs, map(sub, frame.wire[step:], frame.wire))
                contrast[part.id] += sum(steps) / (len(frame.wire) - step)
    for part, other in _PAIRS:
        if contrast[part.id] * _MARGIN < contrast[other.id]:
            is_sure = contrast[part.id] * _SURE_MARGIN < contrast[other.id]
            return WordSize(part, "going by how the colours repeat", is_sure)
    return None
