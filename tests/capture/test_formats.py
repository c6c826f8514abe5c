"""Finding captures, telling their formats apart, and taking them from pipes."""

import contextlib
import gzip
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capture.waves import collect, made, opened, samples, zipped
from ledprobe.capture import capture_files, find_channel, limits, open_capture
from ledprobe.errors import LedprobeError
from support import not_on_windows, shared

TABLE = b"Time [us],A\n0,0\n1,1\n2,0\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(b"\n"), "is empty"),
        (gzip.compress(TABLE)[:11], "cut off"),
        (gzip.compress(TABLE)[:-8] + bytes(8), "gzip data is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a capture"),
        (bytes(100), "raw samples"),
        (b"Dear diary,\n3 LEDs lit today.\n", "not a capture"),
        (zipped({"notes.txt": "hello"}), "is a zip, but not"),
        (zipped({"xl/workbook.xml": ""}), "Excel"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_capture(tmp_path, content, cause):
    with pytest.raises(LedprobeError, match=f"capture: .*{cause}"):
        opened(tmp_path, content)


def test_a_missing_file_and_a_plain_folder(tmp_path):
    with pytest.raises(LedprobeError, match="absent: cannot read"):
        open_capture(tmp_path / "absent")
    with pytest.raises(LedprobeError, match="is a folder"):
        open_capture(tmp_path)


@pytest.mark.parametrize("limit", ["GZIP_BYTES", "SPOOLED_BYTES"])
def test_gzip_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(LedprobeError, match="GiB"):
        opened(tmp_path, gzip.compress(zipped({"metadata": ""})))


def test_raw_samples_come_as_they_arrive(stdin):
    stdin.write(b"\0\0\0\1\0")
    capture = open_capture("-", samplerate=Fraction(10**6), unitsize=2)
    blocks = capture.blocks({8})
    assert capture.live and collect([next(blocks)]) == ([(0, [1])], 2)
    stdin.write(b"\0")
    assert next(blocks).traces[8].edges.tolist() == [2]
    stdin.write(b"\0")
    stdin.close()
    assert list(blocks)[-1].until == 3 and capture.truncated


def test_sigroks_meta_line_is_the_rate_and_not_samples(stdin):
    stdin.write(b"META samplerate: 5000000\n\0\1")
    stdin.close()
    capture = open_capture("-")
    assert (capture.samplerate, collect(capture.blocks({0}))) == (5_000_000, ([(0, [1])], 2))


@pytest.mark.parametrize("by_name", [False, pytest.param(True, marks=not_on_windows("/dev/fd"))])
def test_a_file_through_a_pipe(stdin, by_name):
    stdin.write(gzip.compress(TABLE))
    stdin.close()
    capture = open_capture(f"/dev/fd/{sys.stdin.fileno()}" if by_name else "-")
    assert samples(capture) == samples(capture) == ([(0, [1000, 2000])], 2000)


def test_a_name_beats_a_number():
    capture = made([(0, [])] * 3, 1, labels=["2", "Channel 1", "din"])
    assert [find_channel(capture, t) for t in ("2", "1", "DIN", "channel_1")] == [0, 1, 2, 1]
    with pytest.raises(
        LedprobeError, match=r"no channel 'x'.* 2 \(0\), Channel 1 \(1\), din \(2\)"
    ):
        find_channel(capture, "x")


def test_a_folder_expands_to_its_captures(tmp_path):
    files = "a.toml b.SR .c.sr firmware.bin notes.txt x/digital_0.bin x/digital_1.bin y/z.vcd.gz"
    files += " c.fst d.kvdat e.pxl"
    for name in files.split():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "y/loop").symlink_to(tmp_path)
    assert capture_files(tmp_path) == [
        tmp_path / name for name in ("b.SR", "c.fst", "d.kvdat", "e.pxl", "x", "y/z.vcd.gz")
    ]
    assert capture_files(tmp_path / "a.toml") == [tmp_path / "a.toml"]


@pytest.mark.parametrize(
    "name",
    [
        "captures/simavr_gen2_controller.vcd",
        "captures/ws281x_RGBW_4MHz_snippet.sr",
        "formats/rigol_DS4024-A.csv",
        "formats/saleae/digital.csv",
        "formats/saleae/digital_0.bin",
    ],
)
@settings(max_examples=40)
@given(
    place=st.integers(0, 600), lost=st.integers(0, 9) | st.just(10**6), new=st.binary(max_size=4)
)
def test_a_damaged_file_is_refused_or_reads_well_formed(tmp_path_factory, name, place, lost, new):
    content = shared(name).read_bytes()[:8000]
    damaged = content[:place] + new + content[place + lost :]
    with contextlib.suppress(LedprobeError):
        assert samples(opened(tmp_path_factory.getbasetemp(), damaged))[0]
