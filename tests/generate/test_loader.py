"""A mistake gets one line that names the file, the place and the cause."""

import re

import pytest

from generate.bench import Bench, do, pixels
from ledprobe.errors import LedprobeError
from ledprobe.generate import expected_events, load_scenario, parse_scenario
from ledprobe.generate.drivers import DRIVERS
from ledprobe.generate.load_faults import FAULT_KEYS
from ledprobe.generate.load_outputs import GEN2_STRIP_KEYS, OUTPUT_KEYS, STRIP_KEYS
from ledprobe.generate.load_steps import STEP_KEYS
from ledprobe.generate.loader import ANALOG_KEYS, BENCH_KEYS
from scenarios import toml
from support import ROOT

RED = pixels(fill="red")
GEN2 = {"part": "sk6112"}
TM1814 = {"part": "tm1814"}
LATE_TIMER = {"type": "high", "keep": "period"}
GOOD = "# 80 µs\n" + toml(strip=[{"leds": 2}], step=[RED])
MANUAL = (ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("step", "settings", "message"),
    [
        (pixels(colors=["red"]), {}, "step 2 (pixels): unknown key 'colors'; did you mean 'colou"),
        (pixels("rde"), {}, "step 2 (pixels): colours: 'rde' is not a colour"),
        (pixels("#11223344"), {}, "colours: '#11223344' has a white byte"),
        (pixels(), {}, "colours or fill or pattern: is missing"),
        (pixels("red", fill="red"), {}, "fill: cannot be used with colours"),
        (pixels("red", "red", leds=1), {}, "leds: is 1, but 2 are listed"),
        (pixels("red", repeat=True), {}, "repeat: must be a whole number"),
        (pixels("red", to=1), {}, "to: is for SK6112 parts"),
        (do("pixel"), {}, "step 2: do: 'pixel' is unknown; did you mean 'pixels'?"),
        (do("readback"), {}, "step 2: do: readback is for SK6112 parts"),
        (do("wait", length=80), {}, "length: must be a time with its unit"),
        (do("wait", length="80"), {}, "length: must be a time with its unit"),
        (do("wait", length="-1 us"), {}, "length: must be from 1 ns"),
        (do("set_id", id=0), GEN2, "step 2 (set_id): id: must be a whole number from 1 to 15"),
        (do("setup", pwm_hz=5000), GEN2, "pwm_hz: must be one of 1250, 2500"),
        (do("setup", words=[1], gain_r=1), GEN2, "gain_r: cannot be used with words"),
        (do("pulse", length="40 us"), GEN2, "is a command to sk6112"),
        (do("high_reset", gap="5 us"), GEN2, "gap: must be from 25 us"),
        (RED, {"version": 2}, "version: 2 needs a newer ledprobe"),
        (RED, {"version": None}, "version: is missing"),
        (RED, {"sample_rate": "1M"}, "did you mean 'samplerate'?"),
        (RED, {"samplerate": 24}, "samplerate: must be a whole number of Hz from 500 kHz"),
        (RED, {"order": "RGG"}, "order: must be WWW, or"),
        (RED, {"order": "GRBW", **GEN2}, "order: sk6112 takes three bytes"),
        (RED, {"driver": {"t0": "1 us"}}, "driver: unknown key 't0'"),
        (RED, {"strip": []}, "strip: is missing"),
        (RED, {"strip": [{"leds": 1}] * 2}, "sk6812 takes one strip"),
        (RED, {"strip": [{"leds": 1}] * 16, **GEN2}, "strip: there are 16; the limit is 15"),
        (RED, {"strip": [{"leds": 2, "fixed_id": "1"}], **GEN2}, "strip 1: fixed_id: must be 2"),
        (RED, {"strip": [{"leds": 1, "dout_after": 1}] * 2, **GEN2}, "strip 2: dout_after"),
        (RED, {"dout_after": 3}, "strip 1: dout_after: must be a whole number from 1 to 2"),
        (RED, {"fault": {"type": "high"}}, "fault 1 (high): width or extra: is missing"),
        (RED, {"fault": {"type": "glitch", "frames": [2]}}, "frames: must be a whole number"),
        (RED, {"fault": {"type": "glitch", "bit": 48}}, "bit: must be a whole number from 0 to 47"),
        (RED, {"fault": {"type": "swapped_probes"}}, "needs a strip with dout_after"),
        (RED, {"fault": [{"type": "inverted"}] * 2}, "fault 2: type: inverted may be given only"),
        (pixels("#010203040506"), {}, "has 16 bits a component, but these LEDs take 8"),
        (pixels("red", currents_ma=10), {}, "currents_ma: is for parts with a header"),
        (pixels("red", currents_ma=6), TM1814, "currents_ma: must be from 6.5 to 38 in steps"),
        (pixels("red", currents_ma=[7, 8]), TM1814, "one current, or one for each of RGBW"),
        (RED, {"order": "RGB", **TM1814}, "order: tm1814 takes 4 components"),
        (RED, {"fault": {"type": "bad_header"}}, "type: is for parts with a header"),
        (RED, {"fault": {**LATE_TIMER, "width": "1250 ns"}}, "keep: a high of 1.25 us leaves no"),
        (RED, {"fault": {**LATE_TIMER, "extra": "500 ns"}}, "keep: a high of 1.25 us leaves no"),
        (RED, {"fault": [{"type": "cut", "end": "1 ms"}] * 2}, "fault 2: type: cut may be given"),
        (RED, {"die": "tx1812", **GEN2}, "die: tx1812 cannot answer the commands of sk6112"),
        (RED, {"swap_ids": True}, "swap_ids: is for SK6112 parts"),
        (RED, {"output": [{}, {"name": "d0"}]}, "output: two channels are named 'd0'"),
        (RED, {"output": [{"name": "a,b"}]}, "output 1: name: must be a letter and"),
        (RED, {"output": [{}, {"seed": 1}]}, "output 2: unknown key 'seed'"),
        (RED, {"output": [{"fault": [{"type": "cut"}]}]}, "goes in a top-level [[fault]]"),
        (RED, {"output": [{}] * 33, "dout_after": 1}, "makes 66 channels; the limit is 64"),
        (RED, {"channels": ["DIN"], "dout_after": 1}, "channels: must list each of DIN, DOUT"),
        (RED, {"analog": {"high_volts": 0}}, "analog: high_volts: must be over low_volts"),
        (pixels("red", repeat=600_000), {"output": [{}, {}]}, "output 2: step 2: repeat: makes"),
        (pixels(fill="red", leds=10**9), {}, "leds: must be a whole number from 1 to 65,536"),
        (pixels(fill="red", leds=60_000, repeat=1000), {}, "bits; the limit is 1,000,000,000"),
        (do("startup", repeat=10_000), GEN2, "commands; the limit is 1,000,000"),
        (do("wait", length="1 h", repeat=25), {}, "longer than the limit of 24 hours"),
    ],
)
def test_mistakes(step, settings, message):
    with pytest.raises(LedprobeError, match=f"^test.toml: .*{re.escape(message)}.*$"):
        Bench(RED, step, **settings)


