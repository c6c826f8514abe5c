"""Several outputs, and several probes along a strip."""

import pytest

from generate.bench import Bench, do, edges_of, pixels
from ledprobe.generate import expected_events, sampling

RANDOM = pixels(pattern="random", repeat=3)


def names(bench):
    return [channel.name for channel in bench.capture.channels]


def frames_on(bench, channel):
    events = expected_events(bench.scenario)
    return [
        event["pixels"]
        for event in events
        if (event["type"], event["channel"]) == ("frame", channel)
    ]


@pytest.mark.parametrize("block_pulses", [1 << 16, 50])
def test_each_output_is_what_it_would_be_alone(block_pulses, monkeypatch):
    monkeypatch.setattr(sampling, "_BLOCK_PULSES", block_pulses)
    outputs = [
        {"part": "sk6812rgbw", "strip": [{"leds": 9, "dout_after": [1, 8]}]},
        {"part": "tm1814", "start": "77 us", "fault": [{"type": "glitch", "every": 9}]},
        {"part": "sk6112", "step": [do("startup"), pixels(fill="red", to=1)]},
        {"driver": "pico", "order": "BGR", "fault": [{"type": "inverted"}]},
    ]
    together = Bench(RANDOM, output=outputs, seed=10)
    assert names(together) == ["D0", "D0_DOUT1", "D0_DOUT8", "D1", "D2", "D3"]
    lines, lengths = [], []
    for index, keys in enumerate(map(dict, outputs)):
        alone = Bench(*keys.pop("step", [RANDOM]), seed=10 + index, **keys)
        lines += [edges_of(alone.capture, channel)[:2] for channel in range(len(names(alone)))]
        lengths.append(edges_of(alone.capture)[2])
        assert frames_on(together, f"D{index}") == frames_on(alone, "DIN")
    assert [edges_of(together.capture, n) for n in range(6)] == [
        (*line, max(lengths)) for line in lines
    ]


def test_an_output_may_start_later():
    bench = Bench(pixels("red"), output=[{}, {"start": "12.5 us"}])
    assert bench.pulses(1)[0][0] - bench.pulses(0)[0][0] == 12_500


def test_a_top_level_fault_strikes_every_output_and_an_outputs_own_only_that():
    own = {"type": "high", "bit": 1, "width": "420 ns"}
    shared = {"type": "high", "bit": 0, "width": "400 ns"}
    bench = Bench(pixels("off"), fault=shared, output=[{}, {"fault": [own]}])
    assert (bench.highs(0)[:2], bench.highs(1)[:2]) == ([400, 300], [400, 420])


def test_a_fault_shows_from_the_first_probe_behind_it():
    faults = [{"type": "corrupting_led", "led": 1, "bit": 47}, {"type": "dead_led", "led": 3}]
    bench = Bench(pixels(fill="off"), leds=5, dout_after=[4, 1, 3], fault=faults)
    assert names(bench) == ["DIN", "DOUT1", "DOUT3", "DOUT4"]
    assert [bench.data(n) for n in (1, 2, 3)] == ["000000" * 4, "000001000000", ""]
    assert frames_on(bench, "DOUT3") == [["#000001", "#000000"]]
    assert [event["channel"] for event in bench.events(line="dout")] == ["DOUT1", "DOUT3"]


def test_every_probe_of_a_gen2_strip_sees_the_replies_from_behind_it():
    bench = Bench(do("readback"), do("setup"), part="sk6112", leds=5, dout_after=[1, 3])
    assert bench.field("readback", "count", "dout") == [4, 2]
    assert [len(words) for words in bench.field("setup", "words", "dout")] == [4, 2]


def test_channels_come_in_the_order_given():
    output = [{"name": "left"}]
    bench = Bench(
        pixels("red", "blue"), dout_after=1, output=output, channels=["left_DOUT", "left"]
    )
    assert names(bench) == ["left_DOUT", "left"]
    assert (bench.data(0), bench.data(1)) == ("0000ff", "00ff000000ff")
