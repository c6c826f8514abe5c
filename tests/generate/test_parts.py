"""Every part has a driver and a die, listed or worked out from its row."""

import numpy as np
import pytest

from generate.bench import Bench, colours_of, pixels
from ledprobe.generate import shown_colours
from ledprobe.generate.drivers import healthy_driver
from sk6812.engine.dies import DIES
from sk6812.engine.layout import WordLayout
from sk6812.engine.parts import NO_LIMIT, PARTS, BitLimits, Part

US = 1000
FIVE = WordLayout("GRBWC")
SLOW = BitLimits((350, 650), (1850, 2150), (1050, 1350), (1150, 1450), NO_LIMIT)
# No one period suits both its bits.
UNEVEN = BitLimits((100, 200), (400, 500), (700, 900), (700, 900), NO_LIMIT)
NEW_ROWS = [Part("slow-6812", "", FIVE, SLOW, 500 * US), Part("uneven", "", FIVE, UNEVEN, 9 * US)]
EVERY_PART = pytest.mark.parametrize("part", [*PARTS.values(), *NEW_ROWS], ids=lambda part: part.id)


@EVERY_PART
def test_default_timing_is_inside_the_parts_limits(part):
    t0h, t0l, t1h, t1l, reset = healthy_driver(part)
    measured = (t0h, t0l, t1h, t1l, t0h + t0l, t1h + t1l)
    for time, (least, most) in zip(measured, (*part.limits, part.limits.period), strict=True):
        assert least <= time <= (most or time)
    assert t0h < part.marginal[0] < part.marginal[1] < t1h
    assert reset > part.reset


@EVERY_PART
def test_colours_reach_the_leds_and_dout(part, monkeypatch):
    monkeypatch.setitem(PARTS, part.id, part)
    bench = Bench(pixels(pattern="random", repeat=2), leds=3, dout_after=1, part=part.id)
    meant = [frame.meant for frame in shown_colours(bench.scenario)]
    assert len({colour for frame in meant for colour in frame}) == 6
    assert [frame.shown for frame in shown_colours(bench.scenario)] == meant
    for hops, line in enumerate(("din", "dout")):
        sent = np.reshape(bench.highs(hops), (2, -1))[:, part.layout.header_bits :] > part.threshold
        read = [colours_of(bits, part.order, part.layout.depth) for bits in sent]
        assert read == bench.field("frame", "pixels", line) == [frame[hops:] for frame in meant]


@pytest.mark.parametrize("die", DIES.values(), ids=DIES)
def test_any_measured_die_can_be_chosen(die):
    bench = Bench(pixels(fill="#008000"), dout_after=1, die=die.id)
    assert bench.highs(1)[:2] == [die.one_out, die.zero_out]
    assert bench.pulses(1)[0][0] - bench.pulses(0)[24][0] == die.delay


def test_ws2812b_is_todays_part_only_with_a_die():
    def part_of(die):
        return Bench(pixels("red"), part="ws2812b", die=die).scenario.part.id

    assert (part_of(None), part_of("ws2812b-v5")) == ("ws2812b-2014", "ws2812b")


@pytest.mark.parametrize(
    ("part", "pulses", "threshold"),
    [("ws2811", {(315, 935), (625, 625)}, 481), ("ws2816", {(260, 990), (645, 605)}, 421)],
)
def test_a_stored_scenario_keeps_the_figures_of_a_part_that_has_changed(part, pulses, threshold):
    bench = Bench(pixels("red"), part=part)
    assert set(zip(bench.highs(), bench.lows(), strict=False)) == pulses
    assert bench.scenario.outputs[0].silicon.threshold == threshold


def test_patterns_and_names_fill_sixteen_bits():
    bench = Bench(pixels(pattern="rainbow"), pixels("orange"), part="ucs8903")
    assert bench.field("frame", "pixels") == [["#ffff00000000", "#0000ffffffff"], ["#ffff80800000"]]


def test_a_tm1814_frame_begins_with_its_header():
    frames = pixels("#11223344"), pixels("off", currents_ma=[6.5, 7, 7.5, 38])
    bench = Bench(*frames, part="tm1814")
    assert bench.data() == "20202020dfdfdfdf44112233" + "3f000102c0fffefd00000000"
    assert bench.types() == ["reset", "header", "frame"] * 2 + ["reset"]
    assert bench.field("header", "currents_ma") == [[22.5] * 4, [6.5, 7, 7.5, 38]]
    assert bench.field("frame", "bits") == [32, 32]
    header, frame = bench.events()[1:3]
    pulses = np.array(bench.pulses()) / 1e9
    assert (header["start"], header["end"]) == (pulses[0, 0], pulses[63, 1])
    assert (frame["start"], frame["end"]) == (pulses[0, 0], pulses[95, 1])


def test_a_tm1814_passes_on_the_header_and_then_the_later_words():
    frame = pixels("red", "green", "#11223344", currents_ma=7)
    bench = Bench(frame, leds=3, dout_after=2, part="tm1814")
    assert bench.data(1) == "01010101fefefefe44112233"
    assert set(np.array(bench.pulses(1))[:, 0] - np.array(bench.pulses(0))[64:, 0]) == {400}
    assert bench.types("dout") == ["header", "frame"]


def test_a_wrong_complement():
    fault = {"type": "bad_header", "frames": [1]}
    bench = Bench(pixels("red"), pixels("blue"), leds=1, part="tm1814", fault=fault)
    assert bench.data()[24:40] == "20202020dfdfdfde"
    assert bench.field("header", "valid") == [True, False]
    assert [frame.shown for frame in shown_colours(bench.scenario)] == [["#ff000000"]] * 2


@pytest.mark.parametrize(
    ("fault", "colours"),
    [
        ({"type": "high", "led": 1, "bit": 8, "width": "800 ns"}, ["#00000000", "#80000000"]),
        ({"type": "corrupting_led", "led": 0, "bit": 8}, ["#00000000", "#80000000"]),
    ],
)
def test_faults_count_leds_from_the_end_of_the_header(fault, colours):
    bench = Bench(pixels(fill="off"), dout_after=1, part="tm1814", fault=fault)
    assert shown_colours(bench.scenario)[0].shown == colours
    assert bench.field("frame", "pixels", "dout") == [colours[1:]]
    assert bench.field("header", "valid", "dout") == [True]
