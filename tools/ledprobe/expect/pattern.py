"""The test pattern for users: as values, and as source code for their firmware."""

from importlib.resources import files
from numbers import Integral

from ledprobe.errors import LedprobeError
from sk6812.engine.meant.formula import FEWEST_LEDS, FRAMES, MOST_LEDS, frame_colours

LANGUAGES = ("c", "python", "verilog")


def check_count(leds: object) -> None:
    if not isinstance(leds, Integral) or not FEWEST_LEDS <= int(leds) <= MOST_LEDS:
        raise LedprobeError(
            f"the test pattern is for {FEWEST_LEDS} to {MOST_LEDS} LEDs, not {leds!r:.40}"
        )


def pattern(leds: int, frame: int, white: bool = False) -> list[tuple[int, ...]]:
    """One frame of the test pattern: (r, g, b) or (r, g, b, w) for each LED.

    It repeats after 256 frames.
    """
    check_count(leds)
    if not isinstance(frame, Integral):
        raise LedprobeError(f"the frame of the test pattern is a whole number, not {frame!r:.40}")
    rgb, size = frame_colours(int(leds), int(frame) % FRAMES, bool(white)), 4 if white else 3
    return [tuple(rgb[at : at + size]) for at in range(0, len(rgb), size)]


def source_code(language: str, leds: int, white: bool) -> str:
    from jinja2 import Template

    check_count(leds)
    text = (files(__package__) / "assets" / f"{language}.jinja").read_text("utf-8")
    template = Template(text, trim_blocks=True, keep_trailing_newline=True)
    return str(template.render(leds=leds, white=white, type="RGBW" if white else "RGB"))
