"""The manual's faults are diagnosed as it says, and a fault that strikes nothing is reported."""

import re

import pytest

import ledprobe
from generate.bench import Bench, pixels
from ledprobe.cli import run
from ledprobe.generate import parse_scenario, write_scenario
from ledprobe.generate.idle_faults import idle_faults
from support import ROOT

MANUAL = (ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8")
RECIPES = re.findall(r"(?m)^\| (.*?) \| `(\{ type = .* \})` \| (?:`([\w-]+)`|None.*) \|$", MANUAL)


def scenario_text(faults, leds=30, strip_keys=""):
    return f"""
        version = 1
        clock_ppm = 70
        strip = [{{ leds = {leds}{strip_keys} }}]
        step = [{{ do = "pixels", pattern = "rainbow", repeat = 8 }}]
        fault = [{faults}]
    """


def test_every_recipe_claims_a_cause():
    assert len(RECIPES) == MANUAL.count("`{ type = ") > 0


@pytest.mark.parametrize("leds", [30, 150])
@pytest.mark.parametrize(("title", "entry", "cause"), RECIPES, ids=[row[0] for row in RECIPES])
def test_a_recipe_gets_the_cause_that_it_claims(tmp_path, title, entry, cause, leds):
    has_dout = "--dout" in title
    faults = f'{entry}, {{ type = "jitter", amount = "8 ns" }}'
    scenario = parse_scenario(scenario_text(faults, leds, ", dout_after = 1" * has_dout))
    assert idle_faults(scenario) == []
    write_scenario(scenario, tmp_path / "a.sr")
    dout = "DOUT" if has_dout else None
    result = ledprobe.verify(tmp_path / "a.sr", part="sk6812", leds=leds, dout=dout)
    expected = ("fail", [cause]) if cause else ("pass", [])
    assert (result.verdict, [found.id for found in result.causes]) == expected


def test_a_timer_runs_on_through_the_resets():
    fault = {"type": "low", "timer": "1 ms", "width": "9 us"}
    bench = Bench(pixels(fill="off", repeat=4), leds=30, fault=fault)
    rises = [rise for rise, _ in bench.pulses()]
    struck = [rise for rise, low in zip(rises, bench.lows(), strict=False) if low == 9000]
    # The frames begin at about 0.3, 1.5, 2.7 and 3.9 ms, and last 0.9 ms.
    assert struck == pytest.approx([1e6, 2e6, 3e6, 4e6], abs=1250)


@pytest.mark.parametrize(
    "fault",
    [
        '{ type = "low", every = "1 ms", width = "25 us" }',
        '{ type = "low", timer = "1 s", width = "25 us" }',
        '{ type = "glitch", width = "900 ns" }',
        '{ type = "order", order = "GRB" }',
        '{ type = "dead_led", led = 3 }',
    ],
)
def test_a_fault_that_strikes_nothing_is_named(tmp_path, capsys, fault):
    path = tmp_path / "a.toml"
    path.write_text(scenario_text(f'{{ type = "clock", frames = [7], percent = 5 }}, {fault}'))
    assert run(["generate", str(path), "-o", str(tmp_path / "a.sr")]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert re.search(r"a\.toml: fault 2 \(\w+\): changes nothing", line)


def test_a_top_level_fault_need_strike_only_one_output():
    text = scenario_text('{ type = "low", every = "1 ms", width = "25 us" }')
    outputs = "output = [{}, { strip = [{ leds = 60 }] }, {}]"
    assert idle_faults(parse_scenario(text + outputs)) == []
