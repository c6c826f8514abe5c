"""Tells which strip a frame went to, where IDs change hands."""

from sk6812.engine.checks.strip_keys import StripKeys

from ..bus import ids_addressed
from ..events import CLEAN_ID, SPECIFY_ID, Command

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.checks.strip_keys import StripKey
    from sk6812.engine.events import Event


class BusStripKeys(StripKeys):
    """IDs are won by chance, so after Clean_ID the same ID may be another strip."""

    def __init__(self) -> None:
        self._cleanings = {}  # type: dict[int | None, int]

    def add(self, event: "Event") -> None:
        if not isinstance(event, Command):
            return
        self.addressed |= bool(event.id) and (event.name == SPECIFY_ID or event.acks > 0)
        if event.name == CLEAN_ID:
            for id in ids_addressed(event.id):
                self._cleanings[id] = self._cleanings.get(id, 0) + 1

    def of(self, strip: "int | None") -> "StripKey":
        return strip, self._cleanings.get(strip, 0)
