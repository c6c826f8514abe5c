"""SK6112 as real LEDs and a real controller's sample code behave."""

import pytest

import ledprobe
from ledprobe.capture import open_capture
from outcomes import faults, judge
from waves import MHZ, REAL, US, Wave, codes, of_type, record, write_sr

RED = "00ff00"


@pytest.mark.parametrize(
    ("delay", "acks", "found"),
    [
        (9, 1, []),
        (84, 1, []),
        (86, 1, ["note"]),
        (111, 1, ["note"]),
        (149, 1, ["note"]),
        (151, 0, ["warning"]),
    ],
)
def test_how_late_an_acknowledgement_may_be(delay, acks, found, tmp_path):
    wave = Wave().command(0x11, delay * US).pulse(81 * US, 300 * US).command(0x40).frame(RED)
    events = list(ledprobe.decode(record(tmp_path, wave)))
    assert of_type(events, "command")[0].acks == acks
    assert [finding.severity for finding in of_type(events, "finding")] == found


def scan(wave, *lengths, read_back=True):
    wave.command(0x20)
    for id, _ in enumerate(lengths, 1):
        wave.acked(0x10 + id).acked(0x30 + id)
    wave.command(0x11 + len(lengths))
    for id, leds in enumerate(lengths, 1):
        if read_back:
            wave.command(0x40 + id).readback(*[20] * leds)
        wave.command(0x40 + id, 40 * US).frame(RED * leds).frame(RED * leds)
    return wave


@pytest.mark.parametrize("read_back", [True, False])
@pytest.mark.parametrize("required", [{}, {"strips": 2, "leds": [3, 5]}])
def test_strips_swap_ids_on_a_rescan(required, read_back, tmp_path):
    wave = scan(scan(Wave(), 3, 5, read_back=read_back), 5, 3, read_back=read_back)
    judge(tmp_path, wave, strict=True, **required).assert_passed()


@pytest.mark.parametrize("scans", [((3, 5), (3,)), ((3,), (3, 5)), ((3, 5), (3, 4))])
def test_each_enumeration_must_find_every_strip(scans, tmp_path):
    wave = scan(scan(Wave(), *scans[0]), *scans[1])
    assert "mismatch" in judge(tmp_path, wave, strips=2, leds=[3, 5]).reason


def test_two_ids_cannot_both_be_the_same_strip(tmp_path):
    assert judge(tmp_path, scan(Wave(), 3, 3, read_back=False), leds=[3, 5]).verdict == "fail"


def test_pixels_to_a_cleared_id(tmp_path):
    wave = scan(Wave(), 3, 5).command(0x20).command(0x41, 40 * US).frame(RED * 3)
    result = judge(tmp_path, wave, strips=2)
    assert faults(result) == [("error", "unknown-strip")]


def test_only_the_id_that_was_cleared_is_unknown(tmp_path):
    wave = Wave().command(0x22).command(0x41).frame(RED).command(0x42).frame(RED)
    events = list(ledprobe.decode(record(tmp_path, wave)))
    assert codes(events) == ["unknown-strip"] and of_type(events, "finding")[0].frame == 1


@pytest.mark.parametrize("bits", range(8))
def test_a_capture_that_ends_inside_its_only_command(bits, tmp_path):
    wave = Wave().frame(RED * 3).command(0x20)
    result = judge(tmp_path, wave, sampling={"end": wave.time_of(73 + bits) - 100})
    assert result.verdict != "fail"


@pytest.mark.parametrize(("edges_ahead", "readings"), [(100, 2), (180_000, 1)])
def test_decode_finds_late_commands_and_keeps_a_short_file(
    tmp_path, monkeypatch, edges_ahead, readings
):
    monkeypatch.setattr("ledprobe.survey.lookahead.EDGES_AHEAD", edges_ahead)
    wave = Wave()
    for _ in range(70):
        wave.frame("a5" * 300)
    level, edges, length = wave.acked(0x11).command(0x41).frame(RED).sampled(**REAL)
    write_sr(tmp_path / "late.sr", [(level, edges)], length, 24 * MHZ)
    capture, passes = open_capture(tmp_path / "late.sr"), []
    blocks = capture.blocks
    capture.blocks = lambda wanted: passes.append(1) or blocks(wanted)
    decoding = ledprobe.decode(capture)
    assert not decoding.surveyed_whole
    assert (decoding.part, len(of_type(list(decoding), "frame"))) == ("sk6112", 71)
    assert len(passes) == readings


def test_commands_beyond_the_survey_are_found(tmp_path, monkeypatch):
    monkeypatch.setattr("ledprobe.survey.lookahead.EDGES_AHEAD", 100)
    wave = Wave()
    for _ in range(70):
        wave.frame("a5" * 300)
    result = judge(tmp_path, wave.acked(0x11).command(0x41).frame(RED))
    assert (result.part, result.verdict) == ("sk6112", "pass")
