"""The LED count, the word and the colours."""

import colorsys
import random

import pytest

from waves import Wave, bits_of, repeated

DATA = random.Random(2).randbytes(30)


def played(frames):
    wave = Wave()
    for data in frames:
        wave.frame(data)
    return wave


def reordered(data, order=(1, 0, 2)):
    return bytes(data[at + place] for at in range(0, len(data), 3) for place in order)


def wheel(step, leds=6):
    """A hue cycle of 12 steps, in which a third of a turn looks like another byte order."""
    hues = [(step + 2 * led) % 12 / 12 for led in range(leds)]
    return bytes(round(255 * part) for hue in hues for part in colorsys.hsv_to_rgb(hue, 1, 1))


def summary(comparison):
    return [(found.name, found.first, found.second) for found in comparison.differences]


def test_fewer_leds(compared):
    assert summary(compared(repeated(DATA), repeated(DATA[:27]))) == [("leds", 10, 9)]


def test_a_lost_byte_is_given_in_bits(compared):
    [found] = compared(repeated(DATA), repeated(DATA[:-1])).differences
    assert found.name == "leds" and "8 bits shorter: 232 bits, not 240" in found.message


def test_one_frame_of_another_length(compared):
    [found] = compared(repeated(DATA), played([DATA, DATA, DATA + DATA[:6], DATA])).differences
    assert "12 LEDs in 1 of its 4 frames" in found.message


def test_another_word(compared):
    with_white = b"".join(DATA[at : at + 3] + b"\0" for at in range(0, 30, 3))
    assert summary(compared(repeated(DATA), repeated(with_white))) == [("word", 24, 32)]


def test_other_steady_colours(compared):
    failing = DATA[:9] + bytes.fromhex("112233") + DATA[12:]
    working = "#" + reordered(DATA[9:12]).hex()
    found = summary(compared(repeated(DATA), repeated(failing)))
    assert found == [("colours", working, "#221133")]


@pytest.mark.parametrize("frames", [1, 4])
def test_a_byte_order_is_named(compared, frames):
    [found] = compared(repeated(DATA, frames), repeated(reordered(DATA), frames)).differences
    assert "sent as RGB, not GRB" in found.message


def test_a_shift_is_named(compared):
    late = int("0" + bits_of(DATA)[:-1], 2).to_bytes(30, "big")
    [found] = compared(repeated(DATA), repeated(late)).differences
    assert "1 bit late" in found.message


def test_a_byte_order_is_named_in_an_animation_that_starts_elsewhere(compared):
    frames = [random.Random(seed).randbytes(30) for seed in range(8)]
    [found] = compared(played(frames[:6]), played(map(reordered, frames[3:]))).differences
    assert "sent as RGB, not GRB" in found.message


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("later", [1, 4, 8])
@pytest.mark.parametrize(
    "animation",
    [wheel, lambda step: bytes([step + 1, 2 * step + 2, 0] * 6)],
    ids=["hue cycle", "fade"],
)
def test_another_moment_of_an_animation_is_no_difference(compared, animation, later, length):
    working, failing = (
        played(map(animation, range(start, start + length))) for start in (0, later)
    )
    comparison = compared(working, failing, part="sk6812")
    assert summary(comparison) == []
    assert "the colours" in [gap.what for gap in comparison.not_compared]


def test_colours_that_change_in_one_capture_are_pointed_out(compared):
    comparison = compared(repeated(DATA), played([DATA, DATA, DATA[::-1], DATA]))
    [gap] = comparison.not_compared
    assert "in the failing capture" in gap.why


@pytest.mark.parametrize(
    "later",
    [
        [random.Random(seed).randbytes(30) for seed in range(4)],
        [bytes.fromhex(colour * 10) for colour in ("00ff00", "ff0000", "0000ff")],
    ],
    ids=["random", "red, green, blue"],
)
def test_a_byte_order_is_named_in_an_animation_that_starts_white(compared, later):
    frames = [bytes([level] * 30) for level in (255, 255, 128, 64, 32, 16)] + later
    [found] = compared(played(frames), played(map(reordered, frames))).differences
    assert "sent as RGB, not GRB" in found.message


@pytest.mark.parametrize(
    ("change", "text"),
    [(lambda byte: 255 - byte, "every bit is inverted"), (lambda byte: byte // 2, "scaled by 0.5")],
)
def test_other_mistakes_are_named(compared, change, text):
    [found] = compared(repeated(DATA), repeated(bytes(map(change, DATA)))).differences
    assert text in found.message
