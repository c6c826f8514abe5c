"""Refuse absurd scenarios before any work is done."""

from collections.abc import Sequence

from ledprobe.errors import LedprobeError
from ledprobe.generate.scenario import MAX_DURATION, SECOND, Output, Step

MAX_FILE_BYTES = 4 << 20
MAX_FAULTS = 32
MAX_OPERATIONS = 1_000_000
MAX_BITS = 1_000_000_000

# The most commands and frames that these steps stand for, with 15 strips.
_OPERATIONS = {"enumerate": 31, "startup": 122}
# How many words for each LED a step sends; a readback pulse counts as a word.
_WORDS = {"pixels": 1, "setup": 1, "sleep": 1, "readback": 1, "startup": 4}


def check_size(outputs: Sequence[Output]) -> None:
    operations = bits = 0
    for output in outputs:
        for number, step in enumerate(output.steps, 1):
            operations += step.repeat * _OPERATIONS.get(step.do, 1)
            bits += step.repeat * _bits(output, step)
            for amount, limit, what in (
                (operations, MAX_OPERATIONS, "frames and commands"),
                (bits, MAX_BITS, "bits"),
            ):
                if amount > limit:
                    raise LedprobeError(
                        f"{output.place}: step {number}: repeat: makes {amount:,} {what}; "
                        f"the limit is {limit:,}"
                    )
        check_duration(output.place, least_duration(output))


def _bits(output: Output, step: Step) -> int:
    leds = step.leds or max(strip.leds for strip in output.strips)
    return _WORDS.get(step.do, 0) * leds * output.layout.bits + 8 * len(step.header)


def least_duration(output: Output) -> int:
    """How long the waits, gaps and pixels take. The rest shows only when the steps are played."""
    driver = output.driver
    shortest_bit = min(driver.t0h + driver.t0l, driver.t1h + driver.t1l)
    shortest_strip = min(strip.leds for strip in output.strips)
    total = output.start
    for step in output.steps:
        if step.do == "pixels":
            bits = (step.leds or shortest_strip) * output.layout.bits
            gap = driver.reset if step.gap is None else step.gap
            total += step.repeat * ((bits - 1) * shortest_bit + gap)
        elif step.do != "reset":
            total += step.repeat * (step.length + (step.gap or 0))
    return total


def check_duration(place: str, nanoseconds: float) -> None:
    if nanoseconds > MAX_DURATION:
        raise LedprobeError(
            f"{place}: the capture would be longer than the limit of "
            f"{MAX_DURATION // (3600 * SECOND)} hours"
        )
