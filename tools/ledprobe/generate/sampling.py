"""What a logic analyzer records of the pulses."""

from collections.abc import Iterator

import numpy as np

from ledprobe.capture.model import Block, Capture, Channel, Trace
from ledprobe.errors import LedprobeError
from ledprobe.generate.controller import play
from ledprobe.generate.pulses import Pulses, Times, times, wired_or
from ledprobe.generate.scenario import DIN, SECOND, Probe, Scenario, checked
from ledprobe.generate.table import time_text

# A block is handed out once it has this many pulses, or this many frames, commands and answers.
_BLOCK_PULSES = 1 << 16
_BLOCK_BURSTS = 1 << 10
_PIECE_EDGES = 1 << 18


class SampleClock:
    """Turns the model's nanoseconds into the analyzer's sample numbers."""

    def __init__(self, scenario: Scenario) -> None:
        self.rate = int(scenario.samplerate)
        self._start = scenario.cut_start
        self._lateness = min(round(scenario.phase * SECOND), SECOND - 1)
        self._error = scenario.clock_ppm / 1e6
        end = scenario.cut_end
        # The first sample that a cut at the end takes away.
        self.cut = np.iinfo(np.int64).max if end is None else int(self._counted(times(end))[0])

    def samples(self, nanoseconds: Times) -> Times:
        """The first sample that shows an edge at each of these times."""
        if self._error:
            nanoseconds = nanoseconds + np.rint(nanoseconds * self._error).astype(np.int64)
        return self._counted(nanoseconds)

    def _counted(self, nanoseconds: Times) -> Times:
        """The same for times by the analyzer's own clock."""
        # Whole seconds are taken apart, so that the product stays within 64 bits.
        seconds, rest = np.divmod(nanoseconds - self._start, SECOND)
        return np.asarray(seconds * self.rate - (self._lateness - rest * self.rate) // SECOND)


def sampled(scenario: Scenario) -> Iterator[tuple[int, Pulses]]:
    """The pulses in samples, each with its channel's index, and then the "end".

    They may lie outside a capture that is cut.
    """
    clock = SampleClock(scenario)
    channels = {(probe.output, probe.hops): index for index, probe in enumerate(scenario.probes)}
    for output, pulses in play(scenario):
        channel = channels[output, pulses.hops]
        rises, falls = clock.samples(pulses.rises), clock.samples(pulses.falls)
        if pulses.hops == DIN and rises[0] >= clock.cut:
            yield channel, Pulses.one(DIN, "end", clock.cut, clock.cut)
            return
        if pulses.kind == "end" and (rises[0] < 1 or scenario.cut_end):
            raise LedprobeError(
                f"{scenario.name}: fault (cut): lies past the capture's end, "
                f"which is at {time_text(int(pulses.rises[0]))}"
            )
        glitches = clock.samples(pulses.glitches) if len(pulses.glitches) else pulses.glitches
        yield channel, Pulses(pulses.hops, pulses.kind, rises, falls, pulses.values, glitches)


class _Recorder:
    """Gathers one channel's pulses, and hands them out as edges."""

    def __init__(self, scenario: Scenario, probe: Probe) -> None:
        output = scenario.outputs[probe.output]
        lacks_inverter = output.faults.inverted and probe.hops == DIN
        self._inverted = output.part.rests_high ^ output.faults.inverted_probes ^ lacks_inverter
        self._rises, self._falls = [times()], [times()]
        self._since = 1

    def add(self, pulses: Pulses) -> None:
        rises, falls = pulses.with_glitches()
        self._rises.append(rises)
        self._falls.append(falls)

    def take(self, until: int) -> Trace:
        rises, falls = np.concatenate(self._rises), np.concatenate(self._falls)
        # A pulse or a low that no sample caught leaves no edges.
        caught = np.flatnonzero(falls > rises)
        caught = caught[np.argsort(rises[caught], kind="stable")]
        rises, falls, _ = wired_or(rises[caught], falls[caught])
        edges = np.column_stack((rises, falls)).ravel()
        first, stop = np.searchsorted(edges, [self._since, until])
        unfinished = falls >= until
        self._rises, self._falls = [rises[unfinished]], [falls[unfinished]]
        self._since = until
        return Trace(int(first) % 2 ^ self._inverted, edges[first:stop])


def _blocks(scenario: Scenario, wanted: set[int]) -> Iterator[Block]:
    recorders = [_Recorder(scenario, probe) for probe in scenario.probes]
    pulse_count = burst_count = done = 0
    for channel, pulses in sampled(scenario):
        # Nothing that is still to come begins before pulses on a DIN do.
        until = max(1, int(pulses.rises[0]))
        is_full = pulse_count >= _BLOCK_PULSES or burst_count >= _BLOCK_BURSTS
        if pulses.kind == "end" or (is_full and pulses.hops == DIN and until > done):
            traces = {index: recorder.take(until) for index, recorder in enumerate(recorders)}
            yield from _in_pieces(traces, until, wanted)
            pulse_count, burst_count, done = 0, 0, until
        recorders[channel].add(pulses)
        pulse_count += len(pulses.rises)
        burst_count += 1


def _in_pieces(traces: dict[int, Trace], until: int, wanted: set[int]) -> Iterator[Block]:
    """One frame can hold millions of edges, and what reads a block needs many times its size."""
    busiest = max((trace.edges for trace in traces.values()), key=len)
    for bound in [*busiest[_PIECE_EDGES::_PIECE_EDGES].tolist(), until]:
        piece = {}
        for index, (level, edges) in sorted(traces.items()):
            count = int(np.searchsorted(edges, bound))
            if index in wanted:
                piece[index] = Trace(level, edges[:count])
            traces[index] = Trace(level ^ count % 2, edges[count:])
        yield Block(piece, bound)


def waveform(scenario: Scenario) -> Capture:
    """The capture of a scenario. It is computed anew, a block at a time, whenever it is read."""
    checked(scenario, "waveform")
    return Capture(
        name=scenario.name,
        format="scenario",
        channels=[Channel(probe.channel, index) for index, probe in enumerate(scenario.probes)],
        tick_rate=scenario.samplerate,
        samplerate=scenario.samplerate,
        blocks=lambda wanted: _blocks(scenario, wanted),
    )
