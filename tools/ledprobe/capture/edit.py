"""Views of a capture: some of its channels, a part of its time, another sample rate.

A view shares the notes of the capture under it, which alone knows whether it is truncated.
It has logic levels only, as that is all the writers store.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ledprobe.capture.model import Block, Capture, Trace
from ledprobe.capture.sampling import regridded
from ledprobe.errors import LedprobeError
from ledprobe.units import format_duration

# No coarser than the first, so that the result is still judged as a fine capture.
_STORABLE_RATES = tuple(Fraction(megahertz * 10**6) for megahertz in (100, 200, 400, 500, 1000))


class Spacing(NamedTuple):
    """How finely a capture's edges are spaced, in seconds."""

    step: Fraction  # divides the time of every edge
    shortest: Fraction  # of any pulse
    length: Fraction


def with_channels(capture: Capture, chosen: Sequence[tuple[int, str]]) -> Capture:
    """Only these channels, each given by its index and its new name."""

    def blocks(wanted: set[int]) -> Iterator[Block]:
        for block in capture.blocks({chosen[index][0] for index in wanted}):
            yield block._replace(traces={index: block.traces[chosen[index][0]] for index in wanted})

    channels = [capture.channels[index]._replace(name=name) for index, name in chosen]
    return replace(_logic_only(capture), channels=channels, blocks=blocks)


def window(capture: Capture, start: Fraction | None, end: Fraction | None) -> Capture:
    """The part between two times on the capture's own axis. With a `start`, it begins at 0."""

    def tick(time: Fraction) -> int:
        # On a sample, so that the edges stay on their grid.
        sample = round((time - Fraction(capture.origin)) * capture.samplerate)
        return round(sample * capture.tick_rate / capture.samplerate)

    first = 0 if start is None else max(0, tick(start))
    last = math.inf if end is None else tick(end)

    def outside(edge: str, ticks: int) -> LedprobeError:
        time = format_duration(capture.origin + ticks / capture.tick_rate, digits=7)
        return LedprobeError(
            f"{capture.name}: the window holds no sample; the capture {edge} {time}"
        )

    def blocks(wanted: set[int]) -> Iterator[Block]:
        until = 0
        for block in capture.blocks(wanted):
            until = block.until
            if until <= first:
                continue
            traces = {}
            for index, (level, edges) in block.traces.items():
                before, inside = np.searchsorted(edges, (first + 1, min(last, until + 1)))
                traces[index] = Trace(level ^ int(before) & 1, edges[before:inside] - first)
            yield Block(traces, int(min(until, last)) - first, block.progress)
            if until >= last:
                return
        if until <= first:
            raise outside("ends at", until)

    if last <= first:
        raise outside("starts at", 0)
    return replace(
        _logic_only(capture),
        blocks=blocks,
        origin=capture.origin if start is None else 0.0,
        simulated=capture.simulated and first == 0,
    )


def resampled(capture: Capture, rate: Fraction) -> Capture:
    """Each edge on the nearest sample at `rate`, with a note if any had to move."""
    target = replace(_logic_only(capture), samplerate=rate, samplerate_source="option")
    return replace(
        target, tick_rate=rate, blocks=lambda wanted: regridded(target, wanted, rate, strict=True)
    )


def storable(capture: Capture) -> Capture:
    """Choose a rate at which every sample can be stored, unlike a simulator's picoseconds."""
    rate, source = capture.samplerate, capture.samplerate_source
    simulated = source == "exact" and rate > _STORABLE_RATES[0]
    # Where edges show no sampling, the inferred rate is only the resolution of their times.
    ideal = source == "inferred" and rate >= _STORABLE_RATES[-1] and capture.format != "analog CSV"
    if not simulated and not ideal:
        return capture
    step, shortest, _ = spacing(capture)
    exact = (rate for rate in _STORABLE_RATES if (step * rate).denominator == 1)
    lossless = (rate for rate in _STORABLE_RATES if shortest * rate >= 1)
    return resampled(capture, next(exact, None) or next(lossless, _STORABLE_RATES[-1]))


def _logic_only(capture: Capture) -> Capture:
    return replace(capture, analog=frozenset(), volts=None)


def spacing(capture: Capture) -> Spacing:
    step, shortest, length = 0, math.inf, 0
    latest: dict[int, int] = {}
    for block in capture.blocks(set(range(len(capture.channels)))):
        for index, (_, edges) in block.traces.items():
            if len(edges):
                step = math.gcd(step, int(np.gcd.reduce(edges)))
                shortest = min(shortest, int(np.diff(edges, prepend=latest.get(index, 0)).min()))
                latest[index] = int(edges[-1])
        length = block.until
    ticks = step, int(min(shortest, length or 1)), length
    return Spacing(*(count / capture.tick_rate for count in ticks))
