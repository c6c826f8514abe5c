"""For random scenarios, the waveform and the expected events tell the same story."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from generate.bench import colours_of, edges_of
from ledprobe.generate import expected_events, parse_scenario, shown_colours, waveform
from scenarios import healthy_scenarios, several_lines_scenarios, sk6812_scenarios


def check_events_against_edges(scenario):
    rate = int(scenario.samplerate)
    capture = waveform(scenario)
    events = list(expected_events(scenario))
    for index, channel in enumerate(capture.channels):
        level, edges, length = edges_of(capture, index)
        probe = scenario.probes[index]
        part, layout = (getattr(scenario.outputs[probe.output], key) for key in ("part", "layout"))
        level ^= part.rests_high
        bounds = [0, *edges, length]
        assert (np.diff(bounds) > 0).all()
        own = [event for event in events if event["channel"] == channel.name]
        assert {event["line"] for event in own} <= {"dout" if "DOUT" in channel.name else "din"}
        # A header lies inside its frame.
        own = [event for event in own if event["type"] != "header"]
        spans = [(round(event["start"] * rate), round(event["end"] * rate)) for event in own]
        assert (np.diff(np.ravel(spans)) >= 0).all()
        assert set(np.ravel(spans)) <= set(bounds)

        lows = list(zip(bounds[level::2], bounds[level + 1 :: 2], strict=False))
        long_lows = [(a, b) for a, b in lows if (b - a) * 10**9 >= part.frame_end * rate]
        resets = [span for event, span in zip(own, spans, strict=True) if event["type"] == "reset"]
        assert resets == (long_lows if probe.line == "din" else [])

        for event, (start, end) in zip(own, spans, strict=True):
            highs = np.diff([edge for edge in edges if start <= edge <= end])[::2] / rate
            if event["type"] == "readback":
                assert event["widths"] == highs.tolist()
            elif event["type"] == "frame":
                if event["complete"]:
                    highs = highs[layout.header_bits :]
                assert len(highs) - event["bits"] in (
                    0,
                    layout.header_bits * (not event["complete"]),
                )
                if event["complete"] and rate >= 20_000_000:
                    bits = highs > part.threshold * 1e-9
                    assert event["pixels"] == colours_of(bits, layout.order, layout.depth)


@settings(max_examples=60)
@given(healthy_scenarios() | several_lines_scenarios())
def test_healthy_scenarios(text):
    scenario = parse_scenario(text, "random")
    check_events_against_edges(scenario)
    for event in expected_events(scenario):
        assert event.get("complete", True)
        assert "?" not in (event.get("fixed_id") or "")
        assert event["line"] == "dout" or event.get("count") != 0
    frames = shown_colours(scenario)
    assert [frame for frame in frames if frame.shown != frame.meant or frame.marginal] == []


@settings(max_examples=80)
@given(
    healthy_scenarios() | sk6812_scenarios() | several_lines_scenarios(),
    st.integers(0, 900),
    st.integers(20, 990),
)
def test_a_cut_capture_is_a_window_on_the_whole(text, from_permille, for_permille):
    whole = parse_scenario(text, "whole")
    level, edges, length = edges_of(waveform(whole))
    per_us = int(whole.samplerate) // 10**6
    start = length // per_us * from_permille // 1000
    end = min(start + length // per_us * for_permille // 1000, length // per_us - 1)
    cut = parse_scenario(
        f'{text}[[fault]]\ntype = "cut"\nstart = "{start} us"\nend = "{end} us"\n', "cut"
    )
    first, last = start * per_us, end * per_us
    assert edges_of(waveform(cut)) == (
        (level + sum(edge <= first for edge in edges)) % 2,
        [edge - first for edge in edges if first < edge < last],
        last - first,
    )
    check_events_against_edges(cut)
