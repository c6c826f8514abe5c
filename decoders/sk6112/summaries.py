"""What an exchange came to and which strips there are, in words that survive zooming out."""

from sk6812.engine.clock import plural
from sk6812.engine.texts import strip_text

from .engine.bus import BROADCAST
from .engine.events import CLEAN_ID, SET_ID, SPECIFY_ID
from .engine.texts import command_texts, reading_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .engine.bus import Strip
    from .engine.events import Command


def short_outcome(command: "Command") -> str:
    name, id = command.name, command.id
    if name == SPECIFY_ID:
        return "to " + strip_text(id)
    if name == CLEAN_ID:
        return "all cleared" if id == BROADCAST else "{} cleared".format(id)
    if command.garbled:
        return "{} garbled".format(id)
    if command.acks > 1:
        return "{} answered {} times".format(id, command.acks)
    if command.acks:
        return ("{} taken" if name == SET_ID else "{} is there").format(id)
    if not command.complete:
        return "{} cut off".format(id)
    if not command.well_formed:
        return "{} malformed".format(id)
    return ("{} not taken" if name == SET_ID else "{} is absent").format(id)


def summary_texts(command: "Command") -> "list[str]":
    """Unlike the command's own texts, these drop its name before they drop its outcome."""
    full, title, short_title, id = command_texts(command)
    outcome = short_outcome(command)
    return [full, "{}: {}".format(title.split()[0], outcome), outcome, short_title, id]


def _name(strip: "Strip") -> str:
    return "ID {}".format(strip.id) if strip.id else "no ID"


def _size(strip: "Strip") -> str:
    return _name(strip) + ("" if strip.leds is None else " with " + plural(strip.leds, "LED"))


def _details(strip: "Strip") -> str:
    if strip.undecided:
        readings = [reading_text(strip.currents_ma, strip.fixed_id)]
    else:
        readings = [reading_text(strip.currents_ma, None), reading_text(None, strip.fixed_id)]
    return ", ".join(filter(None, [_size(strip)] + readings + ["set up" * bool(strip.setup)]))


def strips_texts(strips: "Sequence[Strip]") -> "list[str]":
    """They are not counted, as two strips may share an ID."""
    return ["Found: " + "; ".join(map(describe, strips)) for describe in (_details, _size, _name)]
