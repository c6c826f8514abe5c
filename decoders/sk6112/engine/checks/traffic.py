"""Makes sure that there was something to judge on the bus."""

from sk6812.engine.checks.traffic import TrafficCheck

from ..events import Answered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.events import Event


class BusTrafficCheck(TrafficCheck):
    """An exchange in which LEDs took part counts as a whole frame does."""

    def add(self, event: "Event") -> None:
        if isinstance(event, Answered):
            self._has_traffic |= bool(event.pulses)
        super().add(event)
