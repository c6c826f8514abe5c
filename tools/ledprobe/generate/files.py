"""Write a scenario's capture and its expected events."""

import json
from collections.abc import Sequence
from pathlib import Path

from ledprobe.capture import write_capture
from ledprobe.errors import LedprobeError
from ledprobe.generate.expected import expected_events
from ledprobe.generate.sampling import waveform
from ledprobe.generate.scenario import Scenario
from ledprobe.output import atomic_output, same_file


def write_scenario(
    scenario: Scenario, capture: Path, events: Path | None = None, *, inputs: Sequence[Path] = ()
) -> None:
    if events is None:
        write_capture(waveform(scenario), capture, inputs=inputs)
        return
    if same_file(capture, events):
        raise LedprobeError(f"{events}: is also the capture; choose another file for the events")
    # The capture goes inside, so that a failure of either leaves both earlier files as they were.
    with atomic_output(events, inputs) as stream:
        for event in expected_events(scenario):
            stream.write(json.dumps(event).encode() + b"\n")
        stream.flush()
        write_capture(waveform(scenario), capture, inputs=inputs)
