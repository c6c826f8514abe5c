"""
SK6812 and WS2812B addressable LEDs, RGB and RGBW.

Connect DIN to the data line. Sample at 10 MHz or more to judge timing;
bits cannot be read under 4 MHz.

The Verdict row says whether the LEDs will take the data, the Cause and
Advice rows why not and what to do, and a dot in the Faults row where.
Hover over a bar for its full text.

The decoder finds the word size and the polarity, and the verdict says what
it assumed. If you know the part or the number of LEDs, set them: the
verdict gets stricter. If colours are swapped, set the order. For a part
that is not listed, give its limits as the timing option:
t0h 150-280; t1h 600-900; reset 24us

An error (red) means that the LEDs will or may show something other than
was meant, a warning (yellow) that the signal is outside the datasheet, and
a note (blue) is about the capture.

To check an LED, connect DOUT to its output as well.

Part of ledprobe.
"""

try:
    from .pd import Decoder  # noqa: F401
except ImportError as error:
    # Outside a sigrok host only the engine is wanted.
    if error.name != "sigrokdecode":
        raise
