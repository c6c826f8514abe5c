"""Each mistake of an SK6112 controller is named as the one cause, and a sound one passes."""

import pickle
import random
from copy import deepcopy

import pytest

import ledprobe
from ledprobe.generate import parse_scenario, write_scenario
from outcomes import faults, judge
from scenarios import toml
from sk6112.engine import kinds, timing
from sk6812.engine.custom_timing import EXCHANGE_NAMES
from waves import REAL, US, Wave

ENUMERATE, START_UP = {"do": "enumerate"}, {"do": "startup"}
LIT = "35c96a"


def read(to=None):
    return {"do": "readback"} | ({} if to is None else {"to": to})


def show(to=None, **more):
    return {"do": "pixels", "pattern": "random", **more} | ({} if to is None else {"to": to})


SET_UP = {"do": "setup", "to": 1, "readback_mode": "id"}
USUAL = [ENUMERATE, read(1), read(2), SET_UP, read(1), show(1), show(2), show(1), show(2)]
SLEEP = [START_UP, {"do": "sleep", "to": 1, "gap": "1 ms"}, {"do": "wake"}, show(1)]


def mistimed(**widths):
    return {"type": "command_timing", **{key: f"{us} us" for key, us in widths.items()}}


# The cause, what its sentences must say, the steps and the fault.
MISTAKES = [
    ("no-answer", "level shifter", USUAL, {"type": "no_answer"}),
    ("no-answer", "Set_ID 1", [{"do": "set_id", "id": 1}, show(1)], {"type": "no_answer"}),
    ("no-answer", "Th50", [read(), show()], {"type": "no_answer"}),
    ("pull-up", "pull-up", USUAL, {"type": "pull_up"}),
    ("pull-up", "Th50", [read(), show()], {"type": "pull_up"}),
    ("late-release", "too low", USUAL, {"type": "late_release", "delay": "65 us"}),
    ("late-release", "whole slot", [read(0), show()], {"type": "late_release", "delay": "70 us"}),
    ("late-release", "its first", [read(0), show()], {"type": "late_release", "delay": "24 us"}),
    ("late-release", "after Th50", [read(0)], {"type": "late_release", "delay": "200 us"}),
    ("talks-over", "160 µs", USUAL, {"type": "talks_over", "wait": "50 us"}),
    ("talks-over", "60 µs to begin", USUAL, {"type": "talks_over", "wait": "5 us"}),
    ("talks-over", "after a reply", USUAL, {"type": "talks_over", "wait": "220 us"}),
    ("command-timing", "Th20 is 8", USUAL, mistimed(th20=8)),
    ("command-timing", "Th20 is 70", USUAL, mistimed(th20=70)),
    ("command-timing", "sent as pixels", USUAL, mistimed(th20=40)),
    ("command-timing", "sent as pixels", USUAL, mistimed(th20=0)),
    ("command-timing", "after Th20", USUAL, mistimed(th20_reset=10)),
    ("command-timing", "after Th20", USUAL, mistimed(th20_reset=150)),
    ("command-timing", "last high is 30", USUAL, mistimed(th50_last=30)),
    ("command-timing", "low is 30", [read(), show()], mistimed(th50_low=30)),
    ("command-timing", "first high is 46", USUAL, mistimed(th50_first=46, th50_last=20)),
    ("command-timing", "high reset is 20", USUAL, mistimed(high_reset=20)),
    ("command-timing", "high reset is 80", USUAL, mistimed(high_reset=80)),
    ("command-timing", "no high reset", USUAL, mistimed(high_reset=0)),
    ("command-timing", "before a command is 50", USUAL, mistimed(command_low=50)),
    (
        "command-timing",
        "0.50 times",
        USUAL,
        mistimed(th20=10, th50_first=10, th50_low=5, th50_last=25, high_reset=20, command_low=5),
    ),
    ("command-byte", "0x02 for Clean_ID 0", USUAL, {"type": "command_byte", "order": "swapped"}),
    ("command-byte", "lowest bit first", USUAL, {"type": "command_byte", "order": "reversed"}),
    ("command-byte", "7 bits", USUAL, {"type": "command_byte", "bits": 7}),
    ("command-byte", "1 bit more", USUAL, {"type": "command_byte", "bits": 9}),
    ("command-byte", "16 bits more", USUAL, {"type": "command_byte", "bits": 24}),
    ("command-byte", "Set_ID 0", [{"do": "command", "byte": 0x10}, show(0)], None),
    ("no-listener", "IDs 1, 2", [START_UP, show(3)], None),
    ("no-listener", "Th50 goes to ID 3", [ENUMERATE, read(3)], None),
    ("no-listener", "setup goes to ID 3", [START_UP, SET_UP | {"to": 3}], None),
    ("no-listener", "no Specify_ID", [ENUMERATE, show()], None),
    ("setup-ignored", "after one Th50", [ENUMERATE, SET_UP, read(1)], None),
    ("replies-collide", "one at a time", [read(), show()], None),
    ("replies-collide", "one at a time", [ENUMERATE, read(0)], None),
    ("chain-broken", "after LED 2", USUAL, {"type": "chain_breaks", "led": 3}),
    ("chain-broken", "where 6 did", USUAL, {"type": "chain_breaks", "led": 0}),
    (
        "chain-broken",
        "after LED 2",
        [ENUMERATE, read(1), read(2)] * 2,
        {"type": "chain_breaks", "led": 3},
    ),
    ("sleep-data", "lit words", SLEEP, {"type": "sleep_data", "after": "lit_words"}),
    ("sleep-data", "every word", SLEEP, {"type": "sleep_data", "after": "every_word"}),
    ("interrupt", "4 bits", USUAL, {"type": "command_pause", "command": 11, "width": "50 us"}),
    ("interrupt", "pauses for", USUAL, {"type": "command_pause", "command": 1, "width": "300 us"}),
    ("interrupt", "splits", USUAL, {"type": "low", "frames": [2], "bit": 47, "width": "260 us"}),
    ("no-reset", "no reset", [START_UP, show(1), show(1, gap="0 us"), show()], None),
    ("duplicate-id", "ID 1", [ENUMERATE, read(1), show(1)], {"type": "duplicate_id"}),
]  # fmt: skip


