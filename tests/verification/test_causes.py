"""Each cause is named on generated benches, with its figures, and its cure works."""

import json
import random
import xml.etree.ElementTree as ElementTree

import pytest

import ledprobe
import support
from ledprobe.generate import parse_scenario, write_scenario
from outcomes import RAINBOW, judge
from scenarios import toml
from sk6812.engine.causes.table import CANDIDATES
from sk6812.engine.frames import protocol
from waves import MHZ, US, Wave, record, repeated

FRAMES = 6


def fault(type, **keys):
    return {"type": type, **keys}


def late_bit(chance, leds):
    return chance.randrange(30, 24 * leds - 30)


# For each cause: from a seeded chance and the LED count, its faults and what else must differ.
BENCHES = {
    "clock": lambda chance, leds: (
        [fault("clock", percent=chance.choice([-55, 100, 300, 700]))],
        {},
    ),
    "long-zeros": lambda chance, leds: (
        [fault("high", value=0, width=f"{chance.randint(505, 540)} ns", keep="period")],
        {},
    ),
    "short-ones": lambda chance, leds: (
        [fault("high", value=1, width=f"{chance.randint(480, 500)} ns", keep="period")],
        {},
    ),
    "interrupt": lambda chance, leds: (
        [
            fault("low", frames=[frame], bit=late_bit(chance, leds), extra="90 us")
            for frame in (1, 3)
        ],
        {},
    ),
    "split-transfer": lambda chance, leds: ([fault("low", bit=127, extra="70 us")], {}),
    "spi-gaps": lambda chance, leds: ([fault("spi_gaps")], {"driver": "spi-2.4mhz"}),
    "no-reset": lambda chance, leds: (
        [fault("reset", frames=[0, 1, 2, 3, 4], width=f"{chance.choice([2, 10, 30, 50])} us")],
        {},
    ),
    "rests-high": lambda chance, leds: ([fault("rests_high")], {}),
    "inverted": lambda chance, leds: ([fault("inverted")], {}),
    "slow-start": lambda chance, leds: ([fault("high", bit=0, extra="2 us")], {"fill": "#f01020"}),
    "extra-bits": lambda chance, leds: (
        [fault("repeat_bits", bit=0, count=chance.randint(1, 3))],
        {},
    ),
    "lost-bits": lambda chance, leds: (
        [fault("drop_bits", bit=0, count=chance.choice([1, 8]))],
        {},
    ),
    "repeated-block": lambda chance, leds: (
        [fault("repeat_bits", frames=[2], bit=64, count=chance.choice([32, 48, 64]))],
        {"pattern": "random"},
    ),
    "aborted-frame": lambda chance, leds: (
        [
            fault("drop_bits", frames=[frame], led=led, count=24 * (leds - led))
            for frame, led in ((1, chance.randint(1, 4)), (4, chance.randint(1, 4)))
        ],
        {},
    ),
    "misplaced-edge": lambda chance, leds: (
        [fault("high", every=chance.choice([53, 101]), width="500 ns", keep="period")],
        {},
    ),
    "edge-delay": lambda chance, leds: (
        [
            fault("high", value=value, width=f"{ns} ns", keep="period")
            for value, ns in enumerate(chance.choice([(90, 470), (600, 1080)]))
        ],
        {"driver": "adafruit-avr"},
    ),
    "word-size": lambda chance, leds: ([], {"part": "sk6812rgbw"}),
    "led-count": lambda chance, leds: ([], {"sent": leds - chance.randint(1, 3)}),
    "ringing": lambda chance, leds: (
        [fault("glitch", every=chance.choice([1, 7, 40]), width="42 ns")],
        {},
    ),
}


def bench(folder, seed, *causes, part="sk6812"):
    """A capture with these faults, and the LED count that its owner would give."""
    chance = random.Random(f"{causes}{seed}")
    leds, faults, other = chance.choice([9, 14, 30, 61]), [fault("jitter", amount="2 ns")], {}
    for cause in causes:
        own_faults, own_other = BENCHES[cause](chance, leds)
        faults, other = faults + own_faults, other | own_other
    colours = {"pattern": other.get("pattern", chance.choice(["rainbow", "random"]))}
    driver = other.get("driver", chance.choice(["adafruit-avr", "fastled", "pico"]))
    text = toml(
        part=other.get("part", part),
        samplerate=chance.choice(["24 MHz", "50 MHz"]),
        clock_ppm=chance.choice([-300, 150, 400]),
        seed=seed,
        driver={"name": driver, "reset": "1 ms"},
        strip=[{"leds": other.get("sent", leds)}],
        step=[
            {"do": "pixels", **({"fill": other["fill"]} if "fill" in other else colours)}
            | {"repeat": FRAMES}
        ],
        fault=faults,
    )
    write_scenario(parse_scenario(text, "bench"), folder / "bench.sr")
    return folder / "bench.sr", leds


