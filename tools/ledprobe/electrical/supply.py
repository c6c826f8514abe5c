"""Adds up the currents of several lines over time, as one power supply sees them."""

from collections.abc import Callable
from typing import NamedTuple

from sk6812.core.events import Source

# Strips that change within this time of each other change together. Without it, one strip
# lighting a moment before the other goes dark would count as both being lit.
_TOGETHER_SECONDS = 1e-3
# The lines of a file are decoded a long stretch at a time, one after another. So changes wait to
# be put in order of time, until there are this many.
_MOST_WAITING = 1 << 14
# In a live capture, a line that has not changed for this long is not waited for.
_IDLE_SECONDS = 10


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
            self._add_up(sorted(one.es for one in self._waiting)[_MOST_WAITING // 2])
        elif self._live:
            self._latest[change.source] = change.es
            idle_since = change.es - round(_IDLE_SECONDS * change.source.clock.rate)
            reached = max(min(self._latest.values()), idle_since)
            if self._waiting[0].es <= reached:
                self._add_up(reached)

    def finish(self) -> None:
        self._add_up(max((one.es for one in self._waiting), default=0))
        self._end_round()

    def _add_up(self, until: int) -> None:
        due = sorted((one for one in self._waiting if one.es <= until), key=lambda one: one.es)
        self._waiting = [one for one in self._waiting if one.es > until]
        for change in due:
            if self._round:
                began = next(iter(self._round.values())).es
                late = change.es - began > _TOGETHER_SECONDS * change.source.clock.rate
                if late or change.source in self._round:
                    self._end_round()
            self._round[change.source] = change
            self._amps[change.source] = change.amps
            if len(self._round) == len(self._amps):
                self._end_round()

    def _end_round(self) -> None:
        if self._round:
            load = Load(sum(self._amps.values()), list(self._round.values()))
            self._round.clear()
            if self.peak is None or load.amps > self.peak.amps:
                self.peak = load
            self._on_load(load)
