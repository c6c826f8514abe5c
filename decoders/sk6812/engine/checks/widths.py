"""What only the whole line shows of its widths. Single bits are judged as they come."""

from .. import kinds
from ..clock import limits_text
from ..driver.slow_zeros import SHORTEST_RUN, is_shaped_like
from ..driver.values import T1H_WANDER
from ..events import Header, LineEnd, Words
from ..findings import Finding
from ..judging.timing import Widths
from .base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..driver.widths import HighGroup
    from ..events import Event
    from .base import Context

# After an error with one of these codes, the whole line can add nothing.
_MISREAD_CODES = ("marginal-bit", "timing", "long-high", "inverted")
# These account for a high that is unlike the others.
_ODD_CODES = ("timing", "long-high", "glitch", "noise", "low-samplerate")


class WidthsCheck(Check):
    """Keeps a line from passing on what its first frames seemed to show."""

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        # The first finding of each kind.
        self._first = {}  # type: dict[kinds.Kind, Finding]
        self._has_commands = False

    def add(self, event: "Event") -> None:
        if isinstance(event, Finding):
            self._first.setdefault(event.kind, event)
        elif not isinstance(event, LineEnd):
            self._has_commands |= not isinstance(event, (Words, Header))
        elif not event.clock.unreadable and not self._has_misread_bits():
            widths = Widths(event, self._context.alphabet, had_glitches=True)
            zeros, ones = widths.usual(0), widths.usual(1)
            if kinds.MAYBE_SLOW_ZEROS in self._first:
                self._settle_slow_zeros(widths, zeros)
                return
            if ones:
                self._recall_reports(event, ones)
            for group in widths.groups:
                values = widths.values_of(group.highs)
                if values:
                    self._place(event, group, widths.value_of(group.highs), group is zeros)
                elif ones and group.digit:
                    self._account_for(event, group, ones)

    def _has_misread_bits(self) -> bool:
        errors = (kind for kind in self._first if kind.severity == kinds.ERROR)
        return any(kind.code in _MISREAD_CODES for kind in errors)

    def _settle_slow_zeros(self, widths: "Widths", zeros: "HighGroup | None") -> None:
        """White frames were left open. Later ones may have shown 0-bits of just their shape."""
        if zeros is None or zeros.digit:
            return
        first_one = self._context.alphabet.first_one
        alike = sum(
            count
            for (high, low), count in widths.pulses.items()
            if high >= first_one and is_shaped_like(zeros, high / (high + low))
        )
        if alike >= SHORTEST_RUN:
            white = self._first[kinds.MAYBE_SLOW_ZEROS]
            what = "every bit reads as 1, and has the shape of the 0-bits of later frames"
            kind = kinds.ZEROS_READ_AS_ONES
            self._found.append(
                Finding(white.source, white.ss, white.es, kind, what, places=white.places[:1])
            )

    def _place(self, end: "LineEnd", group: "HighGroup", value: "int", is_usual: "bool") -> None:
        """Hold the mean of one of the driver's widths against the marginal band."""
        clock, band, width = end.clock, self._context.alphabet.part.marginal, group.width
        edge = clock.in_samples(band[value])
        # With few samples to a bit, a healthy width often measures this far inside the band.
        allowance = width.error / 3 if clock.coarse else 0
        measured = "{} measure {}".format(("zeros", "ones")[value], clock.width_text(width))
        if (edge - width.mean if value else width.mean - edge) > allowance:
            what = "{}; from {} an LED may read 0 or 1".format(measured, limits_text(band))
            self._report(end, kinds.UNPLACED_WIDTH, what)
        elif is_usual and width.least < edge < min(width.most, max(group.highs)):
            what = "{}; from {} ns they are marginal".format(measured, band[0])
            self._report(end, kinds.ZEROS_NEAR_BAND, what)

    def _recall_reports(self, end: "LineEnd", ones: "HighGroup") -> None:
        longest = self._context.alphabet.part.reported_short_one
        if longest and ones.width.least <= end.clock.in_samples(longest):
            what = (
                "ones are high for {}, which is legal; but in two public reports this part failed "
                "on ones of up to {} ns, and longer ones cured it"
            )
            self._report(
                end, kinds.REPORTED_SHORT_ONES, what.format(end.clock.text(ones.mean), longest)
            )

    def _account_for(self, end: "LineEnd", group: "HighGroup", ones: "HighGroup") -> None:
        """A lone high among dark frames passed as a 1-bit, before the true ones were seen."""
        is_reported = any(
            kind.code in _ODD_CODES and kind not in (kinds.OUTSIDE_LIMITS, kinds.COARSE)
            for kind in self._first
        )
        is_short = group.width.most < ones.mean * (1 - T1H_WANDER)
        # A command may come from other code than the pixels.
        if is_short and not is_reported and not self._has_commands:
            what = "an early bit is high for {}, and the later 1-bits for {}".format(
                end.clock.text(group.mean), end.clock.text(ones.mean)
            )
            self._report(end, kinds.UNCLEAR_BIT, what)
