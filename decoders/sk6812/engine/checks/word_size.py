"""Weighs a frame's sign of another word size against the other frames."""

from .. import kinds
from ..detect.word_size import RGB_PART, RGBW_PART, one_colour_parts
from ..events import Frame, LineEnd
from ..findings import Finding
from ..parts import SK6112
from ..word_sizes import other_parts
from .base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event
    from .base import Context


class WordSizeCheck(Check):
    """A length can fit another size by chance, and one that fits both can hold the wrong one."""

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._frames = 0
        self._fitting_other = 0
        self._unweighed = []  # type: list[Finding]
        plan, demands = context.plan, context.demands
        # The parts in whose words every lit frame so far has been one colour.
        self._one_colour_for = other_parts(self._layout.bits)
        if plan.why_part:
            # The survey has weighed these two against each other.
            self._one_colour_for = [
                part for part in self._one_colour_for if part not in (RGB_PART, RGBW_PART)
            ]
        if demands.leds or demands.has_colours or plan.settings.part.family == SK6112:
            self._one_colour_for = []
        self._first_lit = None  # type: Frame | None

    def add(self, event: "Event") -> None:
        if isinstance(event, Frame) and event.complete:
            self._frames += 1
            wire = event.wire
            # All dark or all white is one colour in any size.
            if self._one_colour_for and wire.count(wire[:1]) < len(wire):
                self._first_lit = self._first_lit or event
                word = self._layout.bits
                parts = self._one_colour_for if event.bits % word == 0 else []
                self._one_colour_for = one_colour_parts(wire, word, parts)
        elif isinstance(event, Finding) and event.kind is kinds.WORD_SIZE:
            self._fitting_other += 1
            self._unweighed.append(event)
        elif isinstance(event, LineEnd) and self._first_lit and self._one_colour_for:
            part = self._one_colour_for[0]
            what = (
                "the bytes are one colour for LEDs of {} bits (--part {}), "
                "and a pattern for LEDs of {}".format(part.layout.bits, part.id, self._layout.bits)
            )
            self._report(self._first_lit, kinds.WORD_SIZE_BY_PATTERN, what)

    def findings(self) -> "list[Finding]":
        if 2 * self._fitting_other <= self._frames:
            what = "a frame is no whole number of {}-bit words".format(self._layout.bits)
            self._found += [
                Finding(
                    finding.source,
                    finding.ss,
                    finding.es,
                    kinds.PARTIAL_PIXEL,
                    what,
                    places=finding.places,
                )
                for finding in self._unweighed
            ]
        self._unweighed.clear()
        return super().findings()
