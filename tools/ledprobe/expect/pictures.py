"""Expectations from a PNG or an animated GIF, with one pixel for each LED of a matrix."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageSequence

from ledprobe.errors import LedprobeError
from ledprobe.expect.files import read_bytes
from ledprobe.expect.steps import Expectation
from ledprobe.expect.typed import animation
from sk6812.engine.meant.matrix import Matrix
from sk6812.engine.meant.pair import words_of


def of_picture(path: Path, matrix: Matrix | None) -> Expectation:
    data = read_bytes(path)
    try:
        # A picture of a size that Pillow warns of is refused before it is unpacked.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data))
        expectation = animation(_frames(image, _fitting(matrix, image, path)), str(path))
    except (OSError, ValueError, SyntaxError, IndexError, EOFError, Image.DecompressionBombError):
        raise LedprobeError(f"{path}: the picture is damaged or cut off") from None
    return replace(expectation, holds_frames=True)


def _fitting(matrix: Matrix | None, image: Image.Image, path: Path) -> Matrix:
    size = "{}x{}".format(*image.size)
    if matrix is None:
        raise LedprobeError(
            f"{path}: a picture needs the wiring; give --matrix {size} or {size},serpentine"
        )
    if image.size != (matrix.width, matrix.height):
        raise LedprobeError(f"{path}: has {size} pixels, and --matrix is {matrix}")
    return matrix


def _frames(image: Image.Image, matrix: Matrix) -> Iterator[list[bytes]]:
    columns, rows = zip(*map(matrix.place_of, range(matrix.leds)), strict=True)
    for frame in ImageSequence.Iterator(image):
        yield words_of(np.asarray(_on_black(frame))[rows, columns].tobytes(), 3)


def _on_black(frame: Image.Image) -> Image.Image:
    """An LED is dark where the picture is transparent."""
    if frame.mode.startswith("I"):
        # Pillow would clip 16 bits of grey to 8, and not scale them.
        frame = Image.fromarray((np.asarray(frame) >> 8).astype(np.uint8))
    black = Image.new("RGBA", frame.size, "black")
    return Image.alpha_composite(black, frame.convert("RGBA")).convert("RGB")
