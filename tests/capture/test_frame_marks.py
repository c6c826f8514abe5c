"""sigrok-cli's FRAME-BEGIN and FRAME-END, in each of its outputs."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capture.waves import frame_trace, levels, opened, samples
from ledprobe.capture import open_capture, raw, text
from ledprobe.capture.frame_marks import JOINED_NOTE, SampleFilter
from support import sigrok_cli

RATE = Fraction(24_000_000)
TRACE, LENGTH = frame_trace(24e6)
WORDS = levels(TRACE, LENGTH).astype(np.uint8).tobytes()
NEAR_MARKS = [b"\0", b"\1", b"F", b"FRAME-", b"FRAME-END\0", b"FRAME-BEGIN\r\1", b"\n"]
MARKS = [b"FRAME-BEGIN\n", b"FRAME-END\n", b"FRAME-END\r\n"]


@given(st.lists(st.sampled_from(NEAR_MARKS + MARKS), max_size=12), st.integers(1, 40))
def test_only_marks_are_taken_out_wherever_chunks_end(parts, size):
    data, marks = b"".join(parts), SampleFilter()
    kept = [marks.samples(data[start : start + size]) for start in range(0, len(data), size)]
    assert b"".join(kept) + marks.held == b"".join(part for part in parts if part not in MARKS)


@pytest.mark.parametrize("chunk_bytes", [1, 7, 1 << 18])
def test_raw_samples_between_marks(stdin, monkeypatch, chunk_bytes):
    monkeypatch.setattr(raw, "_PIPE_BYTES", chunk_bytes)
    start = b"FRAME-BEGIN\nMETA samplerate: 24000000\n"
    stdin.write(start + WORDS + b"FRAME-END\nFRAME-BEGIN\n")
    stdin.close()
    capture = open_capture("-")
    assert samples(capture) == ([TRACE, *[(0, [])] * 7], LENGTH)
    assert (capture.samplerate, capture.notes) == (RATE, [])


def test_raw_acquisitions_that_are_joined_get_a_note(stdin):
    stdin.write(b"FRAME-BEGIN\n\0\0\1\0FRAME-END\nFRAME-BEGIN\n\0\0F\0")
    stdin.close()
    capture = open_capture("-", samplerate=RATE, unitsize=2)
    traces, length = samples(capture)
    assert (traces[:2], length, capture.notes) == ([(0, [1, 2]), (0, [3])], 4, [JOINED_NOTE])


@pytest.mark.parametrize("chunk_bytes", [13, 1 << 20])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_mark_glued_to_a_value_in_a_vcd(tmp_path, monkeypatch, chunk_bytes, ending):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    body = "".join(f"\n#{round(at / 24e-4)} {~n & 1}!" for n, at in enumerate(TRACE[1]))
    dump = (
        "FRAME-BEGIN\n$comment Acquisition with 1/8 channels at 24 MHz $end\n"
        "$timescale 100 ps $end $var wire 1 ! D0 $end $enddefinitions $end\n"
        f"#0 0!{body}FRAME-END\nFRAME-BEGIN\n\n#7000000\n"
    )
    capture = opened(tmp_path, dump.replace("\n", ending))
    assert (samples(capture), capture.notes) == (([TRACE], LENGTH), [])


@pytest.mark.parametrize("end", ["\nFRAME-END\n", "FRAME-END\n", "FRAME-END"])
def test_marks_in_a_csv(tmp_path, end):
    table = "FRAME-BEGIN\n; Samplerate: 1 MHz\nlogic\n0\n1FRAME-END\nFRAME-BEGIN\n1\n0" + end
    capture = opened(tmp_path, table)
    assert samples(capture) == ([(0, [1, 3])], 4)
    assert not capture.truncated
    assert JOINED_NOTE in capture.notes or end == "FRAME-END"


@pytest.mark.parametrize("output", ["binary", "vcd", "csv", "csv:time=true"])
def test_the_real_sigrok_cli_through_a_pipe(stdin, tmp_path, output):
    demo = "-d", "demo:analog_channels=0", "-c", "samplerate=24M", "--samples", 300
    sigrok_cli(*demo, "-o", tmp_path / "demo.sr")
    piped = sigrok_cli(*demo, "--frames", 1, "-O", output).stdout
    assert "FRAME-END" in piped
    # Text mode has turned the samples' carriage returns into line feeds, on D0 to D2 only.
    stdin.write(piped.encode(errors="surrogateescape"))
    stdin.close()
    traces, length = samples(open_capture("-", samplerate=RATE))
    assert (traces[3:], length) == (samples(open_capture(tmp_path / "demo.sr"))[0][3:], 300)
