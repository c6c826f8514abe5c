"""What must hold for any edges at all."""

from itertools import accumulate, cycle

from hypothesis import given, settings
from hypothesis import strategies as st

import ledprobe
import sk6112
import sk6812
from ledprobe.slicing.slicer import NumpySlicer
from sigrokdecode import HOSTS
from waves import MHZ, REAL, US, Wave, decode_edges, in_standin, of_type, write_sr

PARTS = st.sampled_from(["sk6812", "sk6812rgbw", "sk6812mini", "sk6112", "sk6112"])
RATES = st.sampled_from([1, 4, 5, 8, 12, 24, 100, 1000]).map(lambda mhz: mhz * MHZ)

_WIDTHS = st.one_of(
    st.integers(10, 2000),
    st.sampled_from([40, 300, 500, 800, 10 * US, 20 * US, 40 * US, 50 * US, 77 * US, 300 * US]),
    st.integers(2 * US, 250 * US),
)
_BYTES = st.sampled_from([0, 0x11, 0x31, 0x41, 0x5A, 0xFF]).map(lambda byte: bytes([byte]))
_MOVES = st.one_of(
    st.tuples(st.just("pulse"), _WIDTHS, _WIDTHS),
    st.tuples(st.just("pulse"), _WIDTHS, _WIDTHS),
    st.tuples(st.just("data"), _BYTES | st.binary(min_size=3, max_size=6)),
    st.tuples(st.just("frame"), st.sampled_from(["0000005a", "a5a5a5", "f00f55aa0102"]), _WIDTHS),
    st.tuples(st.just("command"), st.sampled_from([0x11, 0x20, 0x31, 0x41, 0x99]), _WIDTHS),
    st.tuples(st.just("readback"), st.sampled_from([10, 20, 40])),
)


@st.composite
def waves(draw):
    """Rubbish with pieces of real traffic in it, so that every state is reached."""
    wave = Wave(draw(st.just(0) | _WIDTHS))
    for name, *arguments in draw(st.lists(_MOVES, max_size=12)):
        getattr(wave, name)(*arguments)
    return wave


