"""A watch finds what `verify` finds, soon and once, and saves it for `verify` to find again."""

import threading
import zipfile
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import ledprobe
from ledprobe.capture import Block, Capture, Channel, Trace, open_capture
from ledprobe.options import Options
from ledprobe.verification.requirements import make_requirements
from ledprobe.verification.run import CaptureVerification
from ledprobe.watch import reader, saving
from ledprobe.watch.history import History
from ledprobe.watch.log import Log
from ledprobe.watch.reader import Reader
from ledprobe.watch.run import Watch, WatchOptions
from ledprobe.watch.sources import SamplesLostError
from sk6812.engine.causes.investigation import Investigation
from support import sigrok_cli
from waves import REAL, US, Wave, bits_of

MS = 1000 * US
PIXELS = "102030 405060 708090 a0b0c0 0f1e2d 3c4b5a"
BITS = bits_of(PIXELS)


def stretched_zero(wave):
    wave.bits(BITS[:40]).pulse(1150, 950).bits(BITS[41:])


def glitch(wave):
    wave.bits(BITS[:40]).low(400).pulse(45, 450).bits(BITS[40:])


def split_at(bit):
    return lambda wave: wave.bits(BITS[:bit]).low(400 * US).bits(BITS[bit:])


FAULTS = {
    "stretched zero": (stretched_zero, {}, "timing"),
    "glitch": (glitch, {}, "glitch"),
    "split in a word": (split_at(30), {}, "frame-length"),
    "split between words": (split_at(48), {}, "frame-length"),
    "split in halves": (split_at(72), {}, "frame-length"),
    "split against a count": (split_at(72), {"leds": 6}, "frame-length"),
    "odd length": (lambda wave: wave.bits(BITS[:-24]), {"strict": True}, "frame-length"),
    "wrong count": (lambda wave: wave.bits(BITS[:-24]), {"leds": 6}, "frame-length"),
    "lost bit": (lambda wave: wave.bits(BITS[:-1]), {}, "partial-pixel"),
}


def running(frames, period=20 * MS, fault=None, at=(), lead=300 * US):
    wave = Wave(lead)
    for index in range(frames):
        fault(wave) if index in at else wave.bits(BITS)
        wave.low(period)
    return wave


def lose(source):
    blocks = source.capture.blocks

    def losing(wanted):
        yield from blocks(wanted)
        raise SamplesLostError("it broke off")

    source.capture.blocks = losing


def verified(wave, **required):
    level, edges, length = wave.sampled(**REAL)
    trace, rate = Trace(level, np.array(edges)), Fraction(24_000_000)
    block = Block({0: trace}, length)
    capture = Capture("", "", [Channel("D0", 0)], rate, rate, lambda _: iter([block]))
    return CaptureVerification(capture, Options(), make_requirements(Options(), **required)).run()


def faults_of(result):
    return {
        (finding.kind, finding.count, finding.frame)
        for finding in result.findings
        if finding.severity != "note"
    }


