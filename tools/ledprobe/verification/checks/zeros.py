"""Says so where the sample period hides whether the zeros are marginal."""

from ledprobe.decoding.line import LineEnd
from ledprobe.verification.checks.base import Check
from ledprobe.verification.timing import habit_of_line
from sk6812.core import kinds
from sk6812.core.driver.pulse_faults import benefit_of_doubt
from sk6812.core.events import Event


class ZerosCheck(Check):
    """The decoder reports zeros that seem marginal. These seem sound, and cannot be proved so."""

    def add(self, event: Event) -> None:
        if not isinstance(event, LineEnd) or event.clock.unreadable:
            return
        alphabet, clock = self._line.alphabet, event.clock
        zeros = habit_of_line(event.pulses, alphabet, event.digits).zero
        lowest = alphabet.part.marginal[0]
        edge = clock.in_samples(lowest)
        if zeros is None or zeros.mean - benefit_of_doubt(zeros.width, clock) > edge:
            return
        if zeros.width.least < edge < min(zeros.width.most, max(zeros.highs)):
            what = (
                f"zeros measure {clock.width_text(zeros.width)}; from {lowest} ns they are marginal"
            )
            self._report(event, kinds.ZEROS_NEAR_BAND, what)
