"""Mistakes that leave each LED in its place, and change its values.

Each function is given frames of the right length, of which some differ, and must fit them all.
"""

from functools import reduce
from itertools import permutations
from operator import or_

from ..layout import WHITES
from . import kinds
from .bits import COMPLEMENTED, REVERSED, xor
from .pair import Explanation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Sequence  # novermin

    from ..layout import WordLayout
    from .pair import Pair, Setting

    # Each value that was meant, with one that was sent for it.
    Points = Collection[tuple[int, int]]

_GAMMAS = [tenths / 10 for tenths in range(14, 33)]


def _joined(pairs: "Sequence[Pair]") -> "tuple[bytes, bytes]":
    return b"".join(pair.sent for pair in pairs), b"".join(pair.meant for pair in pairs)


def _order_sent(sent: "bytes", meant: "bytes", layout: "WordLayout") -> "str | None":
    if layout.order == WHITES or sum(sent) != sum(meant):
        return None
    rgb = layout.to_rgb(meant)
    orders = map("".join, permutations(layout.order))
    return next((order for order in orders if layout.with_order(order).to_wire(rgb) == sent), None)


def _order_text(order: "str", layout: "WordLayout") -> str:
    return "the colours are sent as {}, not {}".format(order, layout.order)


def byte_order(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    order = _order_sent(*_joined(pairs), layout=setting.layout)
    if order is None:
        return None
    text = "only the byte order differs: " + _order_text(order, setting.layout)
    return Explanation(kinds.BYTES_REORDERED, text)


def bit_order(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    sent, meant = _joined(pairs)
    text = "the bits of each byte are reversed: they are sent lowest first"
    if sent.translate(REVERSED) == meant:
        return Explanation(kinds.BITS_REVERSED, text)
    return None


def bit_and_byte_order(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    """As when a whole word is shifted out from its wrong end."""
    sent, meant = _joined(pairs)
    order = _order_sent(sent.translate(REVERSED), meant, setting.layout)
    if order is None:
        return None
    text = "the bits of each byte are reversed, and " + _order_text(order, setting.layout)
    return Explanation(kinds.BITS_REVERSED, text)


def complement(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    sent, meant = _joined(pairs)
    if sent.translate(COMPLEMENTED) == meant:
        return Explanation(kinds.COMPLEMENTED, "every bit is inverted")
    return None


def one_value(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    sent, _ = _joined(pairs)
    if sent[0] in (0, 255) and sent.count(sent[0]) == len(sent):
        return Explanation(kinds.STUCK, "only {}-bits are sent".format(sent[0] & 1))
    return None


def stuck_place(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    sent, meant = _joined(pairs)
    wrong, size = xor(sent, meant), setting.layout.size
    mask = reduce(or_, set(wrong))
    if mask & (mask - 1) or wrong.count(mask) < 2:
        return None
    # Full that becomes half is more likely dimmed, unless other values lose the same bit.
    points = set(zip(meant, sent))
    if sum(before != after for before, after in points) < 3 and _one_factor(points):
        return None
    places = [place for place in range(size) if any(wrong[place::size])]
    scopes = [(sent, "each byte")]
    if len(places) == 1:
        scopes.append((sent[places[0] :: size], "byte {} of each LED".format(places[0])))
    for data, name in scopes:
        states = {value & mask for value in set(data)}
        if len(states) == 1:
            text = "bit {} (0x{:02x}) of {} is always {}"
            return Explanation(
                kinds.STUCK, text.format(mask.bit_length() - 1, mask, name, int(mask in states))
            )
    return None


def dimmed(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    return rescaled(pairs, setting, most=1)


def rescaled(
    pairs: "Sequence[Pair]", setting: "Setting", most: "float" = 255
) -> "Explanation | None":
    layout = setting.layout
    sent, meant = _joined(pairs)
    values = (meant, sent) if layout.depth == 8 else (layout.values(meant), layout.values(sent))
    points, full = set(zip(*values)), 2**layout.depth - 1
    factor = _one_factor(points)
    if factor is not None and factor < most:
        return Explanation(kinds.RESCALED, "every value is scaled by {:.2g}".format(factor))
    gamma = _gamma(points, full)
    if gamma is not None:
        return Explanation(kinds.RESCALED, "the values pass through a gamma of {:g}".format(gamma))
    # Colour correction dims each colour by its own factor.
    step = len(layout.order)
    colours = [set(zip(values[0][at::step], values[1][at::step])) for at in range(step)]
    factors = [_factor(colour) or 0 for colour in colours]
    is_telling = all(pair.is_telling for pair in pairs)
    if is_telling and all(factors) and max(factors) < 1.1 and any(map(_one_factor, colours)):
        texts = ("{} by {:.2g}".format(*item) for item in zip(layout.order, factors))
        return Explanation(kinds.RESCALED, "each colour is scaled: " + ", ".join(texts))
    return None


def _one_factor(points: "Points") -> "float | None":
    return _factor(points) if _mostly_changed(points) else None


def _mostly_changed(points: "Points") -> bool:
    """Else a few wrong low bits would pass for a factor near 1."""
    lit = [meant != sent for meant, sent in points if meant]
    return 2 * sum(lit) > len(lit)


def _factor(points: "Collection[tuple[float, int]]") -> "float | None":
    """One that gives every value to within 1, as libraries round and dither in their own ways."""
    lit = [(meant, sent) for meant, sent in points if meant]
    if not lit or any(sent for meant, sent in points if not meant):
        return None
    least = max((sent - 1) / meant for meant, sent in lit)
    most = min((sent + 1) / meant for meant, sent in lit)
    return (least + most) / 2 if 0 < least <= most else None


def _gamma(points: "Points", full: "int") -> "float | None":
    between = [point for point in points if 0 < point[0] < full]
    if not _mostly_changed(between) or any(sent > meant for meant, sent in points):
        return None
    # A curve and a factor together would fit any two or three values.
    fixed = [] if len(between) > 3 else [(full, full)]
    fitting = [
        gamma
        for gamma in _GAMMAS
        if _factor([(full * (meant / full) ** gamma, sent) for meant, sent in list(points) + fixed])
    ]
    return fitting[len(fitting) // 2] if fitting else None
