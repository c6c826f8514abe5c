"""How one LED reads and regenerates a bit, as measured on real parts. Times in nanoseconds."""

from typing import NamedTuple

import numpy as np

from ledprobe.generate.signals import Times
from sk6812.core.parts import SK6112, Part


class Silicon(NamedTuple):
    one_from: int  # midway between the longest high read as 0 and the shortest read as 1
    zero_out: int
    one_out: int
    delay: int
    latch: int  # a low this long makes the LED take the next word as its own
    long_zero: int | None = None  # a zero from this length is shortened and not regenerated
    passes_long_ones: bool = False

    def regenerate(self, highs: Times, values: Times, leds: int) -> Times:
        """The highs that come out of the last of `leds` LEDs in a row."""
        ones = np.maximum(highs, self.one_out) if self.passes_long_ones else self.one_out
        zeros: Times | int = self.zero_out
        if self.long_zero is not None:
            into_last = highs - (leds - 1) * _ZERO_SHRINK
            is_long = (into_last >= self.long_zero) & (highs < self.one_from)
            zeros = np.where(is_long, into_last - _ZERO_SHRINK, self.zero_out)
        return np.where(values, ones, zeros)


_ZERO_SHRINK = 62
_SK6812 = Silicon(480, 287, 612, delay=102, latch=44_000, long_zero=375)
_SK6112 = Silicon(542, 283, 827, delay=62, latch=200_000, passes_long_ones=True)
# Its dies latch after anything from 10 to 238 us, so the model follows the decoders' frames.
_WS2812B = Silicon(600, 392, 788, delay=252, latch=44_000)


def silicon_of(part: Part) -> Silicon:
    if part.family == SK6112:
        return _SK6112
    return _WS2812B if part.id == "ws2812b" else _SK6812
