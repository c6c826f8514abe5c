"""Each fault does to the wire what it says, and the expected events follow."""

import numpy as np
import pytest

from generate.bench import Bench, do, edges_of, pixels
from ledprobe.errors import LedprobeError

DARK = pixels(fill="off")
US = 1000


def where(values, unusual):
    return [index for index, value in enumerate(values) if value == unusual]


@pytest.mark.parametrize(
    ("choice", "bits"),
    [
        ({"bit": 30}, [30, 78]),
        ({"led": 1, "bit": 2, "frames": [1]}, [74]),
        ({"led": 1, "from_frame": 1}, list(range(72, 96))),
        ({"bit": 7, "every": 16, "frames": 0}, [7, 23, 39]),
        ({"value": 1}, []),
    ],
)
def test_choosing_bits(choice, bits):
    bench = Bench(DARK, DARK, fault={"type": "high", "extra": "100 ns", **choice})
    assert where(bench.highs(), 400) == bits


@pytest.mark.parametrize("length", [{"width": "700 ns"}, {"extra": "400 ns"}])
@pytest.mark.parametrize(("keep", "low"), [(None, 950), ("low", 950), ("period", 550)])
def test_a_stretched_high_keeps_its_low_or_its_period(length, keep, low):
    bench = Bench(DARK, fault={"type": "high", "bit": 1, "keep": keep, **length})
    assert (bench.highs()[:3], bench.lows()[:3]) == ([300, 700, 300], [950, low, 950])


@pytest.mark.parametrize("ppm", [-200, 150])
def test_a_clock_offset_and_jitter_work_together(ppm):
    def rises(**keys):
        return np.array(Bench(DARK, leds=200, **keys).pulses())[:, 0]

    ideal = rises()
    actual = rises(clock_ppm=ppm, fault={"type": "jitter", "amount": "20 ns"})
    drift, _ = np.polyfit(ideal, actual - ideal, 1)
    assert drift * 1e6 == pytest.approx(ppm, abs=1)
    assert 18 <= np.abs(actual - ideal * (1 + ppm / 1e6)).max() <= 21


def test_a_stretched_zero_is_expected_as_a_one_but_a_marginal_one_as_meant():
    def first_pixel(width):
        fault = {"type": "high", "bit": 0, "width": width}
        return Bench(DARK, fault=fault).field("frame", "pixels")[0][0]

    assert (first_pixel("600 ns"), first_pixel("540 ns")) == ("#008000", "#000000")


def test_the_leds_read_marginal_zeros_as_ones():
    bench = Bench(DARK, dout_after=1, fault={"type": "high", "value": 0, "width": "500 ns"})
    assert bench.field("frame", "pixels", "dout") == [["#ffffff"]]


def test_a_timer_pauses_the_frame():
    bench = Bench(DARK, leds=100, fault={"type": "low", "every": "1 ms", "width": "25 us"})
    assert where(bench.lows(), 25 * US) == [799, 1599]
    assert bench.field("frame", "bits") == [2400]


def test_a_long_pause_latches_early():
    fault = {"type": "low", "led": 1, "bit": 23, "width": "44 us"}
    bench = Bench(pixels(pattern="count"), leds=5, dout_after=1, fault=fault)
    assert bench.field("frame", "bits") == [48, 72]
    assert bench.field("frame", "pixels", "dout") == [["#040506"], ["#0c0d0e", "#101112"]]


def test_without_a_reset_two_updates_are_one_frame():
    fault = {"type": "reset", "width": "0 us", "frames": [0]}
    bench = Bench(DARK, DARK, DARK, dout_after=1, fault=fault)
    assert bench.lows()[47] == 950
    assert bench.field("frame", "bits") == [96, 48]
    assert bench.field("frame", "bits", "dout") == [72, 24]


