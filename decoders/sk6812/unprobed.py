"""sigrok-cli assigns DOUT unasked when no channel is named, so an assigned DOUT may be anything."""

from .engine import kinds
from .engine.events import DIN, Words
from .engine.findings import Finding

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .engine.events import Event

# What a DOUT that is not connected would be blamed for.
_KINDS = (kinds.DOUT_SILENT, kinds.BRIDGED, kinds.DOUT_UNPROMPTED, kinds.PROBES_SWAPPED)


class DoutDoubt:
    """Until DOUT has carried part of DIN, it gets one warning and no errors."""

    def __init__(self, is_probed: "bool") -> None:
        self._is_probed = is_probed
        self._has_warned = False

    def screen(self, event: "Event") -> "Event | None":
        """The event, a milder one, or none."""
        if self._is_probed or event.line == DIN:
            return event
        if isinstance(event, Words):
            self._is_probed = event.hops is not None
        if not isinstance(event, Finding) or event.kind not in _KINDS:
            return event
        if self._has_warned:
            return None
        self._has_warned = True
        kind = kinds.UNLESS_UNPROBED[event.code]
        what = event.what + "; ignore this if DOUT is not probed (in sigrok-cli, name din=)"
        return Finding(event.source, event.ss, event.es, kind, what, event.count, event.places)
