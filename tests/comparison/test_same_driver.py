"""Two recordings of one driver show no difference, however they were taken."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledprobe.cli import run
from support import ROOT
from waves import DRIVERS, MHZ, US, Wave

GOLDENS = sorted((ROOT / "captures").glob("*.sr"))
analyzers = st.fixed_dictionaries(
    {
        "rate": st.sampled_from([12, 16, 20, 24, 25, 50, 100]).map(lambda mhz: mhz * MHZ),
        "ppm": st.integers(-300, 300),
        "jitter": st.integers(0, 4),
        "phase": st.floats(0, 0.99),
    }
)
windows = st.tuples(st.floats(0, 0.4), st.floats(0.65, 1))
seeds = st.integers(0, 10**6)


def animated(driver, seed, longer_zeros=0):
    t0h, t0l, t1h, t1l, reset = DRIVERS[driver]
    chance = random.Random(seed)
    wave = Wave(timing=(t0h + longer_zeros, t0l - longer_zeros, t1h, t1l))
    size, mask = 3 * chance.randint(2, 12), chance.choice([0xFF, 0x0F, 0x81])
    byte_pause = chance.choice([0, 0, 400, 2500])
    for _ in range(14):
        for byte in chance.randbytes(size):
            wave.data(bytes([byte & mask])).pulses[-1][1] += byte_pause
        wave.low(reset * US * chance.uniform(1, 1.05))
    return wave


def window_of(captured, wave, window, analyzer):
    start, end = (round(share * wave.time_of(len(wave.pulses))) for share in window)
    return captured(wave, start=start, end=end, **analyzer)


@settings(max_examples=120)
@given(st.sampled_from(sorted(DRIVERS)), seeds, windows, windows, analyzers, analyzers)
def test_any_two_windows_agree(compared, captured, driver, seed, early, late, first, second):
    wave = animated(driver, seed)
    files = window_of(captured, wave, early, first), window_of(captured, wave, late, second)
    assert [found.message for found in compared(*files).differences] == []


@settings(max_examples=60)
@given(st.sampled_from(sorted(DRIVERS)), seeds, st.integers(-60, 60), analyzers, analyzers)
def test_a_change_is_within_its_stated_error_and_is_the_same_both_ways(
    compared, captured, driver, seed, change, first, second
):
    files = (
        captured(animated(driver, seed), **first),
        captured(animated(driver, seed, change), **second),
    )
    forth, back = (
        {found.name: found for found in compared(*files[::way]).differences if found.error}
        for way in (1, -1)
    )
    assert forth.keys() == back.keys() <= {"T0H", "T0L"}
    for name, found in forth.items():
        true_change = change / 1e9 if name == "T0H" else -change / 1e9
        assert found.second - found.first == pytest.approx(true_change, abs=found.error + 1e-9)


@pytest.mark.parametrize("golden", GOLDENS, ids=lambda path: path.stem)
@pytest.mark.parametrize("suffix", [".sr", ".vcd"])
def test_a_capture_is_like_its_copy(names, golden, suffix, tmp_path):
    copy = tmp_path / f"copy{suffix}"
    assert run(["convert", str(golden), str(copy)]) == 0
    assert names(golden, copy) == []
