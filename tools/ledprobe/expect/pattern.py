"""The test pattern for users: as values, and as source code for their firmware."""

from importlib.resources import files

from ledprobe.arguments import flag, whole_number
from ledprobe.errors import LedprobeError
from sk6812.engine.meant.formula import FEWEST_LEDS, FRAMES, MOST_LEDS, frame_colours

LANGUAGES = ("c", "python", "verilog")


def _check_count(leds: int) -> None:
    if not FEWEST_LEDS <= whole_number(leds, "leds") <= MOST_LEDS:
        raise LedprobeError(
            f"the test pattern is for {FEWEST_LEDS} to {MOST_LEDS} LEDs, not {leds}"
        )


def pattern(leds: int, frame: int, white: bool = False) -> list[tuple[int, ...]]:
    """One frame of the test pattern: (r, g, b) or (r, g, b, w) for each LED.

    It repeats after 256 frames.
    """
    _check_count(leds)
    frame = whole_number(frame, "frame")
    white = flag(white, "white")
    rgb, size = frame_colours(int(leds), frame % FRAMES, white), 4 if white else 3
    return [tuple(rgb[at : at + size]) for at in range(0, len(rgb), size)]


def source_code(language: str, leds: int, white: bool) -> str:
    from jinja2 import Template

    _check_count(leds)
    text = (files(__package__) / "assets" / f"{language}.jinja").read_text("utf-8")
    template = Template(text, trim_blocks=True, keep_trailing_newline=True)
    return str(template.render(leds=leds, white=white, type="RGBW" if white else "RGB"))
