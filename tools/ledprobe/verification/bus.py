"""Holds an SK6112 bus against the strips, counts and currents expected."""

from collections.abc import Sequence

from sk6112.bus import Strip
from sk6812.clock import plural


def _listed(values: Sequence[object]) -> str:
    return ", ".join(map(str, values))


def _agree(found: list[int], expected: Sequence[int]) -> bool:
    """One value stands for every strip. The order is free: which strip wins an ID is chance."""
    if len(expected) == 1:
        return set(found) == set(expected)
    return all(found.count(value) <= expected.count(value) for value in found)


def check_bus(
    bus: Sequence[Strip], strips: int | None, leds: Sequence[int], currents: Sequence[int]
) -> tuple[list[str], list[str]]:
    """The mismatches, and what the capture does not show."""
    answered = [strip for strip in bus if strip.answered]
    # Before enumeration, the strips answer as one without an ID.
    answered = [strip for strip in answered if strip.id] or answered
    wrong, unseen = [], []
    if strips is None and max(len(leds), len(currents)) > 1 and answered:
        strips = max(len(leds), len(currents))
    if strips is not None and not answered:
        unseen.append("no strip answers in the capture, so they cannot be counted")
    elif strips is not None and len(answered) != strips:
        wrong.append(f"{plural(len(answered), 'strip')} answered, and {strips} are expected")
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
