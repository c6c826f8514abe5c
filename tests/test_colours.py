import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledprobe.colours import parse_colour


@given(st.binary(min_size=3, max_size=4), st.sampled_from(["", "#", "0x"]), st.booleans())
def test_hexadecimal(components, prefix, upper):
    text = prefix + components.hex()
    assert parse_colour(text.upper() if upper else text) == components


def test_names():
    assert [parse_colour(name).hex() for name in (" Green", "off")] == ["00ff00", "000000"]


@pytest.mark.parametrize("text", ["", "#fff", "#1234567", "ff 00 00", "#red", "gggggg"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="is not a colour; write #rrggbb"):
        parse_colour(text)
