"""The verdict against what the generator's LEDs show, in both directions."""

import tempfile
from pathlib import Path

from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ledprobe
from ledprobe.generate import parse_scenario, shown_colours, write_scenario
from ledprobe.generate.drivers import DRIVERS
from scenarios import toml

FRAMES = 5
SK6812_DRIVERS = [
    "adafruit-avr",
    "esp-idf",
    "fastled",
    "neopixelbus",
    "pico",
    "spi-2.4mhz",
    "zephyr",
]
# The datasheets keep a margin to the measured dies, inside which either verdict is right.
MARGINAL_HIGH, MARGINAL_GAP_US, MARGINAL_RESET_US = (420, 580), (19, 46), (42, 57)


def outside(span, least, most):
    return st.integers(least, span[0]) | st.integers(span[1], most)


@st.composite
def benches(draw):
    leds = draw(st.integers(3, 12))
    content = draw(
        st.sampled_from(
            [
                {"pattern": "random"},
                {"pattern": "rainbow"},
                {"pattern": "chase"},
                {"fill": "#102030"},
                {"fill": "black"},
            ]
        )
    )
    return {
        "samplerate": draw(st.sampled_from(["16 MHz", "24 MHz", "50 MHz"])),
        "clock_ppm": draw(st.sampled_from([-400, -150, 80, 150, 2000])),
        "phase": draw(st.integers(0, 9)) / 10,
        "seed": draw(st.integers(0, 999)),
        "driver": {"name": draw(st.sampled_from(SK6812_DRIVERS)), "reset": "400 us"},
        "strip": [{"leds": leds}],
        "step": [{"do": "pixels", **content, "repeat": FRAMES}],
    }


@st.composite
def timing_faults(draw, bench):
    driver, leds = DRIVERS[bench["driver"]["name"]], bench["strip"][0]["leds"]
    # The last bit of a frame has no low to tell its value by.
    led, bit = divmod(draw(st.integers(1, 24 * leds - 2)), 24)
    frames = [draw(st.integers(0, FRAMES - 2))]
    place = {"frames": frames, "led": led, "bit": bit}
    kind = draw(
        st.sampled_from(["held", "held", "zeros", "ones", "pause", "reset", "clock", "bytes"])
    )
    if kind in ("held", "bytes"):
        extra = draw(
            outside((MARGINAL_HIGH[0] - driver.t0h, MARGINAL_HIGH[1] - driver.t0h), 1, 6000)
        )
        where = place if kind == "held" else {"bit": bit % 7 + 1, "every": 8}
        return {"type": "high", **where, "extra": f"{extra} ns"}
    if kind in ("zeros", "ones"):
        # A value that is sent as the other leaves no trace, so the two stay well apart.
        least, most = (
            (150, driver.t1h * 10 // 18) if kind == "zeros" else (driver.t0h * 18 // 10, 1000)
        )
        width = draw(st.integers(least, max(least, most)))
        assume(not MARGINAL_HIGH[0] < width < MARGINAL_HIGH[1])
        return {
            "type": "high",
            "value": int(kind == "ones"),
            "width": f"{width} ns",
            "keep": "period",
        }
    if kind == "pause":
        return {"type": "low", **place, "width": f"{draw(outside(MARGINAL_GAP_US, 2, 350))} us"}
    if kind == "reset":
        return {
            "type": "reset",
            "frames": frames,
            "width": f"{draw(outside(MARGINAL_RESET_US, 2, 200))} us",
        }
    percent = draw(st.integers(-50, 120))
    highs = (high * (100 + percent) / 100 for high in (driver.t0h, driver.t1h))
    assume(not any(MARGINAL_HIGH[0] < high < MARGINAL_HIGH[1] for high in highs))
    return {"type": "clock", "from_frame": 2, "percent": percent}


@settings(max_examples=300)
@given(benches(), st.data(), st.booleans())
def test_the_verdict_agrees_with_what_the_leds_show(bench, data, knows_length):
    injected = data.draw(
        st.lists(timing_faults(bench), max_size=1) | timing_faults(bench).map(lambda one: [one])
    )
    scenario = parse_scenario(
        toml(**bench, fault=[{"type": "jitter", "amount": "2 ns"}, *injected]), "model"
    )
    shown = shown_colours(scenario)
    with tempfile.TemporaryDirectory() as folder:
        write_scenario(scenario, Path(folder, "model.sr"))
        leds = bench["strip"][0]["leds"] if knows_length else None
        result = ledprobe.verify(Path(folder, "model.sr"), part="sk6812", din="DIN", leds=leds)
    if not injected:
        assert result.passed or "marginal" in result.reason, str(result)
    if any(frame.shown != frame.meant for frame in shown):
        assert result.verdict != "pass", str(result)
    elif (
        not injected or injected[0]["type"] in ("high", "clock") or _spares_any_colours(injected[0])
    ):
        assert result.verdict != "fail", str(result)


def _spares_any_colours(fault):
    """An early or a missed latch is a fault even where the colours happen to be all alike."""
    microseconds = int(fault["width"].split()[0])
    return (
        microseconds <= MARGINAL_GAP_US[0]
        if fault["type"] == "low"
        else microseconds >= MARGINAL_RESET_US[1]
    )
