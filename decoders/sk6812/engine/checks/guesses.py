"""Reports an inversion that was found and not given."""

from ledprobe.decoding.line import LineEnd

from .. import kinds
from ..events import Event
from .base import Check, Line


class GuessCheck(Check):
    """The wire cannot tell whether the LEDs get the signal as the probe does."""

    @classmethod
    def applies_to(cls, line: "Line") -> bool:
        return line.plan.inversion_guessed

    def add(self, event: "Event") -> None:
        if isinstance(event, LineEnd):
            what = "the signal is upside down at the probe, and was turned over to decode it"
            self._report(event, kinds.GUESSED_INVERTED, what)
