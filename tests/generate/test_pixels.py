"""Frames on DIN and DOUT, measured from the waveform."""

import pytest

from generate.bench import Bench, do, edges_of, pixels


@pytest.mark.parametrize(
    ("settings", "colour", "wire"),
    [
        ({}, "#112233", "221133"),
        ({"order": "brg"}, "#112233", "331122"),
        ({"part": "sk6812rgbw"}, "#11223344", "22113344"),
        ({"part": "sk6812rgbw", "order": "WBRG"}, "#11223344", "44331122"),
        ({"part": "sk6812-ws-rv"}, "#112233", "112233"),
        ({"part": "ws2814"}, "#11223344", "44112233"),
        ({"part": "ws2805", "order": "GRBCW"}, "#1122334455", "2211335544"),
        ({"part": "ws2816"}, "#010203040506", "030401020506"),
        ({"part": "ws2816", "order": "GRBW"}, "#0102030405060708", "0304010205060708"),
    ],
)
def test_bytes_go_in_wire_order_and_events_in_rgb(settings, colour, wire):
    bench = Bench(pixels(colour), **settings)
    assert bench.data() == wire
    assert bench.field("frame", "pixels") == [[colour]]


def test_a_named_driver_sets_the_bits_and_the_reset():
    bench = Bench(pixels("#008000", repeat=2), driver="rpi-ws281x")
    assert bench.highs()[:2] == [833, 417]
    assert bench.lows()[:2] == [417, 833]
    assert bench.lows()[23] == 55_000


def test_driver_numbers_override_a_name():
    bench = Bench(pixels("#008000"), driver={"name": "pico", "t0h": "0.2 us"})
    assert (bench.highs()[:2], bench.lows()[:2]) == ([750, 200], [500, 875])


def test_a_capture_opens_and_closes_with_a_reset():
    bench = Bench(pixels("red", gap="0 us"))
    _, edges, length = edges_of(bench.capture)
    assert (edges[0], length - edges[-1]) == (300_000, 300_000)
    assert bench.types() == ["reset", "frame", "reset"]


def test_wait_adds_to_the_low_and_reset_only_tops_it_up():
    frame = pixels("red", gap="100 us")
    bench = Bench(frame, do("wait", length="1 ms"), frame, do("reset", length="150 us"), frame)
    assert bench.lows()[23::24] == [1_100_000, 150_000]


def test_a_raw_pulse_is_a_bit():
    bench = Bench(do("pulse", length="900 ns", gap="2 us", repeat=25))
    assert (set(bench.highs()), set(bench.lows())) == ({900}, {2000})
    assert [(e["pixels"], e["bits"]) for e in bench.events("frame")] == [(["#ffffff"], 25)]


@pytest.mark.parametrize(
    ("step", "frames"),
    [
        (pixels(fill="blue"), ["0000ff 0000ff 0000ff"]),
        (pixels("red", "off", leds=3), ["ff0000 000000 ff0000"]),
        (pixels(pattern="rainbow", repeat=2), ["ff0000 00ff00 0000ff", "00ff00 0000ff ff0000"]),
        (pixels(pattern="chase", repeat=2), ["ffffff 000000 000000", "000000 ffffff 000000"]),
        (pixels(pattern="count", leds=2), ["000102 040506"]),
    ],
)
def test_fills_and_patterns(step, frames):
    expected = [["#" + colour for colour in frame.split()] for frame in frames]
    assert Bench(step, leds=3).field("frame", "pixels") == expected


def test_random_colours_follow_the_seed():
    one, again, other = (Bench(pixels(pattern="random"), seed=seed).data() for seed in (1, 1, 2))
    assert one == again != other


def test_the_phase_moves_edges_to_another_sample():
    # 300 ns is 2.4 samples at 8 MHz, and the first bit rises exactly on a sample.
    def first_high(phase):
        return Bench(pixels("off"), samplerate="8 MHz", phase=phase).highs()[0]

    assert (first_high(0), first_high(0.5)) == (3, 2)


def test_edges_stay_exact_after_hours():
    bench = Bench(do("wait", length="20 h"), pixels("off"), samplerate="2 GHz")
    assert bench.pulses()[0] == (144_000_000_600_000, 144_000_000_600_600)


def test_each_led_keeps_a_word_and_regenerates_the_rest():
    bench = Bench(pixels("red", "green", "#00800f", repeat=2), leds=3, dout_after=2)
    assert bench.scenario.hops == 2
    assert bench.data(1) == "80000f" * 2
    assert bench.highs(1)[:2] == [612, 287]
    assert bench.pulses(1)[0][0] - bench.pulses(0)[48][0] == 2 * 102
    assert bench.field("frame", "pixels", "dout") == [["#00800f"]] * 2
    assert bench.types("dout") == ["frame", "frame"]


def test_the_last_led_passes_nothing():
    bench = Bench(pixels(fill="red"), dout_after=2)
    assert (bench.pulses(1), bench.types("dout")) == ([], [])


@pytest.mark.parametrize(
    ("part", "t0h", "t1h", "hops", "out"),
    [
        ("sk6812", 450, 900, 1, [612, 388]),
        ("sk6812", 450, 900, 2, [612, 326]),
        ("sk6812", 450, 900, 3, [612, 287]),
        ("sk6112", 350, 700, 1, [827, 283]),
        ("sk6112", 350, 950, 1, [950, 283]),
        ("ws2812b", 300, 900, 1, [788, 392]),
        ("ws2812b-2014", 300, 900, 1, [788, 396]),
        ("ws2812b-v5", 300, 900, 2, [673, 344]),
    ],
)
def test_dout_has_the_measured_widths(part, t0h, t1h, hops, out):
    driver = {"t0h": f"{t0h} ns", "t1h": f"{t1h} ns"}
    bench = Bench(pixels(fill="#008000"), leds=4, dout_after=hops, part=part, driver=driver)
    assert bench.highs(1)[:2] == out


def test_a_long_capture_comes_in_bounded_blocks():
    bench = Bench(pixels(fill="white", repeat=40), leds=500, dout_after=1, samplerate="24 MHz")
    blocks = list(bench.capture.blocks({0, 1}))
    assert max(len(block.traces[0].edges) for block in blocks) < 100_000
    for channel, leds in ((0, 500), (1, 499)):
        assert sum(len(block.traces[channel].edges) for block in blocks) == 40 * leds * 48


def test_blocks_may_part_in_the_middle_of_a_pulse():
    # Frames with no reset between them, and DOUT so late that it is high as each begins.
    bench = Bench(pixels(fill="white", leds=10, gap="0 us", repeat=600), leds=9, dout_after=8)
    blocks = list(bench.capture.blocks({1}))
    assert any(block.traces[1].level for block in blocks)
    level, since = 0, 0
    for block in blocks:
        trace = block.traces[1]
        assert trace.level == level
        assert since <= trace.edges[0] < trace.edges[-1] <= block.until
        level, since = level ^ len(trace.edges) % 2, block.until
    assert set(bench.highs(1)) == {612}


def test_one_huge_frame_comes_in_pieces():
    bench = Bench(pixels(fill="white"), leds=12_000, dout_after=1)
    sizes = [len(block.traces[0].edges) for block in bench.capture.blocks({0})]
    assert max(sizes) < 300_000 < sum(sizes) == 12_000 * 48
    assert bench.highs(1) == [612] * 11_999 * 24
