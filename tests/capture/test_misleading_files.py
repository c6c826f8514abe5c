"""Files that are sound but unusual must open, and a refusal must name the real cause."""

import gzip
import json
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ledprobe
from capture.waves import PIXELS, frame_times, names, opened, samples, zipped
from ledprobe.capture import find_channel, open_capture, text
from ledprobe.capture.source import Source
from ledprobe.capture.vcd.header import read_header
from ledprobe.errors import LedprobeError
from support import shared
from waves import Wave, record

NANOSECOND = Fraction(1, 10**9)
ROWS = "".join(f"{row * 40},{(row // 10 % 2) * 4980 + row % 3}\n" for row in range(60))
VALUES = "".join(
    f"#{round(time * 1e9)}\n{1 - edge % 2}!\n" for edge, time in enumerate(frame_times(1e-6))
)


def wide(narrow):
    return "".join(chr(ord(char) + 0xFEE0) if char in "()[]:" else char for char in narrow)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gbk", "cp932"])
@pytest.mark.parametrize(
    "heading",
    [
        wide("Time (ns),CH1 (mV)"),
        wide("Time[ns],CH1[mV]"),
        wide("Time,CH1\n(ns),(mV)"),
        "Time\u3010ns\u3011,CH1\u3010mV\u3011",
    ],
)
def test_full_width_brackets_read_like_plain_ones(tmp_path, heading, encoding):
    expected = samples(opened(tmp_path, "Time (ns),CH1 (mV)\n" + ROWS))
    capture = opened(tmp_path, f"{heading}\n{ROWS}".encode(encoding))
    assert (names(capture), capture.samplerate, samples(capture)) == (["CH1"], 25e6, expected)
    assert max(next(capture.volts(0))) == pytest.approx(4.982)


def test_a_channel_keeps_its_full_width_name_and_answers_to_the_plain_one(tmp_path):
    capture = opened(tmp_path, wide("Sample rate:24 MHz\nCLK,DIN(A)\n") + "0,0\n0,1\n1,1\n")
    assert names(capture) == ["CLK", wide("DIN(A)")] and capture.samplerate == 24e6
    assert find_channel(capture, "DIN(A)") == 1


@pytest.mark.parametrize(
    "opening",
    [
        "$dumpvars\n$end\n#0\n0!\n",
        "#0\n0!\n",
        "$enddefinitions $end #0 0!\n",
        "$dumpvars 0! $end\n",
    ],
)
@pytest.mark.parametrize("fraction", ["", ".0", ".000"])
def test_a_vcd_that_declares_only_variables_is_a_simulation(tmp_path, opening, fraction):
    path = tmp_path / "migen.vcd"
    values = f"{VALUES}#400000\n".replace("\n1!", f"{fraction}\n1!")
    path.write_text(f"$var wire 1 ! led $end\n$var wire 1 #1 other $end\n{opening}{values}")
    with pytest.raises(LedprobeError, match=r"times cannot be used.*--timescale"):
        open_capture(path)
    frames = [event for event in ledprobe.decode(path, timescale="1ns") if event.type == "frame"]
    assert [(frame.pixels, frame.complete) for frame in frames] == [(PIXELS, True)]


@pytest.mark.parametrize("time", ["#3.5", "#3.01", "#3.0.0", "#.0", "#3e0"])
def test_a_time_with_a_fraction_is_refused(tmp_path, time):
    content = f"$var wire 1 ! led $end\n#0.0\n0!\n{time}\n1!\n#9.0\n"
    with pytest.raises(LedprobeError, match=f"line 4: '{time}' is not a whole number"):
        samples(opened(tmp_path, content, timescale=NANOSECOND))


@given(st.lists(st.sampled_from(["#5", "$dumpvars", "$var", "$endless", "a$end", "\n", "1!"])))
def test_no_word_in_a_comment_ends_the_header(tmp_path_factory, words):
    comment = f"$comment {' '.join(words)} $end\n"
    content = f"$var wire 1 ! a $end {comment}$var wire 1 % b $end\n#0 0! 0%\n{comment}#7 1%\n#9\n"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_CHUNK_BYTES", 24)
        capture = opened(tmp_path_factory.mktemp("vcd"), content, timescale=NANOSECOND)
        assert samples(capture) == ([(0, []), (0, [7])], 9)


