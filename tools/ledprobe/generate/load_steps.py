"""Read a scenario's [[step]] tables."""

from dataclasses import replace
from typing import Any

from ledprobe.colours import fit, parse_colour
from ledprobe.generate import gen2, header
from ledprobe.generate.limits import MAX_OPERATIONS
from ledprobe.generate.patterns import PATTERNS
from ledprobe.generate.scenario import MAX_LEDS, MAX_STRIPS, SECOND, US, Step
from ledprobe.generate.table import (
    Convert,
    Table,
    boolean,
    choice,
    duration,
    integer,
    integer_among,
    list_of,
    shown,
    text,
    time_text,
)
from sk6812.engine.layout import WordLayout
from sk6812.engine.parts import SK6112, Part

_COMMON_STEPS = {
    "pixels": ("colours", "fill", "pattern", "leds", "currents_ma", "to", "gap"),
    "reset": ("length",),
    "wait": ("length",),
    "pulse": ("length", "gap"),
}
_GEN2_STEPS = {
    "high_reset": ("gap",),
    **dict.fromkeys(gen2.OPCODES, ("id", "gap")),
    "command": ("byte", "bits", "gap"),
    "enumerate": (),
    "startup": (),
    "readback": ("to", "gap"),
    "setup": (*gen2.SETUP_FIELDS, "words", "leds", "to", "gap"),
    "sleep": ("to", "gap"),
    "wake": ("gap",),
}
STEP_KEYS = _COMMON_STEPS | _GEN2_STEPS

# With less, what follows would be part of this operation and not what the next step says.
_LEAST_GAP = {
    "high_reset": gen2.COMMAND_WINDOW + 5 * US,
    "readback": gen2.READBACK_END,
    "sleep": 200 * US,
    "pulse": 1,
    "wake": 1,
}
_SETUP_VALUES: dict[str, Convert[Any]] = {
    "pwm_hz": integer_among(gen2.PWM_RATES),
    **dict.fromkeys(("gain_r", "gain_g", "gain_b"), integer(0, 31)),
    "update": choice(gen2.UPDATES),
    "pwm_sync": boolean,
    "readback_mode": choice(gen2.READBACK_MODES),
}


def read_step(table: Table, part: Part, layout: WordLayout) -> Step:
    do = table.need("do", choice(STEP_KEYS))
    if do in _GEN2_STEPS and part.family != SK6112:
        table.fail("do", f"{do} is for SK6112 parts, not {part.id}")
    table.place += f" ({do})"
    table.allow("do", *STEP_KEYS[do], "repeat")
    if "to" in table and part.family != SK6112:
        table.fail("to", f"is for SK6112 parts, not {part.id}")
    step = Step(
        do=do,
        repeat=table.get("repeat", integer(1, MAX_OPERATIONS), 1),
        gap=table.optional("gap", duration(_LEAST_GAP.get(do, 0))),
        to=table.optional("to", integer(0, MAX_STRIPS)),
        leds=table.optional("leds", integer(1, MAX_LEDS)),
    )
    if do == "pixels":
        return _with_pixels(_with_header(step, table, part, layout), table, layout)
    if do == "setup":
        return _with_words(step, table)
    if do in gen2.OPCODES:
        strip_id = table.need("id", integer(1 if do == "set_id" else 0, MAX_STRIPS))
        return replace(step, do="command", byte=gen2.OPCODES[do] << 4 | strip_id)
    if do == "command":
        bits = table.get("bits", integer(1, 8), 8)
        return replace(step, byte=table.need("byte", integer(0, 255)), bits=bits)
    if do == "pulse":
        return replace(step, length=table.need("length", high_time(part)))
    if do == "wait" or "length" in table:
        return replace(step, length=table.need("length", duration(1)))
    return step


def _with_header(step: Step, table: Table, part: Part, layout: WordLayout) -> Step:
    if not layout.header_bits:
        if "currents_ma" in table:
            table.fail("currents_ma", f"is for parts with a header, such as tm1814, not {part.id}")
        return step
    components = len(layout.order)
    currents = table.optional("currents_ma", list_of(_current, components)) or (header.USUAL_MA,)
    if len(currents) == 1:
        currents *= components
    if len(currents) != components:
        table.fail("currents_ma", f"must be one current, or one for each of {layout.rgb_order}")
    return replace(step, header=header.header_bytes(currents, layout))


def _current(value: Any) -> float:
    if type(value) not in (int, float) or value not in header.CURRENTS_MA:
        least, most = header.CURRENTS_MA[0], header.CURRENTS_MA[-1]
        raise ValueError(f"must be from {least:g} to {most:g} in steps of 0.5, not {shown(value)}")
    return float(value)


def _with_pixels(step: Step, table: Table, layout: WordLayout) -> Step:
    table.exactly_one("colours", "fill", "pattern")
    if "pattern" in table:
        return replace(step, pattern=table.need("pattern", choice(PATTERNS)))
    if "fill" in table:
        return replace(step, colours=(table.need("fill", colour(layout)),))
    colours = table.need("colours", list_of(colour(layout), MAX_LEDS))
    return replace(step, colours=colours, leds=_leds_for(step, table, len(colours)))


def _with_words(step: Step, table: Table) -> Step:
    for key in _SETUP_VALUES:
        table.at_most_one("words", key)
    if "words" in table:
        words = table.need("words", list_of(integer(0, 0xFFFFFF), MAX_LEDS))
        return replace(step, words=words, leds=_leds_for(step, table, len(words)))
    fields = {key: table.need(key, read) for key, read in _SETUP_VALUES.items() if key in table}
    return replace(step, words=(gen2.setup_word(fields),))


def _leds_for(step: Step, table: Table, listed: int) -> int:
    if step.leds is not None and step.leds < listed:
        table.fail("leds", f"is {step.leds}, but {listed} are listed")
    return step.leds or listed


def colour(layout: WordLayout) -> Convert[bytes]:
    """A colour as one LED's RGB bytes."""
    return lambda value: fit(parse_colour(text(value)), layout)


def byte_order(value: Any) -> str:
    order = text(value).strip().upper()
    if "".join(sorted(order)) not in ("BGR", "BGRW", "BCGRW", "WWW"):
        raise ValueError(
            f"must be WWW, or the letters RGB, RGBW or RGBWC in any order, not {shown(value)}"
        )
    return order


def high_time(part: Part) -> Convert[int]:
    """The length of a high that is no command."""

    def convert(value: Any) -> int:
        length = duration(1, SECOND)(value)
        for least, most in gen2.COMMAND_HIGHS:
            if part.family == SK6112 and least <= length <= most:
                raise ValueError(
                    f"a high of {time_text(least)} to {time_text(most)} is a command to {part.id}; "
                    "use the setup, readback or high_reset step"
                )
        return length

    return convert
