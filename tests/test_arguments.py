"""A wrong argument to the Python API either works or raises LedprobeError with one line."""

import inspect
from pathlib import Path

import numpy as np
import pytest

import ledprobe
from ledprobe.generate import (
    expected_events,
    load_scenario,
    parse_scenario,
    waveform,
    write_scenario,
)
from ledprobe.options import DecodeOptions
from support import ROOT

CAPTURE = ROOT / "captures" / "sk6812.sr"
SCENARIO = load_scenario(CAPTURE.with_suffix(".toml"))
ODD_VALUES = [
    *(None, True, 0, -1, 2.5, float("nan"), "", "x", "a\0b", b"x", Path("absent.sr")),
    *((), (1, 2), [(1, 2, 300)], ["a"], [[[]]], {"a": 1}, {1}, object()),
    *(np.int64(4), np.ones((2, 2)), SCENARIO, waveform(SCENARIO)),
]
KEYWORDS = [
    *list(inspect.signature(ledprobe.verify).parameters)[1:],
    *DecodeOptions.__annotations__,
]
CALLS = {
    **{
        name: lambda value, name=name: ledprobe.verify(CAPTURE, **{name: value})
        for name in KEYWORDS
    },
    "verify": ledprobe.verify,
    "decode": lambda value: list(ledprobe.decode(value)),
    "decode's keywords": lambda value: ledprobe.decode(CAPTURE, leds=value),
    "pattern's leds": lambda value: ledprobe.pattern(value, 0),
    "pattern's frame": lambda value: ledprobe.pattern(8, value),
    "pattern's white": lambda value: ledprobe.pattern(8, 0, value),
    "Edges": ledprobe.Edges,
    "Edges' unit": lambda value: ledprobe.Edges([(0, 0), (1, 1)], value),
    "Edges' end": lambda value: ledprobe.Edges([(0, 0), (1, 1)], end=value),
    "load_scenario": load_scenario,
    "parse_scenario": parse_scenario,
    "waveform": waveform,
    "expected_events": lambda value: list(expected_events(value)),
    "write_scenario": lambda value: write_scenario(value, "out.sr"),
    "write_scenario's capture": lambda value: write_scenario(SCENARIO, value),
    "write_scenario's events": lambda value: write_scenario(SCENARIO, "out.sr", value),
}


@pytest.mark.parametrize("name", CALLS)
def test_odd_values(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    refusals = []
    for value in ODD_VALUES:
        try:
            CALLS[name](value)
        except ledprobe.LedprobeError as error:
            refusals.append(str(error))
    assert refusals and not [text for text in refusals if "\n" in text]


def test_a_text_for_a_path_and_a_waveform_for_a_capture(tmp_path):
    write_scenario(SCENARIO, str(tmp_path / "a.sr"), str(tmp_path / "a.jsonl"))
    assert ledprobe.verify(str(tmp_path / "a.sr"), expect=str(tmp_path / "a.jsonl"))
    assert ledprobe.verify(waveform(SCENARIO), expect=tmp_path / "a.jsonl", leds=np.int64(8))
    assert not ledprobe.verify(waveform(SCENARIO), leds=np.array([9]))
