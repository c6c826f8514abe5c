"""What the modelled LEDs show follows from the pulses and the die."""

import pytest

from generate.bench import Bench, do, pixels
from ledprobe.generate import shown_colours

OFF, RED, GREEN, BLUE = "#000000", "#ff0000", "#00ff00", "#0000ff"


def frames(*steps, **keys):
    return shown_colours(Bench(*steps, **keys).scenario)


@pytest.mark.parametrize(
    ("die", "width", "first", "marginal"),
    [
        ("sk6812-gen1", 458, OFF, False),
        ("sk6812-gen1", 459, OFF, True),
        ("sk6812-gen1", 499, "#008000", True),
        ("sk6812-gen1", 500, "#008000", False),
        ("ws2812b-2014", 563, OFF, False),
    ],
)
def test_a_stretched_zero(die, width, first, marginal):
    fault = {"type": "high", "frames": [0], "bit": 0, "width": f"{width} ns"}
    struck, after = frames(pixels(fill="off", repeat=2), die=die, fault=fault)
    assert struck[2:] == (0, [OFF, OFF], [first, OFF], marginal)
    assert after[2:] == (1, [OFF, OFF], [OFF, OFF], False)


@pytest.mark.parametrize(
    ("fault", "shown"),
    [
        ({"type": "low", "bit": 23, "width": "43999 ns"}, [RED, GREEN, BLUE]),
        ({"type": "low", "bit": 23, "width": "44 us"}, [GREEN, BLUE, OFF]),
        # One more zero after the first bit: 00ff00 ff0000 0000ff becomes 007f80 7f8000 00007f.
        ({"type": "glitch", "bit": 0, "width": "30 ns"}, ["#7f0080", "#807f00", "#00007f"]),
        ({"type": "repeat_bits", "led": 1, "count": 24}, [RED, GREEN, GREEN]),
        ({"type": "drop_bits", "led": 1, "count": 8}, [RED, OFF, OFF]),
        ({"type": "order", "order": "GRBW"}, [RED, RED, OFF]),
        ({"type": "inverted"}, [OFF, OFF, OFF]),
        ({"type": "inverted_probes"}, [RED, GREEN, BLUE]),
        ({"type": "dead_led", "led": 2}, [RED, GREEN, OFF]),
    ],
)
def test_faults(fault, shown):
    (frame,) = frames(pixels(RED, GREEN, BLUE), leds=3, fault=fault)
    assert (frame.meant, frame.shown) == ([RED, GREEN, BLUE], shown)


@pytest.mark.parametrize(("reset", "shown"), [(63, [[OFF], [RED]]), (64, [[RED], [BLUE]])])
def test_a_frame_shows_only_once_it_latches(reset, shown):
    steps = pixels(RED, gap=f"{reset} us"), pixels(BLUE)
    assert [frame.shown for frame in frames(*steps, leds=1, die="sk6812-gen3")] == shown


@pytest.mark.parametrize(("gap", "shown"), [("5 us", "#7f8080"), ("80 us", RED)])
def test_a_stray_pulse_shifts_the_frame_unless_a_reset_follows(gap, shown):
    (frame,) = frames(do("pulse", length="900 ns", gap=gap), pixels(RED), leds=1)
    assert frame.shown == [shown]


def test_a_short_frame_leaves_the_rest_and_a_long_one_runs_off_the_end():
    long, short = frames(pixels(RED, GREEN, BLUE), pixels(BLUE))
    assert (long.meant, long.shown) == ([RED, GREEN],) * 2
    assert (short.meant, short.shown) == ([BLUE, GREEN],) * 2


def test_each_addressed_strip_of_each_output_has_its_frame():
    steps = [do("enumerate"), pixels(fill=RED, to=2), do("setup", to=2), pixels(BLUE, to=0)]
    gen2 = {"part": "sk6112", "strip": [{"leds": 1}, {"leds": 2}], "step": steps}
    assert [(*frame[:3], frame.shown) for frame in frames(pixels(GREEN), output=[gen2, {}])] == [
        ("D0", 1, 0, [RED, RED]),
        ("D0", 0, 1, [BLUE]),
        ("D0", 1, 1, [BLUE, RED]),
        ("D1", 0, 0, [GREEN, OFF]),
    ]