@pytest.mark.parametrize("comments", [1, 3000])
def test_only_the_ends_of_long_comments_are_searched(tmp_path, comments):
    filler = "lorem ipsum dolor sit amet\n" * (60_000 // comments)
    content = (
        "$version libsigrok $end\n"
        + f"$comment {filler}$end\n" * comments
        + "$comment Acquisition with 1/8 channels at 25 MHz $end\n$timescale 1 ns $end\n"
        + "$var wire 1 ! led $end $enddefinitions $end\n#0 0!\n#80 1!\n#160\n"
    )
    capture = opened(tmp_path, content)
    assert (capture.samplerate, samples(capture)) == (25e6, ([(0, [2])], 4))
    header = read_header(Source(tmp_path / "capture"))
    assert header.names_an_analyzer and len(header.remarks) < len(content) / 10


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    "document",
    [{"rate": 10**8, "samples": [0, 1] * 50}, [0, 1] * 50_000, [[0.0, 1], [1e-6, 0]], [{"t": 0}]],
    ids=["object", "long", "rows", "objects"],
)
def test_json_is_called_json(tmp_path, document, indent, encoding):
    with pytest.raises(LedprobeError, match="is JSON"):
        opened(tmp_path, json.dumps(document, indent=indent).encode(encoding))


@pytest.mark.parametrize("title", ['{"scope": "mine"}', "[2024-05-01 10:00] run 3"])
def test_a_table_under_a_title_that_is_like_json_opens(tmp_path, title):
    assert names(opened(tmp_path, f"{title}\nTime (ns),CH1 (mV)\n{ROWS}")) == ["CH1"]


def test_one_line_of_numbers_is_not_called_cut_off(tmp_path):
    with pytest.raises(LedprobeError, match="has only one line"):
        opened(tmp_path, "0, 1, 0, 1")


@pytest.mark.parametrize("options", [{}, {"din": "A0"}])
@pytest.mark.parametrize("is_cut", [False, True])
def test_a_session_that_lacks_the_led_channel_says_whether_it_is_cut(tmp_path, options, is_cut):
    metadata = "[device 1]\ncapturefile=logic-1\nsamplerate=24 MHz\nprobe1=A\nprobe2=B\nunitsize=1"
    noise = np.random.default_rng(2).integers(0, 4, 4_000_000, np.uint8).tobytes()
    content = zipped({"metadata": metadata, "logic-1-1": noise}, zipfile.ZIP_STORED)
    path = tmp_path / "noise.sr"
    path.write_bytes(content[:-5000] if is_cut else content)
    with pytest.raises(LedprobeError, match="no channel") as refusal:
        ledprobe.verify(path, **options)
    assert ("cut off" in str(refusal.value)) == is_cut


def all_as_text(value):
    if isinstance(value, dict):
        return {name: all_as_text(field) for name, field in value.items()}
    return list(map(all_as_text, value)) if isinstance(value, list) else str(value)


def test_an_expectation_with_every_value_as_text_expects_the_same(tmp_path):
    def bus(colour):
        wave = Wave().acked(0x11).command(0x41).readback(20, 20).frame(colour * 2)
        return record(tmp_path, wave.data("ffff").low(500), name=f"{colour}.sr")

    records = [event.to_dict() for event in ledprobe.decode(bus("102030"))]
    assert [record["complete"] for record in records if record["type"] == "frame"] == [True, False]
    path = tmp_path / "text.jsonl"
    path.write_text("\n".join(json.dumps(all_as_text(record)) for record in records))
    for colour, differs in ("102030", False), ("102031", True):
        findings = ledprobe.verify(bus(colour), expect=path).findings
        assert any(finding.code == "mismatch" for finding in findings) == differs


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ('"doubtful": "few"', "'doubtful' is 'few', not a whole number"),
        ('"strip": 1.5', "'strip' is 1.5, not a whole number"),
        ('"complete": "ja"', "'complete' is 'ja', not true or false"),
        ('"doubtful": "3"', "sampled too slowly"),
    ],
)
def test_an_expectation_is_refused_for_its_real_fault(tmp_path, field, cause):
    path = tmp_path / "bad.jsonl"
    path.write_text(f'{{"type": "frame", "pixels": ["#102030"], {field}}}')
    with pytest.raises(LedprobeError, match=cause):
        ledprobe.verify(record(tmp_path, Wave().frame("201030")), expect=path)


def test_the_reported_files(tmp_path):
    folder = shared("trials/files")
    capture = open_capture(folder / "fullwidth.csv.gz")
    plain = text.narrowed(gzip.decompress((folder / "fullwidth.csv.gz").read_bytes()).decode())
    assert samples(capture) == samples(opened(tmp_path, plain))
    capture = open_capture(folder / "no-enddefinitions.vcd", timescale=NANOSECOND)
    assert samples(capture) == ([(0, [3, 6, 9])], 12)
    wave = Wave().frame("00ff00 123456").frame("a0b0c0 010203")
    assert ledprobe.verify(record(tmp_path, wave), expect=folder / "numbers-as-text.jsonl")
    for name, cause in ("pico.lac", "LogicAnalyzer.* as CSV$"), ("an-demo-half.sr", "cut off"):
        with pytest.raises(LedprobeError, match=cause):
            ledprobe.verify(folder / name)
