"""Read a scenario's [[fault]] tables."""

from dataclasses import replace

from ledprobe.generate.load_bus_mistakes import BUS_MISTAKES, read_bus_mistake
from ledprobe.generate.load_steps import byte_order, high_time
from ledprobe.generate.scenario import MS, SECOND, US, BitChoice, FrameFault, Output, StripFault
from ledprobe.generate.table import (
    Table,
    boolean,
    choice,
    duration,
    integer,
    list_of,
    percent_change,
    time_text,
)
from sk6812.engine.parts import SK6112

_WHICH_BITS = ("led", "bit", "every", "timer", "value")
_FRAME_FAULTS = {
    "high": (*_WHICH_BITS, "width", "extra", "keep"),
    "low": (*_WHICH_BITS, "width", "extra"),
    "glitch": (*_WHICH_BITS, "width", "after"),
    "repeat_bits": ("led", "bit", "count"),
    "drop_bits": ("led", "bit", "count"),
    "reset": ("width",),
    "clock": ("percent",),
    "spi_gaps": ("width",),
    "rests_high": (),
    "order": ("order",),
    "bad_header": (),
}
_STRIP_FAULTS = {
    "dead_led": ("led",),
    "chain_breaks": ("led",),
    "corrupting_led": ("led", "bit", "every"),
    "ack": ("delay", "width"),
    "reply": ("led", "delay", "width"),
}
_BENCH_FAULTS = {
    "jitter": ("amount",),
    "command_pulses": ("percent",),
    "duplicate_id": ("overlap",),
    "inverted": (),
    "inverted_probes": (),
    "swapped_probes": (),
    "cut": ("start", "end"),
}
FAULT_KEYS: dict[str, tuple[str, ...]] = {
    **{name: (*keys, "frames", "from_frame") for name, keys in _FRAME_FAULTS.items()},
    **{name: (*keys, "strip") for name, keys in _STRIP_FAULTS.items()},
    **_BENCH_FAULTS,
    **BUS_MISTAKES,
}
_GEN2_ONLY = ("ack", "reply", "chain_breaks", "command_pulses", "duplicate_id", *BUS_MISTAKES)


def is_cut(table: Table) -> bool:
    """A cut is the one fault that belongs to the whole capture and not to an output."""
    return table.need("type", choice(FAULT_KEYS)) == "cut"


def read_cut(tables: list[Table]) -> tuple[int, int | None]:
    """The start and the end of the stretch to keep, from the `cut` faults, if any."""
    if not tables:
        return 0, None
    if len(tables) > 1:
        tables[1].fail("type", "cut may be given only once")
    table = _checked(tables[0], "cut")
    if "start" not in table and "end" not in table:
        table.fail("start or end", "is missing")
    start = table.get("start", duration(), 0)
    return start, table.optional("end", duration(start + 2 * US))


def _checked(table: Table, kind: str) -> Table:
    """The table under a name that tells its type, once it is known to hold no stray key."""
    table = Table(table.values, f"{table.place} ({kind})")
    table.allow("type", *FAULT_KEYS[kind])
    return table


