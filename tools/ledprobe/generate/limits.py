"""Refuse absurd scenarios before any work is done."""

from ledprobe.errors import LedprobeError
from ledprobe.generate.scenario import MAX_DURATION, SECOND, Scenario, Step

MAX_FILE_BYTES = 4 << 20
MAX_FAULTS = 32
MAX_OPERATIONS = 1_000_000
MAX_BITS = 1_000_000_000

# The most commands and frames that these steps stand for, with 15 strips.
_OPERATIONS = {"enumerate": 31, "startup": 122}
# How many words for each LED a step sends; a readback pulse counts as a word.
_WORDS = {"pixels": 1, "setup": 1, "sleep": 1, "readback": 1, "startup": 4}


def check_size(scenario: Scenario) -> None:
    operations = bits = 0
    for number, step in enumerate(scenario.steps, 1):
        operations += step.repeat * _OPERATIONS.get(step.do, 1)
        bits += step.repeat * _bits(scenario, step)
        for amount, limit, what in (
            (operations, MAX_OPERATIONS, "frames and commands"),
            (bits, MAX_BITS, "bits"),
        ):
            if amount > limit:
                raise LedprobeError(
                    f"{scenario.name}: step {number}: repeat: makes {amount:,} {what}; "
                    f"the limit is {limit:,}"
                )
    check_duration(scenario, least_duration(scenario))


def _bits(scenario: Scenario, step: Step) -> int:
    leds = step.leds or max(strip.leds for strip in scenario.strips)
    return _WORDS.get(step.do, 0) * leds * scenario.word_bits


def least_duration(scenario: Scenario) -> int:
    """How long the waits, gaps and pixels take. The rest shows only when the steps are played."""
    driver = scenario.driver
    shortest_bit = min(driver.t0h + driver.t0l, driver.t1h + driver.t1l)
    shortest_strip = min(strip.leds for strip in scenario.strips)
    total = 0
    for step in scenario.steps:
        if step.do == "pixels":
            bits = (step.leds or shortest_strip) * scenario.word_bits
            gap = driver.reset if step.gap is None else step.gap
            total += step.repeat * ((bits - 1) * shortest_bit + gap)
        elif step.do != "reset":
            total += step.repeat * (step.length + (step.gap or 0))
    return total


def check_duration(scenario: Scenario, nanoseconds: float) -> None:
    if nanoseconds > MAX_DURATION:
        raise LedprobeError(
            f"{scenario.name}: the capture would be longer than the limit of "
            f"{MAX_DURATION // (3600 * SECOND)} hours"
        )
