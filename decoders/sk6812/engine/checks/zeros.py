"""Says so where the sample period hides whether the zeros are marginal."""

from .. import kinds
from ..driver.faults import benefit_of_doubt
from ..events import LineEnd
from ..judging.timing import Widths
from .base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event


class ZerosCheck(Check):
    """The decoder reports zeros that seem marginal. These seem sound, and cannot be proved so."""

    def add(self, event: "Event") -> None:
        if not isinstance(event, LineEnd) or event.clock.unreadable:
            return
        alphabet, clock = self._context.alphabet, event.clock
        zeros = Widths(event, alphabet, had_glitches=True).usual(0)
        lowest = alphabet.part.marginal[0]
        edge = clock.in_samples(lowest)
        if zeros is None or zeros.mean - benefit_of_doubt(zeros.width, clock) > edge:
            return
        if zeros.width.least < edge < min(zeros.width.most, max(zeros.highs)):
            what = "zeros measure {}; from {} ns they are marginal".format(
                clock.width_text(zeros.width), lowest
            )
            self._report(event, kinds.ZEROS_NEAR_BAND, what)
