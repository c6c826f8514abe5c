"""Read a scenario's TOML: the bench here; outputs, steps and faults in their own modules."""

import codecs
import math
import os
import sys
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from ledprobe import arguments
from ledprobe.errors import LedprobeError
from ledprobe.generate.limits import MAX_FAULTS, MAX_FILE_BYTES, check_size
from ledprobe.generate.load_faults import is_cut, read_cut
from ledprobe.generate.load_outputs import OUTPUT_KEYS, read_output
from ledprobe.generate.scenario import (
    DIN,
    MAX_CHANNELS,
    SECOND,
    US,
    Analog,
    Output,
    Probe,
    Scenario,
)
from ledprobe.generate.table import Table, duration, integer, list_of, number, shown, text
from ledprobe.units import parse_rate

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

VERSION = 1

BENCH_KEYS = ("version", "samplerate", "phase", "clock_ppm", "seed", "channels", "analog")
ANALOG_KEYS = ("high_volts", "low_volts", "rise", "fall", "ringing", "noise_volts")
# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    path = arguments.file_name(path, "load_scenario")
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise LedprobeError(f"{path}: cannot read: {error.strerror or error}") from error
    if len(data) > MAX_FILE_BYTES:
        raise LedprobeError(f"{path}: a scenario may be at most {MAX_FILE_BYTES >> 20} MiB")
    encoding = next((name for marks, name in _BYTE_ORDER_MARKS if data.startswith(marks)), "utf-8")
    try:
        return parse_scenario(data.decode(encoding), str(path))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise LedprobeError(
            f"{path}: line {line}: is not {encoding.upper()} text; a scenario is TOML in UTF-8"
        ) from error


def parse_scenario(text: str, name: str = "scenario") -> Scenario:
    arguments.text(text, "parse_scenario")
    try:
        values = tomllib.loads(text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))
    except RecursionError as error:
        raise LedprobeError(f"{name}: not valid TOML: nested too deeply") from error
    except ValueError as error:
        raise LedprobeError(f"{name}: not valid TOML: {error}") from error
    return _build(values, name)


def scenario_of_colours(colours: Sequence[str], settings: dict[str, str]) -> Scenario:
    """One frame to a strip of just that length. `settings` are a scenario's top-level keys."""
    return _of_one_step(len(colours), {"colours": list(colours)}, settings)


def scenario_of_pattern(leds: int, settings: dict[str, str]) -> Scenario:
    """Four frames of the test pattern."""
    return _of_one_step(leds, {"pattern": "test", "repeat": 4}, settings)


def _of_one_step(leds: int, pixels: dict[str, Any], settings: dict[str, str]) -> Scenario:
    values = {"version": VERSION, "strip": {"leds": leds}, "step": {"do": "pixels"} | pixels}
    try:
        return _build(values | settings, "generate")
    except LedprobeError as error:
        # The user wrote no step, so a message must not name one.
        raise LedprobeError(str(error).replace(" step 1 (pixels):", "", 1)) from error


def _build(values: dict[str, Any], name: str) -> Scenario:
    top = Table(values, name)
    _check_version(top)
    top.allow(*BENCH_KEYS, *OUTPUT_KEYS, "output", "fault")
    samplerate = top.get("samplerate", _samplerate, Fraction(24_000_000))
    seed = top.get("seed", integer(0, 2**32 - 1), 0)
    outputs = _read_outputs(top, seed, sample_period=math.ceil(SECOND / samplerate))
    cut_start, cut_end = read_cut(list(filter(is_cut, top.tables("fault", MAX_FAULTS))))
    return Scenario(
        name=name,
        outputs=tuple(outputs),
        probes=tuple(_read_probes(top, outputs)),
        samplerate=samplerate,
        phase=top.get("phase", number(0, 1), 0.0),
        clock_ppm=top.get("clock_ppm", number(-50_000, 50_000), 0.0),
        seed=seed,
        cut_start=cut_start,
        cut_end=cut_end,
        analog=_read_analog(top),
    )


