"""SK6112's long pulses: their limits, and the widths that tell them apart. All in nanoseconds."""

from collections import OrderedDict, namedtuple

from sk6812.engine.clock import US
from sk6812.engine.detect.gen2 import (
    LONGEST_HALF_BIT,
    LONGEST_HIGH_RESET,
    SHORTEST_PULSE,
    TEN_FROM_TWENTY,
    TWENTY_FROM_FORTY,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from sk6812.engine.clock import Clock
    from sk6812.engine.parts import Span

# `row` is its name in the timing table, `text` in a sentence, and `option` in `--timing`.
Width = namedtuple("Width", "row text option nominal limits")


def _width(
    row: "str", text: "str", nominal_us: "int", limits_us: "tuple[float, float] | None" = None
) -> Width:
    """The datasheet allows 20 % either way."""
    shortest, longest = limits_us or (0.8 * nominal_us, 1.2 * nominal_us)
    option = row.lower().replace(" ", "-")
    return Width(row, text, option, nominal_us * US, (round(shortest * US), round(longest * US)))


TH20 = _width("Th20", "Th20", 20)
TH50_FIRST = _width("Th50 first", "Th50's first high", 20)
TH50_LOW = _width("Th50 low", "Th50's low", 10)
# The released line floats for about 5 us, which can stretch the last high.
TH50_LAST = _width("Th50 last", "Th50's last high", 50, (40, 65))
HIGH_RESET = _width("high reset", "the high reset", 40)
# Working controllers take up to 15 us.
COMMAND_LOW = _width("command low", "the low before a command", 10, (8, 15))
CONTROLLER_WIDTHS = (TH20, TH50_FIRST, TH50_LOW, TH50_LAST, HIGH_RESET, COMMAND_LOW)

# The datasheet has them begin after 10 to 60 us. Real LEDs took from 9 to 111.
ACK_DELAY = _width("ack delay", "the wait for an acknowledgement", 35, (8, 150))
# Real ones were measured as 81 us, and reported as 60.
ACK = _width("ack", "an acknowledgement", 77, (60, 92.4))
# 10 us by the datasheet and 22 us as measured; a stretched Th50 takes any amount off it.
REPLY_DELAY = _width("reply delay", "the wait for a reply", 10, (0, 26.4))
REPLY_PERIOD = _width("reply period", "the time between replies", 80)
REPLIES = tuple(_width("reply {}".format(us), "a reply", us) for us in (10, 20, 40))
WIDTHS = CONTROLLER_WIDTHS + (ACK_DELAY, ACK, REPLY_DELAY, REPLY_PERIOD) + REPLIES

# Outside its limits and inside these, a width is only a warning. Silicon was seen to take such a
# Th20, and any bits this soon after a high reset are read as a command.
STILL_TAKEN = {TH20: (15 * US, 25 * US), COMMAND_LOW: (8 * US, 20 * US)}

# The controller must listen this long for an acknowledgement. Nuvoton's sample stops at the second.
ACK_AWAITED = 60 * US
ACK_HEARD = 85 * US
ACK_END = 150 * US
READBACK_END = 160 * US
# A controller may send the setup words this long after Th20.
WORDS_AWAITED = 3000 * US
# Chains are far shorter. This only bounds memory on a line that pulses for ever.
MOST_REPLIES = 32768

WAKE_TIME = 1000 * US

# Between the tolerance bands of a high reset and an acknowledgement.
FORTY_FROM_ACK = 47500
LONGEST_REPLY = 100 * US
# Two acknowledgements that overlap are one high, at most this long.
LONGEST_ACK = 200 * US

# The shortest low between two frames on DOUT: a high reset that is not passed on, and a word.
DOUT_FRAME_END = 60 * US


def limits_given(given: "Mapping[str, Span]") -> "dict[Width, Span]":
    """The limits of each width, in the table's order. `given` holds the user's, by option."""
    return OrderedDict((width, given.get(width.option, width.limits)) for width in WIDTHS)


class LongPulses:
    """What a high of so many samples can be: a command, an acknowledgement or a reply."""

    def __init__(self, clock: "Clock", given: "Mapping[str, Span] | None" = None) -> None:
        self.clock = clock
        self.limits = limits_given(given or {})

    def fits(self, samples: "int", width: "Width") -> bool:
        return not self.clock.side(samples, self.limits[width])

    def _between(self, samples: "int", over: "int", up_to: "int") -> bool:
        return self.clock.samples(over) < samples <= self.clock.samples(up_to)

    def is_half_bit(self, samples: "int") -> bool:
        """The high or the low of a bit, even from a slow driver."""
        return samples <= self.clock.samples(LONGEST_HALF_BIT)

    def is_pulse(self, samples: "int") -> bool:
        return samples > self.clock.samples(SHORTEST_PULSE)

    def is_twenty(self, samples: "int") -> bool:
        is_near = self._between(samples, TEN_FROM_TWENTY, TWENTY_FROM_FORTY)
        return self.fits(samples, TH20) or (is_near and not self.fits(samples, HIGH_RESET))

    def is_high_reset(self, samples: "int") -> bool:
        is_near = self._between(samples, TWENTY_FROM_FORTY, LONGEST_HIGH_RESET)
        return self.fits(samples, HIGH_RESET) or is_near

    def ends_th50(self, samples: "int") -> bool:
        return samples > self.clock.samples(TWENTY_FROM_FORTY)

    def is_reply(self, samples: "int") -> bool:
        return samples < self.clock.samples(LONGEST_REPLY)

    def is_long_ack(self, samples: "int") -> bool:
        """It is too long for a high reset."""
        return self._between(samples, FORTY_FROM_ACK, LONGEST_ACK)

    def reply_size(self, samples: "int") -> int:
        """0, 1 or 2 for about 10, 20 or 40 us."""
        return sum(samples > self.clock.samples(ns) for ns in (TEN_FROM_TWENTY, TWENTY_FROM_FORTY))
