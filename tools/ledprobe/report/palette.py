"""How words and marks are coloured. The page's script is handed these values too."""

from sk6812.engine.layout import WHITES, WordLayout

Colour = tuple[int, int, int]

# A place that a frame has no word for is chequered, so that it cannot pass for a colour.
ABSENT: tuple[Colour, Colour] = (255, 255, 255), (214, 218, 224)
HATCH: tuple[Colour, Colour] = (255, 255, 255), (40, 44, 52)
FAULT: Colour = (200, 30, 40)
UNCERTAIN: Colour = (224, 150, 0)
CURRENT: Colour = (31, 95, 176)


def component_names(layout: WordLayout) -> list[str]:
    return ["W1", "W2", "W3"] if layout.order == WHITES else list(layout.rgb_order)


def legend(layout: WordLayout) -> str:
    if layout.order == WHITES:
        return "Grey is the mean of the three white dies."
    if "C" in layout.order:
        return "Both whites are added to red, green and blue."
    return "White is added to red, green and blue." * ("W" in layout.order)
