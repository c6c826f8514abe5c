"""The colours that a driver meant, beside those that the LEDs would show."""

from typing import NamedTuple

import numpy as np

from sk6812.engine.events import Frame
from sk6812.engine.layout import WordLayout

MOST_FRAMES, MOST_LEDS = 4, 8


class MisreadLed(NamedTuple):
    """One LED's two colours, as RGB bytes."""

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
        if len(self.frames) < MOST_FRAMES:
            self.frames.append(misread_frame(frame.index, frame.layout, meant, shown))


def misread_frame(number: int, layout: WordLayout, meant: bytes, shown: bytes) -> MisreadFrame:
    """From the frame's wire bytes."""
    meant_words, shown_words = (
        np.frombuffer(wire, np.uint8).reshape(-1, layout.size) for wire in (meant, shown)
    )
    differing = np.flatnonzero((meant_words != shown_words).any(axis=1))
    leds = [
        MisreadLed(
            led,
            layout.to_rgb(meant_words[led].tobytes()),
            layout.to_rgb(shown_words[led].tobytes()),
        )
        for led in differing[:MOST_LEDS].tolist()
    ]
    return MisreadFrame(number, layout, len(differing), leds)