def test_an_sk6112_does_not_latch_on_a_short_reset():
    fault = {"type": "reset", "width": "150 us"}
    bench = Bench(DARK, DARK, part="sk6112", dout_after=1, fault=fault)
    assert bench.field("frame", "bits", "dout") == [24, 48]


@pytest.mark.parametrize(
    ("fault", "wire"),
    [
        ({"type": "repeat_bits", "bit": 8, "count": 16}, "221133" + "1133" + "554466"),
        ({"type": "drop_bits", "led": 1, "count": 8}, "221133" + "4466"),
        ({"type": "order", "order": "GRBW"}, "22113300" + "55446600"),
        ({"type": "order", "order": "RGB"}, "112233" + "445566"),
    ],
)
def test_wrong_data(fault, wire):
    bench = Bench(pixels("#112233", "#445566"), fault=fault)
    assert bench.data() == wire
    (frame,) = bench.events("frame")
    assert (frame["bits"], len(frame["pixels"])) == (4 * len(wire), len(wire) // 6)


def test_the_clock_changes_from_a_frame_on():
    bench = Bench(DARK, DARK, fault={"type": "clock", "percent": 100, "from_frame": 1})
    assert bench.highs() == [300] * 48 + [600] * 48
    assert bench.field("frame", "pixels") == [["#000000"] * 2, ["#ffffff"] * 2]


@pytest.mark.parametrize(("after", "highs"), [("fall", [300, 40, 300]), ("rise", [40, 220, 300])])
def test_a_glitch_is_on_the_wire_but_is_no_bit(after, highs):
    bench = Bench(DARK, fault={"type": "glitch", "bit": 0, "width": "40 ns", "after": after})
    assert bench.highs()[:3] == highs
    assert bench.field("frame", "bits") == [48]


def test_a_glitch_is_never_lost_between_samples():
    bench = Bench(DARK, samplerate="24 MHz", fault={"type": "glitch"})
    assert len(bench.highs()) == 96


def test_jitter_is_bounded_and_seeded():
    def edges(seed, *faults):
        return np.ravel(Bench(DARK, leds=20, seed=seed, fault=list(faults)).pulses())

    jitter = {"type": "jitter", "amount": "20 ns"}
    shifts = edges(1, jitter) - edges(1)
    assert (shifts.min(), shifts.max()) == (-20, 20)
    assert (edges(1, jitter) == edges(1, jitter)).all()
    assert (edges(1, jitter) != edges(2, jitter)).any()


def test_inverted_driver_and_inverted_probes():
    def lines(*faults):
        capture = Bench(DARK, dout_after=1, fault=[{"type": kind} for kind in faults]).capture
        return [edges_of(capture, channel)[:2] for channel in (0, 1)]

    (_, din), (_, dout) = lines()
    assert lines("inverted") == [(1, din), (0, [])]
    assert lines("inverted_probes") == [(1, din), (1, dout)]
    assert lines("swapped_probes") == [(0, dout), (0, din)]


def test_swapped_probes_swap_the_events():
    bench = Bench(DARK, dout_after=1, fault={"type": "swapped_probes"})
    assert bench.types() == ["reset", "frame", "reset"]
    assert (bench.field("frame", "bits"), bench.field("frame", "bits", "dout")) == ([24], [48])


def test_a_slow_capture_has_no_pixels():
    bench = Bench(DARK, samplerate="1 MHz")
    assert 0 < len(bench.highs()) < 48
    assert bench.field("frame", "pixels") == [[]]


@pytest.mark.parametrize(("dead", "passed"), [(0, 0), (1, 0), (2, 48)])
def test_a_dead_led_silences_what_is_behind_it(dead, passed):
    fault = {"type": "dead_led", "led": dead}
    assert len(Bench(DARK, leds=4, dout_after=2, fault=fault).highs(1)) == passed
    readback = Bench(do("readback"), part="sk6112", leds=4, fault=fault)
    assert readback.field("readback", "count") == [dead]


@pytest.mark.parametrize(
    ("keys", "wire"),
    [
        ({"led": 1, "bit": 7}, "010000"),
        ({"led": 0, "bit": 7}, "000000"),
        ({"led": 0, "bit": 3, "every": 8}, "101010"),
        ({"led": 2, "every": 1}, "000000"),
    ],
)
def test_a_corrupting_led_flips_bits_of_what_it_passes(keys, wire):
    bench = Bench(DARK, leds=3, dout_after=2, fault={"type": "corrupting_led", **keys})
    assert (bench.data(0), bench.data(1)) == ("00" * 9, wire)


def test_a_duplicate_id_is_acknowledged_twice():
    strips = [{"leds": 1}] * 3
    bench = Bench(do("enumerate"), part="sk6112", strip=strips, fault={"type": "duplicate_id"})
    assert bench.field("command", "acks") == [0, 1, 2, 1, 1, 0, 0]
    assert bench.highs().count(81 * US) == 5


def test_two_acknowledgements_that_overlap_are_one_longer_pulse():
    strips = [{"leds": 1, "ack_delay": f"{delay} us"} for delay in (20, 50)]
    fault = {"type": "duplicate_id", "overlap": True}
    bench = Bench(
        do("set_id", id=1), do("check_id", id=1), part="sk6112", strip=strips, fault=fault
    )
    assert (bench.lows()[-1], bench.highs()[-1]) == (20 * US, 111 * US)
    assert bench.field("command", "acks") == [1, 1]


def test_odd_answers_and_command_pulses():
    faults = [
        {"type": "ack", "delay": "70 us", "width": "50 us"},
        {"type": "reply", "led": 1, "width": "28 us"},
        {"type": "command_pulses", "percent": 30},
    ]
    bench = Bench(do("readback"), do("set_id", id=1), part="sk6112", fault=faults)
    assert [high // US for high in bench.highs() if high > US] == [26, 65, 20, 28, 52, 50]
    assert bench.lows()[-1] == 70 * US


# The frame of three LEDs lasts from 300 to 390 us, and a bit 1.25 us.
@pytest.mark.parametrize(
    ("cut", "colours", "bits", "complete"),
    [
        ({"start": "280 us"}, "000102 040506 08090a", 72, True),
        ({"start": "281 us"}, "000102 040506 08090a", 72, False),
        ({"start": "300.1 us"}, "040506 08090a", 71, False),
        ({"end": "361.3 us"}, "000102 040506", 49, False),
        ({"end": "400 us"}, "000102 040506 08090a", 72, False),
        ({"end": "440 us"}, "000102 040506 08090a", 72, True),
        ({"start": "329.9 us", "end": "359.9 us"}, "040506", 24, False),
        ({"start": "329.9 us", "end": "361 us"}, "", 25, False),
    ],
)
def test_cut_frames(cut, colours, bits, complete):
    (frame,) = Bench(pixels(pattern="count"), leds=3, fault={"type": "cut", **cut}).events("frame")
    assert frame["pixels"] == ["#" + colour for colour in colours.split()]
    assert (frame["bits"], frame["complete"]) == (bits, complete)


def test_a_cut_can_fall_inside_a_high():
    bench = Bench(DARK, fault={"type": "cut", "start": "300.1 us", "end": "302.6 us"})
    assert edges_of(bench.capture) == (1, [200, 1150, 1450, 2400], 2500)


def test_a_cut_hides_what_was_said_before_it():
    steps = [do("specify_id", id=0), do("wait", length="1 ms"), DARK]
    bench = Bench(*steps, part="sk6112", fault={"type": "cut", "start": "500 us"})
    assert bench.field("frame", "strip") == [None]


@pytest.mark.parametrize("key", ["start", "end"])
def test_a_cut_past_the_end_is_refused(key):
    with pytest.raises(LedprobeError, match=r"test.toml: fault \(cut\): .* at 659.05 us"):
        Bench(DARK, fault={"type": "cut", key: "1 s"}).pulses()
