"""Build small captures, and read them back with every promise of the model checked."""

import io
import zipfile
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from ledprobe.capture import Block, Capture, Channel, Trace, open_capture, sample_blocks


def collect(blocks):
    """([(level, edges) of each channel], length)"""
    found, until, progress = {}, None, 0
    for block in blocks:
        assert until is None or block.until >= until
        assert block.progress is None or progress <= block.progress <= 1
        for index, (level, edges) in block.traces.items():
            first, known = found.setdefault(index, (level, []))
            assert level == first ^ len(known) & 1
            assert edges.dtype == np.int64
            assert (np.diff(edges, prepend=known[-1] if known else 0) > 0).all()
            assert ((until or 0) <= edges).all() and (edges <= block.until).all()
            known += edges.tolist()
        until, progress = block.until, block.progress or 0
    assert until is not None
    return [found[index] for index in sorted(found)], until


def samples(capture):
    return collect(sample_blocks(capture, set(range(len(capture.channels)))))


def names(capture):
    return [channel.name for channel in capture.channels]


def opened(folder, content, **options):
    """Open bytes or text under a name that gives no hint of the format."""
    path = folder / "capture"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return open_capture(path, **options)


def made(traces, length, rate=24_000_000, cuts=(), labels=None, **fields):
    """A capture of these (level, edges), in blocks that end at `cuts`."""

    def blocks(wanted):
        start = 0
        for end in sorted({*cuts, length}):
            yield Block({index: share(*traces[index], start, end) for index in wanted}, end)
            start = end

    def share(level, edges, start, end):
        before, upto = np.searchsorted(edges, (start, end), "right")
        return Trace(level ^ int(before) & 1, np.array(edges[before:upto], np.int64))

    labels = labels or [f"D{index}" for index in range(len(traces))]
    channels = [Channel(label, index) for index, label in enumerate(labels)]
    return Capture("made", "test", channels, Fraction(rate), Fraction(rate), blocks, **fields)


def levels(trace, length):
    level, edges = trace
    return (np.searchsorted(edges, np.arange(length), "right") + level) & 1


def led_edges(rate, bits=96, period=1.2503e-6):
    """The samples at which an LED signal from a free-running clock changes."""
    ones = np.random.default_rng(1).integers(0, 2, bits)
    rises = 10.07e-6 + period * np.arange(bits)
    times = np.column_stack([rises, rises + np.where(ones, 0.69e-6, 0.34e-6)]).ravel()
    return np.ceil(times * rate).astype(int).tolist()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


@st.composite
def signals(draw, most_channels=10):
    """(traces, length, cuts) for `made`."""
    length = draw(st.integers(2, 300))
    places = st.sets(st.integers(1, length - 1), max_size=30).map(sorted)
    trace = st.tuples(st.integers(0, 1), places)
    return draw(st.lists(trace, min_size=1, max_size=most_channels)), length, draw(places)


PIXELS = ["#ff0000", "#00ff00", "#0000ff"]


def frame_times(start=300e-6, highs=(320e-9, 700e-9)):
    """The edges of `PIXELS` in seconds, from a clock that is 150 ppm off and jitters by 2 ns."""
    bits = np.unpackbits(np.frombuffer(bytes.fromhex("00ff00ff00000000ff"), np.uint8))
    rises = start + 1.25e-6 * 1.00015 * np.arange(len(bits))
    times = np.column_stack([rises, rises + np.take(highs, bits)]).ravel()
    return times + np.random.default_rng(4).normal(0, 2e-9, len(times))


def frame_trace(rate):
    """((level, edges), length) of one frame of `PIXELS` between two resets."""
    return (0, np.ceil(frame_times() * rate).astype(int).tolist()), round(700e-6 * rate)


def all_volts(capture, index=0):
    return np.concatenate(list(capture.volts(index)))
