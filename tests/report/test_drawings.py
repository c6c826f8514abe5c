"""The geometry of waveforms and histograms."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledprobe.capture import Trace
from ledprobe.options import Options
from ledprobe.report import histogram, waveform
from ledprobe.report.cards import make_cards
from ledprobe.report.contents import ReportContents
from ledprobe.report.excerpts import EDGES_AFTER, EDGES_BEFORE, Excerpt
from ledprobe.verification.requirements import Requirements
from sk6812.engine.clock import Clock
from sk6812.engine.parts import PARTS

CLOCK = Clock(1e8)


@given(
    st.lists(st.integers(1, 3000), max_size=80),
    st.integers(0, 1),
    st.integers(1, 20),
    st.floats(0, 1),
)
def test_any_edges_in_any_blocks_are_drawn_at_their_true_level(widths, level, block, share):
    edges = np.cumsum(widths, dtype=np.int64)
    length = sum(widths) + 1
    moment = int(share * (length - 1))
    excerpt = Excerpt(moment)
    for at in range(0, len(edges) + 1, block):
        excerpt.add(Trace((level + at) % 2, edges[at : at + block]))
    passed = int((edges < moment).sum())
    assert excerpt.edges == edges[max(0, passed - EDGES_BEFORE) : passed + EDGES_AFTER].tolist()
    drawn = waveform.lay_out([excerpt], CLOCK, length, invert=False)
    [lane] = drawn.lanes
    assert (lane[0].left, lane[-1].right) == (waveform.LEFT, waveform.RIGHT)
    first = max(0, passed - EDGES_BEFORE)
    assert [stretch.high for stretch in lane] == [
        (level + first + at) % 2 for at in range(len(lane))
    ]
    exact = [stretch.text for stretch in lane if stretch.text and not stretch.text.startswith("≥")]
    assert exact == [CLOCK.text(width) for width in np.diff(excerpt.edges)]


@pytest.mark.parametrize("probes", ["", '{type = "inverted_probes"},'])
@pytest.mark.parametrize(
    ("fault", "code", "high", "width"),
    [
        ('type = "low", led = 2, bit = 5, width = "30 us"', "stall", False, "30 µs"),
        ('type = "high", led = 1, bit = 3, width = "500 ns"', "marginal-bit", True, "500 ns"),
        ('type = "high", bit = 0, width = "3 us"', "long-high", True, "3 µs"),
        ('type = "reset", width = "50 us"', "short-reset", False, "50 µs"),
    ],
)
def test_the_mark_is_on_the_fault(fault, code, high, width, probes, synthesize):
    capture = synthesize(
        'samplerate = "100 MHz"\nstrip = [{leds = 4, dout_after = 1}]\n'
        'step = [{do = "pixels", fill = "red", repeat = 3}]\n'
        f"fault = [{probes} {{{fault}, frames = [1]}}]"
    )
    options = Options(part="sk6812", din="DIN", dout="DOUT", invert=bool(probes))
    contents = ReportContents(capture, options, Requirements(leds=(4,)))
    [[drawing]] = [card.waveforms for card in make_cards(contents) if card.finding.code == code]
    din, dout = drawing.waveform.lanes
    [marked] = [level for level in din if level.left == drawing.waveform.mark]
    assert (marked.high, marked.text) == (high, width)
    assert drawing.marker.shaded
    assert drawing.waveform.mark_end >= marked.right
    assert (dout[0].left, dout[-1].right) == (din[0].left, din[-1].right)


def test_one_stray_pulse_shows_beside_millions():
    chart = histogram.lay_out("T0H", Counter({30: 5_000_000, 52: 1}), PARTS["sk6812"], CLOCK)
    usual, stray = chart.bars
    assert (usual.outside, usual.text) == (False, "300 ns: 5000000 times")
    assert (stray.outside, stray.text) == (True, "520 ns: 1 time")
    assert stray.height >= 3
    assert chart.allowed[0] < usual.left < chart.allowed[1] < stray.left


def test_countless_widths_share_bars_and_none_is_lost():
    widths = Counter(range(1, 20_000))
    chart = histogram.lay_out("T0L", widths, PARTS["sk6812mini"], CLOCK)
    assert chart.logarithmic
    assert len(chart.bars) < 110
    assert sum(int(bar.text.split()[-2]) for bar in chart.bars) == widths.total()
