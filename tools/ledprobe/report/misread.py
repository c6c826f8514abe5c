"""The colours that a driver meant, beside those that the LEDs would show."""

from typing import NamedTuple

import numpy as np

from sk6812.core.events import Frame
from sk6812.core.layout import WordLayout

MOST_FRAMES, MOST_LEDS = 4, 8


class MisreadLed(NamedTuple):
    """One LED's two colours, as RGB bytes. Empty where it gets no word."""

    led: int
    meant: bytes
    shown: bytes


class MisreadFrame(NamedTuple):
    """A frame in which `differing` LEDs show another colour than was meant, and the first few."""

    number: int
    layout: WordLayout
    differing: int
    leds: list[MisreadLed]


class MisreadColours:
    """Counts the frames whose colours go wrong, and keeps the first few."""

    def __init__(self) -> None:
        self.count = 0
        self.frames: list[MisreadFrame] = []

    def add(self, frame: Frame) -> None:
        meant, shown = frame.meant, frame.shown
        if meant is None or shown is None or meant == shown:
            return
        self.count += 1
        if len(self.frames) == MOST_FRAMES:
            return
        layout, size = frame.layout, frame.layout.size
        meant_words, shown_words = (
            np.frombuffer(wire, np.uint8, len(wire) // size * size).reshape(-1, size)
            for wire in (meant, shown)
        )
        both, either = sorted((len(meant_words), len(shown_words)))
        differs = np.ones(either, np.bool_)
        differs[:both] = (meant_words[:both] != shown_words[:both]).any(axis=1)
        leds = [
            MisreadLed(
                led,
                layout.to_rgb(meant_words[led : led + 1].tobytes()),
                layout.to_rgb(shown_words[led : led + 1].tobytes()),
            )
            for led in np.flatnonzero(differs)[:MOST_LEDS].tolist()
        ]
        if leds:
            self.frames.append(MisreadFrame(frame.index, layout, int(differs.sum()), leds))
