"""Everyday names for the colours of LEDs."""

from collections import namedtuple
from colorsys import rgb_to_hsv
from functools import lru_cache
from itertools import groupby, islice

from .engine.layout import WHITES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence  # noqa: F401 (for a type comment)

    from .engine.events import Frame
    from .engine.layout import WordLayout

# Such as 'dim red', 'red' and 0. The hue is in degrees, and None for white and for off.
Colour = namedtuple("Colour", "name short_name hue")

# Each name, the hue at which it ends, and the hue that shows it best in PulseView's pale shades.
_HUES = (
    ("red", 12, 0), ("orange", 45, 30), ("yellow", 75, 60), ("green", 155, 120),
    ("cyan", 200, 175), ("blue", 255, 230), ("violet", 285, 265), ("magenta", 320, 305),
    ("pink", 348, 325), ("red", 360, 0),
)  # fmt: skip
_WHITE_UNDER_SATURATION, _PALE_UNDER_SATURATION = 0.2, 0.55
_DIM_UNDER_LEVEL = 100
_NAMES_IN_SUMMARY = 4


@lru_cache(maxsize=4096)
def colour_of(layout: "WordLayout", wire: "bytes") -> Colour:
    """Of one word. Only a word of zeros is off."""
    if not any(wire):
        return Colour("off", "off", None)
    levels = [wire[place] for place in layout.wire_places]  # type: Sequence[float]
    if layout.depth > 8:
        levels = [value / 257 for value in layout.values(layout.to_rgb(wire))]
    dim = "dim " * (max(levels) < _DIM_UNDER_LEVEL)
    if layout.order == WHITES:
        return Colour(dim + "white", "white", None)
    if not any(levels[:3]):
        return Colour(dim + "white (W)", "white", None)
    turn, saturation, _ = rgb_to_hsv(*levels[:3])
    white_die = " + W" * any(levels[3:])
    if saturation < _WHITE_UNDER_SATURATION:
        return Colour(dim + "white" + white_die, "white", None)
    name, _, hue = next(entry for entry in _HUES if 360 * turn <= entry[1])
    pale = "pale " * (saturation < _PALE_UNDER_SATURATION)
    return Colour(dim + pale + name + white_die, name, hue)


def colours_text(frame: "Frame") -> str:
    """Such as 'all dim red' or 'red, off, blue'. Empty for a frame without a whole word."""
    text = _names_text(frame.layout, frame.wire)
    return text + " (uncertain)" * bool(text and frame.doubtful)


# Two rows ask for each frame, and most frames repeat the one before.
@lru_cache(maxsize=1)
def _names_text(layout: "WordLayout", wire: "bytes") -> str:
    words = (wire[at : at + layout.size] for at in range(0, len(wire), layout.size))
    runs = groupby(colour_of(layout, word).name for word, _ in groupby(words))
    names = [name for name, _ in islice(runs, _NAMES_IN_SUMMARY + 1)]
    if len(names) > _NAMES_IN_SUMMARY:
        names[-1] = "..."
    return "all " * (len(names) == 1 and len(wire) > layout.size) + ", ".join(names)
