"""Which die a part's LEDs hold, and the highs that it passes on. Times in nanoseconds."""

import numpy as np

from ledprobe.generate.drivers import healthy_driver
from ledprobe.generate.pulses import Times
from ledprobe.generate.scenario import US, Silicon
from sk6812.engine.dies import DIES, Die
from sk6812.engine.parts import SK6112, Part

_SK6812_DIE: Die = DIES["sk6812-gen1"]
_SK6112_DIE: Die = DIES["sk6112"]

# An SK6812 does not regenerate a zero from this length up. It only shortens it.
_LONG_ZERO = 375
_LONG_ZERO_LOSES = 62
# For a part with no figure of its own; the measured dies take 62 to 252 ns.
_USUAL_DELAY = 200

# What `part = "ws2812b"` has always given: the 2014 die, by slightly other figures than the
# table's. Stored scenarios must keep their bytes.
PLAIN_WS2812B = Silicon(DIES["ws2812b-2014"]._replace(zero_out=392, latch=44 * US), threshold=600)


def silicon_of(die: Die) -> Silicon:
    return Silicon(
        die,
        threshold=(die.zero_up_to + die.one_from) // 2 + 1,
        shortens_long_zeros=die.id.startswith("sk6812"),
        passes_long_ones=die.id == "sk6112",
    )


def usual_die(part: Part) -> Die:
    """A measured die where one is known to be in this part, or else one made from its limits."""
    # A die whose own ones are too short for second-hand limits cannot stand for that part.
    if part.dies and part.dies[0].one_out > part.marginal[1]:
        return part.dies[0]
    if part.family == SK6112:
        return _SK6112_DIE
    driver, sk6812 = healthy_driver(part), _SK6812_DIE
    if "6812" in part.id and driver.t0h <= sk6812.zero_up_to and driver.t1h >= sk6812.one_from:
        return sk6812
    zero_up_to, one_from = part.marginal
    delay = part.delay_typical or min(_USUAL_DELAY, part.delay_max or _USUAL_DELAY)
    return Die(part.id, zero_up_to, one_from, part.latch, driver.t0h, driver.t1h, delay)


def highs_passed_on(silicon: Silicon, highs: Times, values: Times, leds: int) -> Times:
    """The highs that come out of the last of `leds` LEDs in a row."""
    die = silicon.die
    ones = np.maximum(highs, die.one_out) if silicon.passes_long_ones else die.one_out
    zeros: Times | int = die.zero_out
    if silicon.shortens_long_zeros:
        into_last_led = highs - (leds - 1) * _LONG_ZERO_LOSES
        is_long = (into_last_led >= _LONG_ZERO) & (highs < silicon.threshold)
        zeros = np.where(is_long, into_last_led - _LONG_ZERO_LOSES, die.zero_out)
    return np.where(values, ones, zeros)
