from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledprobe.units import format_duration, format_rate, parse_duration, parse_rate


@pytest.mark.parametrize("text", ["24M", "24 MHz", "2.4e7", "24mhz", "24000k", " 24 MS/s", ".024G"])
def test_spellings_of_a_rate(text):
    assert parse_rate(text) == 24_000_000


@pytest.mark.parametrize("text", ["", "fast", "0", "-1M", "1e99", "nan", "24 MV", "1/3", "2,4M"])
def test_a_bad_rate_is_quoted(text):
    with pytest.raises(ValueError, match=f"'{text}'"):
        parse_rate(text)


def test_durations_are_exact():
    assert parse_duration("300us") == parse_duration("0.3 ms") == Fraction(3, 10_000)
    assert parse_duration("-2µs") == Fraction(-2, 10**6)
    assert parse_duration("1.5") == Fraction(3, 2)
    with pytest.raises(ValueError, match="not a time"):
        parse_duration("3 MHz")


def test_formatting():
    assert format_rate(12_500_000) == "12.5 MHz"
    assert format_rate(100) == "100 Hz"
    assert format_duration(Fraction(1, 24_000_000)) == "41.67 ns"
    assert format_duration(0) == "0 s"


@given(st.integers(1, 10**15))
def test_a_formatted_rate_reads_back(hertz):
    assert parse_rate(format_rate(hertz, digits=18)) == hertz