def bench(folder, steps, *faults, strips=2):
    """Strips with different clocks."""
    chains = [{"leds": 6, "clock_error": -6}, {"leds": 9, "clock_error": 7}]
    text = toml(
        part="sk6112",
        clock_ppm=150,
        strip=[chain | {"ack_delay": ["10 us", "40 us"]} for chain in chains[:strips]],
        step=steps,
        fault=[{"type": "jitter", "amount": "2 ns"}, *filter(None, faults)],
    )
    write_scenario(parse_scenario(text, "bench"), folder / "bench.sr")
    return folder / "bench.sr"


@pytest.mark.parametrize(
    ("cause", "says", "steps", "fault"), MISTAKES, ids=[" ".join(row[:2]) for row in MISTAKES]
)
def test_a_mistake_is_the_one_cause(cause, says, steps, fault, tmp_path):
    path = bench(tmp_path, steps, fault, strips=1 if steps[0] == read(0) else 2)
    result = ledprobe.verify(path)
    assert (result.verdict, [found.id for found in result.causes]) == ("fail", [cause]), str(result)
    assert says in " ".join(getattr(result.causes[0], it) for it in ("summary", "effect", "cure"))


def test_two_mistakes_are_two_causes(tmp_path):
    path = bench(
        tmp_path,
        [*USUAL, *SLEEP[1:]],
        {"type": "chain_breaks", "led": 3},
        {"type": "sleep_data", "after": "lit_words"},
    )
    assert [cause.id for cause in ledprobe.verify(path).causes] == ["chain-broken", "sleep-data"]


@pytest.mark.parametrize("held_us", [8, 20, 40, 70])
def test_a_bit_that_is_held_high_in_mid_frame_is_no_command(held_us, tmp_path):
    wave = Wave().command(0x40).frame(LIT * 8).frame(LIT * 8).frame(LIT * 8)
    wave.pulses[9 + 192 + 49][0] = held_us * US
    assert [cause.id for cause in judge(tmp_path, wave, sampling=REAL).causes] == ["interrupt"]


def test_a_pull_up_lists_no_strips(tmp_path):
    decoding = ledprobe.decode(bench(tmp_path, [START_UP], {"type": "pull_up"}))
    assert not any(getattr(event, "pulses", ()) for event in decoding)
    assert decoding.strips == []


@pytest.mark.parametrize(("delay", "set_ids"), [(7, 2), (12, 15)])
def test_a_pull_up_as_long_as_an_acknowledgement_shows_by_never_varying(delay, set_ids, tmp_path):
    def verdict(count):
        wave = Wave().command(0x20)
        for id in range(1, count + 1):
            wave.command(0x10 + id, delay * US).pulse(78 * US, 300 * US)
        result = judge(tmp_path, wave, sampling=REAL)
        return [cause.id for cause in result.causes], len(result.channels[0].strips)

    assert verdict(set_ids - 1) == ([], set_ids - 1)
    assert verdict(set_ids) == (["pull-up"], 0)


