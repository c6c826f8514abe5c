"""The colours of a frame, and their bytes on the wire."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ledprobe.errors import LedprobeError
from ledprobe.generate.noise import noise
from ledprobe.generate.scenario import Step
from sk6812.engine.layout import WordLayout
from sk6812.engine.meant import formula

# A row of RGB bytes for each LED. Rows have room for a white even where the LEDs take none,
# as the `order` fault may send it.
Colours = NDArray[np.int64]
_LEAST_ROW = 4


def _dark(leds: int, layout: WordLayout) -> Colours:
    return np.zeros((leds, max(_LEAST_ROW, layout.size)), np.int64)


def _rainbow(leds: int, layout: WordLayout, frame: int, seed: int) -> Colours:
    # The colour wheel in six stretches of 255 steps; white stays off.
    hue = (np.arange(leds) + frame) % leds * 1530 // leds
    colours, width = _dark(leds, layout), layout.depth // 8
    for component, peak in enumerate((0, 510, 1020)):
        level = np.clip(np.abs((hue - peak) % 1530 - 765) - 255, 0, 255)
        colours[:, component * width : (component + 1) * width] = level[:, None]
    return colours


def _chase(leds: int, layout: WordLayout, frame: int, seed: int) -> Colours:
    colours = _dark(leds, layout)
    colours[frame % leds] = 255
    return colours


def _count(leds: int, layout: WordLayout, frame: int, seed: int) -> Colours:
    return (np.arange(_dark(leds, layout).size, dtype=np.int64).reshape(leds, -1) + frame) % 256


def _random(leds: int, layout: WordLayout, frame: int, seed: int) -> Colours:
    return noise(_dark(leds, layout).size, 256, seed, frame).reshape(leds, -1)


def _test(leds: int, layout: WordLayout, frame: int, seed: int) -> Colours:
    if not formula.FEWEST_LEDS <= leds <= formula.MOST_LEDS:
        raise LedprobeError(
            f"the test pattern is for {formula.FEWEST_LEDS} to {formula.MOST_LEDS} LEDs, not {leds}"
        )
    if layout.depth != 8 or layout.rgb_order not in ("RGB", "RGBW"):
        raise LedprobeError("the test pattern is for RGB and RGBW LEDs with 8 bits a colour")
    rgb = formula.frame_colours(leds, frame % formula.FRAMES, white=layout.size == 4)
    return np.frombuffer(rgb, np.uint8).reshape(leds, -1).astype(np.int64)


PATTERNS: dict[str, Callable[[int, WordLayout, int, int], Colours]] = {
    "rainbow": _rainbow,
    "chase": _chase,
    "count": _count,
    "random": _random,
    "test": _test,
}


def frame_colours(step: Step, leds: int, layout: WordLayout, frame: int, seed: int) -> Colours:
    if step.pattern:
        return PATTERNS[step.pattern](leds, layout, frame, seed)
    listed = np.frombuffer(b"".join(step.colours), np.uint8).reshape(-1, layout.size)
    return listed[np.arange(leds) % len(listed)].astype(np.int64)


def rgb_bytes(colours: Colours, layout: WordLayout) -> bytes:
    """Components that the layout lacks are dropped, and those that it adds are off."""
    words = np.zeros((len(colours), layout.size), np.uint8)
    shared = min(layout.size, colours.shape[1])
    words[:, :shared] = colours[:, :shared]
    return words.tobytes()
