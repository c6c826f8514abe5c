"""Four LEDs tell everything, and other pictures tell nothing."""

import colorsys
import random
from itertools import permutations
from types import SimpleNamespace

import pytest

from sk6812.engine.meant.recognition import Strip, sightings


def frame_of(wire, complete=True):
    return SimpleNamespace(wire=bytes(wire), spare=b"", complete=complete)


def any_strip(chance, leds):
    white = chance.random() < 0.5
    return Strip(leds, white, "".join(chance.sample("RGBW"[: 3 + white], 3 + white)))


def test_any_four_leds_tell_the_strip_and_the_frame():
    chance = random.Random(1)
    for _ in range(1500):
        strip = any_strip(chance, chance.choice([4, 5, 60, 512, 8192, chance.randint(4, 8192)]))
        frame, size = chance.randrange(256), len(strip.order)
        first = min(strip.leds - 4, chance.choice([chance.randrange(strip.leds), 509, 510, 511]))
        piece = strip.wire(frame)[first * size : (first + 4) * size]
        assert sightings(frame_of(piece, complete=False)) == [(strip, frame)]


@pytest.mark.parametrize("leds", [4, 5, 7, 8, 11, 12, 53])
def test_one_wrong_bit_hides_nothing(leds):
    chance = random.Random(leds)
    for bit in range(0, min(leds, 12) * 24, 1 + leds // 6 * 2):
        strip, frame = any_strip(chance, leds), chance.randrange(256)
        wire = bytearray(strip.wire(frame))
        wire[bit // 8] ^= 0x80 >> bit % 8
        assert sightings(frame_of(wire))[0] == (strip, frame)


def test_pictures_with_the_look_of_the_pattern_are_not_taken_for_it():
    for white in (False, True):
        for order in permutations("RGBW"[: 3 + white]) if not white else ["GRBW"]:
            for leds in (4, 5, 8, 60):
                for frame in range(16):
                    wire = Strip(leds, white, "".join(order)).wire(frame)
                    assert not sightings(frame_of(byte & ~7 for byte in wire))


def test_ordinary_pictures_are_not_taken_for_it():
    chance = random.Random(2)
    for _ in range(400):
        leds, peak = chance.choice([4, 8, 60]), chance.choice([7, 16, 32, 64, 128, 255])
        turn, hue = chance.random(), chance.random()
        wheel = [colorsys.hsv_to_rgb(hue + turn * led, 1, peak) for led in range(leds)]
        assert not sightings(frame_of(int(value) for led in wheel for value in led))
        assert not sightings(frame_of(chance.randint(0, peak) for _ in range(3 * leds)))
        powers = [0, 0, 0, 0, 1, 2, 4, 8, 16, 24, 32, 64, 128]
        assert not sightings(frame_of(chance.choices(powers, k=3 * leds)))
