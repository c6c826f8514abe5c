"""SK6112's long pulses: their limits, and the widths that tell them apart. All in nanoseconds."""

from sk6812.engine.clock import US
from sk6812.engine.detect.gen2 import (
    LONGEST_HIGH_RESET,
    LONGEST_TH50_HIGH,
    SHORTEST_PULSE,
    TEN_FROM_TWENTY,
    TWENTY_FROM_FORTY,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.clock import Clock


def _within_tolerance(nominal: "int") -> "tuple[int, int]":
    return nominal * 4 // 5, nominal * 6 // 5


TH20 = _within_tolerance(20 * US)
TH50_LOW = _within_tolerance(10 * US)
# The released line floats for about 5 us, which can stretch the last high.
TH50_HIGH = (40 * US, 65 * US)
HIGH_RESET = _within_tolerance(40 * US)
# Nominally 10 us; working controllers take up to 15.
COMMAND_LOW = (8 * US, 15 * US)

# 77 us by the datasheet. Real ones were measured as 81 us, and reported as 60.
ACK = (60 * US, 92400)
# The datasheet has them begin after 10 to 60 us. Real LEDs took from 9 to 111.
ACK_END = 150 * US
ACK_DELAY = (8 * US, ACK_END)
# Nuvoton's sample controller stops listening here.
ACK_HEARD = 85 * US

REPLIES = tuple(_within_tolerance(us * US) for us in (10, 20, 40))
REPLY_PERIOD = _within_tolerance(80 * US)
# 10 us by the datasheet and 22 us as measured; a stretched Th50 takes any amount off it.
FIRST_REPLY_DELAY = (0, 26400)
READBACK_END = 160 * US
# Chains are far shorter. This only bounds memory on a line that pulses for ever.
MOST_REPLIES = 32768

WAKE_TIME = 1000 * US

# Between the tolerance bands of a high reset and an acknowledgement.
FORTY_FROM_ACK = 47500
# Two acknowledgements that overlap are one high, at most this long.
LONGEST_ACK = 200 * US
LONGEST_REPLY = 100 * US

# The shortest low between two frames on DOUT: a high reset that is not passed on, and a word.
DOUT_FRAME_END = 60 * US


class LongPulses:
    """What a high of so many samples can be: a command, an acknowledgement or a reply."""

    def __init__(self, clock: "Clock") -> None:
        self._samples = clock.samples

    def _between(self, width: "int", over: "int", up_to: "int") -> bool:
        return self._samples(over) < width <= self._samples(up_to)

    def is_pulse(self, width: "int") -> bool:
        return width > self._samples(SHORTEST_PULSE)

    def is_twenty(self, width: "int") -> bool:
        return self._between(width, TEN_FROM_TWENTY, TWENTY_FROM_FORTY)

    def is_high_reset(self, width: "int") -> bool:
        return self._between(width, TWENTY_FROM_FORTY, LONGEST_HIGH_RESET)

    def ends_th50(self, width: "int") -> bool:
        return self._between(width, TWENTY_FROM_FORTY, LONGEST_TH50_HIGH)

    def is_reply(self, width: "int") -> bool:
        return width < self._samples(LONGEST_REPLY)

    def is_ack(self, width: "int") -> bool:
        """Where one is due, any long pulse is one, unless it has the width of a high reset."""
        return self._between(width, SHORTEST_PULSE, TWENTY_FROM_FORTY) or self.is_long_ack(width)

    def is_long_ack(self, width: "int") -> bool:
        return self._between(width, FORTY_FROM_ACK, LONGEST_ACK)

    def reply_size(self, width: "int") -> int:
        """0, 1 or 2 for about 10, 20 or 40 us."""
        return sum(width > self._samples(ns) for ns in (TEN_FROM_TWENTY, TWENTY_FROM_FORTY))
