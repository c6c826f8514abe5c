"""Hypothesis strategies that yield the TOML text of random healthy scenarios."""

import json

from hypothesis import strategies as st

from ledprobe.generate.patterns import PATTERNS
from sk6812.engine.parts import PARTS, SK6112

RATES = ("12 MHz", "16 MHz", "20 MHz", "24 MHz", "50 MHz", "100 MHz")


def toml(**values):
    """A scenario's text. `strip`, `step`, `fault` and `output` are lists of dictionaries."""
    return "\n".join(_lines({"version": 1, **values}, "")) + "\n"


def _lines(values, prefix):
    values = dict(values)
    tables = {key: values.pop(key, []) for key in ("strip", "step", "fault", "output")}
    lines = _assignments(values)
    for key, items in tables.items():
        for item in items:
            lines += ["", f"[[{prefix}{key}]]"]
            lines += _lines(item, "output.") if key == "output" else _assignments(item)
    return lines


def _assignments(table):
    return [f"{key} = {_spelled(value)}" for key, value in table.items() if value is not None]


def _spelled(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(_assignments(value)) + " }"
    return json.dumps(value)


def _bench(draw, parts):
    part = PARTS[draw(st.sampled_from(parts))]
    return {
        "part": part.id,
        # Without a die, a scenario takes `ws2812b` for the part of 2014.
        "die": part.dies[0].id if part.dies else None,
        "order": "".join(draw(st.just(part.order) | st.permutations(part.order))),
        "samplerate": draw(st.sampled_from(RATES)),
        "phase": draw(st.integers(0, 9)) / 10,
        "seed": draw(st.integers(0, 1000)),
    }


def _pixels(draw, leds, word_bytes):
    colour = st.binary(min_size=word_bytes, max_size=word_bytes).map(lambda data: "#" + data.hex())
    content = st.one_of(
        # The test pattern suits only some strips, and has its own tests.
        st.fixed_dictionaries({"pattern": st.sampled_from(sorted(PATTERNS.keys() - {"test"}))}),
        st.fixed_dictionaries({"fill": colour}),
        st.fixed_dictionaries({"colours": st.lists(colour, min_size=leds, max_size=leds)}),
    )
    return {"do": "pixels", **draw(content), "repeat": draw(st.integers(1, 2))}


@st.composite
def sk6812_scenarios(draw, dout=None):
    """Frames for any part but the SK6112. `dout` forces the second probe on or off."""
    bench = _bench(draw, [part.id for part in PARTS.values() if part.family != SK6112])
    # This part's usual period is its shortest legal one, which a slow analyzer measures as less.
    offsets = [0, 80] if bench["part"] == "sk6812-ec3210r" else [0, -150, 80]
    bench["clock_ppm"] = draw(st.sampled_from(offsets))
    leds = draw(st.integers(1, 10))
    probed = draw(st.booleans()) if dout is None else dout
    steps = []
    for _ in range(draw(st.integers(1, 3))):
        steps.append(_pixels(draw, leds, PARTS[bench["part"]].layout.size))
        if draw(st.booleans()):
            steps.append({"do": "wait", "length": f"{draw(st.integers(1, 2000))} us"})
    strip = {"leds": leds, "dout_after": draw(st.integers(1, leds)) if probed else None}
    return toml(**bench, strip=[strip], step=steps)


_GAIN = st.integers(0, 31)
_SETUP = st.fixed_dictionaries(
    {"do": st.just("setup")},
    optional={
        "pwm_hz": st.sampled_from([1250, 2500, 10000, 20000]),
        "gain_r": _GAIN,
        "gain_g": _GAIN,
        "gain_b": _GAIN,
        "update": st.sampled_from(["reset", "immediate"]),
        "pwm_sync": st.booleans(),
        "readback_mode": st.sampled_from(["current", "id"]),
    },
)


def _operation(draw, leds, to):
    """The steps of one exchange with a strip that has been read back once."""
    kind = draw(st.sampled_from(["pixels", "readback", "setup", "sleep", "high_reset", "check"]))
    if kind == "readback":
        return [{"do": "readback", "to": to}]
    if kind == "setup":
        return [{**draw(_SETUP), "to": to}, {"do": "readback", "to": to}]
    if kind == "sleep":
        return [{"do": "sleep", "to": to}, {"do": "wake"}]
    pixels = {**_pixels(draw, leds, 3), "to": to}
    if kind == "high_reset":
        return [{**pixels, "repeat": 1, "gap": "10 us"}, {"do": "high_reset", "gap": "300 us"}]
    if kind == "check" and to is not None:
        at_once = {"do": "specify_id", "id": to, "gap": "0 us"}
        return [{"do": "check_id", "id": to}, at_once, {**pixels, "to": None}]
    return [pixels]


@st.composite
def sk6112_scenarios(draw, dout=None, strips=None, clock_error=None):
    """Conversations with 1 to 15 strips whose clocks are off by up to 20 %.

    `dout`, `strips` (how many) and `clock_error` (per cent) fix what is otherwise drawn.
    """
    bench = _bench(draw, [part.id for part in PARTS.values() if part.family == SK6112])
    count = strips or draw(st.integers(1, 3) | st.integers(1, 15))
    errors = st.sampled_from([-20, 0, 20]) | st.integers(-20, 20)
    chains = [
        {
            "leds": draw(st.integers(1, 6)),
            "clock_error": draw(errors) if clock_error is None else clock_error,
        }
        for _ in range(count)
    ]
    if draw(st.booleans()) if dout is None else dout:
        probed = draw(st.sampled_from(chains))
        probed["dout_after"] = draw(st.integers(1, probed["leds"]))

    opening = draw(st.sampled_from(["enumerate", "startup"] + ["readback"] * (count == 1)))
    steps = [{"do": opening}]
    unread = set(range(count)) if opening == "enumerate" else set()
    for _ in range(draw(st.integers(1, 4))):
        index = draw(st.integers(0, count - 1))
        to = None if opening == "readback" else index + 1
        if index in unread:
            unread.remove(index)
            steps.append({"do": "readback", "to": to})
        steps += _operation(draw, chains[index]["leds"], to)
    if opening != "readback" and draw(st.booleans()):
        steps.append({**_pixels(draw, max(chain["leds"] for chain in chains), 3), "to": 0})
    return toml(**bench, strip=chains, step=steps)


@st.composite
def several_lines_scenarios(draw):
    """One to three outputs, each of any part but the SK6112 and with up to three DOUT probes."""
    parts = [part.id for part in PARTS.values() if part.family != SK6112]
    outputs = []
    for _ in range(draw(st.integers(1, 3))):
        bench = _bench(draw, parts)
        leds = draw(st.integers(2, 6))
        probes = sorted(draw(st.sets(st.integers(1, leds - 1), max_size=3)))
        outputs.append(
            {key: bench.pop(key) for key in ("part", "die", "order")}
            | {
                "start": f"{draw(st.integers(0, 500_000))} ns",
                "strip": [{"leds": leds, "dout_after": probes or None}],
            }
        )
        outputs[-1]["step"] = [_pixels(draw, leds, PARTS[outputs[-1]["part"]].layout.size)]
    return toml(**bench, clock_ppm=draw(st.integers(-200, 200)), output=outputs)


def healthy_scenarios():
    return sk6812_scenarios() | sk6112_scenarios()
