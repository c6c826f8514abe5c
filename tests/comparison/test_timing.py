"""Widths, pauses, resets and the level at rest, with each limit from both sides."""

import random

import pytest

from waves import MHZ, US, Wave, repeated

DATA = random.Random(1).randbytes(30)
USUAL = (313, 937, 813, 437)


def driven(timing=USUAL, reset=300 * US, data=DATA):
    return repeated(data, 5, timing, reset)


def with_pulse(high=None, low=None, bit=100, frames=(2,), reset=5000 * US):
    """Changes one pulse in some of the frames."""
    wave = driven(reset=reset)
    for frame in frames:
        pulse = wave.pulses[frame * 8 * len(DATA) + bit]
        pulse[:] = high or pulse[0], low or pulse[1]
    return wave


def suspects(comparison):
    return {die.id for die in comparison.suspects if die.is_sure}


def test_longer_zeros_come_first_and_name_the_die_that_minds(compared):
    comparison = compared(driven(), driven((417, 833, 863, 387)))
    zeros = comparison.differences[0]
    assert [found.name for found in comparison.differences] == ["T0H", "T1H", "T0L", "T1L"]
    assert zeros.second - zeros.first == pytest.approx(104e-9, abs=zeros.error)
    assert zeros.error < 25e-9
    assert "zeros are 10" in zeros.message and zeros.message.endswith(" ns longer.")
    assert suspects(comparison) == {"ws2812d-f5"}


def test_shorter_ones_come_before_zeros_that_gain_margin(compared):
    comparison = compared(driven(), driven((230, 1020, 580, 670)))
    assert [found.name for found in comparison.differences[:2]] == ["T1H", "T0H"]
    assert suspects(comparison) == {"sk6112", "ws2812b-2014", "pl9823"}


def test_a_high_that_leaves_the_limits_comes_before_one_that_only_loses_margin(names):
    working, failing = driven((500, 2000, 1150, 1350)), driven((600, 1900, 1700, 800))
    assert names(working, failing, part="ws2811-400")[:2] == ["T1H", "T0H"]


@pytest.mark.parametrize(("change", "found"), [(4, []), (40, ["T0H", "T0L"])])
def test_a_width_must_differ_by_more_than_can_be_resolved(names, change, found):
    assert names(driven(), driven((313 + change, 937 - change, 813, 437))) == found


@pytest.mark.parametrize(("rate", "found"), [(6_100_000, []), (200 * MHZ, ["T0H", "T0L"])])
def test_a_faster_analyzer_resolves_more(names, captured, rate, found):
    waves = driven(), driven((343, 907, 813, 437))
    assert names(*(captured(wave, rate=rate) for wave in waves)) == found


@pytest.mark.parametrize(("factor", "differs"), [(1.005, False), (1.03, True)])
def test_an_oscillator_may_drift(names, captured, factor, differs):
    waves = driven(), driven([width * factor for width in USUAL])
    assert ("T1H" in names(*(captured(wave, rate=500 * MHZ) for wave in waves))) == differs


@pytest.mark.parametrize(
    ("high", "found"), [(813 + 120, []), (813 + 300, ["T1H"]), (6000, ["T1H"])]
)
def test_one_stretched_high(compared, high, found):
    bit = f"{int.from_bytes(DATA, 'big'):0240b}".index("1", 100)
    for order in 1, -1:
        differences = compared(*[with_pulse(), with_pulse(high, bit=bit)][::order]).differences
        widths = [each for each in differences if each.name != "finding"]
        assert [each.name for each in widths] == found
        for each in widths:
            assert [each.first, each.second][::order][1] == pytest.approx(high / 1e9, abs=45e-9)


def test_zeros_that_read_as_ones_are_not_taken_for_shorter_ones(compared):
    first = compared(driven(), driven((1000, 2300, 2000, 1300))).differences[0]
    assert first.name == "T0H" and first.second == pytest.approx(1e-6, abs=25e-9)


def test_a_far_too_fast_clock_is_not_taken_for_long_zeros(compared):
    found = compared(driven(), driven([width * 0.24 for width in USUAL])).differences
    assert found and not any("read as ones" in each.message for each in found)


def test_a_white_frame_is_not_taken_for_long_zeros(compared):
    comparison = compared(driven(), driven(data=b"\xff" * 30))
    assert [found.name for found in comparison.differences] == ["colours"]
    assert "zeros are too long" in comparison.differences[0].message
    assert [gap.what for gap in comparison.not_compared] == ["T0H"]


