"""What word size is it? The frames' length, DOUT, the LED count and the colours can each tell."""

from ..frames.long_lows import Meant, Piece, label_lows
from ..parts import PARTS
from ..word_sizes import MOST_EXTRA_PULSES, fits
from .neighbours import are_more_alike, is_one_colour

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ..events import Frame
    from ..parts import Part
    from .waveform import Waveform

# The parts that are assumed when none is named. Other sizes are suggested, never assumed.
RGB_PART, RGBW_PART = PARTS["sk6812"], PARTS["sk6812rgbw"]
_ASSUMED = (RGB_PART, RGBW_PART)

UNSURE = "but cannot tell 24 from 32 in this capture"

_LONGEST_BIT_NS = 3000
# The colours of a shorter frame are no evidence, and those of fewer bytes in all may be chance.
_FEWEST_BYTES, _BYTES_TO_BE_SURE = 24, 128


def one_colour_parts(wire: "bytes", word: "int", parts: "Iterable[Part]") -> "list[Part]":
    """Those of the parts for which this frame is one colour, unless it is so for `word` too."""
    if is_one_colour(wire, word // 8):
        return []
    # Two RGB colours in turn are one colour of twice the size, so such sizes show nothing.
    return [
        part for part in parts if part.layout.bits % word and is_one_colour(wire, part.layout.size)
    ]


class WordSize:
    """The default part for the likelier size, and the evidence for it."""

    def __init__(self, part: "Part", why: "str", is_sure: "bool") -> None:
        self.part = part
        self.why = why
        # More frames are not needed.
        self.is_sure = is_sure


def weigh_word_size(
    din: "Waveform",
    frames: "list[Frame]",
    dout_frames: "Iterable[Frame]",
    expected_leds: "Sequence[int]",
) -> WordSize:
    """The first evidence that tells RGB from RGBW decides. The surest comes first."""
    whole = [frame for frame in frames if frame.complete]
    lengths = [_meant_lengths(frames, part.layout.bits) for part in _ASSUMED]
    if not whole and frames and _ends_with_its_frame(din, frames[-1]):
        lengths = [[frames[-1].bits]] * len(_ASSUMED)
    is_steady = len({frame.bits for frame in whole}) == 1
    return (
        _decided(_by_length(lengths, 0, expected_leds), "going by the frames' length", is_steady)
        or _decided(
            _by_length(lengths, MOST_EXTRA_PULSES, expected_leds),
            "going by the frames' length",
            False,
        )
        or _decided(_by_dout(whole, dout_frames), "going by what DOUT lacks", True)
        or _decided(_by_count(lengths, expected_leds), "as expected", is_steady)
        or _by_colours(whole or frames)
        or WordSize(RGB_PART, UNSURE, False)
    )


def _decided(votes: "list[bool]", why: "str", is_sure: "bool") -> "WordSize | None":
    """`votes` says for RGB and for RGBW whether the evidence allows it."""
    return WordSize(_ASSUMED[votes.index(True)], why, is_sure) if votes.count(True) == 1 else None


def _meant_lengths(frames: "list[Frame]", word: "int") -> "list[int]":
    """Of the whole frames, with their pieces joined: pieces fit any size by chance."""
    lows = [frames[at].ss - frames[at - 1].es for at in range(1, len(frames))] + [0]
    pieces = [
        Piece(frame.bits, lows[at] / frame.clock.rate or None, True, frame.complete)
        for at, frame in enumerate(frames)
    ]
    lengths, first = [], 0
    for last, label in enumerate(label_lows(pieces, word, ()) if pieces else ()):
        if label is not Meant.PAUSE:
            if frames[first].complete and frames[last].complete:
                lengths.append(sum(frame.bits for frame in frames[first : last + 1]))
            first = last + 1
    return lengths


def _ends_with_its_frame(waveform: "Waveform", frame: "Frame") -> bool:
    """A frame with no reset after it may still be whole: many files end on their last edge."""
    tail = waveform.until - frame.es
    at_rest = tail <= 1 or tail > waveform.clock.samples(_LONGEST_BIT_NS)
    return frame.start_seen and at_rest and frame.es == waveform.edges[-1]


def _by_length(
    lengths: "list[list[int]]", spare: "int", expected_leds: "Sequence[int]"
) -> "list[bool]":
    """Most frames must fit, since a few faulty ones fit either size by chance.

    One is enough if it has just the LEDs that were given.
    """

    def allows(own: "list[int]", word: "int") -> bool:
        most_fit = 2 * sum(fits(bits, word, spare) for bits in own) > len(own)
        return most_fit or any(leds * word in own for leds in expected_leds)

    return [allows(own, part.layout.bits) for own, part in zip(lengths, _ASSUMED)]


def _by_dout(sent: "list[Frame]", dout_frames: "Iterable[Frame]") -> "list[bool]":
    """The LEDs between the probes keep a whole number of words."""
    passed = next((frame for frame in dout_frames if frame.complete), None)
    for frame in sent:
        if passed is not None and frame.ss < passed.ss < frame.es:
            return [fits(frame.bits - passed.bits, part.layout.bits) for part in _ASSUMED]
    return []


def _by_count(lengths: "list[list[int]]", expected_leds: "Sequence[int]") -> "list[bool]":
    return [
        any(leds * part.layout.bits in lengths[at][:1] for leds in expected_leds)
        for at, part in enumerate(_ASSUMED)
    ]


def _by_colours(frames: "list[Frame]") -> "WordSize | None":
    rgb, rgbw = (part.layout.size for part in _ASSUMED)
    # A short frame counts if it is one RGBW colour. Green does not: the test pattern green, red,
    # blue, off has the bytes of three green RGBW LEDs.
    wires = [
        wire
        for wire in (frame.wire for frame in frames)
        if len(wire) >= _FEWEST_BYTES or (is_one_colour(wire, rgbw) and any(wire[1:rgbw]))
    ]
    votes = [are_more_alike(wires, rgb, rgbw), are_more_alike(wires, rgbw, rgb)]
    is_sure = sum(len(wire) for wire in wires if any(wire)) >= _BYTES_TO_BE_SURE
    return _decided(votes, "going by how the colours repeat", is_sure)
