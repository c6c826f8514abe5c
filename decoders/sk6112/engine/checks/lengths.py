"""The checks on the length of frames, where each strip has a length of its own."""

from sk6812.engine.checks.led_count import LedCountCheck
from sk6812.engine.checks.steady_length import SteadyLengthCheck
from sk6812.engine.kinds import ODD_LENGTH, VARYING_LENGTH

from ..events import Answered, Readback
from .strip_keys import BusStripKeys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.checks.base import Context
    from sk6812.engine.checks.strip_keys import StripKey
    from sk6812.engine.events import Event, Frame, LineEnd
    from sk6812.engine.findings import Finding
    from sk6812.engine.kinds import Kind


class BusSteadyLengthCheck(SteadyLengthCheck):
    """Each strip has its own usual length."""

    keys_class = BusStripKeys

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._has_commands = False
        # The IDs that have read back a count, against which the bus has held their frames.
        self._counted = set()  # type: set[int | None]

    def add(self, event: "Event") -> None:
        super().add(event)
        self._has_commands |= isinstance(event, Answered)
        if isinstance(event, Readback) and event.count:
            self._counted.add(event.strip)

    def _kind(self, frame: "Frame", usual: "Frame", paused: "bool") -> "Kind | None":
        """A Gen2 controller may update a part of a strip. Twice the length may lack a reset."""
        kind = super()._kind(frame, usual, paused)
        may_be_joined = frame.bits % usual.bits == 0 and frame.strip not in self._counted
        is_meant = self._has_commands and not frame.spare and not may_be_joined
        return VARYING_LENGTH if kind is ODD_LENGTH and is_meant else kind


class BusLedCountCheck(LedCountCheck):
    """`--leds` has a count for each strip. Which strip wins which ID is chance."""

    keys_class = BusStripKeys

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        # The count that each strip has shown to be its own.
        self._counts = {}  # type: dict[StripKey, int]

    def add(self, event: "Event") -> None:
        super().add(event)
        if isinstance(event, Readback) and event.complete and event.count:
            self._counted.add(event.strip)
            if event.count in self._leds:
                self._counts[self._keys.of(event.strip)] = event.count

    def _conclude_several(self, end: "LineEnd") -> None:
        # The IDs 0 and None stand for all strips.
        if all(self._counted) and len(self._counted) < len(self._leds):
            seen = "{} of the {} strips".format(len(self._counted), len(self._leds))
            self._leave_open(end, "only {} in --leds had a whole frame or readback".format(seen))

    def findings(self) -> "list[Finding]":
        found = super().findings()
        self._counts = self._keys.still_held(self._counts)
        return found

    def _leds_of(self, frame: "Frame", key: "StripKey") -> "int | None":
        (strip, cleanings), leds = key, self._leds
        if key in self._counts:
            return self._counts[key]
        if not strip:
            return None if self._keys.addressed else max(leds)
        # With no readback, only its first frame tells which strip has won this ID.
        taken = [count for (_, since), count in self._counts.items() if since == cleanings]
        is_free = taken.count(frame.leds) < leds.count(frame.leds)
        if (cleanings or strip > len(leds)) and frame.complete and is_free:
            return self._counts.setdefault(key, frame.leds)
        free = [count for count in leds if taken.count(count) < leds.count(count)]
        return free[0] if cleanings and free else leds[min(strip, len(leds)) - 1]
