"""Volts and amps in the verdict, from files to the last line."""

import json

import numpy as np
import pytest

import ledprobe
from ledprobe.cli import run
from ledprobe.electrical.supply import Change, SupplyLoad
from ledprobe.generate import parse_scenario, write_scenario
from scope import frames_of, probed, save_csv
from sk6812.engine.clock import Clock
from sk6812.engine.events import DIN, Source
from waves import US, Wave, save

RED_GREEN_BLUE = "00ff00 ff0000 0000ff"
WHITE, DARK = "ffffff", "000000"


@pytest.fixture
def scope(tmp_path):
    def record(*signals, rate=100e6, wave=None):
        wave = wave or frames_of(RED_GREEN_BLUE)
        channels = [probed(wave, rate, **signal) for signal in signals]
        return save_csv(tmp_path / "scope.csv", *channels, rate=rate)

    return record


def found(result):
    return [
        (finding.code, finding.severity)
        for finding in result.findings
        if finding.severity != "note"
    ]


def last_line(result):
    return str(result).splitlines()[-1]


@pytest.mark.parametrize(("high", "wrong"), [(3.3, []), (2.8, []), (2.5, [("low-level", "error")])])
def test_an_sk6112_takes_3_volts_and_is_never_told_to_add_a_buffer(scope, high, wrong):
    result = ledprobe.verify(
        scope({"high": high}, wave=Wave().frame(RED_GREEN_BLUE)), part="sk6112"
    )
    assert found(result) == wrong and result.levels.vih == 2.7
    assert "74AHCT125" not in str(result) + str(result.records())


@pytest.mark.parametrize("rate", [25e6, 250e6])
def test_a_clean_5_volt_capture_has_no_finding(scope, rate):
    result = ledprobe.verify(scope({"noise": 0.08, "step": 0.04, "ringing": 0.04}, rate=rate))
    assert (result.findings, result.reason) == ([], "no errors or warnings")
    assert last_line(result).startswith("PASS") and "Not seen" not in last_line(result)
    assert "high   5 V" in str(result)


def test_3_volt_logic_warns_unless_the_supply_is_lower(scope):
    capture = scope({"high": 3.3, "rise": 20}, rate=20e6)
    result = ledprobe.verify(capture)
    assert (result.verdict, found(result)) == ("pass", [("low-level", "warning")])
    assert result.findings[0].start == pytest.approx(90e-6, abs=1e-7)
    assert not ledprobe.verify(capture, strict=True)
    assert ledprobe.verify(capture, vdd=4.3).findings == []


def test_2_4_volts_fail_and_no_die_is_said_to_work(scope):
    result = ledprobe.verify(scope({"high": 2.4}))
    assert last_line(result).startswith("FAIL: highs rise only to 2.4 V")
    assert {die.outcome for die in result.dies if die.id.startswith("sk68")} == {"risk"}


@pytest.mark.parametrize(
    ("signal", "timing"),
    [
        ({"rise": 330, "fall": 8}, (400, 850, 800, 450)),
        # At mid level these are marginal ones and marginal zeros, which the driver did not send.
        ({"rise": 160, "fall": 8}, (300, 950, 600, 650)),
        ({"rise": 8, "fall": 220}, (300, 950, 800, 450)),
    ],
)
def test_slow_edges_fail_and_the_driver_is_not_blamed(scope, signal, timing):
    result = ledprobe.verify(scope(signal, wave=frames_of(timing=timing)))
    assert (result.verdict, found(result)) == ("fail", [("slow-edge", "error")])


def test_slow_edges_that_the_rate_cannot_judge_give_no_verdict(scope):
    result = ledprobe.verify(scope({"rise": 130, "fall": 8}, rate=12.5e6))
    assert last_line(result).startswith("INCONCLUSIVE: the edges are slow")


def test_a_x10_probe_decodes_and_the_last_line_says_what_is_not_judged(scope):
    capture = scope({"high": 0.33, "rise": 90, "noise": 0.005})
    frame = next(event for event in ledprobe.decode(capture) if event.type == "frame")
    assert frame.pixels == ["#ff0000", "#00ff00", "#0000ff"]
    result = ledprobe.verify(capture)
    assert (result.verdict, result.findings) == ("pass", [])
    assert "not judged" in last_line(result) and last_line(result).endswith("--probe 10")
    assert found(ledprobe.verify(capture, probe="x10")) == [("low-level", "warning")]


def test_each_channel_has_its_own_levels_in_the_json(tmp_path, capsys):
    good = probed(frames_of(RED_GREEN_BLUE))
    ringing = probed(frames_of("123456" * 3), ringing=0.25)
    capture = save_csv(tmp_path / "two.csv", good, ringing)
    assert run(["verify", str(capture), "--format", "jsonl", "--vdd", "5.1V"]) == 0
    finding, verdict = map(json.loads, capsys.readouterr().out.splitlines())
    assert (finding["code"], finding["channel"]) == ("overshoot", "CH2")
    first, second = (channel["levels"] for channel in verdict["channels"])
    assert (verdict["levels"], first["vih"]) == (first, 3.57)
    assert (first["overshoot"], second["overshoot"]) == pytest.approx((0.1, 1.3), abs=0.1)
    assert first["t1h"]["at_thresholds"] == pytest.approx(800e-9, abs=5e-9)


