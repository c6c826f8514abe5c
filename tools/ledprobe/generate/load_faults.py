"""Read a scenario's [[fault]] tables."""

from dataclasses import replace

from ledprobe.generate.load_steps import byte_order, high_time
from ledprobe.generate.scenario import (
    MS,
    SECOND,
    US,
    Bits,
    Faults,
    FrameFault,
    Step,
    Strip,
    StripFault,
)
from ledprobe.generate.table import Table, choice, duration, integer, list_of, percent_change
from sk6812.core.parts import SK6112, Part

_WHERE = ("led", "bit", "every", "value")
_FRAME_FAULTS = {
    "high": (*_WHERE, "width", "extra"),
    "low": (*_WHERE, "width", "extra"),
    "glitch": (*_WHERE, "width", "after"),
    "repeat_bits": ("led", "bit", "count"),
    "drop_bits": ("led", "bit", "count"),
    "reset": ("width",),
    "clock": ("percent",),
    "order": ("order",),
}
_STRIP_FAULTS = {
    "dead_led": ("led",),
    "corrupting_led": ("led", "bit", "every"),
    "ack": ("delay", "width"),
    "reply": ("led", "delay", "width"),
}
_BENCH_FAULTS = {
    "jitter": ("amount",),
    "command_pulses": ("percent",),
    "duplicate_id": (),
    "inverted": (),
    "inverted_probes": (),
    "swapped_probes": (),
    "cut": ("start", "end"),
}
FAULT_KEYS: dict[str, tuple[str, ...]] = {
    **{name: (*keys, "frames", "from_frame") for name, keys in _FRAME_FAULTS.items()},
    **{name: (*keys, "strip") for name, keys in _STRIP_FAULTS.items()},
    **_BENCH_FAULTS,
}
_GEN2_ONLY = ("ack", "reply", "command_pulses", "duplicate_id")


def read_faults(
    tables: list[Table], part: Part, order: str, strips: tuple[Strip, ...], steps: tuple[Step, ...]
) -> Faults:
    """A fault in a frame, LED or bit that does not exist is refused, lest it pass unnoticed."""
    faults = Faults()
    word_bits = 8 * len(order)
    pixel_steps = [step for step in steps if step.do == "pixels"]
    frames = sum(step.repeat for step in pixel_steps)
    longest_strip = max(strip.leds for strip in strips)
    leds = max((step.leds or longest_strip for step in pixel_steps), default=0)
    seen = set()
    for table in tables:
        kind = table.need("type", choice(FAULT_KEYS))
        if kind in _GEN2_ONLY and part.family != SK6112:
            table.fail("type", f"{kind} is for SK6112 parts, not {part.id}")
        if kind in _BENCH_FAULTS and kind in seen:
            table.fail("type", f"{kind} may be given only once")
        seen.add(kind)
        table.place += f" ({kind})"
        table.allow("type", *FAULT_KEYS[kind])
        if kind in _FRAME_FAULTS:
            if not frames:
                table.fail("type", "needs a pixels step to act on")
            fault = _choose_frames(table, kind, frames)
            fault = replace(fault, bits=_choose_bits(table, leds, word_bits))
            faults.frame.append(_frame_fault(table, fault, part))
        elif kind in _STRIP_FAULTS:
            faults.strip.append(_strip_fault(table, kind, strips, word_bits))
        else:
            _add_bench_fault(table, kind, strips, faults)
    return faults


def _choose_frames(table: Table, kind: str, frames: int) -> FrameFault:
    table.at_most_one("frames", "from_frame")
    frame = integer(0, frames - 1)
    listed = table.optional("frames", list_of(frame, 10_000))
    return FrameFault(
        kind, frozenset(listed) if listed else None, table.get("from_frame", frame, 0)
    )


def _choose_bits(table: Table, leds: int, word_bits: int) -> Bits:
    led = table.optional("led", integer(0, leds - 1))
    bit = table.optional("bit", integer(0, (leds if led is None else 1) * word_bits - 1))
    bits = Bits((led or 0) * word_bits + (bit or 0), value=table.optional("value", integer(0, 1)))
    if isinstance(table.values.get("every"), str):
        return replace(bits, every_time=table.need("every", duration(US, SECOND)))
    if "every" in table:
        return replace(bits, every_bits=table.need("every", integer(1, leds * word_bits)))
    if bit is not None:
        return replace(bits, count=1)
    return bits if led is None else replace(bits, count=word_bits)


def _frame_fault(table: Table, fault: FrameFault, part: Part) -> FrameFault:
    if fault.type in ("high", "low"):
        table.exactly_one("width", "extra")
        length = high_time(part) if fault.type == "high" else duration(1, SECOND)
        return replace(
            fault, width=table.optional("width", length), extra=table.get("extra", length, 0)
        )
    if fault.type == "glitch":
        after_rise = table.get("after", choice(("rise", "fall")), "fall") == "rise"
        return replace(fault, width=table.optional("width", duration(1, US)), after_rise=after_rise)
    if fault.type in ("repeat_bits", "drop_bits"):
        return replace(fault, count=table.need("count", integer(1, 4096)))
    if fault.type == "reset":
        return replace(fault, width=table.need("width", duration(0, SECOND)))
    if fault.type == "clock":
        return replace(fault, factor=table.need("percent", percent_change(-90, 400)))
    return replace(fault, order=table.need("order", byte_order))


def _strip_fault(table: Table, kind: str, strips: tuple[Strip, ...], word_bits: int) -> StripFault:
    index = table.get("strip", integer(1, len(strips)), 1) - 1
    strip = strips[index]
    led = integer(0, strip.leds - 1)
    if kind == "dead_led":
        return StripFault(kind, index, table.need("led", led))
    if kind == "corrupting_led":
        bit = integer(0, strip.leds * word_bits)
        every = table.optional("every", integer(1, strip.leds * word_bits))
        bits = Bits(table.get("bit", bit, 0), count=None if every else 1, every_bits=every)
        return StripFault(kind, index, table.need("led", led), bits)
    if "delay" not in table and "width" not in table:
        table.fail("delay or width", "is missing")
    return StripFault(
        kind,
        index,
        led=table.optional("led", led),
        delay=table.optional("delay", duration(US, MS)),
        width=table.optional("width", duration(US, MS)),
    )


def _add_bench_fault(table: Table, kind: str, strips: tuple[Strip, ...], faults: Faults) -> None:
    if kind == "jitter":
        faults.jitter = table.need("amount", duration(1, US))
    elif kind == "command_pulses":
        faults.command_factor = table.need("percent", percent_change(-50, 100))
    elif kind == "duplicate_id":
        if len(strips) < 2:
            table.fail("type", "needs two strips")
        faults.duplicate_id = True
    elif kind == "inverted":
        faults.inverted = True
    elif kind == "inverted_probes":
        faults.inverted_probes = True
    elif kind == "swapped_probes":
        if not any(strip.dout_after for strip in strips):
            table.fail("type", "needs a strip with dout_after")
        faults.swapped_probes = True
    else:
        if "start" not in table and "end" not in table:
            table.fail("start or end", "is missing")
        faults.cut_start = table.get("start", duration(), 0)
        faults.cut_end = table.optional("end", duration(faults.cut_start + 2 * US))
