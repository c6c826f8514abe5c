"""Synthesize captures from scenarios, with a model of the controller and the LEDs.

    TOML -> loader -> Scenario -> controller and bus -> signals -> sampling -> Capture
                                                                           \\-> expected events

Nothing here uses the decoders' logic, so the two can be checked against each other.
"""

from ledprobe.generate.expected import expected_events
from ledprobe.generate.files import write_scenario
from ledprobe.generate.loader import load_scenario, parse_scenario
from ledprobe.generate.sampling import waveform
from ledprobe.generate.scenario import Scenario

__all__ = [
    "Scenario",
    "expected_events",
    "load_scenario",
    "parse_scenario",
    "waveform",
    "write_scenario",
]