def test_faults_cannot_stretch_a_capture_past_the_limit():
    bench = Bench(RED, leds=5000, fault={"type": "low", "width": "1 s"})
    with pytest.raises(LedprobeError, match="24 hours"):
        bench.pulses()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, newline):
    path = tmp_path / "saved.toml"
    path.write_bytes(GOOD.replace("\n", newline).encode(encoding))
    assert load_scenario(path).outputs[0].steps == parse_scenario(GOOD, "plain").outputs[0].steps


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOOD.encode("cp1252"), "line 1: is not UTF-8"),
        (b"version = 1\nfill = #ff0000\n", "not valid TOML: .*line 2"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"version = " + b"9" * 5000, "not valid TOML|a huge number"),
        (b"version = 0x" + b"f" * 5000, "a huge number"),
        (b"version = 1\nphase = nan\n" + GOOD.split("1", 1)[1].encode(), "phase: must be"),
        (b"#" * (5 << 20), "at most 4 MiB"),
        (None, "cannot read"),
    ],
    ids=range(8),
)
def test_unusable_files(tmp_path, content, message):
    path = tmp_path / "bad.toml"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(LedprobeError, match=f"bad.toml: .*({message})"):
        load_scenario(path)


def test_the_manuals_examples_run():
    examples = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
    assert len(examples) >= 3
    for example in examples:
        assert list(expected_events(parse_scenario(example, "manual")))


def test_the_manual_names_every_step_fault_key_and_driver():
    names = {*DRIVERS, *STEP_KEYS, *FAULT_KEYS}.union(*STEP_KEYS.values(), *FAULT_KEYS.values())
    names.update(ANALOG_KEYS, BENCH_KEYS, OUTPUT_KEYS, STRIP_KEYS, GEN2_STRIP_KEYS)
    assert [name for name in names if f"`{name}`" not in MANUAL] == []