@st.composite
def captures(draw):
    rate = draw(RATES)
    level, edges, length = draw(waves()).sampled(rate)
    length = max(1, length - draw(st.just(0) | st.integers(0, length // 4)))
    lines = [(level ^ draw(st.sampled_from([0, 0, 0, 1])), edges)]
    second = draw(st.sampled_from(["none", "none", "other", "passed on"]))
    if second == "other":
        lines.append(draw(waves()).sampled(rate)[:2])
    elif second == "passed on":
        lines.append((0, [edge + 2 for edge in edges[48 + level :]]))
    return (
        [(level, [edge for edge in edges if edge < length]) for level, edges in lines],
        length,
        rate,
    )


def records(events):
    return [event.to_dict() for event in events]


@settings(max_examples=400)
@given(captures(), PARTS, st.data())
def test_both_slicers_give_the_same_events_for_any_chunking(capture, part, data):
    lines, length, rate = capture
    near_edges = st.sampled_from(lines[0][1] or [1]).flatmap(lambda at: st.integers(at, at + 1))
    cuts = data.draw(st.lists(st.integers(1, length) | near_edges, max_size=12))
    whole = records(decode_edges(lines, length, rate, part))
    assert records(decode_edges(lines, length, rate, part, NumpySlicer, cuts)) == whole
    assert records(decode_edges(lines, length, rate, part, cuts=cuts)) == whole


@given(st.lists(st.integers(1, 40) | st.integers(1, 3000), max_size=200), PARTS, st.integers(0, 1))
def test_both_slicers_agree_on_plain_noise(widths, part, level):
    edges = list(accumulate(widths))
    arguments = [(level, edges)], sum(widths) + 1, 24 * MHZ, part
    by_numpy = decode_edges(*arguments, NumpySlicer, edges[::7])
    assert records(by_numpy) == records(decode_edges(*arguments))


@settings(max_examples=300)
@given(captures(), PARTS, st.sampled_from(HOSTS))
def test_annotations_are_inside_the_capture_and_each_row_in_order(capture, part, host):
    lines, length, rate = capture
    annotations = in_standin(lines, length, rate, part, host).annotations
    assert all(
        0 <= annotation.ss <= annotation.es <= length and all(annotation.texts)
        for annotation in annotations
    )
    decoder = (sk6112 if part == "sk6112" else sk6812).Decoder
    for _, _, numbers in decoder.annotation_rows:
        names = [decoder.annotations[number][0] for number in numbers]
        starts = [annotation.ss for annotation in annotations if annotation.name in names]
        assert starts == sorted(starts), names


@settings(max_examples=200)
@given(captures(), PARTS)
def test_a_host_that_tells_the_end_gives_the_tools_events(tmp_path, capture, part):
    lines, length, rate = capture
    packets = in_standin(lines, length, rate, part, "dsview", hops=1).packets
    path = write_sr(tmp_path / "capture.sr", lines, length, rate)
    dout = {"dout": "D1", "hops": 1} if len(lines) > 1 else {}
    events = list(ledprobe.decode(path, part=part, din="D0", **dout))
    # A decoder does not learn the names of the channels.
    wanted = [dict(record, channel=record["line"].upper()) for record in records(events)]
    assert [data for _, _, (kind, data) in packets if kind != "PIXEL"] == wanted
    shown = [data[1] for _, _, (kind, data) in packets if kind == "PIXEL"]
    assert shown == [pixel for frame in of_type(events, "frame") for pixel in frame.pixels]


@settings(max_examples=200)
@given(waves(), PARTS, st.sampled_from([12, 24, 100]))
def test_after_rubbish_and_a_reset_the_next_frame_is_right(wave, part, mhz):
    data = bytes(range(0x10, 0xD0, 0x10))
    wave.pulse(800, 1200 * US)
    if part == "sk6112":
        # Rubbish can hold Th20 or sleep, which rightly change what the next bits mean.
        wave.command(0x40, 1200 * US)
    level, edges, length = wave.frame(data).sampled(mhz * MHZ)
    last = of_type(decode_edges([(level, edges)], length, mhz * MHZ, part), "frame")[-1]
    assert (last.wire, last.complete) == (data, True)


_RINGS = st.lists(st.integers(20, 130), min_size=2, max_size=4).map(lambda ns: ns[: len(ns) & ~1])


@settings(max_examples=150)
@given(
    st.binary(min_size=6, max_size=12),
    st.sampled_from([(300, 950, 800, 450), (300, 950, 950, 300), (125, 875, 875, 125)]),
    st.lists(
        st.tuples(st.sampled_from(["rise", "fall", "early", "none"]), _RINGS),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(["sk6812", "sk6112"]),
    st.sampled_from([12, 24, 100]),
    st.lists(st.integers(1, 400), max_size=3),
)
def test_both_slicers_agree_on_ringing(data, timing, rings, part, mhz, cuts):
    clean = Wave(timing=timing).frame(data).command(0x41, 950).frame(data, 30 * US).frame(data)
    wave = Wave()
    for (high, low), (where, ring) in zip(clean.pulses, cycle(rings)):
        widths = {
            "rise": [*ring, high - sum(ring), low],
            "fall": [high, *ring, low - sum(ring)],
            "early": [high, low - sum(ring), *ring],
        }.get(where, [high, low])
        widths = widths if min(widths) > 0 else [high, low]
        wave.pulses += map(list, zip(widths[::2], widths[1::2], strict=True))
    level, edges, length = wave.sampled(mhz * MHZ, **REAL)
    arguments = [(level, edges)], length, mhz * MHZ, part
    by_numpy = decode_edges(*arguments, NumpySlicer, [edges[at % len(edges)] for at in cuts])
    assert records(by_numpy) == records(decode_edges(*arguments))
