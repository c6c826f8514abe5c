"""What the chips inside LEDs really do, as opposed to what their datasheets ask for.

Strips are sold under a few names and hold many dies. These were measured by Tim (cpldcpu) with
his WS2812Tester, on one sample of each and in steps of 21 ns. Every time is in nanoseconds.
"""

from collections import OrderedDict, namedtuple

from .clock import US

# A high up to `zero_up_to` reads as 0, one from `one_from` as 1, and one between as either.
# A low of `latch` ends the frame. `zero_out` and `one_out` are the highs that DOUT sends.
Die = namedtuple("Die", "id zero_up_to one_from latch zero_out one_out delay")

# fmt: off
DIES = OrderedDict((die.id, die) for die in (
    Die("sk6812-gen1",  458, 500,  44 * US, 287, 612, 102),
    Die("sk6812-gen3",  458, 500,  64 * US, 287, 612, 102),
    Die("sk6112",       458, 625, 204 * US, 283, 827,  62),
    Die("ws2812b-v5",   479, 542, 238 * US, 344, 673, 221),
    Die("ws2812b-2014", 563, 625,  10 * US, 396, 788, 252),
    Die("ws2812e",      458, 500, 244 * US, 317, 625, 208),
    Die("ws2812d-f5",   396, 479, 122 * US, 294, 585, 194),
    Die("tx1812",       438, 500,  60 * US, 302, 635, 148),
    Die("pl9823",       600, 625,  14 * US, 380, 760, 190),
))
# fmt: on
