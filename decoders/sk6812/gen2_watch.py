"""Notices SK6112 commands after a line's opening: a controller may send plain frames first."""

from .engine.detect.gen2 import GEN2_SIGNS, is_gen2
from .engine.detect.waveform import SURE_REST_NS, Waveform
from .engine.findings import Finding

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .engine.clock import Clock
    from .engine.events import Event

# A frame of 500 LEDs, and the command after it.
_EDGES_KEPT = 25000
# For each code of finding. A faulty line has many odd pulses, and each look takes time.
_MOST_LOOKS = 6


class Gen2Watch:
    """To an SK6812 every command is a fault, so this looks at the latest edges after a finding."""

    def __init__(self, clock: "Clock", level: "int", first_sample: "int") -> None:
        """`level` is DIN's at the first sample, the right way up."""
        self._clock, self._level = clock, level
        self._start = self._until = first_sample
        self._edges = []  # type: list[int]
        self._looks = {}  # type: dict[str, int]
        self.has_seen_gen2 = False
        # The sleep byte is known only by the rest after it, which ends later than its frame.
        self.second_look_at = None  # type: int | None

    def take_edges(self, edges: "Sequence[int]", until: "int") -> None:
        """Call it before the events that these edges give."""
        if len(self._edges) > 2 * _EDGES_KEPT:
            # Whole pulses go, so that the level at the start stays.
            dropped = (len(self._edges) - _EDGES_KEPT) // 2 * 2
            self._start = self._edges[dropped - 1]
            del self._edges[:dropped]
        self._edges += edges
        self._until = until
        if self.second_look_at is not None and until >= self.second_look_at:
            self.second_look_at = None
            self._look()

    def take_event(self, event: "Event") -> None:
        if self.has_seen_gen2 or not isinstance(event, Finding) or event.code not in GEN2_SIGNS:
            return
        looks = self._looks[event.code] = self._looks.get(event.code, 0) + 1
        if looks <= _MOST_LOOKS:
            self._look()
            rested_at = event.es + self._clock.timeout(SURE_REST_NS)
            self.second_look_at = rested_at if rested_at > self._until else None

    def _look(self) -> None:
        latest = Waveform(self._level, self._edges, self._until, self._clock, self._start)
        self.has_seen_gen2 = self.has_seen_gen2 or is_gen2(latest)
