"""The estimate of a strip's current, against figures worked out from the datasheets."""

import pytest

from ledprobe.electrical.current import CurrentEstimate, format_amps
from sk6812.engine.clock import Clock
from sk6812.engine.events import DIN, DOUT, Frame, Header, Source
from sk6812.engine.parts import PARTS
from waves import Wave, decode_wave

WHITE, DARK = "ffffff", "000000"


def frame(part, wire, index=0, complete=True, line=DIN):
    data = bytes.fromhex(wire)
    made = Frame(Source(line, Clock(1e6)), index, index + 1, data, 8 * len(data))
    made.layout, made.index, made.complete = PARTS[part].layout, index, complete
    return made


def milliamps(part, events, colour_ma=None):
    """After each frame."""
    estimate, found = CurrentEstimate(PARTS[part], PARTS[part].layout, colour_ma), []
    for event in events:
        estimate.add(event)
        if event.type == "frame":
            found.append(estimate.amps * 1e3)
    return pytest.approx(found, rel=1e-4)


def on_the_bus(wave, colour_ma=None):
    return milliamps("sk6112", decode_wave(wave, "sk6112"), colour_ma)


def test_an_rgbw_strip_is_within_a_tenth_of_the_published_measurement():
    estimate = CurrentEstimate(PARTS["skc6812rgbx"], PARTS["skc6812rgbx"].layout)
    estimate.add(frame("skc6812rgbx", "ffffffff" * 60))
    assert estimate.peak.amps == pytest.approx(60 * 0.0391, rel=0.1)


@pytest.mark.parametrize(
    ("part", "wire", "expected"),
    [
        ("sk6812", "ff0000" + DARK, 12.3 + 2),
        ("sk6812", "333333", 3 * 12.3 / 5 + 1),
        ("skc6812rgbx", "000000ff", 16.79),
        ("skc6812rgbx", "ff000000", 8.29),
        ("sk6812-ec3210r", WHITE, 15.25),
        ("sk6812-ws-rv", WHITE, 36.25),
        ("sk6105", WHITE, 16),
        ("ws2816", "ffff 0000 00ff", 15.8 * (1 + 255 / 65535) + 1),
    ],
)
def test_each_parts_figures(part, wire, expected):
    assert milliamps(part, [frame(part, wire)]) == [expected]


@pytest.mark.parametrize("part", PARTS)
def test_every_part_has_a_figure_and_takes_the_users(part):
    layout = PARTS[part].layout
    frames = [frame(part, byte * layout.size) for byte in ("00", "ff")]
    idle, full = milliamps(part, frames).expected
    assert 0.2 < idle < 1.5 < 5 <= round((full - idle) / len(layout.order), 3) <= 20
    assert milliamps(part, frames, colour_ma=20) == [idle, idle + 20 * len(layout.order)]


def test_leds_past_a_short_frame_keep_their_colour_but_not_past_a_cut_one():
    frames = [frame("sk6812", DARK + WHITE), frame("sk6812", WHITE)]
    assert milliamps("sk6812", frames, 10) == [32, 62]
    frames[1].complete = False
    assert milliamps("sk6812", frames, 10) == [32, 31]


def test_the_peak_is_the_first_brightest_frame_on_din():
    estimate = CurrentEstimate(PARTS["sk6812"], PARTS["sk6812"].layout, 10)
    assert estimate.peak is None
    for index, wire in enumerate(("010101", "ff0000", "00ff00", DARK)):
        estimate.add(frame("sk6812", wire, index))
        estimate.add(frame("sk6812", WHITE, index, line=DOUT))
    assert (estimate.peak.amps, estimate.peak.frame) == (pytest.approx(0.011), 1)


def test_sk6112_gains_and_read_back_currents_count():
    wave = Wave().frame(WHITE * 2).readback(10, 20).frame(WHITE * 2)
    # Green at the least gain, on the first LED alone.
    wave.setup("c01f1f df1f1f").frame("ff0000" * 2).frame("00ff00" * 2).frame(WHITE * 3)
    assert on_the_bus(wave) == [74, 53, 2.5 + 12 + 2, 19, 50.5]
    assert on_the_bus(wave, colour_ma=10) == [62, 62, 17, 22, 57]


def test_strips_on_one_bus_add_up_and_none_is_counted_twice():
    wave = Wave().frame(WHITE).acked(0x11).acked(0x12).command(0x13)
    for strip in (1, 2, 1):
        wave.command(0x40 + strip).frame(WHITE * strip)
    wave.command(0x40).frame(DARK * 2)
    wave.command(0x20).command(0x41).frame(WHITE * 2)
    wave.acked(0x11).acked(0x12).command(0x40).frame(WHITE * 2)
    assert on_the_bus(wave) == [37, 37, 111, 111, 4, 4, 148]


def test_a_tm1814_header_sets_the_currents():
    events = [Header(Source(DIN, Clock(1e6)), 0, 1, [10, 20, 30, 38], True)]
    events += [frame("tm1814", wire) for wire in ("ff000000", "00ff0000", "000000ff")]
    assert milliamps("tm1814", events) == [39, 11, 31]


def test_amps_are_written_to_three_digits():
    assert [format_amps(amps) for amps in (0.0123, 0.9999, 2.448, 1234)] == [
        "12.3 mA",
        "1 A",
        "2.45 A",
        "1234 A",
    ]