def test_a_floating_pin_at_boot_is_not_measured(tmp_path):
    volts = probed(frames_of(RED_GREEN_BLUE))
    boot = np.concatenate((np.linspace(-0.9, 1.2, 20_000), np.zeros(30_000)))
    boot[25_000:25_030] = 3.2
    result = ledprobe.verify(save_csv(tmp_path / "boot.csv", np.append(boot, volts)))
    assert not {"low-level", "slow-edge", "overshoot"} & {
        finding.code for finding in result.findings
    }
    assert result.levels.minimum > -0.2


@pytest.mark.parametrize(
    ("analog", "expected"),
    [
        ("noise_volts = 0.03", []),
        ("high_volts = 2.4", [("low-level", "error")]),
        ('rise = "600 ns", fall = "20 ns"', [("slow-edge", "error")]),
        ("ringing = 25", [("overshoot", "warning")]),
    ],
)
def test_the_generators_analog_files(tmp_path, analog, expected):
    scenario = (
        f'version = 1\nsamplerate = "100 MHz"\nanalog = {{ {analog} }}\n'
        'strip = [{leds = 2}]\nstep = [{do = "pixels", fill = "orange"}]'
    )
    write_scenario(parse_scenario(scenario, "made"), tmp_path / "made.csv")
    assert found(ledprobe.verify(tmp_path / "made.csv")) == expected


def test_a_logic_capture_has_a_current_and_no_levels(tmp_path):
    capture = save(tmp_path, Wave().frame("ffffffff" * 60))
    result = ledprobe.verify(capture, part="skc6812rgbx", vdd=5)
    assert result.peak_amps == pytest.approx(60 * 0.0391, rel=0.1)
    assert (result.records()[-1]["peak_amps"], result.levels) == (result.peak_amps, None)
    assert "Current: an estimated 2.45 A at its peak, in frame 0" in str(result)
    assert "had no effect" in result.notes[-1]
    assert "level and supply" in last_line(result)


def test_the_supply_from_both_sides(tmp_path):
    wave = Wave()
    for lit in (1, 9, 10, 2):
        wave.frame(WHITE * lit + DARK * (10 - lit))
    capture = save(tmp_path, wave)
    assert ledprobe.verify(capture, supply="610 mA", colour_ma=20).passed
    assert not ledprobe.verify(capture, supply=0.609, colour_ma=20).passed
    [finding] = ledprobe.verify(capture, supply="0.5A", colour_ma=20).findings
    assert (finding.code, finding.frames, finding.frame) == ("over-current", 2, 1)
    assert finding.what.startswith("frame 2, the brightest, needs an estimated 610 mA")


@pytest.mark.parametrize(("second", "peak"), [((WHITE, DARK), 0.32), ((DARK, WHITE), 0.62)])
def test_lines_add_up_only_as_they_are_lit_together(tmp_path, second, peak):
    waves = Wave(), Wave(lead=337 * US)
    for wave, colours in zip(waves, ((DARK, WHITE), second), strict=True):
        for colour in colours * 2:
            wave.frame(colour * 10, 2000 * US)
    result = ledprobe.verify(save(tmp_path, *waves), supply="0.5A", colour_ma=10, part="sk6812")
    assert (result.peak_amps, [channel.peak_amps for channel in result.channels]) == (
        peak,
        [0.31, 0.31],
    )
    assert result.passed == (peak < 0.5)


@pytest.mark.parametrize("live", [False, True])
def test_lines_that_are_decoded_in_long_turns_add_up_in_order_of_time(live):
    sources, loads = [Source(DIN, Clock(1e6)) for _ in range(2)], []
    supply = SupplyLoad(lambda load: loads.append(load.amps), live)
    for source in sources:
        supply.connect(source)
    for start in range(0, 20_000, 500):
        for line, source in enumerate(sources):
            for frame in range(start, start + 500):
                supply.add(Change(5000 * frame + line + 1, 0, (frame + line) % 2, frame, source))
    assert len(loads) > 10_000
    supply.finish()
    assert loads == [1] * 20_000


@pytest.mark.parametrize(
    "option",
    ["--vdd=12", "--vdd=nan", "--probe=0", "--supply=2V", "--supply=-1", "--colour-ma=lots"],
)
def test_a_senseless_figure_is_refused_in_one_line(option, tmp_path, capsys):
    assert run(["verify", str(save(tmp_path, Wave().frame(WHITE))), option]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert option.split("=")[0] + " takes" in line
