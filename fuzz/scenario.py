"""Fuzz the scenario loader and the model behind it. Needs atheris; not part of CI.

mkdir corpus && cp captures/*.toml corpus && python fuzz/scenario.py corpus -max_total_time=120
"""

import sys

import atheris

with atheris.instrument_imports(include=["ledprobe"]):
    from ledprobe.errors import LedprobeError
    from ledprobe.generate import expected_events, parse_scenario, shown_colours, waveform
    from ledprobe.generate.load_faults import FAULT_KEYS
    from ledprobe.generate.load_steps import STEP_KEYS

import numpy as np

_VALUES = [
    *("0", "1", "2", "7", "24", "-20", "0x41", "0.5", "nan", "true", "[]", "[0, 1]", "{}"),
    *('"0 us"', '"1 ns"', '"40 ns"', '"500 ns"', '"30 us"', '"350 us"', '"1 ms"', '"1 s"'),
    *('"red"', '"random"', '"GRBW"', '"rise"', '"id"', '"period"', '"RGBWC"', '"#010203040506"'),
]
_TABLES = [("step", "do", STEP_KEYS), ("fault", "type", FAULT_KEYS)]
_BENCH = 'version = 1\npart = "{}"\nsamplerate = "{}"\n[[strip]]\nleds = 3\ndout_after = {}\n'


def assembled(data: bytes) -> str:
    """Valid TOML with the right keys, which mutating text alone seldom reaches."""
    source = atheris.FuzzedDataProvider(data)
    pick = source.PickValueInList
    part = pick(["sk6812", "sk6112", "tm1814", "ws2805", "ws2816", "ucs1903"])
    text = _BENCH.format(part, pick(["500k", "24M", "2G"]), pick([1, 2, 3, [1, 2]]))
    if part == "sk6112":
        text += f"clock_error = {pick([-50, 0, 50])}\n[[strip]]\nleds = 2\n"
    text += '[[step]]\ndo = "pixels"\npattern = "random"\n'
    while source.remaining_bytes():
        table, name_key, kinds = pick(_TABLES)
        kind = pick(list(kinds))
        text += f'[[{table}]]\n{name_key} = "{kind}"\n'
        for key in kinds[kind]:
            if source.ConsumeBool():
                text += f"{key} = {pick(_VALUES)}\n"
    return text + pick(["", '[[output]]\n[[output]]\nstart = "7 us"\n'])


def run(text: str) -> None:
    scenario = parse_scenario(text, "fuzz")
    leds = max(
        item.leds or 1 for output in scenario.outputs for item in (*output.strips, *output.steps)
    )
    if leds * sum(step.repeat for output in scenario.outputs for step in output.steps) > 500:
        return
    since = 1
    for block in waveform(scenario).blocks(set(range(len(scenario.probes)))):
        for trace in block.traces.values():
            assert (np.diff([since - 1, *trace.edges, block.until]) > 0).all()
        since = block.until
    for event in expected_events(scenario):
        assert 0 <= event["start"] <= event["end"] <= since / int(scenario.samplerate), event
    for frame in shown_colours(scenario):
        assert len(frame.shown) == len(frame.meant), frame


def test_one_input(data: bytes) -> None:
    for text in (data.decode(errors="replace"), assembled(data[:64])):
        try:
            run(text)
        except LedprobeError as error:
            assert "\n" not in str(error)


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
