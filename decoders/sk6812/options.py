"""The decoders' options: how a host lists them, and what they ask of the engine."""

import re
from collections import OrderedDict

from .engine.demands import Demands
from .engine.layout import LISTED_ORDERS
from .engine.parts import PARTS, SK6112
from .engine.settings import Choices

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any  # novermin

_COMMONEST_PARTS = ("ws2812b", "sk6812", "sk6812rgbw", "ws2811", "ws2813", "ws2815")
_COMMONEST_ORDERS = ("GRB", "RGB", "GRBW", "RGBW", "BRG", "RBG", "GBR", "BGR", "WRGB")

_YES_OR_NO = OrderedDict([("yes", True), ("no", False)])
_INVERT = OrderedDict([("auto", None), ("no", False), ("yes", True)])
# The number of the decoder trace, from 0.
_TINTS = OrderedDict([("first", 0), ("second", 1), ("third", 2), ("fourth", 3), ("off", None)])


def _choice(id: "str", desc: "str", values: "Sequence[str]") -> "dict[str, Any]":
    return {"id": id, "desc": desc, "default": values[0], "values": tuple(values)}


def _field(id: "str", desc: "str", default: "int | str") -> "dict[str, Any]":
    return {"id": id, "desc": desc, "default": default}


def _commonest_first(values: "Sequence[str]", commonest: "Sequence[str]") -> "list[str]":
    return [value for value in commonest if value in values] + [
        value for value in values if value not in commonest
    ]


def options_for(family: "str") -> "tuple[dict[str, Any], ...]":
    """A dialog shows only the labels, so each begins with the id that advice calls it by.

    Saved sessions break if an option's type changes.
    """
    is_bus = family == SK6112
    parts = [part.id for part in PARTS.values() if part.family == family]
    parts = ["auto"] * (not is_bus) + _commonest_first(parts, _COMMONEST_PARTS)
    orders = [order for order in LISTED_ORDERS if len(order) == 3 or not is_bus]
    orders = ["auto"] + _commonest_first(orders, _COMMONEST_ORDERS)
    return (
        _choice("part", "Part: the type of LED", parts),
        _choice("order", "Order of the colours on the wire", orders),
        _choice("invert", "Invert: the probe is before an inverter", list(_INVERT)),
        _field("threshold", "Threshold: longest 0-bit high in ns (0: auto)", 0),
        _field("hops", "Hops: LEDs between DIN and DOUT (0: auto)", 0),
        _choice("bits", "Bits: show each one (no is faster)", list(_YES_OR_NO)),
        _field("timing", "Timing of an unlisted LED, as t0h 150-280; reset 24us", ""),
        _field("leds", "LEDs on each strip, as 8 12 (empty: unknown)", "")
        if is_bus
        else _field("leds", "LEDs on the strip (0: unknown)", 0),
        _choice("partial", "Partial frames are sent on purpose", ("no", "yes")),
        _choice("tint", "Tint the colours: which decoder trace this is", list(_TINTS)),
    )


class Options:
    """What the user has set. Raises ValueError, with a text for them.

    sigrok-cli passes on any text, whatever an option's list of values.
    """

    def __init__(self, values: "Mapping[str, Any]", family: "str") -> None:
        self._values = values
        self.choices = Choices(
            part=self._part(family),
            order=None if values["order"] == "auto" else values["order"],
            invert=self._listed("invert", _INVERT),
            threshold=values["threshold"] or None,
            timing=values["timing"] or None,
            hops=values["hops"] or None,
        )
        # Until the line has shown its part, the family's first stands in for it.
        self.settings = self.choices.settings(self.choices.part or family)
        self.demands = Demands(self._led_counts(), partial=self._listed("partial", _YES_OR_NO))
        self.shows_bits = self._listed("bits", _YES_OR_NO)  # type: bool
        self.trace = self._listed("tint", _TINTS)  # type: int | None

    def _listed(self, id: "str", meanings: "Mapping[str, Any]") -> "Any":
        value = self._values[id]
        if value not in meanings:
            raise ValueError(
                "the option {} is {}, not {!r}".format(id, " or ".join(meanings), value)
            )
        return meanings[value]

    def _part(self, family: "str") -> "str | None":
        name = self._values["part"].lower()  # type: str
        if name == "auto":
            return SK6112 if family == SK6112 else None
        part = PARTS.get(name)
        if part is not None and part.family != family:
            raise ValueError(
                "the part {} needs the decoder {}, not {}".format(part.id, part.family, family)
            )
        return name

    def _led_counts(self) -> "list[int]":
        text = str(self._values["leds"] or "")
        words = re.findall(r"[^\s,;+]+", text)
        if not all(re.fullmatch(r"0*[1-9][0-9]{0,8}", word) for word in words):
            raise ValueError("the option leds counts LEDs, from 1 up; not {!r}".format(text))
        return list(map(int, words))
