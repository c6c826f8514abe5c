"""What colour an LED has on a screen: in a listing, a report or a watch."""

import numpy as np

from ledprobe.capture.model import Bytes
from sk6812.engine.layout import WHITES, WordLayout


def mix(layout: WordLayout) -> list[list[float]]:
    """For the screen's red, green and blue, the weight of each of a pixel's values."""
    scale = 255 / ((1 << layout.depth) - 1)
    if layout.order == WHITES:
        return [[scale / 3] * 3] * 3
    return [[scale * (letter in (lit, "W", "C")) for letter in layout.rgb_order] for lit in "RGB"]


def screen_colours(rgb: bytes, layout: WordLayout, gain: float = 1) -> Bytes:
    """One row of red, green and blue for each LED. Too bright a colour keeps its hue."""
    values = np.frombuffer(rgb, f">u{layout.depth // 8}").reshape(-1, len(layout.order))
    mixed = values @ np.array(mix(layout)).T
    peaks = np.maximum(mixed.max(axis=1, keepdims=True), 1e-9)
    return np.asarray(mixed * np.minimum(gain, 255 / peaks) + 0.5, np.uint8)
