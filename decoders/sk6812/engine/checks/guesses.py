"""Reports an inversion that was found and not given."""

from .. import kinds
from ..events import LineEnd
from .base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event
    from .base import Context


class GuessCheck(Check):
    """The wire cannot tell whether the LEDs get the signal as the probe does."""

    @classmethod
    def applies_to(cls, context: "Context") -> bool:
        return context.plan.inversion_guessed

    def add(self, event: "Event") -> None:
        if isinstance(event, LineEnd):
            what = "the signal is upside down at the probe, and was turned over to decode it"
            self._report(event, kinds.GUESSED_INVERTED, what)