@pytest.mark.parametrize("seed", range(25))
def test_no_stretch_of_a_sound_conversation_fails(seed, tmp_path):
    chance, steps = random.Random(seed), [*USUAL, *SLEEP[1:], START_UP, show(2)]
    start = chance.randrange(22_000)
    cut = {"type": "cut", "start": f"{start} us", "end": f"{start + chance.randrange(50, 3000)} us"}
    result = ledprobe.verify(bench(tmp_path, steps, cut), part="sk6112", din="DIN")
    assert result.verdict != "fail", str(result)


@pytest.mark.parametrize("seed", range(20))
def test_leds_with_clocks_of_their_own_are_no_fault(seed, tmp_path):
    chance, wave = random.Random(seed), Wave().pulse(20 * US, 10 * US).pulse(50 * US, 20 * US)
    for _ in range(chance.choice([3, 4, 5, 60])):
        pace = chance.uniform(0.85, 1.15)
        wave.pulse(round(20 * US * pace), round(60 * US * pace))
    assert faults(judge(tmp_path, wave.low(300 * US), sampling=REAL)) == []


@pytest.mark.parametrize(
    ("rises_us", "falls_us", "cause"),
    [
        ((50, 50), (90, 100), "late-release"),
        ((50, 58), (100, 100), "talks-over"),
        ((35, 35), (105, 93), "late-release"),
        ((20, 20), (97, 120), "duplicate-id"),
    ],
)
def test_the_edge_that_keeps_its_time_is_the_controllers(rises_us, falls_us, cause, tmp_path):
    wave = Wave()
    for byte, rise, fall in zip((0x11, 0x31), rises_us, falls_us, strict=True):
        wave.command(byte, rise * US).pulse((fall - rise) * US, 300 * US)
    assert [found.id for found in judge(tmp_path, wave, sampling=REAL).causes] == [cause]


@pytest.mark.parametrize(
    ("leds", "unlocked", "verdict"),
    [(2, False, "inconclusive"), (11, True, "pass"), (12, True, "fail")],
)
def test_a_fixed_id_of_only_zeros_may_be_5_ma(leds, unlocked, verdict, tmp_path):
    wave = Wave().readback(*[10] * leds) if unlocked else Wave().frame(LIT * leds)
    wave.setup("df3f1f" * leds).readback(*[10] * leds)
    assert judge(tmp_path, wave, sampling=REAL).verdict == verdict


@pytest.mark.parametrize(
    ("leds", "is_enumerated", "verdict"),
    [(3, True, "inconclusive"), (5, False, "pass"), (6, False, "inconclusive")],
)
def test_a_strip_may_have_had_its_th50_before_the_capture(leds, is_enumerated, verdict, tmp_path):
    wave = Wave().acked(0x11) if is_enumerated else Wave()
    wave.command(0x41).setup("df3f1f" * leds).command(0x41).readback(*[10] * leds)
    assert judge(tmp_path, wave, sampling=REAL).verdict == verdict


@pytest.mark.parametrize("high_us", [20, 42, 50, 70])
@pytest.mark.parametrize("frames_before", [0, 1])
def test_half_of_th50_does_not_pass(high_us, frames_before, tmp_path):
    wave = Wave().frame(LIT * 8) if frames_before else Wave()
    wave.pulse(high_us * US, 4000 * US)
    if not frames_before:
        wave.frame(LIT * 8)
    result = judge(tmp_path, wave, sampling=REAL, part="sk6112")
    assert not result.passed and [cause.id for cause in result.causes] == ["command-timing"]


@pytest.mark.parametrize(
    "wave",
    [
        Wave().pulse(5 * US, 2000 * US).frame(LIT),
        Wave().pulse(50 * US, 2000 * US).readback(20).frame(LIT),
        Wave().frame(LIT, US).pulse(40 * US, 2000 * US).frame(LIT),
        Wave().frame(LIT).pulse(40 * US, 50 * US).frame(LIT),
        Wave().frame(LIT).pulse(20 * US, 1000 * US),
    ],
    ids=["short wake", "wake and Th50", "ends a frame", "leads a frame", "cut after Th20"],
)
def test_a_single_pulse_with_a_purpose_passes(wave, tmp_path):
    assert judge(tmp_path, wave, sampling=REAL, part="sk6112").passed


@pytest.mark.parametrize(
    ("specify", "cause"), [(0x14, "command-byte"), (0x41, "no-listener")], ids=["swapped", "not"]
)
def test_swapped_nibbles_that_all_spell_commands(specify, cause, tmp_path):
    wave = Wave().acked(0x11).command(0x21).command(specify).frame(LIT * 8)
    assert [found.id for found in judge(tmp_path, wave, sampling=REAL).causes] == [cause]