@pytest.mark.parametrize("period", [5 * MS, 70 * MS, 1000 * MS])
@pytest.mark.parametrize("name", FAULTS)
def test_a_rare_fault_is_told_soon_and_once_and_is_saved(watch, tmp_path, name, period):
    fault, required, code = FAULTS[name]
    at = max(8, 400 * MS // period)
    wave = running(at + max(4, 700 * MS // period), period, fault, [at])
    result, heard = watch(wave, save=tmp_path, **required)
    assert result.verdict == "fail"
    assert faults_of(result) == faults_of(verified(wave, **required))
    assert [finding.code for finding in heard.found] == [code]
    assert 0 <= heard.delays[0] < 0.5
    assert heard.files == [tmp_path / f"fault-001-{code}.sr"]
    again = ledprobe.verify(heard.files[0], **required)
    assert (again.verdict, again.reason) == ("fail", code)
    assert again.frames <= 9
    assert heard.files[0].stat().st_size < 50_000


@settings(max_examples=25, phases=[Phase.generate])
@given(
    name=st.sampled_from(sorted(FAULTS)),
    places=st.sets(st.integers(3, 19).map(lambda place: 4 * place), min_size=1, max_size=6),
    period=st.sampled_from([3 * MS, 16 * MS, 45 * MS, 130 * MS]),
    step=st.floats(0.004, 0.3),
)
def test_the_findings_do_not_depend_on_where_they_are_settled(watch, name, places, period, step):
    fault, required, _ = FAULTS[name]
    wave = running(80, period, fault, places)
    result, heard = watch(wave, step=step, **required)
    assert faults_of(result) == faults_of(verified(wave, **required))
    assert len(heard.found) == len(places)


@pytest.mark.parametrize("name", ["split in a word", "split against a count", "glitch"])
def test_a_fault_in_every_frame_is_told_as_it_goes(watch, name):
    fault, required, code = FAULTS[name]
    wave = running(150, 10 * MS, fault, range(150))
    result, heard = watch(wave, **required)
    assert faults_of(result) == faults_of(verified(wave, **required))
    assert Counter(finding.code for finding in heard.found) == {code: 150}
    assert max(heard.delays) < 0.7


@pytest.mark.parametrize("into_frame_us", [0.1, 31, 60.2, 179, 185, 215])
def test_the_frame_that_a_stop_cuts_is_no_fault(watch, into_frame_us):
    wave = running(30)
    seconds = (wave.time_of(20 * len(BITS)) * (1 + 150e-6) + into_frame_us * US) / 1e9
    result, heard = watch(wave, seconds=seconds, leds=6, strict=True)
    assert (result.verdict, heard.found) == ("pass", [])
    assert result.end == pytest.approx(seconds, abs=1e-7)


def test_a_stop_before_all_that_is_expected_is_no_failure(watch, tmp_path):
    expected = tmp_path / "expected.jsonl"
    frames = [f'{{"type": "frame", "pixels": ["#0000{n:02x}"]}}\n' for n in range(1, 41)]
    expected.write_text("".join(frames))
    wave = Wave()
    for number in range(1, 31):
        wave.frame(bytes([0, 0, number]), 20 * MS)
    assert watch(wave, expect=expected)[0].verdict == "fail"
    result, _ = watch(wave, seconds=0.31, expect=expected)
    assert (result.verdict, result.findings) == ("inconclusive", [])
    assert "16 of the 40 frames" in result.reason


def test_a_saved_mismatch_shows_against_the_same_sequence(watch, tmp_path):
    expected = tmp_path / "expected.jsonl"
    frames = [f'{{"type": "frame", "pixels": ["#0000{n:02x}"]}}\n' for n in range(1, 8)]
    expected.write_text("".join(frames))
    wave = Wave()
    for index in range(60):
        wave.frame(bytes([255 * (index == 33), 0, index % 7 + 1]), 20 * MS)
    _, heard = watch(wave, save=tmp_path, expect=expected)
    again = ledprobe.verify(heard.files[0], expect=expected)
    assert [
        (finding.code, finding.count) for finding in again.findings if finding.severity == "error"
    ] == [("mismatch", 1)]


def test_until_fault_stops_at_the_first_error(watch):
    result, heard = watch(running(200, fault=glitch, at=[30, 150]), until_fault=True)
    assert [finding.frame for finding in heard.found] == [30]
    assert result.verdict == "fail"
    assert result.frames < 60


def test_lines_join_as_they_wake_and_files_have_them_all_by_name(watch, tmp_path):
    marker = Wave(1500 * MS).pulse(20 * MS, 100 * MS)
    late = running(40, fault=glitch, at=[20], lead=1100 * MS)
    waves = {"ISR": marker, "left": running(80, lead=400 * MS), "idle": Wave(), "[b]ü": late}
    result, heard = watch(waves, save=tmp_path)
    assert [(channel.channel, channel.verdict) for channel in result.channels] == [
        ("left", "pass"),
        ("[b]ü", "fail"),
    ]
    (path,) = heard.files
    assert [channel.name for channel in open_capture(path).channels] == ["ISR", "left", "[b]ü"]
    assert ledprobe.verify(path).reason == "glitch on [b]ü"
    shown = sigrok_cli("-i", path, "-P", "sk6812:din=left")
    assert (shown.returncode, shown.stderr) == (0, "")
    assert "#201030" in shown.stdout


def test_a_dead_led_is_saved_with_its_dout(watch, tmp_path):
    din = running(50)
    dout = running(30).passed_on(2)
    result, heard = watch({"DIN": din, "DOUT": dout}, save=tmp_path, until_fault=True)
    assert result.reason == "dout-silent"
    assert ledprobe.verify(heard.files[0]).reason == "dout-silent"


def test_files_are_capped_and_none_is_overwritten(watch, tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "MOST_FILES_OF_A_FAULT", 3)
    monkeypatch.setattr(saving, "MOST_FILES", 5)
    (tmp_path / "fault-002-glitch.sr").write_text("mine")
    wave = Wave()
    for index in range(200):
        (stretched_zero if index > 100 and index % 20 == 0 else glitch)(wave)
        wave.low(2 * MS)
    _, heard = watch(wave, save=tmp_path)
    assert [path.name[6:-3] for path in heard.files] == [
        *("003-glitch", "004-glitch", "005-glitch", "006-timing", "007-timing")
    ]
    assert (tmp_path / "fault-002-glitch.sr").read_text() == "mine"
    assert all(zipfile.is_zipfile(path) for path in heard.files)
    assert len(list(tmp_path.iterdir())) == 6
    assert "no more will be" in heard.told[-1]


def test_a_folder_that_has_gone_does_not_end_the_watch(watch, tmp_path):
    folder = tmp_path / "faults"
    folder.mkdir()

    def remove_at_the_start(source):
        blocks = source.capture.blocks
        source.capture.blocks = lambda wanted: folder.rmdir() or blocks(wanted)

    wave = running(60, fault=glitch, at=[20, 50])
    result, heard = watch(wave, save=folder, change=remove_at_the_start)
    assert (result.frames, len(heard.found)) == (60, 2)
    assert sum("cannot write" in line for line in heard.told) == 1


def test_the_history_is_bounded_and_keeps_the_levels():
    rate = Fraction(24_000_000)
    history = History(Capture("", "", [Channel("D0", 0)], rate, rate, None))
    for start in range(0, 300_000_000, 1_500_000):
        edges = np.arange(start + 1, start + 1_500_000 - 15, 15)
        history.add(Block({0: Trace(0, edges)}, start + 1_500_000))
    assert 1.5 <= (history.until - history.reach([0])) / rate < 1.7
    (block,) = history.clip(297_000_000, 297_000_040, [0]).blocks({0})
    assert (block.traces[0].level, block.traces[0].edges.tolist()) == (0, [1, 16, 31])
    (block,) = history.clip(298_500_000, 298_500_040, [0]).blocks({0})
    assert block.traces[0].level == 1


@pytest.mark.parametrize(
    ("at", "verdict"), [(40, "fail"), (55, "inconclusive"), (-1, "inconclusive")]
)
def test_only_an_error_well_before_a_loss_fails(watch, at, verdict):
    result, heard = watch(running(100, fault=glitch, at=[at]), change=lose)
    assert result.verdict == verdict
    assert ("glitch" in str(result)) == (verdict == "fail")
    assert "samples were lost after 2.0 s: it broke off" in heard.told[-1]


def test_a_harmless_warning_does_not_lend_its_age_to_an_error_at_a_loss(watch):
    wave = running(100)
    # A reset that is under the datasheet's, and much later a hole that looks like a missed one.
    wave.pulses[5 * len(BITS) - 1][1] = 70 * US
    wave.pulses[98 * len(BITS) - 1][1] = 48 * US
    assert watch(wave)[0].reason == "short-reset"
    result = watch(wave, change=lose)[0]
    assert (result.verdict, result.reason) == ("inconclusive", "samples were lost")
    assert [finding.severity for finding in result.findings] == ["warning"]


def test_a_live_source_is_read_before_its_channels_are_chosen(source_of):
    source = source_of({"D0": Wave().frame("112233"), "D1": Wave().frame("445566")})
    blocks, was_read = source.capture.blocks, threading.Event()

    def noted(wanted):
        yield from blocks(wanted)
        was_read.set()

    source.capture.blocks = noted
    ahead = reader.Reader(source)
    assert was_read.wait(30)
    ahead.choose({1})
    block, _ = ahead.take(30)
    assert {index: len(trace.edges) for index, trace in block.traces.items()} == {1: 48}


@pytest.mark.parametrize("limit", ["_BACKLOG_TO_GIVE_UP", "_MOST_SECONDS_BEHIND"])
def test_falling_behind_an_analyzer_is_a_loss(watch, monkeypatch, limit):
    monkeypatch.setattr(reader, limit, -1)
    assert watch(running(30))[0].verdict == "pass"
    result, heard = watch(running(30), change=lambda source: setattr(source, "is_analyzer", True))
    assert (result.verdict, result.reason) == ("inconclusive", "samples were lost")
    assert "faster than they could be judged" in heard.told[-1]


@pytest.mark.parametrize("pause_us", [5, 30, 50, 70, 150, 290, 400])
@pytest.mark.parametrize("part", ["sk6812", "ws2812b", "ws2812b-v5"])
def test_a_watch_latches_as_verify_does_and_names_the_cause(source_of, part, pause_us):
    def paused(wave):
        wave.bits(BITS[:64]).low(pause_us * US).bits(BITS[64:])

    wave, options = running(40, 9 * MS, paused, range(40)), Options(part=part)
    requirements = make_requirements(options)
    source = source_of({"D0": wave})
    whole = CaptureVerification(source_of({"D0": wave}, 9).capture, options, requirements).run()
    result = Watch(Reader(source), options, requirements, WatchOptions(), Log("D0")).run()
    latch_us = {"sk6812": 44, "ws2812b": 64, "ws2812b-v5": 238}[part]
    assert result.frames == whole.frames == 40 * (1 + (pause_us > latch_us))
    assert (result.peak_amps, result.dies) == (whole.peak_amps, whole.dies)
    fails = pause_us > (latch_us if part == "ws2812b-v5" else 20)
    assert [cause.id for cause in result.causes] == ["split-transfer"] * fails


@pytest.mark.parametrize("name", FAULTS)
def test_the_cause_is_named_once_and_is_that_of_the_verdict(watch, name):
    fault, required, _ = FAULTS[name]
    result, heard = watch(running(90, 30 * MS, fault, [10, 70]), **required)
    known = [cause.id for cause in result.causes if cause.id != "unknown"]
    assert [cause.id for cause in heard.causes] == known


def test_decoding_goes_on_while_a_cause_is_searched(watch, monkeypatch):
    """The search ends only when the second error has been told, 1.5 s after it could begin."""
    second_error, add_causes = threading.Event(), Investigation.add_causes

    def slowly(self, *arguments):
        assert second_error.wait(30)
        add_causes(self, *arguments)

    def report(self, decoder, events, found):
        if any(finding.start > 2 for finding in found):
            second_error.set()

    monkeypatch.setattr(Investigation, "add_causes", slowly)
    monkeypatch.setattr(Watch, "_report", report)
    _, heard = watch(running(100, 30 * MS, stretched_zero, [10, 90]))
    assert [cause.id for cause in heard.causes] == ["interrupt"]


@pytest.mark.parametrize(("frames", "causes"), [(40, []), (60, ["interrupt"])])
def test_an_error_just_before_a_loss_gets_no_cause(watch, frames, causes):
    _, heard = watch(running(frames, 30 * MS, stretched_zero, [10]), change=lose)
    assert [cause.id for cause in heard.causes] == causes