@pytest.mark.parametrize(
    ("pause_us", "latching"),
    [
        (3, set()),
        (12, {"ws2812b-2014"}),
        (30, {"ws2812b-2014", "pl9823"}),
        (70, {"ws2812b-2014", "pl9823", "sk6812-gen1", "sk6812-gen3", "tx1812"}),
    ],
)
@pytest.mark.parametrize("frames", [(2,), range(5)], ids=["once", "always"])
@pytest.mark.parametrize("bit", [100, 95, 119], ids=["in a word", "between words", "halfway"])
def test_a_pause_is_a_pause_even_where_it_cuts_the_frame(compared, pause_us, latching, frames, bit):
    comparison = compared(with_pulse(), with_pulse(low=pause_us * US, bit=bit, frames=frames))
    [pause] = comparison.differences
    assert (pause.name, pause.second) == ("pause", pytest.approx(pause_us / 1e6, abs=60e-9))
    assert suspects(comparison) == latching


@pytest.mark.parametrize(
    ("working", "failing", "found"),
    [(21, 40, []), (21, 43, ["pause"]), (8, 9.5, []), (8, 11, ["pause"])],
)
def test_pauses_differ_by_twice_or_across_a_latch_time(names, working, failing, found):
    assert names(with_pulse(low=working * US), with_pulse(low=failing * US)) == found


@pytest.mark.parametrize(
    ("working", "failing", "differs"),
    [
        (300, 285, False),
        (300, 260, True),
        (80, 300, True),
        (16000, 500, False),
        (16000, 470, True),
    ],
)
def test_resets(compared, working, failing, differs):
    found = compared(driven(reset=working * US), driven(reset=failing * US)).differences
    values = pytest.approx([working / 1e6, failing / 1e6], rel=0.002)
    assert [(each.name, [each.first, each.second]) for each in found] == (
        [("reset", values)] * differs
    )


def test_a_short_reset_names_the_dies_that_miss_it(compared):
    comparison = compared(driven(), driven(reset=100 * US))
    assert suspects(comparison) == {"sk6112", "ws2812b-v5", "ws2812e", "ws2812d-f5"}


@pytest.mark.parametrize("last_low", [30, 300], ids=["cut", "ended"])
def test_a_reset_that_is_too_short_to_end_a_frame_is_still_a_reset(compared, last_low):
    comparison = compared(driven(), driven(reset=30 * US).low(last_low * US))
    first = comparison.differences[0]
    assert (first.name, first.second) == ("reset", pytest.approx(30e-6, rel=0.01))
    assert comparison.suspects != []


def test_a_longer_strip_with_a_pause_is_not_one_led_with_short_resets(names):
    one_led = driven(reset=5000 * US, data=DATA[:3])
    assert names(one_led, with_pulse(low=12 * US)) == ["pause", "leds"]


def test_one_frame_does_not_show_a_reset(compared):
    comparison = compared(driven(), Wave(timing=USUAL).frame(DATA, 100 * US))
    assert not comparison.differences
    assert [gap.what for gap in comparison.not_compared] == ["the reset"]


@pytest.mark.parametrize(("reset_us", "found"), [(280, []), (100, ["reset"])])
def test_a_driver_that_stops_shows_a_long_reset_only_if_that_matters(names, reset_us, found):
    assert names(Wave(timing=USUAL).frame(DATA, 900 * US), driven(reset=reset_us * US)) == found


def test_an_inverted_line_rests_high(compared, captured):
    first = compared(driven(), captured(driven(), invert=True)).differences[0]
    assert (first.name, first.first, first.second) == ("rest", "low", "high")
    assert "inverted" in first.message


def test_a_line_that_goes_high_between_frames_rests_high(compared):
    wave = Wave(timing=USUAL)
    for _ in range(5):
        wave.frame(DATA).pulse(3000 * US, 300 * US)
    first = compared(driven(), wave).differences[0]
    assert (first.name, first.second) == ("rest", "high") and "inverted" not in first.message


def test_an_error_of_one_capture_is_not_hidden_by_a_harmless_difference(compared):
    glitched = driven()
    high, low = glitched.pulses[100]
    glitched.pulses[100:101] = [[high, 200], [60, low - 260]]
    found = compared(driven(reset=150 * US), glitched).differences
    assert (found[0].name, found[0].first, found[0].second) == ("finding", None, "glitch")
    assert found[-1].name == "reset"
