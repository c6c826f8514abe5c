"""The SK6112's conversation, measured from the waveform."""

from functools import partial

import pytest

from generate.bench import Bench, do, pixels

Gen2 = partial(Bench, part="sk6112")
US = 1000
TWO = [{"leds": 2}, {"leds": 3}]


def commands(bench):
    return [(event["name"], event["id"], event["acks"]) for event in bench.events("command")]


@pytest.mark.parametrize("error", [-20, 0, 20])
def test_readback_timing_follows_the_leds_clock(error):
    bench = Gen2(do("readback"), strip=[{"leds": 3, "clock_error": error}])
    unit = US + 10 * error
    assert bench.highs() == [20 * US, 50 * US, *[20 * unit] * 3]
    first, reply, *between = bench.lows()
    assert (first, between) == (10 * US, [60 * unit] * 2)
    assert 10 * US <= reply <= 22 * US
    assert bench.field("readback", "currents_ma") == [[12, 12, 12]]


def test_five_milliamps_cannot_be_told_from_an_id_of_zeros():
    (event,) = Bench(do("readback"), part="sk6105").events("readback")
    assert event["widths"] == [10e-6, 10e-6]
    assert (event["mode"], event["currents_ma"], event["fixed_id"]) == ("unknown", [5, 5], "00")


def test_setup_switches_to_the_fixed_id_only_after_a_readback():
    setup, readback = do("setup", readback_mode="id"), do("readback")
    bench = Gen2(setup, readback, setup, readback, strip=[{"leds": 2, "fixed_id": "10"}])
    assert bench.field("readback", "widths") == [[20e-6, 20e-6], [40e-6, 10e-6]]
    assert bench.field("readback", "fixed_id") == ["??", "10"]


@pytest.mark.parametrize(
    ("fields", "word"),
    [
        ({}, "df1f1f"),
        ({"readback_mode": "id"}, "df3f1f"),
        ({"pwm_hz": 2500, "gain_g": 1, "gain_r": 2, "gain_b": 3}, "410203"),
        ({"pwm_hz": 10000, "update": "immediate", "pwm_sync": True}, "9f9f5f"),
    ],
)
def test_setup_word(fields, word):
    bench = Gen2(do("setup", **fields))
    assert (bench.highs()[0], bench.data()) == (20 * US, word * 2)
    assert bench.types() == ["reset", "th20", "reset", "setup", "reset"]
    reported = bench.field("setup", "words")[0][0]
    assert reported.items() >= {**fields, "word": "0x" + word, "reserved": []}.items()


def test_reserved_bits_are_named():
    (words,) = Gen2(do("setup", words=[0x200080, 0x004020])).field("setup", "words")
    assert [word["reserved"] for word in words] == [["bit21", "SS1"], ["SS2", "SS7"]]


def test_a_command_and_its_acknowledgement():
    bench = Gen2(do("set_id", id=5))
    assert (bench.highs()[0], bench.lows()[0], bench.data()) == (40 * US, 10 * US, "15")
    assert bench.highs()[-1] == 81 * US
    assert bench.types() == ["reset", "high_reset", "command", "reset"]


@pytest.mark.parametrize(("given", "least", "most"), [(None, 9, 80), (["9 us", "111 us"], 9, 111)])
def test_each_acknowledgement_comes_after_a_delay_of_its_own(given, least, most):
    bench = Gen2(do("check_id", id=1, repeat=60), strip=[{"leds": 1, "id": 1, "ack_delay": given}])
    delays = [low / US for low in bench.lows()[8::10]]
    assert least <= min(delays) < least + 10
    assert most - 10 < max(delays) <= most


@pytest.mark.parametrize(("delay", "resets"), [(111, 2), (150, 2), (151, 3)])
def test_the_wait_for_a_late_acknowledgement_is_no_reset(delay, resets):
    bench = Gen2(do("set_id", id=1), strip=[{"leds": 1, "ack_delay": f"{delay} us"}])
    assert bench.lows()[-1] == delay * US
    assert (bench.field("command", "acks"), bench.types().count("reset")) == ([1], resets)


def test_a_clock_error_counts_from_the_datasheets_acknowledgement():
    bench = Gen2(do("set_id", id=1), strip=[{"leds": 1, "clock_error": 20}])
    assert bench.highs()[-1] == 92_400


@pytest.mark.parametrize(
    ("swap", "counts"), [(None, [2, 3, 2, 3, 2, 3]), (True, [2, 3, 3, 2, 2, 3])]
)
def test_strips_may_swap_ids_on_a_rescan(swap, counts):
    scan = [do("enumerate"), do("readback", to=1), do("readback", to=2)]
    assert Gen2(*scan * 3, strip=TWO, swap_ids=swap).field("readback", "count") == counts


def test_enumeration_ends_when_nobody_answers():
    bench = Gen2(do("enumerate"), strip=TWO)
    assert bench.data() == "20113112321323"
    assert [acks for _, _, acks in commands(bench)] == [0, 1, 1, 1, 1, 0, 0]


def test_enumeration_stops_at_fifteen():
    assert commands(Gen2(do("enumerate"), strip=[{"leds": 1}] * 15))[-1] == ("check_id", 15, 1)


def test_clean_id_frees_one_strip_or_all():
    checks = [do("check_id", id=1), do("check_id", id=2)]
    steps = [do("clean_id", id=2), *checks, do("clean_id", id=0), *checks]
    bench = Gen2(*steps, strip=[{"leds": 1, "id": 1}, {"leds": 1, "id": 2}])
    assert bench.field("command", "acks") == [0, 1, 0, 0, 0, 0]


