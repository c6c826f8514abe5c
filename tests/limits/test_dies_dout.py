"""What each measured die passes on. These figures shape generated captures, and no verdict."""

import pytest

from ledprobe.generate import parse_scenario, waveform
from scenarios import toml

# DOUT's high for a 0 and for a 1, and the delay from DIN.
MEASURED = {
    "sk6812-gen1": (287, 612, 102),
    "sk6812-gen3": (287, 612, 102),
    "sk6112": (283, 827, 62),
    "ws2812b-v5": (344, 673, 221),
    "ws2812b-2014": (396, 788, 252),
    "ws2812e": (317, 625, 208),
    "ws2812d-f5": (294, 585, 194),
    "tx1812": (302, 635, 148),
    "pl9823": (380, 760, 190),
}


@pytest.mark.parametrize("die", MEASURED)
def test_dout_has_the_measured_highs_and_delay(die):
    text = toml(
        die=die,
        samplerate="1 GHz",
        driver={"t0h": "300 ns", "t1h": "700 ns"},
        strip=[{"leds": 2, "dout_after": 1}],
        # Green goes first, so each word begins with a 0 and a 1.
        step=[{"do": "pixels", "fill": "#004000"}],
    )
    blocks = list(waveform(parse_scenario(text, die)).blocks({0, 1}))
    din, dout = ([edge for block in blocks for edge in block.traces[pin].edges] for pin in (0, 1))
    assert (dout[1] - dout[0], dout[3] - dout[2], dout[0] - din[2 * 24]) == MEASURED[die]
