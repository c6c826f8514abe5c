"""What a logic analyzer records of the signals."""

from collections.abc import Iterator

import numpy as np

from ledprobe.capture.model import Block, Capture, Channel, Trace
from ledprobe.errors import LedprobeError
from ledprobe.generate.controller import play
from ledprobe.generate.scenario import SECOND, Scenario
from ledprobe.generate.signals import Line, Signal, Times, times, wired_or
from ledprobe.generate.table import time_text

_BLOCK_PULSES = 1 << 16
_PIECE_EDGES = 1 << 18
_BLOCK_SIGNALS = 1 << 10
_SWAPPED: dict[Line, Line] = {"din": "dout", "dout": "din"}


def probed_lines(scenario: Scenario) -> list[Line]:
    return ["din", "dout"] if scenario.hops else ["din"]


def channel_of(scenario: Scenario, line: Line) -> Line:
    """The channel on which the analyzer shows `line`."""
    return _SWAPPED[line] if scenario.faults.swapped_probes else line


class SampleClock:
    def __init__(self, scenario: Scenario) -> None:
        self.rate = int(scenario.samplerate)
        self._start = scenario.faults.cut_start
        self._lateness = min(round(scenario.phase * SECOND), SECOND - 1)
        end = scenario.faults.cut_end
        # The first sample that a cut at the end takes away.
        self.cut = np.iinfo(np.int64).max if end is None else int(self.samples(times(end))[0])

    def samples(self, nanoseconds: Times) -> Times:
        """The first sample that shows an edge at each of these times."""
        # Whole seconds are taken apart, so that the product stays within 64 bits.
        seconds, rest = np.divmod(nanoseconds - self._start, SECOND)
        return np.asarray(seconds * self.rate - (self._lateness - rest * self.rate) // SECOND)


def sampled(scenario: Scenario) -> Iterator[Signal]:
    """The signals in samples, then the "end". Pulses may lie outside a capture that is cut."""
    clock = SampleClock(scenario)
    for signal in play(scenario):
        rises, falls = clock.samples(signal.rises), clock.samples(signal.falls)
        if signal.line == "din" and rises[0] >= clock.cut:
            yield Signal.pulse("din", "end", clock.cut, clock.cut)
            return
        if signal.kind == "end" and (rises[0] < 1 or scenario.faults.cut_end):
            raise LedprobeError(
                f"{scenario.name}: fault (cut): lies past the capture's end, "
                f"which is at {time_text(int(signal.rises[0]))}"
            )
        glitches = clock.samples(signal.glitches) if len(signal.glitches) else signal.glitches
        yield Signal(signal.line, signal.kind, rises, falls, signal.values, glitches)


class _Recorder:
    """Gathers one line's pulses, and hands them out as edges."""

    def __init__(self, inverted: bool) -> None:
        self._inverted = inverted
        self._rises, self._falls = [times()], [times()]
        self._since = 1

    def add(self, signal: Signal) -> None:
        rises, falls = signal.rises, signal.falls
        if len(signal.glitches):
            edges = np.sort(np.concatenate((rises, falls, signal.glitches)))
            rises, falls = edges[::2], edges[1::2]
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
    faults = scenario.faults
    lines = probed_lines(scenario)
    recorders = {
        line: _Recorder(faults.inverted_probes != (faults.inverted and line == "din"))
        for line in lines
    }
    pulses = signals = 0
    for signal in sampled(scenario):
        is_full = pulses >= _BLOCK_PULSES or signals >= _BLOCK_SIGNALS
        if signal.kind == "end" or (is_full and signal.line == "din"):
            until = max(1, int(signal.rises[0]))
            traces = {
                lines.index(channel_of(scenario, line)): recorder.take(until)
                for line, recorder in recorders.items()
            }
            yield from _in_pieces(traces, until, wanted)
            pulses = signals = 0
        recorders[signal.line].add(signal)
        pulses += len(signal.rises)
        signals += 1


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
    return Capture(
        name=scenario.name,
        format="scenario",
        channels=[Channel(line.upper(), n) for n, line in enumerate(probed_lines(scenario))],
        tick_rate=scenario.samplerate,
        samplerate=scenario.samplerate,
        blocks=lambda wanted: _blocks(scenario, wanted),
    )