def _read_outputs(top: Table, seed: int, sample_period: int) -> list[Output]:
    shared_faults = [table for table in top.tables("fault", MAX_FAULTS) if not is_cut(table)]
    shared_keys = {key: top.values[key] for key in OUTPUT_KEYS if key in top}
    outputs: list[Output] = []
    for index, own in enumerate(top.tables("output", MAX_CHANNELS)):
        own.allow("name", *OUTPUT_KEYS, "fault")
        table = Table(shared_keys | own.values, own.place)
        faults = shared_faults + own.tables("fault", MAX_FAULTS)
        # With a seed of its own, each output has its own random colours and jitter.
        outputs.append(read_output(table, f"D{index}", seed + index, faults, sample_period))
        check_size(outputs)
    if not outputs:
        outputs.append(read_output(top, "DIN", seed, shared_faults, sample_period))
        check_size(outputs)
    return outputs


def _read_probes(top: Table, outputs: list[Output]) -> list[Probe]:
    probes = []
    for index, output in enumerate(outputs):
        prefix = "DOUT" if output.name == "DIN" else f"{output.name}_DOUT"
        really_at = [DIN, *output.dout_after]
        if output.faults.swapped_probes:
            really_at[:2] = really_at[1::-1]
        probes.append(Probe(output.name, "din", index, really_at[0]))
        for named_hops, hops in zip(output.dout_after, really_at[1:], strict=True):
            name = prefix if len(output.dout_after) == 1 else f"{prefix}{named_hops}"
            probes.append(Probe(name, "dout", index, hops))
    if len(probes) > MAX_CHANNELS:
        top.fail("output", f"makes {len(probes)} channels; the limit is {MAX_CHANNELS}")
    names = [probe.channel for probe in probes]
    for index, name in enumerate(names):
        if name.lower() in map(str.lower, names[:index]):
            top.fail("output", f"two channels are named {shown(name)}")
    order = top.get("channels", list_of(text, MAX_CHANNELS), tuple(names))
    if sorted(order) != sorted(names):
        top.fail("channels", f"must list each of {', '.join(names)} once")
    return sorted(probes, key=lambda probe: order.index(probe.channel))


def _check_version(top: Table) -> None:
    if "version" not in top:
        top.fail("version", f"is missing; begin the scenario with version = {VERSION}")
    version = top.need("version", integer(1, 1_000_000))
    if version > VERSION:
        top.fail("version", f"{version} needs a newer ledprobe; this one reads version {VERSION}")


def _samplerate(value: Any) -> Fraction:
    rate = Fraction(value if type(value) is int else parse_rate(text(value)))
    if rate.denominator != 1 or not 500_000 <= rate <= 2_000_000_000:
        raise ValueError(f"must be a whole number of Hz from 500 kHz to 2 GHz, not {shown(value)}")
    return rate


def _read_analog(top: Table) -> Analog | None:
    if "analog" not in top:
        return None
    if not isinstance(top.values["analog"], dict):
        top.fail("analog", "must be a table, headed [analog]")
    table = Table(top.values["analog"], f"{top.place}: analog")
    table.allow(*ANALOG_KEYS)
    volts, edge_time = number(-100, 100), duration(1, 100 * US)
    high, low = table.get("high_volts", volts, 5.0), table.get("low_volts", volts, 0.0)
    if high <= low:
        table.fail("high_volts", f"must be over low_volts, which is {low:g}")
    rise = table.get("rise", edge_time, 20)
    return Analog(
        high_volts=high,
        low_volts=low,
        rise=rise,
        fall=table.get("fall", edge_time, rise),
        ringing=table.get("ringing", number(0, 90), 0.0) / 100,
        noise_volts=table.get("noise_volts", number(0, 10), 0.0),
    )
