"""Compares how much a frame holds: the number of LEDs, and the bits in each LED's word."""

from collections.abc import Iterator

from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight, side_names
from ledprobe.comparison.framing import Framing
from ledprobe.comparison.gathering import Line
from sk6812.engine.clock import plural
from sk6812.engine.parts import PARTS

_WORD_SIZES = sorted({part.layout.bits for part in PARTS.values()})


def _length_text(bits: int, word: int) -> str:
    return plural(bits, "bit") if bits % word else plural(bits // word, "LED")


def _in_leds(bits: int, word: int) -> float:
    return round(bits / word, 3) if bits % word else bits // word


def compare_lengths(
    working: Line, failing: Line, first: Framing, second: Framing
) -> Iterator[Outcome]:
    """Lengths are compared in bits, as the size of the word may be a guess."""
    word, failing_word = working.traffic.layout.bits, failing.traffic.layout.bits
    if not first.lengths or not second.lengths:
        yield _without_whole_frames(working, failing, first, second)
    elif first.lengths.keys() == second.lengths.keys():
        return
    elif len(first.lengths) == len(second.lengths) == 1:
        yield from _steady_lengths(first.usual_length, second.usual_length, word, failing_word)
    elif any(len(side.lengths) == 1 or min(side.lengths.values()) > 1 for side in (first, second)):
        yield _odd_lengths(first, second, word)
    else:
        yield NotCompared("the LED count", "it changes from frame to frame in both captures")


def _steady_lengths(first: int, second: int, word: int, failing_word: int) -> Iterator[Difference]:
    def word_difference(size: int, rest: str) -> Difference:
        message = f"The failing capture sends {size} bits for each LED, not {word}{rest}."
        return Difference("word", word, size, message, Weight.LENGTH)

    # The size of word with which the failing frames would be for as many LEDs as the working ones.
    fitting = next((size for size in _WORD_SIZES if first * size == second * word), None)
    if fitting and (fitting == failing_word or second % word):
        yield word_difference(fitting, f", to the same {_length_text(first, word)}")
        return
    if failing_word == word or second % failing_word or not second % word:
        failing_word = word
    else:
        yield word_difference(failing_word, "")
    leds = _in_leds(first, word), _in_leds(second, failing_word)
    if second % failing_word or first % word:
        message = (
            f"The failing capture's frames are {plural(abs(second - first), 'bit')} "
            f"{'longer' if second > first else 'shorter'}: {second} bits, not {first}."
        )
    else:
        message = f"The failing capture's frames hold {_length_text(second, failing_word)}, not "
        message += f"{leds[0]}."
        if not second % first:
            message += f" They could also be {second // first} frames with no reset between them."
        elif fitting:
            message += f" They could also be {leds[0]} words of {fitting} bits instead of {word}."
    yield Difference("leds", *leds, message, Weight.LENGTH)


def _odd_lengths(first: Framing, second: Framing, word: int) -> Difference:
    """One capture has frames of a length that the other never has."""
    in_failing = bool(second.lengths.keys() - first.lengths.keys())
    own, other = (second, first) if in_failing else (first, second)
    odd = sorted(own.lengths.keys() - other.lengths.keys(), key=lambda bits: -own.lengths[bits])
    # Where several strips share the line, the nearest length is likely that of the same strip.
    missing = other.lengths.keys() - own.lengths.keys()
    instead = min(missing or other.lengths, key=lambda bits: abs(bits - odd[0]))
    texts = [_length_text(bits, word) for bits in odd[:3]] + ["other lengths"] * (len(odd) > 3)
    side, other_side = side_names(in_failing)
    message = (
        f"The {side} capture has {' or '.join(texts)} in "
        f"{sum(own.lengths[bits] for bits in odd)} of its {plural(own.lengths.total(), 'frame')}, "
        f"where the {other_side} one has {_length_text(instead, word)}."
    )
    bits = (instead, odd[0]) if in_failing else (odd[0], instead)
    return Difference(
        "leds", _in_leds(bits[0], word), _in_leds(bits[1], word), message, Weight.LENGTH
    )


def _without_whole_frames(working: Line, failing: Line, first: Framing, second: Framing) -> Outcome:
    if not first.lengths and not second.lengths:
        return NotCompared("the LED count", "neither capture has a whole frame")
    in_failing = not second.lengths
    line, whole, framing = (failing, working, first) if in_failing else (working, failing, second)
    side, other = side_names(in_failing)
    word, longest = whole.traffic.layout.bits, max(framing.lengths)
    bits = line.traffic.longest_cut_frame
    # A short capture may lie wholly inside one rest, or among SK6112 commands.
    is_long = line.duration > max(framing.longest_reset, framing.last_low)
    if not bits and is_long and not (line.traffic.exchanges or whole.traffic.exchanges):
        message = f"No frame could be decoded from the {side} capture; the {other} one has "
        message += f"frames of {_length_text(longest, word)}."
        name, values = "leds", (_in_leds(longest, word), 0.0)
    elif bits >= longest + word:
        message = f"The {side} capture sends {bits} bits with no reset among them; the {other} "
        message += f"one has a reset after {longest} bits."
        name, values = "reset", (framing.shortest_reset or framing.last_low, line.longest_low)
    else:
        return NotCompared("the LED count", f"the {side} capture has no frame from reset to reset")
    working_value, failing_value = values if in_failing else values[::-1]
    return Difference(name, working_value, failing_value, message, Weight.NO_LATCH)
