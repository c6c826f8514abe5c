"""
SK6112 and SK6105 addressable LEDs, also sold as "ARGB Gen2".

Connect DIN to the data line, which carries both directions. Sample at
10 MHz or more to judge timing; bits cannot be read under 4 MHz.

The Verdict row says whether the strips will do what was meant, the Cause
and Advice rows why not and what to do, and a dot in the Faults row where.
Hover over a bar for its full text.

The Controller row shows ID commands, Th20 (setup), Th50 (readback) and
sleep. The LED replies row shows what the LEDs answer, the Summary row what
each exchange comes to, and the Strips row what was found. Start the capture
before the controller does, so that the decoder learns each strip's ID and
readback mode.

An error (red) means that the LEDs will or may do something other than was
meant, a warning (yellow) that the signal is outside the datasheet, and a
note (blue) is about the capture.

This decoder needs the sk6812 decoder's folder beside its own.

Part of ledprobe.
"""

import sys

_SK6812_WAS_IMPORTED = "sk6812" in sys.modules

try:
    from .pd import Decoder  # noqa: F401
except ImportError as error:
    # Outside a sigrok host only the engine is wanted.
    if error.name != "sigrokdecode":
        raise

# A host takes an imported module for a loaded decoder, and would leave sk6812 off its list.
if "sigrokdecode" in sys.builtin_module_names and not _SK6812_WAS_IMPORTED:
    del sys.modules["sk6812"]
