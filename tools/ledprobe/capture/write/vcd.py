"""Write a value change dump, on as coarse a time scale as will do.

sigrok expands a VCD to one sample for each unit of time, so a fine scale is costly there.
"""

import io
import math
import re
from fractions import Fraction
from typing import BinaryIO

import numpy as np
from vcd import VCDWriter

from ledprobe.capture.edit import spacing
from ledprobe.capture.model import NO_EDGES, Block, Capture, Ticks
from ledprobe.capture.sampling import regridded
from ledprobe.capture.write.common import all_channels, distinct, header_facts
from ledprobe.terminal import printable
from ledprobe.units import SECONDS, format_duration

_SCALES = {
    size * SECONDS[unit]: f"{size} {unit}"
    for unit in ("s", "ms", "us", "ns", "ps", "fs")
    for size in (100, 10, 1)
    if size * SECONDS[unit] <= 1
}
# libsigrok from 0.6 on puts the scope before a channel's name, unless the scope has this name.
_SCOPE = "libsigrok"
_CHANGES_AT_ONCE = 1 << 16


def write(capture: Capture, stream: BinaryIO) -> None:
    unit = _time_unit(capture)
    text = io.TextIOWrapper(stream, "utf-8", newline="\n")
    try:
        _dump(capture, text, unit)
    finally:
        text.detach()


def _dump(capture: Capture, text: io.TextIOWrapper, unit: Fraction) -> None:
    comment = "\n".join(header_facts(capture))
    writer = VCDWriter(text, _SCALES[unit], date="", comment=comment, version="ledprobe")
    names = distinct(_identifier(channel.name) for channel in capture.channels)
    wires = [writer.register_var(_SCOPE, name, "wire", size=1) for name in names]
    end = last_edge = 0
    for block in regridded(capture, all_channels(capture), 1 / unit):
        if not end:
            for index, trace in block.traces.items():
                writer.change(wires[index], 0, int(trace.level))
        changes = _changes(block)
        for start in range(0, len(changes), _CHANGES_AT_ONCE):
            for last_edge, index, level in changes[start : start + _CHANGES_AT_ONCE].tolist():
                writer.change(wires[index], last_edge, level)
        end = block.until
    if end == last_edge:  # sigrok shows a level only up to the next time
        end += math.ceil(1 / (capture.samplerate * unit))
    writer.close(end)


def _changes(block: Block) -> Ticks:
    """Rows of time, channel and new level, in order of time."""
    parts = [
        np.column_stack([edges, np.full(len(edges), index), np.arange(len(edges)) + level + 1 & 1])
        for index, (level, edges) in sorted(block.traces.items())
        if len(edges)
    ]
    rows = np.concatenate([NO_EDGES.reshape(0, 3), *parts])
    return rows[np.argsort(rows[:, 0], kind="stable")]


def _time_unit(capture: Capture) -> Fraction:
    period = 1 / capture.samplerate
    exact = capture.samplerate_source == "exact"
    if capture.live or (capture.tick_rate == capture.samplerate and not exact):
        step = shortest = length = period
    else:
        step, shortest, length = spacing(capture)
    # Rounding to this leaves no doubt about the sample, and no LED can tell the difference.
    fine_enough = min(shortest, max(period / 1000, min(SECONDS["ns"], period / 10)))
    for unit in _SCALES:
        if step % unit == 0 and (length % unit == 0 or unit <= period / 2):
            return unit
        if unit <= fine_enough and not (exact and step % SECONDS["fs"] == 0):
            break
    capture.note(f"edges were rounded to the VCD's time scale, {format_duration(unit)}")
    return unit


def _identifier(name: str) -> str:
    """A name is one word, and a word with `$` can end the declaration."""
    return re.sub(r"[\s$]", "_", printable(name).strip()) or "_"
