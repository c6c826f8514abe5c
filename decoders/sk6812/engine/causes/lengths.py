"""What the causes of a wrong frame length share."""

from collections import Counter

from ..detect.neighbours import CLEARLY, contrast
from ..pulses.burst import pack
from .pulses import Pulses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .evidence import Evidence

_DIGITS = bytes.maketrans(b"\0\1", b"01")
# Among fewer different words, some bit is the same in all by chance.
_FEWEST_WORDS = 16


def right_length(evidence: "Evidence") -> "int | None":
    """In bits: what the user gave, or else the commonest that is whole words."""
    if evidence.leds:
        return evidence.leds * evidence.word
    lengths = Counter(len(frame) for frame in evidence.frames if len(frame) % evidence.word == 0)
    return min(lengths, key=lambda length: (-lengths[length], length), default=None)


def steady_length(evidence: "Evidence") -> "int | None":
    """The length of the whole frames, if they all have the same."""
    lengths = set(map(len, evidence.frames))
    return lengths.pop() if len(lengths) == 1 else None


def colours_show(evidence: "Evidence", size: "int", other: "int") -> bool:
    """Do the frames' bits repeat far better every `size` bits than every `other` bits?"""
    frames = [
        evidence.bits(frame) for frame in evidence.frames if len(frame) >= 2 * max(size, other)
    ]

    def words(bits: "bytes", step: "int") -> "list[bytes]":
        return [bits[at : at + step] for at in range(0, len(bits) - step + 1, step)]

    def differences(step: "int") -> float:
        """Between the whole bytes of neighbouring words."""
        digits = (b"".join(word[: step // 8 * 8] for word in words(bits, step)) for bits in frames)
        return sum(contrast(pack(own.translate(_DIGITS)), step // 8) for own in digits)

    def has_fixed_bit(step: "int") -> bool:
        distinct = {word for bits in frames for word in words(bits, step)}
        return len(distinct) >= _FEWEST_WORDS and any(len(set(bit)) == 1 for bit in zip(*distinct))

    own, others = differences(size), differences(other)
    if not frames or others * CLEARLY < own:
        return False
    return own * CLEARLY < others or (has_fixed_bit(size) and not has_fixed_bit(other))


def lows_show(evidence: "Evidence", size: "int") -> bool:
    """Does the driver pause after every `size` bits, and nowhere else?"""
    frame = max(evidence.frames, key=len)
    lows = evidence.pulses.lows[frame.start : frame.stop - 1]
    after_words = lows[size - 1 :: size]
    del lows[size - 1 :: size]
    return len(after_words) > 2 and min(after_words) > CLEARLY * max(lows)


def with_frames_rebuilt(
    evidence: "Evidence", keep: "Callable[[range], Sequence[int | None]]"
) -> "Pulses":
    """`keep` gives the pulses that a whole frame is to have, with None for a new 0-bit."""
    pulses = evidence.pulses
    zero = evidence.high_of(0), evidence.usual("T0L") or evidence.usual_low
    inner_lows = pulses.with_lows(
        evidence.lows_without_pause([frame[-1] for frame in evidence.frames])
    ).lows
    highs, lows, done = [], [], 0  # type: list[float], list[float], int
    for frame in evidence.frames:
        kept = keep(frame)
        highs += pulses.highs[done : frame.start]
        lows += pulses.lows[done : frame.start]
        highs += [zero[0] if at is None else pulses.highs[at] for at in kept]
        lows += [zero[1] if at is None else inner_lows[at] for at in kept]
        # A frame's reset stays at its end, whichever bit comes last now.
        if kept:
            lows[-1] = pulses.lows[frame[-1]]
        done = frame.stop
    return Pulses(pulses.lead, highs + pulses.highs[done:], lows + pulses.lows[done:], pulses.rate)


def resized(bits: "range", length: "int") -> "list[int | None]":
    """For `with_frames_rebuilt`: the same bits, cut short or filled up with zeros."""
    kept = list(bits[:length])  # type: list[int | None]
    return kept + [None] * (length - len(bits))


def with_words_resized(evidence: "Evidence", size: "int") -> "Pulses":
    """Every `size` bits of each whole frame become one word of the LEDs."""

    def keep(frame: "range") -> "list[int | None]":
        words = (frame[at : at + size] for at in range(0, len(frame) - size + 1, size))
        return [bit for word in words for bit in resized(word, evidence.word)]

    return with_frames_rebuilt(evidence, keep)
