"""How words and marks are coloured. The page's script is handed these values too."""

import numpy as np

from ledprobe.capture.model import Bytes

Colour = tuple[int, int, int]

# A place that a frame has no word for is chequered, so that it cannot pass for a colour.
ABSENT: tuple[Colour, Colour] = (255, 255, 255), (214, 218, 224)
HATCH: tuple[Colour, Colour] = (255, 255, 255), (40, 44, 52)
FAULT: Colour = (200, 30, 40)
UNCERTAIN: Colour = (224, 150, 0)


def mix(order: str) -> list[list[float]]:
    """For the screen's red, green and blue, the weight of each of a pixel's values."""
    if order == "WWW":
        return [[1 / 3] * 3] * 3
    return [[float(at in (channel, 3)) for at in range(len(order))] for channel in range(3)]


def legend(order: str) -> str:
    if order == "WWW":
        return "Grey is the mean of the three white dies."
    return "White is added to red, green and blue." * (len(order) == 4)


def screen_colours(rgb: bytes, order: str, gain: float) -> Bytes:
    """One row of red, green and blue for each LED. Too bright a colour keeps its hue."""
    mixed = np.frombuffer(rgb, np.uint8).reshape(-1, len(order)) @ np.array(mix(order)).T
    peaks = np.maximum(mixed.max(axis=1, keepdims=True), 1e-9)
    return np.asarray(mixed * np.minimum(gain, 255 / peaks) + 0.5, np.uint8)
