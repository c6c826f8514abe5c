"""The generator's expected events against the tool, the stand-in and the real sigrok-cli."""

import json
import re
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ledprobe
from ledprobe.generate import (
    expected_events,
    load_scenario,
    parse_scenario,
    waveform,
    write_scenario,
)
from ledprobe.slicing.slicer import NumpySlicer
from scenarios import healthy_scenarios, sk6112_scenarios, toml
from sigrokdecode import HOSTS
from sk6812.engine.parts import SK6112
from support import ROOT, sigrok_cli
from waves import decode_edges, findings, in_sigrok, in_standin, lines_in

NAMES = sorted(path.stem for path in (ROOT / "captures").glob("*.toml"))
SEVERAL_LINES = [name for name in NAMES if name.startswith("lines-")]
GOLDENS = [name for name in NAMES if name not in SEVERAL_LINES]

RECORDER = """
import sigrokdecode as srd

class Decoder(srd.Decoder):
    api_version = 3
    id = name = longname = desc = license = "recorder"
    inputs, outputs, tags = ["sk6812", "sk6112"], [], ["Debug"]
    annotations = (("none", "None"),)
    def reset(self): pass
    def start(self): pass
    def decode(self, ss, es, packet):
        import json
        if packet[0] != "PIXEL":
            print(json.dumps(packet[1]))
"""


@pytest.fixture(scope="module")
def with_recorder(tmp_path_factory):
    """Both decoders, and one to stack on them that prints their packets."""
    folder = tmp_path_factory.mktemp("stacked") / "decoders"
    shutil.copytree(ROOT / "decoders", folder)
    (folder / "recorder").mkdir()
    (folder / "recorder" / "__init__.py").write_text(RECORDER)
    return folder


def lines_of(scenario):
    capture = waveform(scenario)
    return lines_in(capture, range(len(capture.channels)))


def sigrok_options(scenario):
    probed = {"dout": "DOUT", "hops": scenario.hops} if scenario.hops else {}
    options = {"din": "DIN", "part": scenario.part.id, "order": scenario.order, **probed}
    return "sk6112" if scenario.part.family == SK6112 else "sk6812", options


def assert_events(found, expected, rate, open_ended=False):
    """`open_ended`: the host never says where the capture ends, and so where its last low does."""
    for line in ("din", "dout"):
        got = [event for event in found if event["line"] == line and event["type"] != "finding"]
        wanted = [event for event in expected if event["line"] == line]
        assert [event["type"] for event in got] == [event["type"] for event in wanted]
        for actual, other in zip(got, wanted, strict=True):
            for key, value in other.items():
                if open_ended and key == "end" and actual is got[-1] and actual["type"] == "reset":
                    assert actual["start"] < actual["end"] <= round(value, 12)
                elif key in ("start", "end", "widths"):
                    assert actual[key] == pytest.approx(value, abs=0.01 / rate), (key, other)
                else:
                    assert actual[key] == value, (key, other)


def golden(name):
    path = ROOT / "captures" / name
    expected = [json.loads(line) for line in path.with_suffix(".jsonl").read_text().splitlines()]
    return load_scenario(path.with_suffix(".toml")), path.with_suffix(".sr"), expected


def stacked(path, scenario, decoders):
    decoder, options = sigrok_options(scenario)
    spec = ":".join([decoder, *(f"{key}={value}" for key, value in options.items())])
    done = sigrok_cli("-i", path, "-P", f"{spec},recorder", "-A", "recorder", decoders=decoders)
    return [json.loads(line) for line in done.stdout.splitlines()]


def promised_codes(name):
    index = (ROOT / "captures" / "README.md").read_text()
    cells = re.search(rf"(?m)^\| `{name}` \|.*$", index)[0].split("|")
    codes = set(re.findall(r"`([a-z-]+)`", cells[4])) - {"verify"}
    return codes if name.startswith("fault") else set()


@pytest.mark.parametrize("name", GOLDENS)
def test_golden_in_the_tool(name):
    scenario, path, expected = golden(name)
    events = list(ledprobe.decode(path, **sigrok_options(scenario)[1]))
    assert_events([event.to_dict() for event in events], expected, scenario.samplerate)
    faults = {finding.code for finding in findings(events) if finding.severity != "note"}
    assert faults <= promised_codes(name)
    result = ledprobe.verify(path, **sigrok_options(scenario)[1])
    assert promised_codes(name) <= faults | {finding.code for finding in result.findings}
    assert result.passed == (not promised_codes(name))


