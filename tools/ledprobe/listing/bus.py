"""The table of what was learned of an SK6112 bus."""

from collections.abc import Sequence
from itertools import groupby

from ledprobe.terminal import table
from sk6112.engine.bus import BROADCAST, Strip
from sk6112.engine.texts import currents_text, settings_text

BUS_COLUMNS = ("ID", "LEDs", "current", "fixed ID", "settings")
_SETTINGS_LISTED = 4


def _settings(strip: Strip) -> str:
    if not strip.setup:
        return "no setup seen"
    runs = [list(run) for _, run in groupby(strip.setup, key=lambda word: word.word)]
    texts = [
        f"{len(run)} x " * (len(runs) > 1) + f"{run[0].word}: {settings_text(run[0])}"
        for run in runs[:_SETTINGS_LISTED]
    ]
    return "; ".join(texts + ["..."] * (len(runs) > _SETTINGS_LISTED))


def bus_rows(strips: Sequence[Strip]) -> list[tuple[str, ...]]:
    """A question mark follows each of two readings of the same pulses."""
    return [
        (
            {None: "none", BROADCAST: "all"}.get(strip.id, str(strip.id)),
            "-" if strip.leds is None else str(strip.leds),
            currents_text(strip.currents_ma) + "?" * strip.undecided if strip.currents_ma else "-",
            strip.fixed_id + "?" * strip.undecided if strip.fixed_id else "-",
            _settings(strip),
        )
        for strip in strips
    ]


def bus_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    return ["", "Strips on the bus:", *table([BUS_COLUMNS, *rows], "  ")] if rows else []
