"""Logic 2's binary export: a file for each channel, of edge times or of voltages."""

import itertools
import os
import re
import struct
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.analog import Histogram, thresholds_note
from ledprobe.capture.comparator import edge_stream
from ledprobe.capture.edges import Stream, merged
from ledprobe.capture.model import Capture, Channel, Floats, Options
from ledprobe.capture.rates import required_rate
from ledprobe.capture.saleae import MAGIC
from ledprobe.capture.source import Source
from ledprobe.capture.timed import PICOSECONDS, finish_timed
from ledprobe.capture.volts import GapFiller
from ledprobe.errors import LedprobeError

_DIGITAL, _ANALOG = 0, 1
_VALUE_TYPES: dict[int, np.dtype[Any]] = {_DIGITAL: np.dtype("<f8"), _ANALOG: np.dtype("<f4")}
_VALUES_AT_ONCE = 1 << 16
_MOST_STRETCHES = 100_000
_LONGEST = float(limits.TICKS / PICOSECONDS) / 2


class _Stretch(NamedTuple):
    """A part of a channel without a gap."""

    level: int
    rate: float  # 0 where the file does not say
    begin: float
    end: float
    offset: int = 0
    size: int = 0  # its number of values


class _File:
    """One channel's file, with its headers checked."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.cut = False
        self.stretches: list[_Stretch] = []
        with source.seekable() as stream:
            length = stream.seek(0, os.SEEK_END)
            stream.seek(0)
            magic, version, self.kind = self._take(stream, "<8sii")
            if magic != MAGIC or version not in (0, 1) or self.kind not in _VALUE_TYPES:
                raise source.error(
                    f"is not a Saleae binary export of version 0 or 1 (version {version}, type "
                    f"{self.kind}); in Logic 2, use File > Export Data"
                )
            (count,) = self._take(stream, "<Q") if version else (1,)
            if not 0 < count <= _MOST_STRETCHES:
                raise source.error(f"has {count} chunks of data; 1 to {_MOST_STRETCHES} are read")
            while len(self.stretches) < count and not self.cut:
                self._add_stretch(stream, version, length)
            if not self.cut and stream.tell() != length:
                raise source.error("is damaged: there is more in it than its header says")

    def _take(self, stream: BinaryIO, layout: str) -> tuple[Any, ...]:
        data = stream.read(struct.calcsize(layout))
        if len(data) < struct.calcsize(layout):
            raise self.source.error("is cut off in a header")
        return struct.unpack(layout, data)

    def _add_stretch(self, stream: BinaryIO, version: int, length: int) -> None:
        if self.kind == _ANALOG:
            begin, *_, rate, downsample, size = self._take(stream, "<dddqQ" if version else "<dQQQ")
            if not (downsample >= 1 and 1 <= rate / downsample <= 1e15):
                raise self.source.error("is damaged: its sample rate is impossible")
            stretch = _Stretch(0, rate / downsample, begin, begin)
        elif version:
            *fields, size = self._take(stream, "<IdddQ")
            stretch = _Stretch(*fields)
        else:
            level, begin, end, size = self._take(stream, "<IddQ")
            stretch = _Stretch(level, 0.0, begin, end)
        earliest = self.stretches[-1].end if self.stretches else -_LONGEST
        if stretch.level > 1 or not earliest <= stretch.begin <= stretch.end <= _LONGEST:
            raise self.source.error("is damaged: its first level, start or end is impossible")
        width, offset = _VALUE_TYPES[self.kind].itemsize, stream.tell()
        if offset + size * width > length:
            self.cut, size = True, (length - offset) // width
            if not size:
                raise self.source.error("is cut off before its data")
            if self.kind == _DIGITAL:
                stream.seek(offset + (size - 1) * width)
                (last,) = self._take(stream, "<d")
                if stretch.begin <= last <= stretch.end:
                    stretch = stretch._replace(end=last)
        self.stretches.append(stretch._replace(offset=offset, size=size))
        stream.seek(offset + size * width)

    def values(self, stretch: _Stretch) -> Iterator[Floats]:
        dtype = _VALUE_TYPES[self.kind]
        with self.source.seekable() as stream:
            stream.seek(stretch.offset)
            for done in range(0, stretch.size, _VALUES_AT_ONCE):
                data = stream.read(min(_VALUES_AT_ONCE, stretch.size - done) * dtype.itemsize)
                with np.errstate(invalid="ignore"):
                    values = np.frombuffer(data, dtype).astype(np.float64, copy=False)
                yield values


def read(source: Source, options: Options) -> Capture:
    return read_files(source.name, [source], options)


def read_files(name: str, sources: list[Source], options: Options) -> Capture:
    if len(sources) > limits.ANALOG_CHANNELS:
        raise LedprobeError(f"{name}: has more than {limits.ANALOG_CHANNELS} channels")
    files = [_File(source) for source in sources]
    if len({file.kind for file in files}) > 1:
        raise LedprobeError(f"{name}: mixes digital and analog data under one kind of name")
    numbers = [re.search(r"(?:digital|analog)_(\d{1,4})", Path(s.name).name) for s in sources]
    channels = [
        Channel(f"Channel {number}", number)
        for number in (int(match[1]) if match else 0 for match in numbers)
    ]
    build = _digital if files[0].kind == _DIGITAL else _analog
    capture = build(name, channels, files, options)
    for file in files:
        if file.cut:
            capture.cut_off(f"in {Path(file.source.name).name}")
    return capture


def _digital(name: str, channels: list[Channel], files: list[_File], options: Options) -> Capture:
    origin = min(file.stretches[0].begin for file in files)
    ends = [file.stretches[-1].end for file in files if file.cut]
    end = min(ends) if ends else max(file.stretches[-1].end for file in files)

    def tick(time: float) -> int:
        return round((time - origin) * 1e12)

    def stream(index: int) -> Stream:
        file = files[index]
        level = file.stretches[0].level
        for stretch in file.stretches:
            begin = tick(stretch.begin)
            yield level, np.full(level ^ stretch.level, begin, np.int64), begin
            level, latest = stretch.level, stretch.begin
            for times in file.values(stretch):
                rising = times[0] >= latest and (times[1:] >= times[:-1]).all()
                if not (rising and times[-1] <= stretch.end):
                    raise file.source.error(f"time runs backwards or out of range after {latest} s")
                edges = np.rint((times - origin) * 1e12).astype(np.int64)
                yield level, edges, int(edges[-1])
                level, latest = level ^ len(edges) & 1, float(times[-1])

    capture = Capture(
        name,
        "Saleae binary export",
        channels,
        PICOSECONDS,
        PICOSECONDS,
        lambda wanted: merged(stream, wanted, tick(end)),
        origin=origin,
    )
    for file in files:
        if any(earlier.end < later.begin for earlier, later in itertools.pairwise(file.stretches)):
            capture.note("the capture has gaps, in which the lines keep their last level")
    rate = max(stretch.rate for file in files for stretch in file.stretches)
    return finish_timed(capture, options, Fraction(round(rate)) if 1 <= rate <= 1e12 else None)


def _analog(name: str, channels: list[Channel], files: list[_File], options: Options) -> Capture:
    first = files[0].stretches[0]
    if any(len(file.stretches) > 1 or file.stretches[0].rate != first.rate for file in files):
        raise LedprobeError(f"{name}: has gaps or several rates; export one waveform at a time")
    length = min(file.stretches[0].size for file in files)
    if not length:
        raise LedprobeError(f"{name}: holds no samples")

    def readings(index: int) -> Iterator[Floats]:
        return files[index].values(files[index].stretches[0])

    indexes = range(len(files))
    profiles = [Histogram(readings(i)).profile(options.threshold_volts) for i in indexes]

    def stream(index: int) -> Stream:
        return edge_stream(readings(index), profiles[index], rate.hertz)

    rate = required_rate(name, Fraction(first.rate).limit_denominator(10**6), options)
    capture = Capture(
        name,
        "Saleae analog export",
        channels,
        rate.hertz,
        rate.hertz,
        lambda wanted: merged(stream, wanted, length),
        origin=first.begin,
        analog=frozenset(indexes),
        volts=lambda i: map(GapFiller(*profiles[i].extremes).filled, readings(i)),
    )
    capture.note(thresholds_note(zip((c.name for c in channels), profiles, strict=True)))
    return rate.applied_to(capture)