def ids(result):
    return [cause.id for cause in result.causes]


def test_every_cause_has_a_bench():
    assert set(BENCHES) == {candidate.id for candidate in CANDIDATES}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", BENCHES)
def test_the_cause_is_named_confirmed_and_told_briefly(name, seed, tmp_path):
    path, leds = bench(tmp_path, seed, name)
    result = ledprobe.verify(path, part="sk6812", leds=leds)
    assert (result.verdict, ids(result)) == ("fail", [name]), str(result)
    (cause,) = result.causes
    errors = {finding.code for finding in result.findings if finding.severity == "error"}
    assert cause.confirmed and errors <= set(cause.codes)
    lines = str(result).splitlines()
    assert len(lines) <= 30 and lines[-1] == f"FAIL: {cause.headline}"
    assert cause.summary.startswith(lines[3])


@pytest.mark.parametrize("name", ["long-zeros", "interrupt", "no-reset", "ringing", "lost-bits"])
def test_on_an_sk6112_line(name, tmp_path):
    path, leds = bench(tmp_path, 1, name, part="sk6112")
    assert ids(ledprobe.verify(path, part="sk6112", leds=leds)) == [name]


@pytest.mark.parametrize(
    "names",
    [
        ("long-zeros", "split-transfer"),
        ("clock", "lost-bits"),
        ("ringing", "interrupt"),
        ("slow-start", "led-count"),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_two_faults_give_two_causes(names, seed, tmp_path):
    path, leds = bench(tmp_path, seed, *names)
    result = ledprobe.verify(path, part="sk6812", leds=leds)
    assert sorted(ids(result)) == sorted(names), str(result)


def test_a_pass_has_no_cause(tmp_path):
    path, leds = bench(tmp_path, 0)
    result = ledprobe.verify(path, leds=leds)
    assert result.passed and result.causes == result.records()[-1]["causes"] == []


def test_what_no_undo_removes_is_unknown(tmp_path):
    wave = repeated(RAINBOW)
    # A spike in the middle of a low is no ringing.
    wave.pulses[700:701] = [[300, 450], [45, 455]]
    (cause,) = judge(tmp_path, wave).causes
    assert (cause.id, cause.confirmed, cause.codes) == ("unknown", False, ["glitch"])


@pytest.mark.parametrize(
    ("factor", "words"), [(8, "CKDIV8"), (2, "F_CPU"), (1.54, "26 MHz"), (0.5, "2 times too short")]
)
def test_a_clock_is_told_with_its_factor(factor, words, tmp_path):
    timing = tuple(factor * ns for ns in (400, 850, 800, 450))
    (cause,) = judge(tmp_path, repeated(RAINBOW, timing=timing, reset=1000 * US), din=0).causes
    assert cause.id == "clock" and words in cause.summary + cause.cure
    assert abs(int(cause.summary.split(" kbit/s")[0].split()[-1]) * factor / 800 - 1) < 0.04


def test_an_interrupt_is_told_with_its_length_and_period(tmp_path):
    wave, now = repeated(bytes(900), 4, reset=700 * US), 0
    for pulse in wave.pulses:
        if (now + pulse[0]) // 1_024_000 > now // 1_024_000 or now // 1_024_000 < (
            now + sum(pulse)
        ) // 1_024_000:
            pulse[0] += 6 * US * (pulse[1] < 2 * US)
        now += sum(pulse)
    (cause,) = judge(tmp_path, wave).causes
    assert "for 6 µs, every 1.024 ms" in cause.summary and "millis()" in cause.cure


@pytest.mark.parametrize(
    ("mhz", "slots", "zero", "one"),
    [(4, 5, 2, 4), (6, 8, 3, 6), (2, 3, 1, 2), (8, 10, 2, 4), (16, 20, 8, 14), (6.4, 8, 1, 3)],
)
def test_the_suggested_widths_are_whole_ticks_and_pass(mhz, slots, zero, one, tmp_path):
    tick, sampling = 1000 / mhz, {"rate": 50 * MHZ}
    timing = tuple(ticks * tick for ticks in (zero, slots - zero, one, slots - one))
    (cause,) = judge(tmp_path, repeated(RAINBOW * 3, timing=timing), sampling=sampling).causes
    if cause.id == "clock":
        # Only ticks of 500 ns leave the bit rate far from normal.
        assert mhz == 2
        return
    t0h, t1h, period, suggested_tick = (seconds * 1e9 for seconds in cause.suggested)
    assert all(abs(ns / suggested_tick - round(ns / suggested_tick)) < 0.01 for ns in (t0h, t1h))
    cured = repeated(RAINBOW, timing=(t0h, period - t0h, t1h, period - t1h))
    assert judge(tmp_path, cured, sampling=sampling).passed
    assert mhz != 4 or "At 4 MHz, send zeros 1 tick high and ones 3" in cause.cure


def test_a_rare_fault_late_in_a_long_capture(tmp_path):
    wave = repeated(RAINBOW, 1500, reset=100 * US)
    wave.pulses[480 * 1400 + 100][1] = 30 * US
    result = judge(tmp_path, wave, sampling={"rate": 12 * MHZ, "jitter": 0})
    assert ids(result) == ["interrupt"] and result.findings[0].frame == 1400


def test_each_line_has_its_own_cause(tmp_path):
    paused = repeated(RAINBOW, reset=1000 * US)
    for pulse in paused.pulses[127::480]:
        pulse[1] = 70 * US
    result = judge(tmp_path, repeated(RAINBOW[::-1], timing=(520, 730, 900, 350)), paused)
    named = [(cause.id, cause.channel) for cause in result.causes]
    assert named == [("long-zeros", "D0"), ("split-transfer", "D1")]


def test_standard_input_json_and_junit_have_the_cause(tmp_path):
    wave = repeated(RAINBOW, timing=(520, 730, 900, 350))
    level, edges, length = wave.sampled()
    runs = zip([0, *edges], [*edges, length], strict=True)
    samples = b"".join(
        bytes([n & 1 ^ level]) * (stop - start) for n, (start, stop) in enumerate(runs)
    )
    (tmp_path / "samples").write_bytes(samples)
    with (tmp_path / "samples").open("rb") as stream:
        words = "verify", "-", "--samplerate", "24M", "--format", "jsonl"
        done = support.ledprobe(*words, "--junit", tmp_path / "junit.xml", stdin=stream)
    (cause,) = json.loads(done.stdout.splitlines()[-1])["causes"]
    assert set(cause) == {
        "id",
        "channel",
        "summary",
        "effect",
        "cure",
        "confirmed",
        "codes",
        "suggested",
        "mistake",
    }
    assert (cause["id"], set(cause["suggested"])) == (
        "long-zeros",
        {"t0h", "t1h", "period", "tick"},
    )
    failure = ElementTree.parse(tmp_path / "junit.xml").find("*/*/failure")
    assert failure.get("message").startswith("the 0-bits are too long")


@pytest.mark.parametrize("seed", range(150))
def test_any_pulses_get_a_verdict_and_a_cause_unless_they_pass(seed, tmp_path):
    chance = random.Random(seed)
    wave = Wave(chance.choice([0, 1, 300]) * US)
    for _ in range(chance.randint(1, 4)):
        wave.frame(chance.choice([bytes(9), b"\xff" * 9, RAINBOW[: chance.randint(1, 12)]]))
    widths = [45, 130, 300, 500, 800, 2000, 9000, 25 * US, 50 * US, 120 * US, 900 * US]
    for _ in range(chance.choice([1, 1, 2, 5, 40])):
        at, side = chance.randrange(len(wave.pulses)), chance.randrange(2)
        for pulse in wave.pulses[at :: chance.choice([1, 8, 24, 9999, 9999])]:
            pulse[side] = chance.choice(widths) if seed % 3 == 0 else widths[(seed + at) % 11]
    options = {"part": chance.choice([None, "sk6812", "ws2812b", "sk6112", "tm1814", "apa106"])}
    path = record(tmp_path, wave, rate=chance.choice([8, 24]) * MHZ, invert=seed % 7 == 0)
    result = ledprobe.verify(path, din=0, leds=chance.choice([None, 1, 3]), **options)
    assert bool(result.causes) != result.passed


def test_a_frame_that_never_ends_lacks_its_reset(tmp_path, monkeypatch):
    monkeypatch.setattr(protocol, "MAX_LEDS", 100)
    result = judge(tmp_path, Wave().data(RAINBOW * 20))
    assert (result.verdict, ids(result)) == ("fail", ["no-reset"])