class FaultReader:
    """Adds faults to one output.

    A fault in a frame, LED or bit that does not exist is refused, so that a typo is noticed.
    """

    def __init__(self, output: Output, sample_period: int) -> None:
        self._output = output
        self._sample_period = sample_period
        pixel_steps = [step for step in output.steps if step.do == "pixels"]
        longest_strip = max(strip.leds for strip in output.strips)
        self._frames = sum(step.repeat for step in pixel_steps)
        self._most_leds = max((step.leds or longest_strip for step in pixel_steps), default=0)
        self._kinds_seen: set[str] = set()

    def add(self, table: Table) -> None:
        output = self._output
        kind = table.need("type", choice(FAULT_KEYS))
        if kind in _GEN2_ONLY and output.part.family != SK6112:
            table.fail("type", f"{kind} is for SK6112 parts, not {output.part.id}")
        if kind in _BENCH_FAULTS | BUS_MISTAKES and kind in self._kinds_seen:
            table.fail("type", f"{kind} may be given only once")
        self._kinds_seen.add(kind)
        table = _checked(table, kind)
        if kind == "rests_high":
            # The wait moves from the low after the last bit to the high of the first.
            frames, driver = self._chosen_frames(table, kind), output.driver
            output.faults.frame += [
                replace(frames, type="high", bits=BitChoice(0, count=1), extra=driver.reset),
                replace(frames, type="reset", width=driver.t0l),
            ]
        elif kind in _FRAME_FAULTS:
            output.faults.frame.append(self._frame_fault(table, kind))
        elif kind in _STRIP_FAULTS:
            output.faults.strip.append(replace(self._strip_fault(table, kind), place=table.place))
        elif kind in BUS_MISTAKES:
            read_bus_mistake(table, kind, output.faults.bus)
        else:
            self._add_bench_fault(table, kind)

    def _frame_fault(self, table: Table, kind: str) -> FrameFault:
        fault = replace(self._chosen_frames(table, kind), bits=self._chosen_bits(table))
        part = self._output.part
        if kind in ("high", "low"):
            table.exactly_one("width", "extra")
            length = high_time(part) if kind == "high" else duration(1, SECOND)
            fault = replace(
                fault,
                width=table.optional("width", length),
                extra=table.get("extra", length, 0),
                keeps_period=table.get("keep", choice(("low", "period")), "low") == "period",
            )
            if fault.keeps_period:
                self._check_room_in_period(table, fault)
            return fault
        if kind == "glitch":
            width = table.get("width", duration(1, US), self._sample_period)
            after_rise = table.get("after", choice(("rise", "fall")), "fall") == "rise"
            return replace(fault, width=width, after_rise=after_rise)
        if kind in ("repeat_bits", "drop_bits"):
            return replace(fault, count=table.need("count", integer(1, 4096)))
        if kind == "spi_gaps":
            width = table.get("width", duration(1, 10 * US), self._output.driver.t0h)
            return replace(fault, width=width)
        if kind == "reset":
            return replace(fault, width=table.need("width", duration(0, SECOND)))
        if kind == "clock":
            return replace(fault, factor=table.need("percent", percent_change(-90, 1500)))
        if kind == "order":
            return replace(fault, order=table.need("order", byte_order))
        if not part.layout.header_bits:
            table.fail("type", f"is for parts with a header, such as tm1814, not {part.id}")
        return fault

    def _chosen_frames(self, table: Table, kind: str) -> FrameFault:
        if not self._frames:
            table.fail("type", "needs a pixels step to act on")
        table.at_most_one("frames", "from_frame")
        frame = integer(0, self._frames - 1)
        listed = table.optional("frames", list_of(frame, 10_000))
        frames = frozenset(listed) if listed else None
        return FrameFault(kind, frames, table.get("from_frame", frame, 0), place=table.place)

    def _chosen_bits(self, table: Table) -> BitChoice:
        layout, leds = self._output.layout, self._most_leds
        led = table.optional("led", integer(0, leds - 1))
        bit = table.optional("bit", integer(0, (leds if led is None else 1) * layout.bits - 1))
        # LEDs and bits count from the end of a header. With neither, the header is struck too.
        first = 0
        if led is not None or bit is not None:
            first = layout.header_bits + (led or 0) * layout.bits + (bit or 0)
        bits = BitChoice(first, value=table.optional("value", integer(0, 1)))
        table.at_most_one("every", "timer")
        if "timer" in table:
            period = table.need("timer", duration(US, SECOND))
            return replace(bits, every_time=period, runs_free=True)
        if isinstance(table.values.get("every"), str):
            return replace(bits, every_time=table.need("every", duration(US, SECOND)))
        if "every" in table:
            return replace(bits, every_bits=table.need("every", integer(1, leds * layout.bits)))
        if bit is not None:
            return replace(bits, count=1)
        return bits if led is None else replace(bits, count=layout.bits)

    def _check_room_in_period(self, table: Table, fault: FrameFault) -> None:
        driver = self._output.driver
        for value, (high, low) in enumerate(((driver.t0h, driver.t0l), (driver.t1h, driver.t1l))):
            stretched = fault.width or high + fault.extra
            if fault.bits.value in (None, value) and stretched >= high + low:
                table.fail(
                    "keep",
                    f"a high of {time_text(stretched)} leaves no low in a period of "
                    f"{time_text(high + low)}",
                )

    def _strip_fault(self, table: Table, kind: str) -> StripFault:
        strips = self._output.strips
        index = table.get("strip", integer(1, len(strips)), 1) - 1
        led = integer(0, strips[index].leds - 1)
        if kind in ("dead_led", "chain_breaks"):
            return StripFault(kind, index, table.need("led", led))
        if kind == "corrupting_led":
            strip_bits = strips[index].leds * self._output.layout.bits
            every = table.optional("every", integer(1, strip_bits))
            first = table.get("bit", integer(0, strip_bits), 0)
            bits = BitChoice(first, count=None if every else 1, every_bits=every)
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

    def _add_bench_fault(self, table: Table, kind: str) -> None:
        faults = self._output.faults
        if kind == "jitter":
            faults.jitter = table.need("amount", duration(1, US))
        elif kind == "command_pulses":
            faults.command_factor = table.need("percent", percent_change(-50, 100))
        elif kind == "duplicate_id":
            if len(self._output.strips) < 2:
                table.fail("type", "needs two strips")
            faults.duplicate_id = True
            faults.acks_overlap = table.get("overlap", boolean, False)
        elif kind == "inverted":
            faults.inverted = True
        elif kind == "inverted_probes":
            faults.inverted_probes = True
        elif kind == "swapped_probes":
            if not self._output.dout_after:
                table.fail("type", "needs a strip with dout_after")
            faults.swapped_probes = True
        else:
            table.fail("type", "acts on every channel, so it goes in a top-level [[fault]]")
