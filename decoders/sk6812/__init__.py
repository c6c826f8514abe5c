"""
SK6812 and WS2812B addressable LEDs, RGB and RGBW.

Connect DIN to the data line. Sample at 10 MHz or more to judge timing;
bits cannot be read under 4 MHz.

If you do not know your LEDs' revision, keep the part 'sk6812', or choose
'sk6812rgbw' for LEDs with a white die. If colours are swapped, set the
byte order. Relatives such as WS2811, WS2815 and TM1814 are among the
parts. For any other, give its limits as the timing option:
t0h 150-280; t1h 600-900; reset 24us

In the Warnings row, an error means that the LEDs will or may show
something other than was meant, a warning that the signal is outside the
datasheet, and a note is about the capture.

To check an LED, connect DOUT to its output as well.

Part of ledprobe.
"""

try:
    from .pd import Decoder  # noqa: F401
except ImportError as error:
    # Outside a sigrok host only the engine is wanted.
    if error.name != "sigrokdecode":
        raise
