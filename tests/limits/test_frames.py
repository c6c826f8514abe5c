"""The lows in and between frames, the delay to DOUT, and the number of LEDs."""

from collections import namedtuple

import pytest

from waves import US, Wave

SAMPLE = 5

# `latch` is the reset on which the dies still latch: a shorter one is an error, not a warning.
Sheet = namedtuple("Sheet", "word_bytes frame_end latch reset longest_delay")
SHEETS = {
    "sk6812": Sheet(3, 44 * US, 55 * US, 80 * US, 500),
    "sk6812rgbw": Sheet(4, 44 * US, 55 * US, 80 * US, 500),
    "sk6812mini": Sheet(3, 44 * US, 64 * US, 80 * US, 500),
    "sk6812-ws-rv": Sheet(3, 44 * US, 64 * US, 200 * US, None),
    "sk6812-ec3210r": Sheet(3, 44 * US, 64 * US, 200 * US, None),
    "skc6812rgbx": Sheet(4, 44 * US, 64 * US, 200 * US, None),
    "sk6112": Sheet(3, 100 * US, 200 * US, 200 * US, 80),
    "sk6105": Sheet(3, 100 * US, 200 * US, 200 * US, 80),
}
LIT = bytes.fromhex("35c96a 93a65c 59b2d4 c63a95 6cd3a1 a95e27 4b8d72 d1e48b")


def driver(part, lead=300 * US):
    return Wave(lead, (300, 900, 600, 600) if part == "sk6812mini" else (300, 900, 900, 300))


def words(part, count):
    return LIT[: count * SHEETS[part].word_bytes]


def two_bursts(part, low):
    return driver(part).frame(words(part, 2), low).frame(words(part, 2))


@pytest.mark.parametrize("part", SHEETS)
def test_reset(capture, part):
    sheet = SHEETS[part]
    assert capture(part, two_bursts(part, sheet.reset)).problems == set()
    severity = "warning" if sheet.latch < sheet.reset else "error"
    short = capture(part, two_bursts(part, sheet.reset - SAMPLE))
    assert short.problems == {("short-reset", severity)}


@pytest.mark.parametrize(
    "part", [part for part, sheet in SHEETS.items() if sheet.latch < sheet.reset]
)
def test_a_reset_that_the_dies_miss_is_an_error(capture, part):
    latch = SHEETS[part].latch
    assert capture(part, two_bursts(part, latch)).problems == {("short-reset", "warning")}
    assert capture(part, two_bursts(part, latch - SAMPLE)).problems == {("short-reset", "error")}


@pytest.mark.parametrize("part", SHEETS)
def test_frame_end(capture, part):
    ended = capture(part, two_bursts(part, SHEETS[part].frame_end))
    assert [len(frame.pixels) for frame in ended.events("frame")] == [2, 2]
    assert ended.problems == {("short-reset", "error")}
    stalled = capture(part, two_bursts(part, SHEETS[part].frame_end - SAMPLE))
    assert [len(frame.pixels) for frame in stalled.events("frame")] == [4]
    # From 44 us up, a low between equal pieces is meant as a reset.
    assert stalled.problems == {
        ("short-reset" if SHEETS[part].frame_end > 44 * US else "stall", "error")
    }


@pytest.mark.parametrize("part", SHEETS)
def test_a_low_over_20_us_is_a_stall(capture, part):
    paused = capture(part, two_bursts(part, 20 * US))
    assert "stall" not in paused.codes and paused.result.passed
    assert capture(part, two_bursts(part, 20 * US + SAMPLE)).problems == {("stall", "error")}


@pytest.mark.parametrize("part", [part for part, sheet in SHEETS.items() if sheet.longest_delay])
@pytest.mark.parametrize("hops", [1, 2])
def test_delay_to_dout(capture, part, hops):
    sheet = SHEETS[part]

    def problems(delay):
        din = driver(part).frame(words(part, 4))
        start = din.time_of(hops * 8 * sheet.word_bytes) + delay
        dout = driver(part, start).frame(words(part, 4)[hops * sheet.word_bytes :], 200 * US)
        return capture(part, din, dout).problems

    assert problems(hops * sheet.longest_delay) == set()
    assert problems(hops * sheet.longest_delay + SAMPLE) == {("timing", "warning")}


@pytest.mark.parametrize("part", ["sk6812", "sk6812rgbw", "sk6112"])
@pytest.mark.parametrize(
    ("sent", "problems"),
    [(4, {("frame-length", "error")}), (5, set()), (6, {("frame-length", "error")})],
    ids=["one-too-few", "right", "one-lit-too-many"],
)
def test_leds(capture, part, sent, problems):
    data = words(part, sent)
    judged = capture(part, driver(part).frame(data).frame(data), leds=5)
    assert judged.problems == problems
    assert judged.result.verdict == ("fail" if problems else "pass")
