"""Adds up the currents of several lines over time, as one power supply sees them."""

import math
from bisect import bisect_right
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from sk6812.engine.events import Source

# Strips that change within this time of each other change together. Without it, one strip
# lighting a moment before the other goes dark would count as both being lit.
_TOGETHER_SECONDS = 1e-3
# The lines of a file are decoded a long stretch at a time, one after another. So changes wait to
# be put in order of time, until there are this many.
_MOST_WAITING = 1 << 14
# In a live capture, a line that has not changed for this long is not waited for.
_IDLE_SECONDS = 10
_TIME = attrgetter("es")


class Change(NamedTuple):
    """From sample `es` on a line draws `amps`, with the colours of the frame that began at `ss`."""

    es: int
    ss: int
    amps: float
    frame: int
    source: Source


class Load(NamedTuple):
    """The current of all lines at one time, and the changes that led to it."""

    amps: float
    changes: list[Change]


class SupplyLoad:
    """Takes each line's changes in order. Tells `on_load` the sum after each round of changes."""

    def __init__(self, on_load: Callable[[Load], None], live: bool) -> None:
        """A `live` capture is added up as soon as every line has got that far."""
        self.peak: Load | None = None
        self._on_load, self._live = on_load, live
        self._waiting: list[Change] = []
        self._round: dict[Source, Change] = {}
        self._round_closes = 0.0
        # For each line: what it draws in the sum so far, and where its latest change is.
        self._amps: dict[Source, float] = {}
        self._latest: dict[Source, int] = {}

    @property
    def lines(self) -> int:
        return len(self._amps)

    def connect(self, source: Source) -> None:
        self._amps.setdefault(source, 0.0)
        self._latest.setdefault(source, 0)

    def add(self, change: Change) -> None:
        self._waiting.append(change)
        if len(self._waiting) >= _MOST_WAITING:
            self._waiting.sort(key=_TIME)
            self._add_up(self._waiting[_MOST_WAITING // 2].es)
        elif self._live:
            self._latest[change.source] = change.es
            idle_since = change.es - round(_IDLE_SECONDS * change.source.clock.rate)
            reached = max(min(self._latest.values()), idle_since)
            if self._waiting[0].es <= reached:
                self._add_up(reached)

    def finish(self) -> None:
        self._add_up(math.inf)
        self._end_round()

    def _add_up(self, until: float) -> None:
        self._waiting.sort(key=_TIME)
        due = bisect_right(self._waiting, until, key=_TIME)
        in_round, amps = self._round, self._amps
        for change in self._waiting[:due]:
            source = change.source
            if in_round and (change.es > self._round_closes or source in in_round):
                self._end_round()
            if not in_round:
                self._round_closes = change.es + _TOGETHER_SECONDS * source.clock.rate
            in_round[source] = change
            amps[source] = change.amps
            if len(in_round) == len(amps):
                self._end_round()
        del self._waiting[:due]

    def _end_round(self) -> None:
        if self._round:
            load = Load(sum(self._amps.values()), list(self._round.values()))
            self._round.clear()
            if self.peak is None or load.amps > self.peak.amps:
                self.peak = load
            self._on_load(load)
