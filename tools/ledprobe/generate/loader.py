"""Read a scenario's TOML: the bench here, the steps and the faults in their own modules."""

import codecs
import os
import sys
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from ledprobe.errors import LedprobeError
from ledprobe.generate import gen2
from ledprobe.generate.drivers import DRIVERS, healthy_driver
from ledprobe.generate.limits import MAX_FAULTS, MAX_FILE_BYTES, MAX_OPERATIONS, check_size
from ledprobe.generate.load_faults import read_faults
from ledprobe.generate.load_steps import byte_order, read_step
from ledprobe.generate.scenario import MAX_LEDS, MAX_STRIPS, MS, US, Analog, Driver, Scenario, Strip
from ledprobe.generate.table import (
    Table,
    choice,
    duration,
    integer,
    integer_among,
    number,
    percent_change,
    shown,
    text,
)
from ledprobe.units import parse_rate
from sk6812.core.parts import PARTS, SK6112, Part

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

VERSION = 1

_KEYS = ("version", "part", "order", "samplerate", "phase", "seed", "driver")
# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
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
    try:
        values = tomllib.loads(text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))
    except RecursionError as error:
        raise LedprobeError(f"{name}: not valid TOML: nested too deeply") from error
    except ValueError as error:
        raise LedprobeError(f"{name}: not valid TOML: {error}") from error
    return _build(values, name)


def scenario_of_colours(colours: Sequence[str], settings: dict[str, str]) -> Scenario:
    """One frame to a strip of just that length. `settings` are a scenario's top-level keys."""
    step = {"do": "pixels", "colours": list(colours)}
    values = {"version": VERSION, "strip": {"leds": len(colours)}, "step": step}
    try:
        return _build(values | settings, "generate")
    except LedprobeError as error:
        # The user wrote no step, so a message must not name one.
        raise LedprobeError(str(error).replace(" step 1 (pixels):", "", 1)) from error


def _build(values: dict[str, Any], name: str) -> Scenario:
    top = Table(values, name)
    _check_version(top)
    top.allow(*_KEYS, "analog", "strip", "step", "fault")
    part = PARTS[top.get("part", choice(PARTS), "sk6812")]
    order = top.get("order", byte_order, part.order)
    if part.family == SK6112 and len(order) != 3:
        top.fail("order", f"{part.id} takes three bytes for each LED")
    strips = _read_strips(top, part)
    steps = tuple(read_step(step, part, order) for step in top.tables("step", MAX_OPERATIONS))
    if not steps:
        top.fail("step", "is missing; add at least one [[step]]")
    scenario = Scenario(
        name=name,
        part=part,
        order=order,
        samplerate=top.get("samplerate", _samplerate, Fraction(24_000_000)),
        phase=top.get("phase", number(0, 1), 0.0),
        seed=top.get("seed", integer(0, 2**32 - 1), 0),
        driver=_read_driver(top, part),
        strips=strips,
        steps=steps,
        faults=read_faults(top.tables("fault", MAX_FAULTS), part, order, strips, steps),
        analog=_read_analog(top),
    )
    check_size(scenario)
    return scenario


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
    table.allow("high_volts", "low_volts", "rise", "fall", "ringing", "noise_volts")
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


def _read_driver(top: Table, part: Part) -> Driver:
    if "driver" not in top:
        return healthy_driver(part)
    if not isinstance(top.values["driver"], dict):
        return DRIVERS[top.need("driver", choice(DRIVERS))]
    table = Table(top.values["driver"], f"{top.place}: driver")
    table.allow("name", *Driver._fields)
    base = DRIVERS[table.need("name", choice(DRIVERS))] if "name" in table else healthy_driver(part)
    half_bit = duration(10, MS)
    return Driver(
        t0h=table.get("t0h", half_bit, base.t0h),
        t0l=table.get("t0l", half_bit, base.t0l),
        t1h=table.get("t1h", half_bit, base.t1h),
        t1l=table.get("t1l", half_bit, base.t1l),
        reset=table.get("reset", duration(), base.reset),
    )


def _read_strips(top: Table, part: Part) -> tuple[Strip, ...]:
    tables = top.tables("strip", MAX_STRIPS)
    if not tables:
        top.fail("strip", "is missing; add [[strip]] with the number of leds")
    if len(tables) > 1 and part.family != SK6112:
        top.fail("strip", f"only SK6112 parts share a wire; {part.id} takes one strip")
    for extra in [table for table in tables if "dout_after" in table][1:]:
        extra.fail("dout_after", "there is one DOUT probe, and an earlier strip has it")
    return tuple(_read_strip(table, part) for table in tables)


def _read_strip(table: Table, part: Part) -> Strip:
    gen2_keys = ("id", "fixed_id", "current_ma", "clock_error")
    table.allow("leds", "dout_after", *gen2_keys)
    for key in gen2_keys:
        if key in table and part.family != SK6112:
            table.fail(key, f"is for SK6112 parts, not {part.id}")
    leds = table.need("leds", integer(1, MAX_LEDS))
    fixed_id = table.optional("fixed_id", text)
    if fixed_id is not None and (len(fixed_id) != leds or set(fixed_id) - {"0", "1"}):
        table.fail("fixed_id", f"must be {leds} digits, a 0 or 1 for each LED")
    return Strip(
        leds=leds,
        dout_after=table.optional("dout_after", integer(1, leds)),
        id=table.get("id", integer(0, MAX_STRIPS), 0),
        fixed_id=fixed_id,
        current_ma=table.optional("current_ma", integer_among(gen2.WIDTH_OF_CURRENT))
        or part.rated_ma,
        clock=table.get("clock_error", percent_change(-50, 50), 1.0),
    )
