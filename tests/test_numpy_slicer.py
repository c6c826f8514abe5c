"""Long pieces of edges are not copied to join them to the pulse before."""

import pytest

from ledprobe.slicing import slicer
from waves import MHZ, REAL, US, Wave, decode_edges


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("step", [3, 4, 7, 50])
def test_the_events_are_the_same_without_the_copy(monkeypatch, level, step):
    wave = Wave().frame("a5f00f 123456").data("ff00").low(400).pulse(45, 450).frame("81")
    wave.pulse(400 * US, 300 * US).frame("010203")
    _, edges, length = wave.sampled(24 * MHZ, **REAL)
    arguments = [(level, edges)], length, 24 * MHZ, "sk6812"
    monkeypatch.setattr(slicer, "_EDGES_NOT_COPIED", 2)
    in_pieces = decode_edges(*arguments, slicer.NumpySlicer, edges[::step])
    whole = decode_edges(*arguments)
    assert [event.to_dict() for event in in_pieces] == [event.to_dict() for event in whole]
