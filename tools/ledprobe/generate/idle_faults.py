"""Find the faults of a scenario that strike nothing, such as a timer that misses every frame."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ledprobe.generate.controller import play_output
from ledprobe.generate.pulses import Pulses
from ledprobe.generate.scenario import Output, Scenario


def idle_faults(scenario: Scenario) -> list[str]:
    """The places of the faults in frames or LEDs without which every channel would be the same."""
    strikes: dict[str, bool] = {}
    for output in scenario.outputs:
        faults = output.faults
        for place in [fault.place for fault in faults.frame] + [f.place for f in faults.strip]:
            # A top-level fault is on every output, and need strike only one.
            strikes[place] = strikes.get(place) or _strikes(output, place)
    return [place for place, struck in strikes.items() if not struck]


def _strikes(output: Output, place: str) -> bool:
    """Play the output with and without this fault, up to the first difference."""
    others = replace(
        output.faults,
        frame=[fault for fault in output.faults.frame if fault.place != place],
        strip=[fault for fault in output.faults.strip if fault.place != place],
    )
    pairs = zip_longest(play_output(output), play_output(replace(output, faults=others)))
    return not all(_are_same(*pair) for pair in pairs)


def _are_same(first: Pulses | None, second: Pulses | None) -> bool:
    return (
        first is not None
        and second is not None
        and first.hops == second.hops
        and np.array_equal(first.with_glitches(), second.with_glitches())
    )
