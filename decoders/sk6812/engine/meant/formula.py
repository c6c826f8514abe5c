"""The test pattern. Firmware keeps copies of this formula, so it must never change.

The five high bits of each byte are for the eye. Red, green, blue and white take turns along the
strip, and move on by one LED every four frames. Their level changes with every frame, so that
each bit of each LED takes both values within 16 frames.

The three low bits of red, green and blue hold a tag of nine bits. It is the sum of the LED's
number, the frame's number, and one more figure that depends on the hue. So any four LEDs in a
row tell where they are, in which frame, and how long the strip is.
"""

from functools import lru_cache

FEWEST_LEDS, MOST_LEDS = 4, 8192
# The frame's number is one byte.
FRAMES = 256
RED, GREEN, BLUE, WHITE = range(4)
LEVELS = (0x80, 0x40, 0x20, 0x18)
# Red, green and blue of a white LED: with no white die, and beside one. They differ, so that the
# RGBW pattern is not the RGB pattern when a driver drops its fourth byte.
GREYS = (0x10, 0x08)
TAGS = 512
# 0b001001001. Times this, a tag changes the low bits of all three colours with every frame.
SPREAD = 73


def colour(leds: "int", frame: "int", led: "int", white: "bool") -> bytes:
    """Red, green, blue and perhaps white of one LED. `frame` is from 0 to 255."""
    hue, level, tag = _terms(leds, frame, led)
    return _word(hue, level, tag, white)


def _terms(leds: "int", frame: "int", led: "int") -> "tuple[int, int, int]":
    hue = (led - (frame >> 2)) & 3
    figure = (0, frame, leds, led // TAGS + 16 * (leds // TAGS))[hue]
    return hue, LEVELS[(led + frame) & 3], (led + frame + figure) % TAGS


def _word(hue: "int", level: "int", tag: "int", white: "bool") -> bytes:
    low = tag * SPREAD
    grey, die = (GREYS[white], 7) if hue == WHITE else (0, 0)
    values = [grey | low & 7, grey | low >> 3 & 7, grey | low >> 6 & 7, die]
    values[hue] |= level
    return bytes(values[: 3 + white])


def frame_colours(leds: "int", frame: "int", white: "bool") -> bytes:
    """`colour` for every LED, without a step in Python for each."""
    words = [b""] * leds
    for block in range(0, leds, TAGS):
        stop = min(block + TAGS, leds)
        for led in range(block, min(block + 4, stop)):
            hue, level, tag = _terms(leds, frame, led)
            # Four LEDs on, the hue and the level are the same, and the tag is four higher.
            words[led:stop:4] = _words_by_tag(hue, level, white)[tag : tag + stop - led : 4]
    return b"".join(words)


@lru_cache(maxsize=None)
def _words_by_tag(hue: "int", level: "int", white: "bool") -> "list[bytes]":
    """Twice over, since tags wrap around."""
    return [_word(hue, level, tag, white) for tag in range(TAGS)] * 2
