"""All that SK6112 adds to the engine of sk6812."""

from sk6812.engine.checks.led_count import LedCountCheck
from sk6812.engine.checks.steady_length import SteadyLengthCheck
from sk6812.engine.checks.traffic import TrafficCheck
from sk6812.engine.family import Family
from sk6812.engine.parts import SK6112

from .checks.bus import BusCheck
from .checks.lengths import BusLedCountCheck, BusSteadyLengthCheck
from .checks.traffic import BusTrafficCheck
from .protocol import Gen2Protocol
from .session import Gen2Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.checks.base import Check  # noqa: F401 (for a type comment)
    from sk6812.engine.frames.protocol import Protocol

    from .bus import Strip

_BUS_FORMS = {
    LedCountCheck: BusLedCountCheck,
    SteadyLengthCheck: BusSteadyLengthCheck,
    TrafficCheck: BusTrafficCheck,
}  # type: dict[type[Check], type[Check]]


class Gen2Family(Family):
    """The two-way bus of ARGB Gen2."""

    id = SK6112
    session_class = Gen2Session
    checks = [_BUS_FORMS.get(check, check) for check in Family.checks] + [BusCheck]

    def strips(self, protocol: "Protocol") -> "list[Strip]":
        assert isinstance(protocol, Gen2Protocol)
        return protocol.bus.strips()


FAMILY = Gen2Family()
