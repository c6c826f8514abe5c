"""Write a scenario's capture and its expected events."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from ledprobe import arguments
from ledprobe.capture import write_capture
from ledprobe.capture.limits import CSV_BYTES_TO_WRITE, SR_BYTES_TO_WRITE
from ledprobe.errors import LedprobeError
from ledprobe.generate.analog import write_analog_csv
from ledprobe.generate.expected import expected_events
from ledprobe.generate.limits import least_duration
from ledprobe.generate.sampling import waveform
from ledprobe.generate.scenario import SECOND, Scenario, checked
from ledprobe.output import atomic_output, same_file

_MOST_SAMPLES = {".sr": SR_BYTES_TO_WRITE, ".csv": CSV_BYTES_TO_WRITE // 2}


def write_scenario(
    scenario: Scenario,
    capture: str | os.PathLike[str],
    events: str | os.PathLike[str] | None = None,
    *,
    inputs: Sequence[Path] = (),
) -> None:
    checked(scenario, "write_scenario")
    capture = arguments.path(capture, "write_scenario's capture")
    _check_samples(scenario, capture)
    if events is None:
        _write_capture(scenario, capture, inputs)
        return
    events = arguments.path(events, "write_scenario's events")
    if same_file(capture, events):
        raise LedprobeError(f"{events}: is also the capture; choose another file for the events")
    # The capture goes inside, so that a failure of either leaves both earlier files as they were.
    with atomic_output(events, inputs) as stream:
        for event in expected_events(scenario):
            stream.write(json.dumps(event).encode() + b"\n")
        stream.flush()
        _write_capture(scenario, capture, inputs)


def _write_capture(scenario: Scenario, path: Path, inputs: Sequence[Path]) -> None:
    if scenario.analog is None:
        write_capture(waveform(scenario), path, inputs=inputs)
    else:
        write_analog_csv(scenario, scenario.analog, path, inputs)


def _check_samples(scenario: Scenario, capture: Path) -> None:
    """The writer would refuse these too, but only after the model had played up to its limit."""
    end = scenario.cut_end or max(map(least_duration, scenario.outputs))
    length = end - scenario.cut_start
    most = _MOST_SAMPLES.get(capture.suffix.lower())
    if most and length * scenario.samplerate > most * SECOND:
        raise LedprobeError(
            f"{scenario.name}: makes more than the {most:,} samples that a {capture.suffix} file "
            "can take; lower samplerate or write .vcd"
        )
