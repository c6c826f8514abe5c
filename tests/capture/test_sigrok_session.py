import gzip
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capture.waves import collect, levels, names, opened, samples, signals, zipped
from ledprobe.capture import limits, open_capture
from ledprobe.capture.words import EdgeFinder
from ledprobe.errors import LedprobeError
from support import shared, sigrok_cli

METADATA = "[device 1]\ncapturefile=logic-1\nsamplerate=1 MHz\nunitsize=1\nprobe1=a\nprobe3=c\n"
NOISE = np.random.default_rng(0).integers(0, 8, 20_000, np.uint8).tobytes()


def session(metadata=METADATA, **members):
    return zipped({"metadata": metadata} | {f"logic-1-{n[1:]}": d for n, d in members.items()})


@pytest.mark.parametrize("name", ["ws281x_4ch_5mhz_snippet.sr", "ws281x_RGBW_4MHz_snippet.sr"])
def test_levels_are_those_that_sigrok_reads(name, tmp_path):
    path = shared(f"captures/{name}")
    sigrok_cli("-i", path, "-O", "binary", "-o", tmp_path / "raw")
    words = np.fromfile(tmp_path / "raw", np.uint8)
    traces, length = samples(open_capture(path))
    for bit, trace in enumerate(traces):
        assert np.array_equal(levels(trace, length), words >> bit & 1)


def test_a_missing_rate_names_the_option():
    path = shared("captures/no-samplerate.sr")
    with pytest.raises(LedprobeError, match=r"sample rate is not stated.*--samplerate"):
        open_capture(path)
    capture = open_capture(path, samplerate=Fraction(10**6))
    assert (names(capture), samples(capture)[1]) == (["SCL", "SDA"], 24576)


def test_the_option_beats_the_header_with_a_note(tmp_path):
    capture = opened(tmp_path, session(m1=b"\0\1"), samplerate=Fraction(2 * 10**6))
    assert (capture.samplerate, capture.samplerate_source) == (2 * 10**6, "option")
    assert "replaces the file's own 1 MHz" in capture.notes[0]


def test_members_join_in_numeric_order_gzipped_too(tmp_path):
    content = session(**{f"m{n}": bytes([4 * (n == 10)]) for n in range(11, 0, -1)})
    for form in content, gzip.compress(content):
        assert samples(opened(tmp_path, form)) == ([(0, []), (0, [9, 10])], 11)


@given(signals(), st.sampled_from([2, 3, 4, 8, 9]), st.integers(1, 50))
def test_any_unit_size_and_any_chunking(signal, unitsize, size):
    traces, length, _ = signal
    bits = [unitsize * 8 - 1 - index for index in range(len(traces))]
    matrix = np.random.default_rng(0).integers(0, 2, (length, unitsize * 8))
    matrix[:, bits] = np.column_stack([levels(trace, length) for trace in traces])
    data = np.packbits(matrix, axis=1, bitorder="little").tobytes()
    finder = EdgeFinder(unitsize, bits, set(range(len(bits))))
    blocks = []
    for start in range(0, len(data), size):
        finder.feed(data[start : start + size])
        blocks += [finder.block()] if finder.samples else []
    assert collect(blocks) == (traces, length)


def test_a_channel_can_be_dropped_between_blocks(tmp_path):
    capture = opened(tmp_path, session(m1=b"\0\5" * 300_000))
    wanted = {0, 1}
    blocks = capture.blocks(wanted)
    count = len(next(blocks).traces[1].edges)
    wanted.remove(0)
    rest = list(blocks)
    assert all(set(block.traces) == {1} for block in rest)
    assert count + sum(len(block.traces[1].edges) for block in rest) == 599_999


def test_a_cut_session_gives_its_start(tmp_path):
    content = session(m1=NOISE, m2=NOISE)
    whole, _ = samples(opened(tmp_path, content))
    capture = opened(tmp_path, content[: len(content) * 3 // 4])
    traces, length = samples(capture)
    assert 20_000 < length < 40_000
    assert traces == [(level, [e for e in edges if e < length]) for level, edges in whole]
    assert capture.truncated and "cut off" in capture.notes[0]


def test_zip64(tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 1)
    assert samples(opened(tmp_path, session(m1=b"\0\1\1"))) == ([(0, [1]), (0, [])], 3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (session(m1=b"\0", m3=b"\0"), "logic-1-2 is missing"),
        (session(), "holds no samples"),
        (session(METADATA.replace("size=1", "size=0"), m1=b"\0"), "unitsize"),
        (session("[device 1]\nanalog1=A0"), "no channel with samples"),
        (session(m1=NOISE)[:20], "cut off"),
        (session(m1=NOISE)[:80], "cut off in its metadata"),
        (
            zipped({"metadata": METADATA, "logic-1": b"hello"}, 0).replace(b"hello", b"jello"),
            "logic-1 is damaged",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_sessions(tmp_path, content, cause):
    with pytest.raises(LedprobeError, match=cause):
        samples(opened(tmp_path, content))


def test_too_much_to_unpack_is_refused_on_opening(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with pytest.raises(LedprobeError, match="unpacks to more than"):
        opened(tmp_path, session(m1=NOISE))
