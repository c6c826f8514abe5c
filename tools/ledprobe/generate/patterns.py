"""The colours of a frame, and their bytes on the wire."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ledprobe.generate.noise import noise
from ledprobe.generate.scenario import Step

Colours = NDArray[np.int64]  # a row of r, g, b, w for each LED


def _rainbow(leds: int, frame: int, seed: int) -> Colours:
    # The colour wheel in six stretches of 255 steps; white stays off.
    hue = (np.arange(leds) + frame) % leds * 1530 // leds
    colours = np.zeros((leds, 4), np.int64)
    for component, peak in enumerate((0, 510, 1020)):
        colours[:, component] = np.clip(np.abs((hue - peak) % 1530 - 765) - 255, 0, 255)
    return colours


def _chase(leds: int, frame: int, seed: int) -> Colours:
    colours = np.zeros((leds, 4), np.int64)
    colours[frame % leds] = 255
    return colours


def _count(leds: int, frame: int, seed: int) -> Colours:
    return (np.arange(4 * leds, dtype=np.int64).reshape(leds, 4) + frame) % 256


def _random(leds: int, frame: int, seed: int) -> Colours:
    return noise(4 * leds, 256, seed, frame).reshape(leds, 4)


PATTERNS: dict[str, Callable[[int, int, int], Colours]] = {
    "rainbow": _rainbow,
    "chase": _chase,
    "count": _count,
    "random": _random,
}


def frame_bytes(step: Step, leds: int, frame: int, seed: int, order: str) -> bytes:
    if step.pattern:
        colours = PATTERNS[step.pattern](leds, frame, seed)
    else:
        listed = np.frombuffer(b"".join(step.colours), np.uint8).reshape(-1, 4)
        colours = listed[np.arange(leds) % len(listed)].astype(np.int64)
    return colours[:, wire_positions(order)].astype(np.uint8).tobytes()


def wire_positions(order: str) -> list[int]:
    """For each byte on the wire, its place in r, g, b, w."""
    return [0, 1, 2] if order == "WWW" else ["RGBW".index(letter) for letter in order]
