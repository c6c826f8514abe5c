"""All that SK6112 adds to the engine of sk6812."""

from sk6812.engine import kinds as one_way
from sk6812.engine.checks.led_count import LedCountCheck
from sk6812.engine.checks.steady_length import SteadyLengthCheck
from sk6812.engine.checks.traffic import TrafficCheck
from sk6812.engine.family import Family
from sk6812.engine.judging.explain import EXPLAINS
from sk6812.engine.parts import SK6112

from . import kinds
from .checks.answers import AnswerCheck
from .checks.bus import BusCheck
from .checks.cures import CureCheck
from .checks.lengths import BusLedCountCheck, BusSteadyLengthCheck
from .checks.lone_pulse import LonePulseCheck
from .checks.older_dies import OlderDiesCheck
from .checks.traffic import BusTrafficCheck
from .protocol import Gen2Protocol
from .session import Gen2Session
from .timing_table import BusTiming

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.checks.base import Check  # noqa: F401 (for a type comment)
    from sk6812.engine.frames.protocol import Protocol
    from sk6812.engine.judging.result import Cause, LineResult

    from .bus import Strip

_BUS_FORMS = {
    LedCountCheck: BusLedCountCheck,
    SteadyLengthCheck: BusSteadyLengthCheck,
    TrafficCheck: BusTrafficCheck,
}  # type: dict[type[Check], type[Check]]


def _explains() -> "dict[one_way.Kind, set[one_way.Kind]]":
    """What explains a frame's odd length also explains that it differs from the count read back."""
    guessed = {one_way.ODD_LENGTH, one_way.VARYING_LENGTH}
    given = {one_way.WRONG_LENGTH, one_way.PADDING}
    counted = {kinds.SHORT_FRAME, kinds.LONG_FRAME, kinds.JOINED_FRAMES, kinds.MAYBE_JOINED}  # type: set[one_way.Kind]
    explains = {
        kind: others | counted if one_way.WRONG_LENGTH in others else others
        for kind, others in EXPLAINS.items()
    }
    explains.update((kind, guessed) for kind in counted)
    explains.update((kind, counted - {kinds.JOINED_FRAMES}) for kind in given)
    explains.update((kind, guessed | given) for kind in (kinds.UNKNOWN_STRIP, kinds.BROKEN_SETUP))
    return explains


class Gen2Family(Family):
    """The two-way bus of ARGB Gen2."""

    id = SK6112
    session_class = Gen2Session
    checks = [_BUS_FORMS.get(check, check) for check in Family.checks]
    checks += [BusCheck, AnswerCheck, LonePulseCheck, OlderDiesCheck, CureCheck]
    explains = _explains()
    timing_class = BusTiming

    def first_mistakes(
        self, causes: "list[Cause]", result: "LineResult", protocol: "Protocol"
    ) -> "list[Cause]":
        # Imported here, so that a line that passes does not pay for it.
        from .causes import first_mistakes

        assert isinstance(protocol, Gen2Protocol)
        return first_mistakes(causes, result, protocol)

    def strips(self, protocol: "Protocol") -> "list[Strip]":
        assert isinstance(protocol, Gen2Protocol)
        return protocol.bus.strips()


FAMILY = Gen2Family()
