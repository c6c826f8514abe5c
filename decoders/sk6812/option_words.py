"""The engine's advice names the tool's flags. This puts the decoders' options in their place."""

import re

from .engine.parts import PARTS

_PART_IDS = "|".join(sorted(PARTS, key=len, reverse=True))
_TEST_PATTERN = "a capture of the test pattern (from 'ledprobe pattern')"

# Applied in order, so a phrase comes before the flag that it holds.
_TRANSLATIONS = tuple(
    (re.compile(pattern), words)
    for pattern, words in (
        (r"give --part, --leds and --expect", "set the options part and leds, and try --expect"),
        (r"\b(?:give|pass)(?= --expect)", "try"),
        (r"\b(?:Give|Pass)(?= --expect)", "Try"),
        (r"--expect\b", _TEST_PATTERN),
        (r"\b(?:give|pass)(?= --)", "set"),
        (r"\b(?:Give|Pass)(?= --)", "Set"),
        (r"\bpass that as\b", "set that as"),
        (r"the LEDs' --part\b", "the LEDs in the option part"),
        (r"\bleave --hops out", "set the option hops to 0"),
        (r"\(--part ({})\)".format(_PART_IDS), r"(part \1)"),
        (r"\bfor --part ({})\b".format(_PART_IDS), r"for the part \1"),
        (r"--part ({})\b".format(_PART_IDS), r"the option part to \1"),
        (r"(?<=[Ss]et )--(invert|partial)\b", r"the option \1 to yes"),
        (r"--(part|order|invert|threshold|hops|timing|leds|partial)\b", r"the option \1"),
        (r"--din\b", "the channel DIN"),
        (r"--dout\b", "the channel DOUT"),
        # These are about voltages and currents, which only the tool judges.
        (r"--(vdd|probe|supply|colour-ma)\b", r"the option \1 of 'ledprobe verify'"),
    )
)


def in_option_words(text: "str") -> str:
    if "--" in text:
        for pattern, words in _TRANSLATIONS:
            text = pattern.sub(words, text)
    return text