@pytest.mark.parametrize("slower", [2, 8])
def test_a_clock_that_slows_bits_and_delays_alike(slower, tmp_path):
    wave = Wave().command(0x20).command(0x11).command(0x41, 950).frame(LIT * 8).frame(LIT * 8)
    wave.pulses = [[high * slower, low * slower] for high, low in wave.pulses]
    result = judge(tmp_path, wave, sampling=REAL, part="sk6112")
    assert (result.verdict, [cause.id for cause in result.causes]) == ("fail", ["clock"])


@pytest.mark.parametrize("widths_us", [(50, 10, 20), (20, 30, 50), (10, 10, 50), (40, 20, 100)])
def test_a_mistimed_th50_alone_shows_a_gen2_line(widths_us, tmp_path):
    first, low, last = (us * US for us in widths_us)
    result = judge(tmp_path, Wave().pulse(first, low).pulse(last, 500 * US), sampling=REAL)
    assert (result.verdict, result.causes[0].id) == ("fail", "command-timing")


def test_an_enumeration_alone_passes(tmp_path):
    assert ledprobe.verify(bench(tmp_path, [ENUMERATE])).passed


@pytest.mark.parametrize(
    ("step", "code"),
    [(SET_UP | {"leds": 20}, "setup-length"), (show(1, leds=3), "frame-length")],
    ids=["more setup words", "a short frame"],
)
def test_only_a_warning(step, code, tmp_path):
    result = ledprobe.verify(bench(tmp_path, [START_UP, show(1), step, show(1)]))
    assert result.passed and faults(result) == [("warning", code)]


def test_th20_straight_after_a_frame_is_only_a_warning(tmp_path):
    result = judge(tmp_path, Wave().readback(20).data(LIT).setup("df1f1f"), sampling=REAL)
    assert result.passed and faults(result) == [("warning", "timing")]


def test_data_without_specify_id_is_open_if_the_enumeration_has_no_end(tmp_path):
    result = judge(tmp_path, Wave().command(0x20).acked(0x11).frame(LIT), sampling=REAL)
    assert (result.verdict, result.causes[0].id) == ("inconclusive", "no-listener")


def test_a_fade_may_pass_through_the_colour_of_a_setup_word(tmp_path):
    def verdict(before):
        return judge(tmp_path, Wave().command(0x40).frame(before).frame("df1f1f")).verdict

    assert (verdict("d82026"), verdict(LIT)) == ("pass", "fail")


def test_other_strips_take_commands_while_one_wakes(tmp_path):
    def codes(to):
        steps = [START_UP, {"do": "sleep", "to": 1}, show(to)]
        return [code for _, code in faults(ledprobe.verify(bench(tmp_path, steps)))]

    assert (codes(2), codes(1)) == ([], ["early-after-wake"])


def test_the_timing_table_has_every_long_pulse_with_its_margin(tmp_path):
    rows = {row.name: row for row in ledprobe.verify(bench(tmp_path, USUAL)).timing}
    assert list(rows)[-len(timing.WIDTHS) :] == [width.row for width in timing.WIDTHS]
    assert rows["high reset"].margin == pytest.approx(8e-6, abs=1e-7)
    assert rows["ack"].minimum == pytest.approx(0.94 * 77e-6, abs=1e-7)
    alone = judge(tmp_path, Wave().readback(20, 26)).timing
    assert [row.name for row in alone if row.status == "outside"] == ["reply 20"]


def test_timing_takes_the_pulses_that_the_controller_drives(tmp_path):
    assert tuple(width.option for width in timing.CONTROLLER_WIDTHS) == EXCHANGE_NAMES
    wave = Wave().pulse(26 * US, 10 * US).frame("40").frame(LIT)
    assert judge(tmp_path, wave).verdict == "fail"
    result = judge(tmp_path, wave, timing="high-reset=25-45")
    assert result.passed and result.timing[-2].limit_min == 25e-6
    assert judge(tmp_path, Wave().readback(20), timing="th50-low=11-12").verdict == "fail"
    with pytest.raises(ledprobe.LedprobeError, match="th20 must be a range"):
        judge(tmp_path, wave, timing="th20=20")


def test_older_dies_fail_only_on_what_they_would_show(tmp_path):
    def outcome(wave):
        dies = judge(tmp_path, wave, sampling=REAL).dies
        return next(die.outcome for die in dies if die.id == "ws2812e")

    def after_their_own_frame():
        return Wave().data(LIT * 4).command(0x41, 950).frame(LIT * 2)

    assert outcome(Wave().command(0x20).acked(0x11)) == outcome(after_their_own_frame()) == "works"
    assert outcome(after_their_own_frame().command(0x41, 950).frame(LIT * 2)) == "fails"


def test_a_kind_keeps_its_identity_in_another_process():
    assert (
        pickle.loads(pickle.dumps(kinds.PULLED_UP)) is deepcopy(kinds.PULLED_UP) is kinds.PULLED_UP
    )
