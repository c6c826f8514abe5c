import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledprobe.colours import fit, parse_colour
from sk6812.engine.layout import WordLayout

COLOURS = st.sampled_from([3, 4, 5, 6, 8]).flatmap(lambda n: st.binary(min_size=n, max_size=n))


@given(COLOURS, st.sampled_from(["", "#", "0x"]), st.booleans())
def test_hexadecimal(components, prefix, upper):
    text = prefix + components.hex()
    assert parse_colour(text.upper() if upper else text) == components


def test_names():
    assert [parse_colour(name).hex() for name in (" Green", "off")] == ["00ff00", "000000"]


@pytest.mark.parametrize("text", ["", "#fff", "#1234567", "ab" * 7, "ff 00 00", "#red", "gggggg"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="is not a colour; write #rrggbb"):
        parse_colour(text)


@pytest.mark.parametrize(
    ("typed", "order", "depth", "fitted"),
    [
        ("112233", "GRB", 8, "112233"),
        ("112233", "WRGB", 8, "11223300"),
        ("11223344", "RGBWC", 8, "1122334400"),
        ("1122334455", "RGBCW", 8, "1122334455"),
        ("orange", "GRB", 16, "ffff80800000"),
        ("11223344", "GRBW", 16, "1111222233334444"),
        ("010203040506", "GRBW", 16, "0102030405060000"),
    ],
)
def test_a_colour_is_widened_to_the_word(typed, order, depth, fitted):
    assert fit(parse_colour(typed), WordLayout(order, depth)).hex() == fitted


@pytest.mark.parametrize(
    ("typed", "order", "depth", "cause"),
    [
        ("11223344", "GRB", 8, "has a white byte"),
        ("1122334455", "GRBW", 8, "has a second white"),
        ("010203040506", "RGBWC", 8, "has 16 bits a component"),
        ("11223344", "GRB", 16, "has a white byte"),
        ("0102030405060708", "GRB", 16, "has a white byte"),
    ],
)
def test_a_colour_is_never_narrowed(typed, order, depth, cause):
    with pytest.raises(ValueError, match=cause):
        fit(parse_colour(typed), WordLayout(order, depth))
