"""A verification that looks out for the test pattern. Trials of a cause use the plain one."""

from .checks.pattern import PatternCheck
from .events import Frame
from .judging.verdict import Ending
from .judging.verification import Verification

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .checks.base import Check, Context
    from .events import LineEnd, Words
    from .family import Family
    from .findings import Finding
    from .judging.link import Link
    from .judging.result import LineResult


class PatternVerification(Verification):
    """Once the pattern is recognised, the line is judged as if --expect had given its frames."""

    def __init__(
        self,
        context: "Context",
        family: "Family",
        links: "Sequence[Link]" = (),
        more_checks: "Sequence[Check]" = (),
    ) -> None:
        self._pattern = PatternCheck(context)
        super().__init__(context, family, links, [self._pattern] + list(more_checks))

    def _look_ahead(self, words: "Words") -> None:
        if isinstance(words, Frame):
            self._pattern.look_at(words)

    def settle(self, has_ended: "bool", end: "LineEnd | None" = None) -> "list[Finding]":
        strips, context = self._pattern.strips, self.context
        if strips:
            if not context.demands.leds:
                self.framing.required_bits = {8 * len(s.order) * s.leds for s in strips}
            context.demands = context.demands.with_colours(strip.leds for strip in strips)
        return super().settle(has_ended, end)

    def finish(self, end: "LineEnd", ending: "Ending" = Ending.WHOLE) -> "LineResult":
        result = super().finish(end, ending)
        if result.passed and result.proof:
            result.reason += "; " + result.proof
        return result
