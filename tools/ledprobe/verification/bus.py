"""Holds an SK6112 bus against the strips, counts and currents expected."""

from collections.abc import Sequence

from sk6112.core.bus import BROADCAST, Strip
from sk6112.core.events import CLEAN_ID, SET_ID, Answered, Command
from sk6812.core.clock import plural
from sk6812.core.events import Event


def _listed(values: Sequence[object]) -> str:
    return ", ".join(map(str, values))


def _agree(found: list[int], expected: Sequence[int]) -> bool:
    """One value stands for every strip. The order is free: which strip wins an ID is chance."""
    if len(expected) == 1:
        return set(found) == set(expected)
    return all(found.count(value) <= expected.count(value) for value in found)


class Census:
    def __init__(self) -> None:
        self.answers = 0
        self._begun = False
        # An enumeration was seen from start to end, so no strip can have been missed.
        self._whole = False

    def add(self, event: Event) -> None:
        if isinstance(event, Answered):
            self.answers += len(event.pulses)
        if isinstance(event, Command) and event.complete:
            self._begun |= event.name == CLEAN_ID and event.id == BROADCAST
            self._begun |= event.name == SET_ID and event.id == 1
            self._whole |= self._begun and event.name == SET_ID and not event.acks

    def check(
        self, bus: Sequence[Strip], strips: int | None, leds: Sequence[int], currents: Sequence[int]
    ) -> tuple[list[str], list[str]]:
        """The mismatches, and what the capture does not show."""
        answered = [strip for strip in bus if strip.answered]
        # Before enumeration, the strips answer as one without an ID.
        answered = [strip for strip in answered if strip.id] or answered
        wrong: list[str] = []
        unseen: list[str] = []
        if strips is None and max(len(leds), len(currents)) > 1:
            strips = max(len(leds), len(currents))
        if strips is not None and len(answered) != strips:
            what = f"{plural(len(answered), 'strip')} answered, not {strips}"
            if self._whole or len(answered) > strips:
                wrong.append(what)
            else:
                unseen.append(f"{what}, but the capture has no whole enumeration")
        counts = [strip.leds for strip in answered if strip.leds is not None]
        if leds and counts and not _agree(counts, leds):
            wrong.append(f"the strips read back {_listed(counts)} LEDs, not {_listed(leds)}")
        if currents:
            rated = [sorted(set(strip.currents_ma)) for strip in answered if strip.currents_ma]
            found = [current for strip in rated for current in strip]
            if found and not _agree(found, currents):
                wrong.append(f"the strips read back {_listed(found)} mA, not {_listed(currents)}")
            elif len(rated) < max(1, len(answered)):
                unseen.append("the capture lacks a readback of each strip's current")
        return wrong, unseen
