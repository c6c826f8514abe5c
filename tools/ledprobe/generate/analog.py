"""What an oscilloscope records of the pulses: volts, with slow edges, ringing and noise."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from ledprobe.capture.limits import CSV_BYTES_TO_WRITE
from ledprobe.capture.model import Floats, Trace
from ledprobe.errors import LedprobeError
from ledprobe.generate.noise import noise
from ledprobe.generate.sampling import waveform
from ledprobe.generate.scenario import SECOND, Analog, Scenario
from ledprobe.output import atomic_output

_ROWS_AT_ONCE = 1 << 15
_TIME_CELL, _VOLTS_CELL = "%.12f", ",%.4f"


def write_analog_csv(
    scenario: Scenario, analog: Analog, path: Path, inputs: Sequence[Path]
) -> None:
    """A column of seconds, and a column of volts for each channel."""
    if path.suffix.lower() != ".csv":
        raise LedprobeError(f"{path}: a scenario with [analog] can only be written as .csv")
    names = [probe.channel for probe in scenario.probes]
    row = _TIME_CELL + _VOLTS_CELL * len(names) + "\n"
    most_rows = CSV_BYTES_TO_WRITE // len(row % ((0,) * (1 + len(names))))
    with atomic_output(path, inputs) as stream:
        stream.write((",".join(["Time (s)", *(f"{name} (V)" for name in names)]) + "\n").encode())
        for table in _tables(scenario, analog, most_rows):
            stream.write((row * len(table) % tuple(table.ravel().tolist())).encode())


def _tables(scenario: Scenario, analog: Analog, most_rows: int) -> Iterator[Floats]:
    """The CSV's numbers, some rows at a time."""
    rate = int(scenario.samplerate)
    # At this rate a tick is a nanosecond, so the edges are the model's own.
    exact = waveform(replace(scenario, samplerate=Fraction(SECOND), phase=0.0))
    lines = [_AnalogLine(analog) for _ in exact.channels]
    done = 0
    for block in exact.blocks(set(range(len(lines)))):
        stop = math.ceil(block.until * rate / SECOND - scenario.phase)
        if stop > most_rows:
            raise LedprobeError(
                f"{scenario.name}: makes more than the {most_rows:,} samples that an analog .csv "
                "file can take; lower samplerate or shorten the scenario"
            )
        for index, line in enumerate(lines):
            line.follow(block.traces[index])
        for first in range(done, stop, _ROWS_AT_ONCE):
            samples = np.arange(first, min(first + _ROWS_AT_ONCE, stop))
            instants = (samples + scenario.phase) * (SECOND / rate)
            columns = [
                line.volts(instants)
                + analog.noise_volts * _gaussian(len(samples), scenario.seed, index, first)
                for index, line in enumerate(lines)
            ]
            yield np.column_stack((samples / rate, *columns))
        done = stop


def _gaussian(count: int, *key: int) -> Floats:
    """Noise with an RMS of 1, by the Box-Muller transform."""
    steps = 1 << 32
    radius, angle = (noise(2 * count, steps, *key).reshape(2, count) + 0.5) / steps
    return np.asarray(np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * angle))


class _EdgeShape:
    """A step as an RC circuit rounds it, or with ringing as an RLC circuit does."""

    def __init__(self, ringing: float) -> None:
        # A ringing edge peaks after half a turn, and must have decayed to `ringing` by then.
        self._decay = -math.log(ringing) / math.pi if ringing else None
        grid = np.linspace(0, math.pi, 20_000)
        covered = 1 - self._to_go(grid)
        self._from_10_to_90 = float(np.ptp(np.interp([0.1, 0.9], covered, grid)))

    def to_go(self, edge_times: Floats) -> Floats:
        """The share of the step that is still to come, this many rise or fall times into it."""
        return self._to_go(edge_times * self._from_10_to_90)

    def _to_go(self, angle: Floats) -> Floats:
        if self._decay is None:
            return np.exp(-angle)
        swing = np.cos(angle) + self._decay * np.sin(angle)
        return np.asarray(np.exp(-self._decay * angle) * swing)


class _AnalogLine:
    """One channel's voltage. From each edge on, it heads from where it was for the new level."""

    def __init__(self, analog: Analog) -> None:
        self._shape = _EdgeShape(analog.ringing)
        # Both are indexed by the logic level that the line is heading for.
        self._level_volts = np.array([analog.low_volts, analog.high_volts])
        self._edge_time = np.array([analog.fall, analog.rise])
        # For each stretch between two edges: its start, its level, and the volts at its start.
        self._starts = np.zeros(1, np.int64)
        self._levels = np.zeros(1, np.int64)
        self._start_volts: Floats = np.empty(0)

    def follow(self, trace: Trace) -> None:
        """Move on to the next block. Its first stretch is the last one of the block before."""
        self._starts = np.concatenate((self._starts[-1:], trace.edges))
        self._levels = (np.arange(len(self._starts)) + trace.level) % 2
        targets = self._level_volts[self._levels]
        to_go = self._shape.to_go(np.diff(self._starts) / self._edge_time[self._levels[:-1]])
        volts = [self._start_volts[-1] if len(self._start_volts) else targets[0]]
        for target, share in zip(targets[:-1].tolist(), to_go.tolist(), strict=True):
            volts.append(target + (volts[-1] - target) * share)
        self._start_volts = np.array(volts)

    def volts(self, instants: Floats) -> Floats:
        stretch = np.searchsorted(self._starts[1:], instants)
        levels = self._levels[stretch]
        targets = self._level_volts[levels]
        to_go = self._shape.to_go((instants - self._starts[stretch]) / self._edge_time[levels])
        return np.asarray(targets + (self._start_volts[stretch] - targets) * to_go)
