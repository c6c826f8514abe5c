"""How the measured dies would fare. The figures are typed from the measurements."""

import re

import pytest

import ledprobe
from outcomes import RAINBOW, dies, faults, judge, only
from waves import DRIVERS, MHZ, US, Wave, repeated

# Reads 0 up to, reads 1 from, and latches after.
MEASURED = {
    "sk6812-gen1": (458, 500, 44),
    "sk6812-gen3": (458, 500, 64),
    "sk6112": (458, 625, 204),
    "ws2812b-v5": (479, 542, 238),
    "ws2812b-2014": (563, 625, 10),
    "ws2812e": (458, 500, 244),
    "ws2812d-f5": (396, 479, 122),
    "tx1812": (438, 500, 60),
    "pl9823": (600, 625, 14),
}
FINE = {"rate": 200 * MHZ, "jitter": 1}
SHORT = RAINBOW[:15]


def outcome(folder, die, wave, **options):
    result = judge(folder, wave, sampling=FINE, part="sk6812", **options)
    return next(entry.outcome for entry in result.dies if entry.id == die)


@pytest.mark.parametrize("die", MEASURED)
def test_each_threshold_and_latch_time_from_both_sides(die, tmp_path):
    zero, one, latch = MEASURED[die]

    def with_highs(t0h, t1h):
        return outcome(tmp_path, die, repeated(SHORT, 2, (t0h, 1500 - t0h, t1h, 1500 - t1h)))

    assert [with_highs(zero + step, 1100) for step in (-12, 12)] == ["works", "fails"]
    assert [with_highs(250, one + step) for step in (-12, 12)] == ["fails", "works"]
    if latch > 44:
        resets = [repeated(SHORT, 2, reset=latch * US + step) for step in (-100, 100)]
        assert [outcome(tmp_path, die, wave) for wave in resets] == ["fails", "works"]

    def with_gap(length):
        wave = repeated(SHORT, 3)
        wave.pulses[150][1] = length
        return outcome(tmp_path, die, wave)

    gaps = (latch * US // 2 - 100, latch * US // 2 + 100, latch * US - 100, latch * US + 100)
    assert [with_gap(gap) for gap in gaps] == ["works", "risk", "risk", "fails"]


def test_a_width_that_the_rate_cannot_place_is_a_risk(tmp_path):
    sampling = {"rate": 12 * MHZ, "ppm": 0, "jitter": 0}
    result = judge(tmp_path, repeated(SHORT, 2, (417, 833, 833, 417)), sampling=sampling)
    assert "ws2812d-f5" in dies(result, "risk") and "pl9823" in dies(result, "works")


@pytest.mark.parametrize(
    ("every", "rhythm"), [(128, "every 128 bits"), (24, "every 24 bits"), (1, "after every bit")]
)
def test_the_longest_gap_and_its_rhythm_are_named(every, rhythm, tmp_path):
    wave = Wave()
    for _ in range(3):
        wave.frame(RAINBOW)
        for pulse in wave.pulses[-480 + every - 1 : -1 : every]:
            pulse[1] += 5 * US
    result = judge(tmp_path, wave)
    assert result.passed and dies(result, "risk") == {"ws2812b-2014"}
    assert re.search(rf"5\.9\d µs \({rhythm}\)", " ".join(str(result).split()))


@pytest.mark.parametrize("mhz", [24, 100])
def test_zeros_of_500_ns_suit_only_the_old_ws2812b(mhz, tmp_path):
    wave, sampling = repeated(RAINBOW, timing=(500, 750, 750, 500)), {"rate": mhz * MHZ}
    for part in ("ws2812b", "ws2812b-v5"):
        assert judge(tmp_path, wave, sampling=sampling, part=part).reason == "marginal-bit"
    assert judge(tmp_path, wave, sampling=sampling, part="ws2812b-2014").passed


@pytest.mark.parametrize(
    ("reset", "found"), [(50, ["error"]), (243, ["error"]), (245, ["warning"]), (281, [])]
)
def test_ws2812b_needs_the_reset_of_todays_die(reset, found, tmp_path):
    wave = repeated(SHORT, timing=(350, 900, 700, 550), reset=reset * US)
    assert [severity for severity, _ in faults(judge(tmp_path, wave, part="ws2812b"))] == found
    assert judge(tmp_path, wave, part="ws2812b-2014", strict=True).passed


def test_what_fails_only_the_old_ws2812b_is_a_warning(tmp_path):
    short_ones = repeated(RAINBOW * 3, timing=DRIVERS["esp-idf"][:4])
    assert faults(judge(tmp_path, short_ones, part="ws2812b")) == [("warning", "marginal-bit")]
    assert not faults(judge(tmp_path, short_ones, part="ws2812b-v5"))
    assert judge(tmp_path, short_ones, part="ws2812b-2014").verdict == "fail"


@pytest.mark.parametrize("index", [130, 143], ids=["in a word", "between words"])
@pytest.mark.parametrize(
    ("pause", "today", "old"),
    [
        (9, [], []),
        (12, ["warning"], ["error"]),
        (19.9, ["warning"], ["error"]),
        (20.1, ["error"], ["error"]),
        (63, ["error"], ["error"]),
        (65, ["error"], ["error"]),
        (245, ["error"], ["error"]),
    ],
)
def test_a_pause_on_each_ws2812b(pause, today, old, index, tmp_path):
    wave = repeated(RAINBOW, timing=(350, 900, 700, 550), reset=1000 * US)
    wave.pulses[480 + index][1] = pause * US
    for part, expected in (("ws2812b", today), ("ws2812b-2014", old)):
        result = judge(tmp_path, wave, part=part)
        assert [severity for severity, code in faults(result) if code != "timing"][:1] == expected


def test_the_record_and_the_text_have_every_die(tmp_path):
    result = judge(tmp_path, repeated(RAINBOW, reset=100 * US))
    record = result.records()[-1]
    assert [die["id"] for die in record["dies"]] == list(MEASURED)
    assert all(bool(die["reason"]) == (die["outcome"] != "works") for die in record["dies"])
    assert all(die in str(result) for die in MEASURED)
    assert result.passed and dies(result, "fails") == {
        "sk6112",
        "ws2812b-v5",
        "ws2812e",
        "ws2812d-f5",
    }


def test_a_width_never_prints_like_the_limit_that_it_breaks():
    wave = repeated(SHORT, timing=(300, 898, 800, 398))
    _, edges, length = wave.sampled(10**9)
    trace = ledprobe.Edges(
        [(0, 0), *((time, ~at & 1) for at, time in enumerate(edges))], end=length
    )
    result = ledprobe.verify(trace, part="sk6112")
    assert only(result, "timing").what == "period is 1.198 µs, the limit is 1.2 µs or more"
    assert not re.search(r"THz|resolution of 0 ", str(result))


def test_odd_highs_of_one_width_may_be_meant_as_either_value(tmp_path):
    wave = repeated(b"\x55" * 60)
    wave.pulses[100][0] = wave.pulses[201][0] = 500
    assert {die.outcome for die in judge(tmp_path, wave).dies} == {"fails"}


@pytest.mark.parametrize(("leds", "is_listed"), [(20, True), (21, False)])
def test_no_die_is_said_to_work_beside_a_fault_that_fails_them_all(leds, is_listed, tmp_path):
    result = judge(tmp_path, repeated(RAINBOW), leds=leds)
    assert (result.passed, "would work" in str(result)) == (is_listed, is_listed)
