"""Read the [[fault]] tables that make an SK6112 controller get its exchanges wrong."""

from ledprobe.generate import gen2
from ledprobe.generate.scenario import MAX_DURATION, MS, US, BusMistakes
from ledprobe.generate.table import Table, choice, duration, integer

BUS_MISTAKES: dict[str, tuple[str, ...]] = {
    "no_answer": (),
    "pull_up": (),
    "late_release": ("delay",),
    "talks_over": ("wait",),
    "command_timing": tuple(gen2.EXCHANGE_WIDTHS),
    "command_byte": ("order", "bits"),
    "command_pause": ("command", "bit", "width"),
    "sleep_data": ("after",),
}
_MAY_BE_MISSING = ("th20", "high_reset")


def read_bus_mistake(table: Table, kind: str, mistakes: BusMistakes) -> None:
    keys = BUS_MISTAKES[kind]
    if kind in ("command_timing", "command_byte") and not any(key in table for key in keys):
        table.fail(" or ".join(keys), "is missing")
    match kind:
        case "no_answer":
            mistakes.release = MAX_DURATION
        case "pull_up":
            mistakes.pull_up = True
        case "late_release":
            mistakes.release = table.need("delay", duration(US, MS))
        case "talks_over":
            mistakes.wait = table.need("wait", duration(2 * US, 100 * MS))
        case "command_timing":
            mistakes.widths = {
                key: table.need(key, duration(0 if key in _MAY_BE_MISSING else US, MS))
                for key in keys
                if key in table
            }
        case "command_byte":
            mistakes.byte_order = table.get("order", choice(("swapped", "reversed")), "")
            mistakes.command_bits = table.get("bits", integer(1, 32), 8)
        case "command_pause":
            mistakes.pause = (
                table.get("command", integer(0, 1_000_000), 0),
                table.get("bit", integer(1, 7), 4),
                table.need("width", duration(US, MS)),
            )
        case "sleep_data":
            mistakes.sleep = table.need("after", choice(("lit_words", "every_word")))
