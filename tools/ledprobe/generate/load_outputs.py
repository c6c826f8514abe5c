"""Read an output: a scenario's [[output]] table, or its top level where it has none."""

import re
from copy import copy
from typing import Any

from ledprobe.generate import gen2
from ledprobe.generate.drivers import DRIVERS, healthy_driver
from ledprobe.generate.limits import MAX_OPERATIONS
from ledprobe.generate.load_faults import FaultReader
from ledprobe.generate.load_steps import byte_order, read_step
from ledprobe.generate.scenario import (
    MAX_CHANNELS,
    MAX_LEDS,
    MAX_STRIPS,
    MS,
    US,
    Driver,
    Faults,
    Output,
    Silicon,
    Strip,
)
from ledprobe.generate.silicon import PLAIN_WS2812B, silicon_of, usual_die
from ledprobe.generate.table import (
    Table,
    boolean,
    choice,
    duration,
    integer,
    integer_among,
    list_of,
    percent_change,
    shown,
    text,
)
from sk6812.engine.dies import DIES
from sk6812.engine.layout import WordLayout
from sk6812.engine.parts import PARTS, SK6112, Part

# An [[output]] that lacks one of these takes it from the top level.
OUTPUT_KEYS = ("part", "die", "order", "driver", "start", "swap_ids", "strip", "step")
STRIP_KEYS = ("leds", "dout_after")
GEN2_STRIP_KEYS = ("id", "fixed_id", "current_ma", "clock_error", "ack_delay")


def read_output(
    table: Table, name: str, seed: int, fault_tables: list[Table], sample_period: int
) -> Output:
    part, silicon = _read_part(table)
    _refuse_unless_gen2(table, part, "swap_ids")
    layout = _read_layout(table, part)
    strips = _read_strips(table, part)
    steps = tuple(read_step(step, part, layout) for step in table.tables("step", MAX_OPERATIONS))
    if not steps:
        table.fail("step", "is missing; add at least one [[step]]")
    output = Output(
        name=table.get("name", _channel_name, name),
        place=table.place,
        part=part,
        layout=layout,
        silicon=silicon,
        driver=_read_driver(table, part),
        seed=seed,
        start=table.get("start", duration(), 0),
        swap_ids=table.get("swap_ids", boolean, False),
        strips=strips,
        steps=steps,
        faults=Faults(),
    )
    reader = FaultReader(output, sample_period)
    for fault in fault_tables:
        reader.add(fault)
    return output


def _channel_name(value: Any) -> str:
    """One that .sr, .vcd and .csv can all hold unchanged, and that `--din A,B` can name."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,31}", text(value)):
        raise ValueError(
            f"must be a letter and up to 31 more letters, digits or _, not {shown(value)}"
        )
    return text(value)


def _refuse_unless_gen2(table: Table, part: Part, *keys: str) -> None:
    for key in keys:
        if key in table and part.family != SK6112:
            table.fail(key, f"is for SK6112 parts, not {part.id}")


def _as_first_released(part: Part) -> Part:
    """Stored scenarios get their timing and their die from these figures, which have changed."""
    if part.id == "ws2811":
        part = copy(part)
        part.limits = PARTS["ws2812b-v5"].limits
    if part.id == "ws2816":
        part = copy(part)
        part.threshold, part.marginal = 420, (370, 470)
    return part


def _read_part(table: Table) -> tuple[Part, Silicon]:
    part = _as_first_released(PARTS[table.get("part", choice(PARTS), "sk6812")])
    if "die" in table:
        die = DIES[table.need("die", choice(DIES))]
        if part.family == SK6112 and die != usual_die(part):
            table.fail("die", f"{die.id} cannot answer the commands of {part.id}")
        return part, silicon_of(die)
    if part.id == "ws2812b":
        # Stored scenarios mean the 2014 limits by this name: with a reset of 50 us they are
        # healthy, and must stay so as an expectation.
        part = copy(PARTS["ws2812b-2014"])
        part.frame_end = PLAIN_WS2812B.die.latch
        return part, PLAIN_WS2812B
    return part, silicon_of(usual_die(part))


def _read_layout(table: Table, part: Part) -> WordLayout:
    order = table.get("order", byte_order, part.order)
    if part.family == SK6112 and len(order) != 3:
        table.fail("order", f"{part.id} takes three bytes for each LED")
    if part.layout.header_bits and len(order) != len(part.order):
        table.fail("order", f"{part.id} takes {len(part.order)} components, as its header does")
    return part.layout.with_order(order)


def _read_driver(output: Table, part: Part) -> Driver:
    if "driver" not in output:
        return healthy_driver(part)
    if not isinstance(output.values["driver"], dict):
        return DRIVERS[output.need("driver", choice(DRIVERS))]
    table = Table(output.values["driver"], f"{output.place}: driver")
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


def _read_strips(output: Table, part: Part) -> tuple[Strip, ...]:
    tables = output.tables("strip", MAX_STRIPS)
    if not tables:
        output.fail("strip", "is missing; add [[strip]] with the number of leds")
    if len(tables) > 1 and part.family != SK6112:
        output.fail("strip", f"only SK6112 parts share a wire; {part.id} takes one strip")
    for extra in [table for table in tables if "dout_after" in table][1:]:
        extra.fail("dout_after", "one strip of an output can be probed, and an earlier one is")
    return tuple(_read_strip(table, part) for table in tables)


def _read_strip(table: Table, part: Part) -> Strip:
    table.allow(*STRIP_KEYS, *GEN2_STRIP_KEYS)
    _refuse_unless_gen2(table, part, *GEN2_STRIP_KEYS)
    leds = table.need("leds", integer(1, MAX_LEDS))
    dout_after = table.optional("dout_after", list_of(integer(1, leds), MAX_CHANNELS - 1)) or ()
    fixed_id = table.optional("fixed_id", text)
    if fixed_id is not None and (len(fixed_id) != leds or set(fixed_id) - {"0", "1"}):
        table.fail("fixed_id", f"must be {leds} digits, a 0 or 1 for each LED")
    ack_delay = table.optional("ack_delay", list_of(duration(US, MS), 2)) or gen2.ACK_DELAYS
    return Strip(
        leds=leds,
        dout_after=tuple(sorted(set(dout_after))),
        id=table.get("id", integer(0, MAX_STRIPS), 0),
        fixed_id=fixed_id,
        current_ma=table.optional("current_ma", integer_among(gen2.WIDTH_OF_CURRENT))
        or part.rated_ma,
        clock_factor=table.get("clock_error", percent_change(-50, 50), 1.0),
        ack_delay=(min(ack_delay), max(ack_delay)),
    )