def test_who_listens():
    readback = do("readback")
    steps = [readback, do("readback", to=7), readback, do("readback", to=3)]
    steps += [do("readback", to=0), do("check_id", id=7), readback]
    bench = Gen2(*steps, strip=[{"leds": 2}, {"leds": 3, "id": 7}])
    assert bench.field("readback", "count") == [2, 3, 3, 0, 3, 2]
    assert bench.field("readback", "strip") == [None, 7, 7, 3, 0, None]


def test_an_unanswered_readback_sits_at_the_end_of_th50():
    bench = Gen2(do("readback", to=9))
    (th50,), (readback,) = bench.events("th50"), bench.events("readback")
    assert readback["start"] == readback["end"] == th50["end"]
    assert [readback[key] for key in ("mode", "currents_ma", "fixed_id")] == ["unknown", None, None]


def test_the_mode_is_known_for_each_strip_until_a_broadcast():
    both = [do("readback", to=1), do("readback", to=2)]
    steps = [do("enumerate"), *both, do("setup", to=2, readback_mode="id"), *both]
    bench = Bench(*steps, do("setup", to=0), *both, part="sk6105", strip=TWO)
    assert bench.field("readback", "mode") == ["unknown"] * 3 + ["id", "current", "current"]


@pytest.mark.parametrize(("set_up", "after_rescan"), [(1, "unknown"), (0, "id")])
def test_after_a_rescan_a_mode_is_known_only_if_all_strips_share_it(set_up, after_rescan):
    scan = [do("enumerate"), do("readback", to=0)]
    steps = [*scan, do("setup", to=set_up, readback_mode="id"), do("enumerate")]
    strips = [{"leds": 1, "fixed_id": "0"}] * 2
    bench = Bench(*steps, do("readback", to=1), part="sk6105", strip=strips)
    assert bench.field("readback", "mode")[-1] == after_rescan


def test_start_up_learns_counts_and_fixed_ids():
    strips = [{"leds": 2, "fixed_id": "11"}, {"leds": 3, "fixed_id": "010"}]
    bench = Gen2(do("startup"), strip=strips)
    assert bench.field("readback", "count") == [2, 3, 2, 3]
    assert bench.field("readback", "fixed_id") == [None, None, "11", "010"]


@pytest.mark.parametrize("step", [do("command", byte=0x75), do("command", byte=0x41, bits=5)])
def test_an_unknown_or_cut_off_command_gives_no_event(step):
    bench = Gen2(step)
    assert len(bench.highs()) == 1 + step.get("bits", 8)
    assert bench.types() == ["reset", "high_reset", "reset"]


def test_a_high_reset_ends_a_frame_and_latches_the_leds():
    frame = pixels("red", "blue", gap="0 us")
    bench = Gen2(frame, do("high_reset"), frame, dout_after=1)
    assert bench.types() == ["reset", "frame", "high_reset", "frame", "reset"]
    assert bench.field("frame", "complete") == [True, True]
    assert bench.data(1) == "0000ff" * 2


def test_only_the_addressed_strip_passes_data_and_none_passes_commands():
    strips = [{"leds": 2}, {"leds": 2, "dout_after": 1}]
    frames = [pixels(fill=f"#0000{to:02x}", to=to) for to in (1, 2, 0)]
    bench = Gen2(do("enumerate"), *frames, strip=strips)
    assert (bench.data(1), len(bench.highs(1))) == ("000002000000", 48)
    assert bench.field("frame", "strip", "dout") == [2, 0]


def test_th50_on_dout():
    bench = Gen2(do("readback"), leds=3, dout_after=1)
    din, dout = bench.pulses(0), bench.pulses(1)
    assert bench.highs(1) == [10 * US, 20 * US, 50 * US, 20 * US, 20 * US]
    assert (dout[0][0] - din[0][1], dout[1][0] - din[1][1]) == (62, 3 * US)
    assert dout[3:] == din[3:]
    assert bench.field("readback", "count", "dout") == [2]


def test_each_led_delays_th20_and_the_words_never_overtake_it():
    bench = Gen2(do("setup"), leds=40, dout_after=30)
    din, dout = bench.pulses(0), bench.pulses(1)
    assert dout[0][0] - din[0][0] == 30 * (20 * US + 62)
    assert bench.lows(0)[0] == 300 * US < bench.lows(1)[0]
    assert bench.types("dout") == ["th20", "setup"]


def test_a_fast_driver_waits_for_th20_to_pass_slow_leds():
    strip = [{"leds": 40, "dout_after": 39, "clock_error": 50}]
    bench = Gen2(do("setup"), strip=strip, driver={"t0l": "500 ns"})
    assert bench.lows(1)[0] >= 300 * US


def test_sleep_and_wake():
    bench = Gen2(do("setup"), do("sleep"), do("wake"), pixels(fill="red"), dout_after=2)
    assert bench.data() == "df1f1f" * 2 + "0000000000005a" + "00ff00" * 2
    assert bench.types()[5:] == ["frame", "sleep", "reset", "wake", "reset", "frame", "reset"]
    assert bench.field("frame", "bits") == [48, 48]
    assert bench.types("dout") == ["th20", "sleep", "wake"]


def test_leds_miss_what_comes_too_soon_after_waking():
    def answers(gap):
        return Gen2(do("sleep"), do("wake", gap=gap), do("readback")).field("readback", "count")

    assert (answers("500 us"), answers("1 ms")) == ([0], [2])


def test_without_a_wake_pulse_the_first_bit_wakes():
    bench = Gen2(do("sleep"), pixels(fill="red"))
    assert bench.types()[-3:] == ["wake", "frame", "reset"]
    assert bench.field("frame", "bits") == [48, 47]
