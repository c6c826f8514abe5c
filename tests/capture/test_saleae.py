import json
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capture.waves import led_edges, names, opened, samples, zipped
from ledprobe.capture import open_capture
from ledprobe.capture.saleae import member
from ledprobe.errors import LedprobeError
from support import shared

META = {
    "version": 22,
    "binData": [{"type": "Digital", "deviceChannel": 2, "file": "./digital-2.bin"}],
    "data": {"rowsSettings": [{"name": "DIN", "channel": {"type": "Digital", "deviceChannel": 2}}]},
}


def run_bytes(length):
    value, tail = length - 1, []
    while value >= 0x40:
        tail.insert(0, value & 0x7F | (0x80 if tail else 0))
        value >>= 7
    return bytes([value | (0x40 if tail else 0), *tail])


def sal(blocks, version=3, extra=b"", meta=META):
    """A session with one channel, from (first, end, level, runs) for each block."""
    data = struct.pack("<8sIIBdQdBBQ", b"<SALEAE>", version, 100, 1, 1e8, 0, 0, 0, 0, len(blocks))
    for first, end, level, runs in blocks:
        packed = b"".join(map(run_bytes, runs))
        if version == 1:
            data += struct.pack("<6Q", first, end, end - first, 10**8, 1, len(packed)) + packed
            data += struct.pack("<QQQI", 2, 0, 0, level) + bytes(20)
        else:
            data += struct.pack("<QQHQ", first, end, level, len(packed)) + packed
    return zipped({"meta.json": json.dumps(meta), "digital-2.bin": data + extra})


def export(times, end=1.0):
    header = struct.pack("<8siiIddQ", b"<SALEAE>", 0, 0, 0, 0.0, end, len(times))
    return header + np.array(times, "<f8").tobytes()


@pytest.mark.parametrize("form", ["cap1.sal", "", "digital.csv", "digital_iso8601.csv"])
def test_one_capture_in_four_forms(form):
    folder = shared("formats/saleae")
    expected = [
        (0, np.rint(np.fromfile(folder / f"digital_{n}.bin", offset=44) * 50e6).tolist())
        for n in (0, 1)
    ]
    capture = open_capture(folder / form)
    assert (capture.samplerate, names(capture)) == (50_000_000, ["Channel 0", "Channel 1"])
    assert samples(capture) == (expected, 15_001_695)


def test_a_trimmed_session_shows_what_logic_shows():
    capture = open_capture(shared("formats/saleae/small_spi.sal"))
    assert [channel.number for channel in capture.channels] == [3, 4, 5]
    assert capture.origin == pytest.approx(7.990104558, abs=1e-10)
    assert samples(capture)[1] == round((7.990567908 - 7.990104558) * 500e6)


def test_analog_binary_agrees_with_analog_csv():
    binary = open_capture(shared("formats/saleae/analog_1_downsample4.bin"))
    table = open_capture(shared("formats/saleae/analog.csv"))
    assert binary.samplerate == table.samplerate == 156_250
    (_, edges), (_, start) = samples(binary)[0][0], samples(table)[0][0]
    assert edges[:2] == pytest.approx(start, abs=1)


@given(
    st.lists(
        st.tuples(
            st.integers(0, 1), st.lists(st.integers(1, 2**40) | st.integers(1, 9000), min_size=1)
        ),
        min_size=1,
        max_size=4,
    ),
    st.integers(1, 40),
    st.integers(1, 3),
)
def test_each_version_with_any_runs(tmp_path_factory, parts, piece_bytes, version):
    blocks, edges, position, level = [], [], 0, parts[0][0]
    for start, runs in parts:
        blocks.append((77 + position, 77 + position + sum(runs), start, runs))
        for index, run in enumerate(runs):
            edges += [position] if level != start ^ index & 1 else []
            level, position = start ^ index & 1, position + run
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(member, "_PIECE_BYTES", piece_bytes)
        capture = opened(tmp_path_factory.getbasetemp(), sal(blocks, version))
        assert (names(capture), samples(capture)) == (["DIN"], ([(parts[0][0], edges)], position))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (sal([(0, 9, 0, [9])], version=4), "version 4"),
        (sal([(0, 9, 0, [4, 4])]), "do not add up"),
        (sal([(0, 9, 0, [4, 4]), (9, 12, 0, [4])]), "do not add up"),
        (sal([(0, 9, 0, [])]), "no runs"),
        (sal([(0, 9, 0, [4, 400])]), "overrun"),
        (sal([(0, 9, 0, [9]), (10, 11, 0, [1])]), "do not follow"),
        (sal([(0, 9, 2, [9])]), "level 2"),
        (sal([(0, 9, 0, [9])], extra=b"\0"), "goes on"),
        (sal([(0, 9, 0, [9])])[:-30], "cut off"),
        (zipped({"meta.json": "[]"}), "meta.json"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_session_is_refused_with_advice(tmp_path, content, cause):
    with pytest.raises(LedprobeError, match=f"{cause}.*Export Data"):
        samples(opened(tmp_path, content))


def test_the_layout_of_2020(tmp_path):
    meta = {
        "version": 5,
        "session": {"rowsSettings": [{"name": "DIN", "type": "Digital", "index": 2}]},
        "rapidDataStore": {},
        "binData": [{"type": "Digital", "index": 2, "file": "./digital-2.bin"}],
    }
    capture = opened(tmp_path, sal([(0, 9, 1, [4, 5])], version=1, meta=meta))
    assert (names(capture), samples(capture)) == (["DIN"], ([(1, [4])], 9))


def test_many_small_blocks(tmp_path):
    blocks = [(n * 100, n * 100 + 100, n // 4096 & 1, [100]) for n in range(9000)]
    assert samples(opened(tmp_path, sal(blocks, 2))) == ([(0, [409_600, 819_200])], 900_000)


def test_export_version_1_with_a_gap(tmp_path):
    content = struct.pack("<8siiQ", b"<SALEAE>", 1, 0, 2)
    content += struct.pack("<IdddQd", 0, 1e6, -1e-5, 0.0, 1, -5e-6)
    content += struct.pack("<IdddQd", 0, 1e6, 1e-5, 2e-5, 1, 12e-6)
    capture = opened(tmp_path, content)
    assert (capture.origin, samples(capture)) == (-1e-5, ([(0, [5, 20, 22])], 30))
    assert "gaps" in capture.notes[0]


def test_a_cut_export_gives_what_is_whole(tmp_path):
    edges = led_edges(24e6)
    capture = opened(tmp_path, export(np.array(edges) / 24e6)[:-11])
    assert samples(capture) == ([(0, edges[:-2])], edges[-3])
    assert capture.truncated


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (export([0.2, 0.1]), "backwards"),
        (export([0.1, float("nan")]), "backwards"),
        (export([0.1], end=1e300), "impossible"),
        (export([0.1])[:30], "cut off in a header"),
        (export([0.1]) + b"more", "more in it"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_exports(tmp_path, content, cause):
    with pytest.raises(LedprobeError, match=cause):
        samples(opened(tmp_path, content))