@pytest.mark.parametrize("name", SEVERAL_LINES)
def test_golden_of_several_lines(name):
    scenario, path, expected = golden(name)
    found = [event.to_dict() for event in ledprobe.decode(path, din="all")]
    for channel in {event["channel"] for event in expected}:
        own = (
            [event for event in records if event["channel"] == channel]
            for records in (found, expected)
        )
        assert_events(*own, scenario.samplerate)
    assert ledprobe.verify(path).reason.startswith(
        "marginal-bit on D2" if "faulty" in name else "no errors"
    )


@pytest.mark.parametrize("name", GOLDENS)
def test_golden_in_sigrok(name, with_recorder):
    scenario, path, expected = golden(name)
    assert_events(stacked(path, scenario, with_recorder), expected, scenario.samplerate, True)


@pytest.mark.parametrize("name", [name for name in GOLDENS if not name.startswith("fault")])
def test_golden_needs_no_options(name):
    scenario, path, _ = golden(name)
    decoding = ledprobe.decode(path)
    settings = decoding.lines[0].plan.settings
    assert (decoding.channel, settings.part.family) == ("DIN", scenario.part.family)
    # Two words of 24 bits cannot be told from one of 48.
    assert settings.layout.bits == min(8 * len(scenario.order), 32)


@pytest.mark.parametrize("name", GOLDENS)
def test_the_standin_annotates_as_sigrok_does(name):
    scenario, path, _ = golden(name)
    decoder, options = sigrok_options(scenario)
    chosen = {key: value for key, value in options.items() if key not in ("din", "dout")}
    output = in_standin(*lines_of(scenario), **chosen)
    standin = [(entry.ss, entry.es, entry.texts[0]) for entry in output.annotations]
    assert standin == in_sigrok(path, decoder, **options)


@pytest.mark.parametrize(
    "name", ["sk6812", "sk6812-dout", "sk6112-startup", "sk6112-dout", "fault-interrupt"]
)
@pytest.mark.parametrize("host", HOSTS)
def test_every_host_shows_all_but_the_last_low(name, host):
    scenario = golden(name)[0]

    lines, length, rate = lines_of(scenario)
    last_edge = lines[0][1][-1]

    def shown(host):
        annotations = in_standin(lines, length, rate, scenario.part.id, host).annotations
        # The bars end with the capture and say where, and only PulseView gets covers.
        return [
            entry._replace(
                es=min(entry.es, last_edge),
                texts=[text.partition(" Judged up to")[0] for text in entry.texts],
            )
            for entry in annotations
            if entry.ss < last_edge and not entry.name.endswith("-cover")
        ]

    assert shown(host) == shown("sigrok-cli")


def round_trip(text):
    scenario = parse_scenario(text, "random")
    lines, length, rate = lines_of(scenario)
    lines = [(level ^ scenario.part.rests_high, edges) for level, edges in lines]
    choices = {"order": scenario.order, "hops": scenario.hops}
    events = decode_edges(lines, length, rate, scenario.part.id, NumpySlicer, **choices)
    assert_events([event.to_dict() for event in events], list(expected_events(scenario)), rate)
    assert findings(events) == []


@settings(max_examples=150)
@given(healthy_scenarios())
def test_random_scenarios_round_trip(text):
    round_trip(text)


@pytest.mark.parametrize("clock_error", [-20, 0, 20])
@settings(max_examples=15)
@given(data=st.data())
def test_random_conversations_at_each_clock(clock_error, data):
    round_trip(data.draw(sk6112_scenarios(clock_error=clock_error)))


@pytest.mark.parametrize("clock_error", [-20, 0, 20])
@pytest.mark.parametrize("strips", range(1, 16))
def test_start_up_in_both_hosts(strips, clock_error, tmp_path, with_recorder):
    text = toml(
        part="sk6112",
        samplerate="12 MHz",
        strip=[{"leds": 1 + n % 3, "clock_error": clock_error} for n in range(strips)],
        step=[{"do": "startup"}, {"do": "pixels", "pattern": "rainbow", "to": strips}],
    )
    scenario, path = parse_scenario(text, "start-up"), tmp_path / "start-up.sr"
    write_scenario(scenario, path)
    expected = list(expected_events(scenario))
    decoding = ledprobe.decode(path)
    events = list(decoding)
    assert_events([event.to_dict() for event in events], expected, 12e6)
    assert findings(events) == []
    assert [(strip.id, strip.leds, strip.currents_ma) for strip in decoding.strips] == [
        (n + 1, 1 + n % 3, [12] * (1 + n % 3)) for n in range(strips)
    ]
    assert_events(stacked(path, scenario, with_recorder), expected, 12e6, True)
