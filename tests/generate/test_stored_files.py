"""What earlier releases wrote still opens, and their scenarios still give what they gave."""

import json

import pytest

import ledprobe
from generate.bench import edges_of, unpacked
from ledprobe.capture import open_capture
from ledprobe.generate import expected_events, load_scenario, waveform, write_scenario
from support import ROOT

FOLDER = ROOT / "tests" / "fixtures"
HEALTHY = ["sk6812-dout", "ws2812b", "ws2812b-short-reset", "sk6112-readback", "sk6112-startup"]
HEALTHY += ["950ab02/two-outputs", "950ab02/sk6112-ids", "3747edc/tm1814"]
FAULTY = ["sk6812rgbw-faults", "ws2812b-faults", "3747edc/spi-faults"]
# It has acknowledgements and setups, whose times the corrected model changes.
CORRECTED = "sk6112-startup"


def stored_events(name):
    return [json.loads(line) for line in (FOLDER / f"{name}.jsonl").read_text().splitlines()]


def without(events, *keys):
    return [{key: value for key, value in event.items() if key not in keys} for event in events]


@pytest.mark.parametrize("name", [name for name in HEALTHY + FAULTY if name != CORRECTED])
def test_a_scenario_gives_the_same_bytes_and_events(name, tmp_path):
    scenario = load_scenario(FOLDER / f"{name}.toml")
    write_scenario(scenario, tmp_path / "new.sr")
    is_same = unpacked(tmp_path / "new.sr") == unpacked(FOLDER / f"{name}.sr")
    assert is_same
    stored = stored_events(name)
    added = {"channel"} - set(stored[0])
    assert without(expected_events(scenario), *added) == stored


def test_the_corrected_model_moves_events_but_keeps_what_they_say():
    events = expected_events(load_scenario(FOLDER / f"{CORRECTED}.toml"))
    times = ("start", "end", "widths")
    assert without(events, "channel", *times) == without(stored_events(CORRECTED), *times)


@pytest.mark.parametrize(
    "name",
    [
        *(f"sk6812-dout.{suffix}" for suffix in ("sr", "vcd", "csv")),
        *("950ab02/two-outputs.sr", "950ab02/two-outputs.vcd", "950ab02/sk6112-ids.sr"),
        *("3747edc/tm1814.sr", "3747edc/tm1814.vcd", "3747edc/spi-faults.sr"),
    ],
)
def test_a_capture_opens_whole(name):
    stored = open_capture(FOLDER / name)
    made = waveform(load_scenario((FOLDER / name).with_suffix(".toml")))
    assert [line.name for line in stored.channels] == [line.name for line in made.channels]
    assert stored.samplerate == made.samplerate
    for channel in range(len(made.channels)):
        ticks = edges_of(stored, channel)[1]
        # A VCD of a 24 MHz capture has each edge at the nearest nanosecond.
        scale = stored.tick_rate / made.tick_rate
        exact = [sample * scale for sample in edges_of(made, channel)[1]]
        assert ticks == pytest.approx(exact, abs=0.5, rel=0)


@pytest.mark.parametrize(
    ("name", "expectation"),
    [
        *((name, f"{name}.toml") for name in HEALTHY),
        *((name, f"{name}.jsonl") for name in ("sk6812-dout", "ws2812b", "sk6112-startup")),
        *((name, f"{name}.jsonl") for name in HEALTHY if "/" in name),
        *(
            (name, f"{name}.decoded.jsonl")
            for name in ("sk6112-startup", "950ab02/sk6112-ids", "3747edc/tm1814")
        ),
    ],
)
def test_a_capture_meets_its_expectation(name, expectation):
    # JSON Lines does not name the part, and a TM1814 that is only guessed gets no verdict.
    part = "tm1814" if "tm1814" in name else None
    result = ledprobe.verify(FOLDER / f"{name}.sr", part=part, expect=FOLDER / expectation)
    assert result.passed, [finding.code for finding in result.findings]


@pytest.mark.parametrize("expectation", ["ws2812b.toml", "ws2812b.jsonl"])
def test_an_expectation_still_catches_other_colours(expectation):
    result = ledprobe.verify(FOLDER / "sk6812-dout.sr", expect=FOLDER / expectation)
    assert "mismatch" in {finding.code for finding in result.findings}
