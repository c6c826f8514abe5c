"""Says which mistake turns the frames that were meant into those that were sent."""

from ..clock import plural
from . import blocks, places, values
from .bits import xor
from .pair import words_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from .pair import Explanation, Pair, Setting

_LEDS_SHOWN = 4

# Mistakes that a driver makes in every frame. Where several fit, the first is named: halved values
# are not a shift by one bit, and doubled ones more likely are.
_OF_THE_RIGHT_LENGTH = (
    values.one_value,
    values.byte_order,
    values.complement,
    values.bit_order,
    values.stuck_place,
    values.dimmed,
    places.shift,
    places.layout,
    places.offset,
    values.rescaled,
    values.bit_and_byte_order,
)
_OF_ANOTHER_LENGTH = (blocks.word_size, blocks.led_count)
# What may happen to one frame among good ones.
_ACCIDENTS = (
    blocks.stale,
    blocks.aborted,
    blocks.run_together,
    blocks.repeated,
    blocks.lost_or_added,
)


def _first(explanations: "Iterable[Explanation | None]") -> "Explanation | None":
    return next(filter(None, explanations), None)


def common_mistake(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    """One mistake that fits all these frames. One that is right rules out what would change it."""
    if all(pair.is_right for pair in pairs) or not all(pair.sent and pair.meant for pair in pairs):
        return None
    if not any(pair.surplus for pair in pairs):
        return _first(mistake(pairs, setting) for mistake in _OF_THE_RIGHT_LENGTH)
    if any(blocks.run_together(pair, setting) for pair in pairs):
        return None
    return _first(mistake(pairs, setting) for mistake in _OF_ANOTHER_LENGTH)


def own_mistake(pair: "Pair", setting: "Setting") -> "Explanation | None":
    """What went wrong in one frame, whatever the others hold."""
    if pair.is_right or not pair.sent:
        return None
    found = None
    if not pair.surplus:
        mistakes = _OF_THE_RIGHT_LENGTH if pair.is_telling else (values.one_value,)
        found = _first(mistake([pair], setting) for mistake in mistakes)
    return found or _first(accident(pair, setting) for accident in _ACCIDENTS)


def contrast(pair: "Pair", setting: "Setting") -> "tuple[str, int | None]":
    """The first LEDs that differ, in words, and the number of the very first."""
    layout = setting.layout
    size = min(len(pair.sent), len(pair.meant)) // layout.size * layout.size
    wrong = words_of(xor(pair.sent[:size], pair.meant), layout.size)
    leds = [led for led, difference in enumerate(wrong) if any(difference)]
    texts = []
    if pair.surplus:
        sent, spare = divmod(pair.bits, layout.bits)
        length = plural(sent, "LED") + " and {}".format(plural(spare, "bit")) * bool(spare)
        texts.append("a frame has {}, not {}".format(length, len(pair.meant) // layout.size))
    for led in leds[:_LEDS_SHOWN]:
        words = (data[led * layout.size :][: layout.size] for data in (pair.sent, pair.meant))
        colours = layout.texts(layout.to_rgb(b"".join(words)))
        texts.append("{} is {}, not {}".format(_led_text(led, setting), *colours))
    if len(leds) > _LEDS_SHOWN:
        texts.append("and {} more".format(len(leds) - _LEDS_SHOWN))
    return "; ".join(texts), leds[0] if leds else None


def _led_text(led: "int", setting: "Setting") -> str:
    if setting.matrix is None or led >= setting.matrix.leds:
        return "LED {}".format(led)
    return "LED {} (x {}, y {})".format(led, *setting.matrix.place_of(led))
