"""Advice in a decoder names its own options, and never a flag of the tool."""

import ast
import re

import pytest

import sk6812
from sk6812.option_words import in_option_words
from support import ROOT


def engine_strings():
    """Every string in the two engines but the docstrings."""
    for path in sorted(ROOT.glob("decoders/*/engine/**/*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in docstrings:
                yield from [node.value] * isinstance(node.value, str)


def test_every_flag_in_the_engine_has_a_translation():
    advice = [text for text in engine_strings() if re.search(r"--[a-z]", text)]
    assert len(advice) > 20
    translated = [in_option_words(re.sub(r"\{\w*\}", "ws2805", text)) for text in advice]
    assert [text for text in translated if re.search(r"--[a-z]", text)] == []
    named = {
        name for text in translated for name in re.findall(r"option ([\w-]+)(?![\w-]| of)", text)
    }
    assert named <= {option["id"] for option in sk6812.Decoder.options}


def test_an_unknown_flag_is_left_for_that_test_to_find():
    assert in_option_words("give --timescale") == "set --timescale"


@pytest.mark.parametrize(
    ("text", "translation"),
    [
        ("If so, give --part ws2811-400.", "If so, set the option part to ws2811-400."),
        ("LEDs of 32 bits (--part sk6812rgbw)", "LEDs of 32 bits (part sk6812rgbw)"),
        ("or pass --invert if", "or set the option invert to yes if"),
        ("Give --leds.", "Set the option leds."),
        ("--leds settles it", "the option leds settles it"),
        ("Exchange --din and --dout.", "Exchange the channel DIN and the channel DOUT."),
    ],
)
def test_translations_read_as_sentences(text, translation):
    assert in_option_words(text) == translation


def test_each_label_begins_with_the_name_that_advice_uses():
    assert all(option["desc"].lower().startswith(option["id"]) for option in sk6812.Decoder.options)
