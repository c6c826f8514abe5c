"""The header before a TM1814's pixels: a current for each component, then the complement."""

from collections.abc import Sequence

from sk6812.engine.layout import WordLayout

# The current of each setting from 0 to 63.
CURRENTS_MA = tuple(6.5 + setting / 2 for setting in range(64))
# What WLED sends.
USUAL_MA = CURRENTS_MA[0x20]


def header_bytes(currents_ma: Sequence[float], layout: WordLayout) -> bytes:
    """`currents_ma` are in the order r, g, b, w."""
    settings = layout.to_wire(bytes(map(CURRENTS_MA.index, currents_ma)))
    return settings + bytes(setting ^ 0xFF for setting in settings)


def currents_in(header: bytes, layout: WordLayout) -> list[float]:
    settings = layout.to_rgb(header[: layout.size])
    return [CURRENTS_MA[setting % len(CURRENTS_MA)] for setting in settings]


def is_valid(header: bytes, layout: WordLayout) -> bool:
    return len(header) == 2 * layout.size and header == header_bytes(
        currents_in(header, layout), layout
    )
