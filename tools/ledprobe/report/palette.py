"""How words and marks are coloured. The page's script is handed these values too."""

import numpy as np

from ledprobe.capture.model import Bytes
from sk6812.core.layout import WHITES, WordLayout

Colour = tuple[int, int, int]

# A place that a frame has no word for is chequered, so that it cannot pass for a colour.
ABSENT: tuple[Colour, Colour] = (255, 255, 255), (214, 218, 224)
HATCH: tuple[Colour, Colour] = (255, 255, 255), (40, 44, 52)
FAULT: Colour = (200, 30, 40)
UNCERTAIN: Colour = (224, 150, 0)
CURRENT: Colour = (31, 95, 176)


def mix(layout: WordLayout) -> list[list[float]]:
    """For the screen's red, green and blue, the weight of each of a pixel's values."""
    scale = 255 / ((1 << layout.depth) - 1)
    if layout.order == WHITES:
        return [[scale / 3] * 3] * 3
    return [[scale * (letter in (lit, "W", "C")) for letter in layout.rgb_order] for lit in "RGB"]


def component_names(layout: WordLayout) -> list[str]:
    return ["W1", "W2", "W3"] if layout.order == WHITES else list(layout.rgb_order)


def legend(layout: WordLayout) -> str:
    if layout.order == WHITES:
        return "Grey is the mean of the three white dies."
    if "C" in layout.order:
        return "Both whites are added to red, green and blue."
    return "White is added to red, green and blue." * ("W" in layout.order)


def screen_colours(rgb: bytes, layout: WordLayout, gain: float) -> Bytes:
    """One row of red, green and blue for each LED. Too bright a colour keeps its hue."""
    values = np.frombuffer(rgb, f">u{layout.depth // 8}").reshape(-1, len(layout.order))
    mixed = values @ np.array(mix(layout)).T
    peaks = np.maximum(mixed.max(axis=1, keepdims=True), 1e-9)
    return np.asarray(mixed * np.minimum(gain, 255 / peaks) + 0.5, np.uint8)
