"""Holds an SK6112 bus against the strips, counts and currents that are required."""

from sk6812.engine.checks.base import Check
from sk6812.engine.clock import plural
from sk6812.engine.events import LineEnd

from .. import kinds
from ..bus import BROADCAST, Bus
from ..events import CLEAN_ID, SET_ID, Command, Readback, Setup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sk6812.engine.checks.base import Context
    from sk6812.engine.events import Event


def _listed(values: "Sequence[object]") -> str:
    return ", ".join(map(str, values))


def _agree(found: "list[int]", expected: "Sequence[int]") -> bool:
    """One value stands for every strip. The order is free: which strip wins an ID is chance."""
    if len(expected) == 1:
        return set(found) == set(expected)
    return all(found.count(value) <= expected.count(value) for value in found)


class BusCheck(Check):
    """Judges each enumeration by itself, when Clean_ID 0 or the capture ends it."""

    @classmethod
    def applies_to(cls, context: "Context") -> bool:
        demands = context.demands
        return bool(demands.strips or demands.leds or demands.currents)

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        demands = context.demands
        several = max(len(demands.leds), len(demands.currents))
        self._strips = demands.strips or (several if several > 1 else None)
        self._bus = Bus()
        self._begun = False
        # An enumeration was seen from start to end, so no strip can have been missed.
        self._whole = False
        # Whether any enumeration has settled the number of strips.
        self._strips_seen = False
        # The most strips that answered in one enumeration, and that read back a current.
        self._most_answered = self._most_rated = 0

    def add(self, event: "Event") -> None:
        if isinstance(event, Command):
            clears_all = event.name == CLEAN_ID and event.id == BROADCAST
            if clears_all:
                self._judge(event)
                self._whole = False
            self._bus.command(event)
            if event.complete and event.well_formed and not event.garbled:
                self._begun |= clears_all or (event.name == SET_ID and event.id == 1)
                self._whole |= self._begun and event.name == SET_ID and not event.acks
        elif isinstance(event, Readback):
            self._bus.readback(event)
        elif isinstance(event, Setup) and event.wire:
            self._bus.setup(event)
        elif isinstance(event, LineEnd) and not event.clock.unreadable:
            self._judge(event)
            if self._strips and not self._strips_seen:
                answered = plural(self._most_answered, "strip")
                self._leave_open(
                    event,
                    "{} answered, not {}, in no whole enumeration".format(answered, self._strips),
                )
            strips = max(1, self._most_answered, self._strips or 0)
            if self._context.demands.currents and self._most_rated < strips:
                self._leave_open(event, "the capture lacks a readback of each strip's current")

    def _judge(self, event: "Event") -> None:
        leds, currents = self._context.demands.leds, self._context.demands.currents
        answered = [strip for strip in self._bus.strips() if strip.answered]
        # Before enumeration, the strips answer as one without an ID.
        answered = [strip for strip in answered if strip.id] or answered
        self._most_answered = max(self._most_answered, len(answered))
        wrong = []
        if self._strips and (self._whole or len(answered) >= self._strips):
            self._strips_seen = True
            if len(answered) != self._strips:
                wrong.append(
                    "{} answered, not {}".format(plural(len(answered), "strip"), self._strips)
                )
        counts = [strip.leds for strip in answered if strip.leds is not None]
        if leds and counts and not _agree(counts, leds):
            wrong.append(
                "the strips read back {} LEDs, not {}".format(_listed(counts), _listed(leds))
            )
        rated = [sorted(set(strip.currents_ma)) for strip in answered if strip.currents_ma]
        found = [current for strip in rated for current in strip]
        if currents and found and not _agree(found, currents):
            wrong.append(
                "the strips read back {} mA, not {}".format(_listed(found), _listed(currents))
            )
        self._most_rated = max(self._most_rated, len(rated))
        if wrong:
            self._report(event, kinds.BUS_MISMATCH, "; ".join(wrong))
