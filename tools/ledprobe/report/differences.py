"""A frame as it was expected, beside the same frame as it was sent."""

import io
from base64 import b64encode
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from PIL import Image

from ledprobe.capture.model import Bytes
from ledprobe.light import screen_colours
from ledprobe.report import palette
from sk6812.engine.checks.known_data import Difference
from sk6812.engine.judging.result import LineResult
from sk6812.engine.meant.matrix import Matrix

_FRAMES_DRAWN = 2
# In pixels, so that three pictures fit side by side.
_WIDEST, _LARGEST_CELL = 320, 28
_GRID = (90, 96, 106)
_WHITE = (255, 255, 255)


class Comparison(NamedTuple):
    """One frame's pictures, each with its title and its PNG as an address."""

    frame: int
    leds: int
    differing: int
    gain: float
    pictures: list[tuple[str, Markup]]


def comparisons(result: LineResult, matrix: Matrix | None) -> list[Comparison]:
    """For the first frames with a mismatch that no fault of timing accounts for."""
    frames = {
        occurrence.frame
        for finding in result.findings
        if finding.code == "mismatch"
        for occurrence in finding.occurrences
    }
    standing = [found for found in result.differences if found.frame in frames]
    return [_comparison(found, matrix) for found in standing[:_FRAMES_DRAWN]]


def _comparison(found: Difference, matrix: Matrix | None) -> Comparison:
    layout, size = found.layout, found.layout.size
    leds = len(found.meant) // size
    # What is sent beyond the last LED is not shown.
    count = min(leds, len(found.sent) // size)
    meant, sent = layout.to_rgb(found.meant), layout.to_rgb(found.sent[: count * size])
    differs = [meant[at : at + size] != sent[at : at + size] for at in range(0, len(meant), size)]
    gain = 255 / max(1, int(screen_colours(meant + sent, layout).max()))
    if matrix is None or matrix.leds < leds:
        width = min(leds, 16 if leds <= 256 else 64)
        matrix = Matrix(width, -(-leds // width), False)
    pictures = {
        "Expected": screen_colours(meant, layout, gain),
        "Sent": screen_colours(sent, layout, gain),
        "LEDs that differ": np.array(
            [palette.FAULT if bad else _WHITE for bad in differs], np.uint8
        ),
    }
    drawn = [(title, _png(colours, matrix)) for title, colours in pictures.items()]
    return Comparison(found.frame, leds, sum(differs), gain, drawn)


def _png(colours: Bytes, matrix: Matrix) -> Markup:
    cell = max(2, min(_LARGEST_CELL, _WIDEST // max(matrix.width, matrix.height)))
    rows, columns = np.indices((matrix.height * cell + 1, matrix.width * cell + 1))
    pixels = np.array(palette.ABSENT, np.uint8)[(rows // 4 + columns // 4) % 2]
    for led, colour in enumerate(colours):
        left, top = (cell * place for place in matrix.place_of(led))
        pixels[top : top + cell, left : left + cell] = colour
    pixels[::cell] = pixels[:, ::cell] = _GRID
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "PNG")
    return Markup("data:image/png;base64,") + b64encode(stream.getvalue()).decode()
