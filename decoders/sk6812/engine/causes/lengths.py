"""What the causes of a wrong frame length share."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ledprobe.capture.model import Ticks

from .evidence import Evidence
from .pulses import Mask, Pulses

# Neighbouring words must be this many times more alike under one size than under the other.
_CLEARLY = 1.5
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
    frames = [evidence.bits(frame) for frame in evidence.frames if len(frame) > max(size, other)]

    def differences(step: "int") -> float:
        return sum(float(np.mean(bits[step:] != bits[:-step])) for bits in frames)

    def has_fixed_bit(step: "int") -> bool:
        words = np.concatenate([_words(bits, step) for bits in frames])
        distinct = len({word.tobytes() for word in words})
        return distinct >= _FEWEST_WORDS and bool((words == words[0]).all(axis=0).any())

    if not frames or differences(other) * _CLEARLY < differences(size):
        return False
    if differences(size) * _CLEARLY < differences(other):
        return True
    return has_fixed_bit(size) and not has_fixed_bit(other)


def _words(bits: "Mask", size: "int") -> "Mask":
    return bits[: len(bits) // size * size].reshape(-1, size)


def with_frames_rebuilt(evidence: "Evidence", keep: "Callable[[range], Ticks]") -> "Pulses":
    """`keep` gives the numbers of the bits that a whole frame is to have, with -1 for a new 0."""
    pulses, pieces, ends, done = evidence.pulses, [], [], 0
    for frame in evidence.frames:
        kept = keep(frame)
        pieces += [np.arange(done, frame.start), np.where(kept < 0, -1, kept + frame.start)]
        ends.append(sum(map(len, pieces)) - 1)
        done = frame.stop
    numbers = np.concatenate([*pieces, np.arange(done, len(pulses))])
    last_bits = [frame[-1] for frame in evidence.frames]
    is_new = numbers < 0
    zero_low = evidence.usual("T0L") or evidence.usual_low
    # A frame's reset stays at its end, whichever bit comes last now.
    is_last = np.isin(np.arange(len(pulses)), last_bits)
    inside = pulses.with_lows(is_last, evidence.lows_without_pause(is_last)).taking(numbers)
    rebuilt = inside.with_highs(is_new, evidence.high_of(0)).with_lows(is_new, zero_low)
    return replace(rebuilt.with_lows(np.array(ends), pulses.lows[last_bits]), lead=pulses.lead)


def resized(length: "int", new_length: "int") -> "Ticks":
    """For `with_frames_rebuilt`: the same bits, cut short or filled up with zeros."""
    numbers = np.arange(new_length)
    return np.where(numbers < length, numbers, -1)


def words_resized(length: "int", size: "int", new_size: "int") -> "Ticks":
    """The same for each word of `size` bits."""
    word = resized(size, new_size)
    numbers = np.arange(0, length, size)[:, None] + word
    return np.where(word < 0, -1, numbers).ravel()
