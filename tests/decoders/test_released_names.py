"""Programs and saved sessions know classes, rows and options by id, number and type."""

import pytest

import sk6112
import sk6812

BOTH = "bit component pixel warning frame reset dout-pixel dout-frame"
GEN2 = (
    "high-reset th20 th50 command ack readback setup sleep wake field setup-frame command-sum "
    "readback-sum dout-setup dout-command"
)
CLASSES = {"sk6812": f"{BOTH} header", "sk6112": f"{BOTH} {GEN2} header"}
ROWS = {
    "sk6812": {
        "bits": (0,), "components": (1,), "pixels": (2, 8), "frames": (4, 5), "warnings": (3,),
        "dout-pixels": (6,), "dout-frames": (7,),
    },
    "sk6112": {
        "bits": (0,), "components": (1, 17), "pixels": (2, 14, 23), "frames": (4, 18, 5),
        "warnings": (3,), "commands": (8, 11, 9, 10, 15, 16), "replies": (12, 13),
        "summaries": (19, 20), "dout-pixels": (6, 21), "dout-frames": (7, 22),
    },
}  # fmt: skip
OPTIONS = {
    "part": str, "order": str, "invert": str, "threshold": int, "hops": int, "bits": str,
    "timing": str,
}  # fmt: skip
PARTS = {
    "sk6812": "sk6812 sk6812rgbw sk6812mini sk6812-ws-rv sk6812-ec3210r skc6812rgbx ws2812b "
    "ws2812b-v5 ws2812b-2014 ws2811 ws2811-400 ws2813 ws2814 ws2815 ws2805 ws2816 ucs8903 apa106 "
    "sm16703 ucs1903 tm1809 tm1814",
    "sk6112": "sk6112 sk6105",
}

pytestmark = pytest.mark.parametrize("decoder", [sk6812.Decoder, sk6112.Decoder], ids=list(CLASSES))


def test_released_classes_keep_their_numbers(decoder):
    released = CLASSES[decoder.id].split()
    assert [name for name, _ in decoder.annotations][: len(released)] == released


def test_released_rows_keep_their_numbers_and_classes(decoder):
    released = ROWS[decoder.id]
    rows = decoder.annotation_rows[: len(released)]
    assert [name for name, _, _ in rows] == list(released)
    for name, _, numbers in rows:
        # Only PulseView gets covers.
        own = [number for number in numbers if "cover" not in decoder.annotations[number][0]]
        assert tuple(own) == released[name]


def test_released_options_keep_their_places_types_and_values(decoder):
    options = {option["id"]: option for option in decoder.options}
    types = [(name, type(option["default"])) for name, option in options.items()]
    assert types[: len(OPTIONS)] == list(OPTIONS.items())
    assert set(options["part"]["values"]) >= set(PARTS[decoder.id].split())
    assert len(set(options["order"]["values"])) == (8 if decoder is sk6112.Decoder else 44)
    assert {*options["invert"]["values"]} >= {"yes", "no"} == {*options["bits"]["values"]}


def test_released_channels_and_binary_classes(decoder):
    assert [pin["id"] for pin in decoder.channels + decoder.optional_channels] == ["din", "dout"]
    assert [name for name, _ in decoder.binary] == ["rgb", "wire"]


def test_each_class_is_in_one_row_and_shares_no_id_with_a_row(decoder):
    classes = [name for name, _ in decoder.annotations]
    in_rows = sorted(number for _, _, numbers in decoder.annotation_rows for number in numbers)
    assert in_rows == list(range(len(set(classes))))
    assert not set(classes) & {name for name, _, _ in decoder.annotation_rows}
