"""What is kept of a capture that does not fit."""

import random

import pytest

from ledprobe.options import Options
from ledprobe.report import conversation, history
from ledprobe.report.contents import ReportContents
from ledprobe.verification.requirements import Requirements
from sk6812.engine.clock import Clock
from sk6812.engine.events import DIN, Frame, Source
from sk6812.engine.parts import RGB

SOURCE = Source(DIN, Clock(1e6))


def wire(index, leds):
    return random.Random(index).randbytes(3 * leds)


@pytest.mark.parametrize(
    ("frames", "leds", "strips"), [(20_000, 2, 1), (1500, 3000, 1), (20_000, 150, 16)]
)
def test_histories_stay_within_bounds_and_hold_only_true_rows(frames, leds, strips):
    histories = history.HistoryRecorder(history.HistoryStore())
    for index in range(frames):
        frame = Frame(SOURCE, index * 1000, index * 1000 + 1, wire(index, leds), 24 * leds)
        frame.index, frame.layout, frame.strip = index, RGB, index % strips
        frame.complete = index != 1001
        histories.add(frame, 0.0)
    kept = histories.finish([])
    rows = [row for entry in kept for row in entry.rows]
    size = sum(len(row.rgb) for row in rows)
    assert len(rows) <= history.MOST_ROWS
    assert size <= history.MOST_BYTES
    assert len(rows) > history.MOST_ROWS / 3 or size > history.MOST_BYTES / 3
    assert [row.index for row in rows if row.uncertain] == [1001]
    for row in rows[::37]:
        assert (row.time, row.leds) == (row.index / 1000, leds)
        assert row.rgb == wire(row.index, leds)[: 3 * history.MOST_LEDS]
    for entry in kept:
        said = entry.thinning()
        assert said[0].startswith(f"{len(entry.rows)} of {frames // strips} frames")
        assert ("first 2048 of up to 3000 LEDs" in said[-1]) == (leds == 3000)
        regular = range(entry.strip, frames, strips * entry.stride)
        assert {row.index for row in entry.rows} - {1001} == set(regular) - {1001}


def test_it_is_said_where_not_every_faulty_frame_is_marked(synthesize):
    capture = synthesize(
        'strip = [{leds = 1}]\nstep = [{do = "pixels", fill = "red", repeat = 120}]'
    )
    assert ReportContents(capture, Options(), Requirements(leds=(2,))).lines[0].partly_marked == [
        "frame-length"
    ]
    assert ReportContents(capture, Options(), Requirements(leds=(1,))).lines[0].partly_marked == []


BUSY_BUS = """
part = "sk6112"
strip = [{leds = 2, id = 1}]
step = [{do = "pixels", to = 1, pattern = "count", repeat = 60}, {do = "readback", to = 1}]
"""


def test_frames_do_not_crowd_out_later_commands(synthesize):
    lines, said = (
        ReportContents(synthesize(BUSY_BUS), Options(), Requirements())
        .lines[0]
        .conversation.finish()
    )
    assert said == ["frames from frame 40 on are left out, with their Specify_ID"]
    assert sum("Specify_ID" in line for line in lines) == 41
    assert "Readback of strip 1: 2 LEDs" in lines[-1]


def test_a_conversation_says_where_it_stops(synthesize, monkeypatch):
    monkeypatch.setattr(conversation, "MOST_CHARACTERS", 1000)
    lines, said = (
        ReportContents(synthesize(BUSY_BUS), Options(), Requirements())
        .lines[0]
        .conversation.finish()
    )
    assert 800 < len("\n".join(lines)) <= 1000
    assert said == [f"it stops after {len(lines)} lines"]


def test_many_lines_share_one_budget():
    store = history.HistoryStore()
    recorders = [history.HistoryRecorder(store) for _ in range(16)]
    for index in range(80):
        frame = Frame(SOURCE, index, index + 1, wire(index, 2000 + index), 24 * (2000 + index))
        for recorder in recorders:
            recorder.add(frame, 0.0)
    kept = [entry for recorder in recorders for entry in recorder.finish([])]
    assert len(kept) == 16
    assert history.MOST_BYTES / 3 < sum(entry.bytes for entry in kept) <= history.MOST_BYTES
