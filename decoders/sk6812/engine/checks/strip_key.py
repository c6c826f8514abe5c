"""Tells which strip a frame went to, where IDs change hands."""

from sk6112.engine.bus import ids_addressed
from sk6112.engine.events import CLEAN_ID, SPECIFY_ID, Command

from ..events import Event

# An ID, and how often it had been cleared by then.
StripKey = tuple[int | None, int]


class StripKeys:
    """IDs are won by chance, so after Clean_ID the same ID may be another strip."""

    def __init__(self) -> None:
        self._cleanings = {}  # type: dict[int | None, int]
        # Whether the bus has strips with IDs of their own.
        self.addressed = False

    def add(self, event: "Event") -> None:
        if not isinstance(event, Command):
            return
        self.addressed |= bool(event.id) and (event.name == SPECIFY_ID or event.acks > 0)
        if event.name == CLEAN_ID:
            for id in ids_addressed(event.id):
                self._cleanings[id] = self._cleanings.get(id, 0) + 1

    def of(self, strip: "int | None") -> "StripKey":
        return strip, self._cleanings.get(strip, 0)
