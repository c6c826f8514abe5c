"""What the user chooses, checked once for every host."""

from .custom_timing import with_threshold, with_timing
from .layout import parse_order
from .parts import PARTS, SK6112

# Past these a threshold is a mistake in the unit: no bit is that short or that long.
THRESHOLD_RANGE_NS = (100, 1800)


class Settings:
    """The part, with whatever the user lays over it. Raises ValueError, with a text for them."""

    def __init__(
        self,
        part: "str",
        order: "str | None" = None,
        threshold: "float | None" = None,
        hops: "int | None" = None,
        timing: "str | None" = None,
    ) -> None:
        if part.lower() not in PARTS:
            raise ValueError("unknown part {!r}; the parts are {}".format(part, ", ".join(PARTS)))
        self.part = PARTS[part.lower()]
        if timing:
            self.part = with_timing(self.part, timing)
        if threshold is not None:
            lowest, highest = THRESHOLD_RANGE_NS
            if not lowest <= threshold <= highest:
                raise ValueError(
                    "the threshold is a high time from {} to {} ns, not {:g} ns".format(
                        lowest, highest, threshold
                    )
                )
            self.part = with_threshold(self.part, threshold)
        # A given threshold is applied as it stands, however slow the capture.
        self.threshold_given = threshold is not None

        self.layout = self.part.layout
        if order is not None:
            self.layout = self.layout.with_order(parse_order(order))
        # Its setup words are as long as its pixels, and a TM1814's header is two of its words.
        fixed_size = self.part.family == SK6112 or self.layout.header_bits
        if fixed_size and self.layout.bits != self.part.layout.bits:
            raise ValueError(
                "{} has {} colours; give an order such as {}".format(
                    self.part.id, "three" if len(self.part.order) == 3 else "four", self.part.order
                )
            )

        if hops is not None and hops < 1:
            raise ValueError("hops counts the LEDs between the probes, so it is 1 or more")
        self.hops = hops


class Choices:
    """The options that bear on one line. None means that the engine finds it out."""

    def __init__(
        self,
        part: "str | None" = None,
        order: "str | None" = None,
        invert: "bool | None" = None,
        threshold: "float | None" = None,
        timing: "str | None" = None,
        hops: "int | None" = None,
    ) -> None:
        self.part = part
        self.order = order
        self.invert = invert
        self.threshold = threshold
        self.timing = timing
        self.hops = hops

    def settings(self, part: "str") -> Settings:
        """A part, with the other choices laid over it."""
        return Settings(part, self.order, self.threshold, self.hops, self.timing)
