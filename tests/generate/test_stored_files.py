"""What the first release wrote still opens, and its scenarios still give what they gave."""

import json

import pytest

import ledprobe
from generate.bench import edges_of, unpacked
from ledprobe.capture import open_capture
from ledprobe.generate import expected_events, load_scenario, waveform, write_scenario
from support import ROOT

FOLDER = ROOT / "tests" / "fixtures"
HEALTHY = ["sk6812-dout", "ws2812b", "ws2812b-short-reset", "sk6112-readback", "sk6112-startup"]
FAULTY = ["sk6812rgbw-faults", "ws2812b-faults"]
# It has acknowledgements and setups, whose times the corrected model changes.
CORRECTED = "sk6112-startup"


def stored_events(name):
    return [json.loads(line) for line in (FOLDER / f"{name}.jsonl").read_text().splitlines()]


def without(events, *keys):
    return [{key: value for key, value in one.items() if key not in keys} for one in events]


@pytest.mark.parametrize("name", [name for name in HEALTHY + FAULTY if name != CORRECTED])
def test_a_scenario_gives_the_same_bytes_and_events(name, tmp_path):
    scenario = load_scenario(FOLDER / f"{name}.toml")
    write_scenario(scenario, tmp_path / "new.sr")
    is_same = unpacked(tmp_path / "new.sr") == unpacked(FOLDER / f"{name}.sr")
    assert is_same
    assert without(expected_events(scenario), "channel") == stored_events(name)


def test_the_corrected_model_moves_events_but_keeps_what_they_say():
    events = expected_events(load_scenario(FOLDER / f"{CORRECTED}.toml"))
    times = ("start", "end", "widths")
    assert without(events, "channel", *times) == without(stored_events(CORRECTED), *times)


@pytest.mark.parametrize("suffix", ["sr", "vcd", "csv"])
def test_a_capture_opens_whole(suffix):
    stored = open_capture(FOLDER / f"sk6812-dout.{suffix}")
    made = waveform(load_scenario(FOLDER / "sk6812-dout.toml"))
    assert [channel.name for channel in stored.channels] == ["DIN", "DOUT"]
    assert stored.samplerate == made.samplerate
    for channel in (0, 1):
        ticks = edges_of(stored, channel)[1]
        samples = [tick * made.tick_rate / stored.tick_rate for tick in ticks]
        assert samples == edges_of(made, channel)[1]


@pytest.mark.parametrize(
    ("name", "expectation"),
    [
        *((name, f"{name}.toml") for name in HEALTHY),
        *((name, f"{name}.jsonl") for name in ("sk6812-dout", "ws2812b", "sk6112-startup")),
        ("sk6112-startup", "sk6112-startup.decoded.jsonl"),
    ],
)
def test_a_capture_meets_its_expectation(name, expectation):
    result = ledprobe.verify(FOLDER / f"{name}.sr", expect=FOLDER / expectation)
    assert result.passed, [finding.code for finding in result.findings]


@pytest.mark.parametrize("expectation", ["ws2812b.toml", "ws2812b.jsonl"])
def test_an_expectation_still_catches_other_colours(expectation):
    result = ledprobe.verify(FOLDER / "sk6812-dout.sr", expect=FOLDER / expectation)
    assert "mismatch" in {finding.code for finding in result.findings}
