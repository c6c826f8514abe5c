"""Levels and edges from an oscilloscope."""

import pytest

from scope import frames_of, probed, save_csv


@pytest.fixture
def scoped(tmp_path):
    def save(name, rate=100e6, **probing):
        volts = probed(frames_of(), rate, seed=len(name), **probing)
        return save_csv(tmp_path / f"{name}.csv", volts, rate=rate)

    return save


@pytest.mark.parametrize(
    ("probing", "words"),
    [
        ({"rate": 125e6, "noise": 0.08}, None),
        ({"high": 4.8}, None),
        ({"high": 4.5}, "high level is 4.5"),
        ({"high": 3.3}, "high level is 3.3"),
        ({"low": 0.2}, None),
        ({"low": 0.6}, "low level is 0.6"),
        ({"rise": 11, "fall": 8}, None),
        ({"rise": 40, "fall": 8}, "rise more slowly"),
        ({"ringing": 0.35}, "overshoot"),
    ],
)
def test_what_differs(compared, scoped, probing, words):
    differences = compared(scoped("working"), scoped("bad", **probing)).differences
    if words is None:
        assert differences == []
    else:
        assert differences[0].name == "levels" and words in differences[0].message


def test_a_logic_capture_has_no_voltages(compared, scoped):
    comparison = compared(frames_of(), scoped("bad"))
    assert comparison.differences == []
    assert [gap.what for gap in comparison.not_compared] == ["the voltages"]
