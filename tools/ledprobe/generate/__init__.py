"""Synthesize captures from scenarios, with a model of the controllers and the LEDs.

    TOML -> loader -> Scenario -> controller and wire -> Pulses -> sampling -> Capture -> analog
                                                           |          \\-> expected events
                                                           \\-> shown colours

Only the decoders' tables of parts, dies and word layouts are used here, and none of their logic,
so that the two can be checked against each other.
"""

from ledprobe.generate.expected import expected_events
from ledprobe.generate.files import write_scenario
from ledprobe.generate.loader import load_scenario, parse_scenario
from ledprobe.generate.sampling import waveform
from ledprobe.generate.scenario import Scenario

# Internal, for tests: it is left out of __all__, which later releases must keep.
from ledprobe.generate.shown import shown_colours as shown_colours

__all__ = [
    "Scenario",
    "expected_events",
    "load_scenario",
    "parse_scenario",
    "waveform",
    "write_scenario",
]
