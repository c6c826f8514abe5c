"""SK6112's long pulses: their limits, and the widths that tell them apart. All in nanoseconds."""

from sk6812.parts import US


def _within_tolerance(nominal: "int") -> "tuple[int, int]":
    return nominal * 4 // 5, nominal * 6 // 5


TH20 = _within_tolerance(20 * US)
TH50_LOW = _within_tolerance(10 * US)
# The released line floats for about 5 us, which can stretch the last high.
TH50_HIGH = (40 * US, 65 * US)
HIGH_RESET = _within_tolerance(40 * US)
# Nominally 10 us; working controllers take up to 15.
COMMAND_LOW = (8 * US, 15 * US)

# 77 us by the datasheet, 60 us as measured.
ACK = (60 * US, 92400)
ACK_DELAY = (8 * US, 72 * US)

REPLY_NOMINALS = (10 * US, 20 * US, 40 * US)
REPLIES = tuple(map(_within_tolerance, REPLY_NOMINALS))
REPLY_PERIOD = _within_tolerance(80 * US)
# 10 us by the datasheet and 22 us as measured; a stretched Th50 takes any amount off it.
FIRST_REPLY_DELAY = (0, 26400)
READBACK_END = 160 * US
# Chains are far shorter. This only bounds memory on a line that pulses for ever.
MOST_REPLIES = 32768

WAKE_TIME = 1000 * US

# Each lies between two neighbouring tolerance bands, so that a pulse that is somewhat off is
# still recognised, and reported for its timing.
SHORTEST_PULSE = 6 * US
TEN_FROM_TWENTY = 14 * US
TWENTY_FROM_FORTY = 28 * US
FORTY_FROM_ACK = 47500
LONGEST_HIGH_RESET = 58 * US
LONGEST_TH50_HIGH = 80 * US
# Two acknowledgements that overlap are one high, at most this long.
LONGEST_ACK = 200 * US

# The shortest low between two frames on DOUT: a high reset that is not passed on, and a word.
DOUT_FRAME_END = 60 * US
