"""What the user chooses, checked once for every host."""

from .colour import parse_order
from .parts import PARTS

# RGB and RGBW words, in bits.
OTHER_WORD = {24: 32, 32: 24}

# Past these a threshold is a mistake in the unit: no bit is that short or that long.
THRESHOLD_RANGE_NS = (100, 1800)


class Settings:
    def __init__(
        self,
        part: "str",
        order: "str | None" = None,
        threshold: "float | None" = None,
        hops: "int | None" = None,
    ) -> None:
        """Raises ValueError, with a text for the user."""
        if part.lower() not in PARTS:
            raise ValueError("unknown part {!r}; the parts are {}".format(part, ", ".join(PARTS)))
        lowest, highest = THRESHOLD_RANGE_NS
        if threshold is not None and not lowest <= threshold <= highest:
            raise ValueError(
                "the threshold is a high time from {} to {} ns, not {:g} ns".format(
                    lowest, highest, threshold
                )
            )
        if hops is not None and hops < 1:
            raise ValueError("hops counts the LEDs between the probes, so it is 1 or more")
        self.part = PARTS[part.lower()]
        self.order = self.part.order if order is None else parse_order(order)
        self.word = 8 * len(self.order)
        self.threshold = threshold
        self.hops = hops
