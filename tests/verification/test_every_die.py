"""Pauses and resets of 5 to 400 us, against what each measured die latches."""

import random

import pytest

import ledprobe
from ledprobe.generate import parse_scenario, shown_colours, write_scenario
from scenarios import toml
from sk6812.engine.dies import DIES
from sk6812.engine.parts import PARTS

FRAMES, LEDS = 5, 12
IDLE_AMPS = 0.001
# The part whose frames end where this die latches.
PART_OF = {
    "sk6812-gen1": "sk6812",
    "sk6812-gen3": "ws2812b",
    "ws2812b-v5": "ws2812b-v5",
    "ws2812b-2014": "ws2812b-2014",
    "pl9823": "apa106",
}
LENGTHS_US = (5, 12, 18, 30, 50, 61, 70, 110, 150, 220, 241, 260, 400)


def scenario_of(die, faults, seed, part="sk6812", **strip):
    slow = {"name": "esphome-apa106"} if part == "apa106" else {"name": "adafruit-avr"}
    text = toml(
        part=part,
        die=die,
        samplerate="24 MHz",
        clock_ppm=150,
        seed=seed,
        driver={**slow, "reset": "2 ms"},
        strip=[{"leds": LEDS, **strip}],
        step=[{"do": "pixels", "pattern": "random", "repeat": FRAMES}],
        fault=[{"type": "jitter", "amount": "2 ns"}, *faults],
    )
    return parse_scenario(text, "model")


def pause(length_us, seed):
    """In some frames or in all, in a word or between two, but never in the very middle."""
    chance = random.Random(f"{length_us} {seed}")
    bit = chance.choice([71, 95, 100, 127, 200, 215])
    frames = chance.choice([[1], [1, 3], list(range(FRAMES))])
    return {"type": "low", "frames": frames, "bit": bit, "width": f"{length_us} us"}


def verified(scenario, folder, **options):
    write_scenario(scenario, folder / "model.sr")
    return ledprobe.verify(folder / "model.sr", **options)


@pytest.mark.parametrize("length_us", LENGTHS_US)
@pytest.mark.parametrize("kind", ["pause", "reset"])
def test_the_table_of_dies_agrees_with_each_die(kind, length_us, tmp_path):
    reset = {"type": "reset", "frames": [1], "width": f"{length_us} us"}
    faults = [pause(length_us, 0) if kind == "pause" else reset]
    result = verified(scenario_of("sk6812-gen1", faults, 0), tmp_path, part="sk6812", leds=LEDS)
    for die in result.dies:
        frames = shown_colours(scenario_of(die.id, faults, 0))
        is_wrong = any(frame.shown != frame.meant for frame in frames)
        assert (die.outcome == "fails") == is_wrong, (die, str(result))
    assert len(result.dies) == len(DIES)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("length_us", LENGTHS_US)
@pytest.mark.parametrize("die", PART_OF)
def test_frames_current_dout_and_colours_follow_the_die(die, length_us, seed, tmp_path):
    part, fault = PART_OF[die], pause(length_us, seed)
    scenario = scenario_of(die, [fault], seed, part, dout_after=2)
    frames = shown_colours(scenario)
    latches = length_us * 1000 >= DIES[die].latch
    assert latches == any(frame.shown != frame.meant for frame in frames)
    result = verified(scenario, tmp_path, part=part, dout="DOUT", colour_ma=10, leds=LEDS)
    assert result.frames == FRAMES + latches * len(fault["frames"])
    assert "cascade" not in {finding.code for finding in result.findings}, str(result)
    # A part that is not one measured die also has the limit of 20 us.
    assert result.passed == (not latches and (length_us < 20 or len(PARTS[part].dies) == 1))
    # The strip also shows a split frame's first piece, for as long as the pause lasts.
    states, before = [frame.shown for frame in frames], ["#000000"] * LEDS
    first_piece = (fault["bit"] + 1) // 24
    for frame in frames:
        if latches and frame.frame in fault["frames"]:
            states.append(frame.meant[:first_piece] + before[first_piece:])
        before = frame.shown
    brightest = max(sum(bytes.fromhex("".join(state).replace("#", ""))) for state in states)
    assert result.peak_amps == pytest.approx(brightest / 255 * 0.01 + LEDS * IDLE_AMPS, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_a_pause_that_the_part_waits_out_changes_no_check(seed, tmp_path):
    faults = [pause(60, seed) | {"frames": list(range(FRAMES))}]
    part = "ws2812b-v5"
    sound = verified(scenario_of(part, [], seed, part), tmp_path, part=part)
    (tmp_path / "model.sr").rename(tmp_path / "sound.sr")
    paused = scenario_of(part, faults, seed, part, dout_after=1)
    options = {"part": part, "dout": "DOUT", "expect": tmp_path / "sound.sr"}
    assert verified(paused, tmp_path, **options, supply=sound.peak_amps * 1.01).passed
    overloaded = verified(paused, tmp_path, **options, supply=sound.peak_amps * 0.99)
    assert [cause.id for cause in overloaded.causes] == ["over-current"]
