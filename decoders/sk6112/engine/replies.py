"""What the replies to Th50 mean, and whether they are those of one strip, heard whole."""

from sk6812.engine.clock import US
from sk6812.engine.findings import Finding

from . import kinds, timing
from .limits import out_of_tolerance
from .setup_word import CURRENT, FIXED_ID, UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .events import Readback

SHORT, MEDIUM, LONG = range(3)
CURRENTS_MA = (5, 12, 20)
# No LED's clock is this far off, so a shorter period is two strips' replies.
_SHORTEST_PERIOD = 56 * US
# A smaller difference between two replies may be the LEDs' own.
_SAME_TIME = 3 * US
# Where the periods agree this well, the LEDs' clocks do, and small differences mean something.
_STEADY = 1 * US


def interpret(readback: "Readback", mode: "str") -> None:
    """`mode` is the strip's, as far as the capture has shown it."""
    sizes = readback.sizes
    if not sizes:
        return
    if MEDIUM in sizes:
        # No bit of a fixed ID has this width, whatever the last setup asked for.
        mode = CURRENT
    elif mode == UNKNOWN and SHORT in sizes and LONG in sizes:
        mode = FIXED_ID
    readback.mode = mode
    if mode != FIXED_ID:
        readback.currents_ma = [CURRENTS_MA[size] for size in sizes]
    if mode != CURRENT:
        readback.fixed_id = "".join("01"[size == LONG] for size in sizes)


class Replies:
    """The timing of one readback, which has at least one pulse."""

    def __init__(self, readback: "Readback", widths: "timing.LongPulses") -> None:
        self._readback = readback
        self._widths = widths
        self._samples, self._text = widths.clock.samples, widths.clock.text
        pulses = readback.pulses
        self._delay = pulses[0][0] - readback.asked_at
        self._highs = [fall - rise for rise, fall in pulses]
        self._periods = [pulses[led][0] - pulses[led - 1][0] for led in range(1, len(pulses))]

    def judge(self, several_may_listen: "bool") -> "list[Finding]":
        """Marks the readback as garbled if its pulses are no true count."""
        readback = self._readback
        faults = [
            (kinds.PULLED_UP, self._pull_up()),
            (kinds.TALKED_OVER, self._controller_pulse()),
            (kinds.CUT_ANSWER, self._cut_start()),
            (kinds.REPLIES_COLLIDE, self._collision(several_may_listen)),
        ]
        for kind, what in faults:
            if what:
                readback.garbled = True
                return [Finding(readback.source, readback.ss, readback.es, kind, what)]
        return out_of_tolerance(readback, self._widths)

    def _pull_up(self) -> str:
        if self._widths.is_reply(self._highs[0]):
            return ""
        return "the line rises {} after Th50, and stays high for {}; a reply is 10 to 40 µs".format(
            self._text(self._delay), self._text(self._highs[0])
        )

    def _controller_pulse(self) -> str:
        """A Th20 or a Th50 that comes too soon after a steady row of replies."""
        widths, periods, highs = self._widths, self._periods, self._highs
        ends_in_th50 = (
            len(highs) > 1
            and widths.fits(highs[-2], timing.TH50_FIRST)
            and widths.fits(periods[-1] - highs[-2], timing.TH50_LOW)
            and widths.fits(highs[-1], timing.TH50_LAST)
        )
        if ends_in_th50 and self._is_steady(periods[:-2]):
            return "another Th50 begins while the LEDs may still reply; they do for 160 µs"
        is_late = (
            len(periods) > 1 and widths.clock.side(periods[-1], timing.REPLY_PERIOD.limits) > 0
        )
        if is_late and self._is_steady(periods[:-1]):
            what = "a pulse comes {} after the last reply; the LEDs listen again after 160 µs"
            return what.format(self._text(periods[-1]))
        return ""

    def _is_steady(self, periods: "list[int]") -> bool:
        return not periods or max(periods) - min(periods) <= 1 + self._samples(_STEADY)

    def _cut_start(self) -> str:
        delay, highs, periods = self._delay, self._highs, self._periods
        if delay >= self._samples(timing.REPLY_PERIOD.limits[0]):
            what = "the first reply shows {} after Th50, a whole slot late; 10 to 22 µs is usual"
            return what.format(self._text(delay))
        side = self._widths.clock.side
        is_odd = not self._widths.fits(highs[0], timing.REPLIES[self._readback.sizes[0]])
        if is_odd and side(delay, timing.REPLY_DELAY.limits) > 0:
            what = "the first reply lacks its start: it shows {} after Th50, for {}"
            return what.format(self._text(delay), self._text(highs[0]))
        if len(periods) < 3 or not self._is_steady(periods[1:]):
            return ""
        # A reply whose start is hidden is late by what it lacks of the others' width.
        hidden, same = periods[1] - periods[0], self._samples(_SAME_TIME)
        pace = periods[1] / self._samples(timing.REPLY_PERIOD.nominal)
        whole = highs[1:] + [pace * self._samples(reply.nominal) for reply in timing.REPLIES]
        if same < hidden < delay and any(abs(highs[0] + hidden - high) <= same for high in whole):
            return "the first reply lacks its first {}: the line is free only {} after Th50".format(
                self._text(hidden), self._text(delay)
            )
        return ""

    def _collision(self, several_may_listen: "bool") -> str:
        """Each strip has its own clock, so their replies drift apart: wider, and then in pairs."""
        highs, periods, sizes = self._highs, self._periods, self._readback.sizes
        if periods and min(periods) < self._samples(_SHORTEST_PERIOD):
            return "replies come as little as {} apart; one strip's come every 80 µs".format(
                self._text(min(periods))
            )
        odd = sum(
            not self._widths.fits(high, timing.REPLIES[sizes[led]])
            for led, high in enumerate(highs)
        )
        # One slow clock makes every reply odd, and one bad LED only its own.
        is_mixed = 2 <= odd < len(highs) or not self._widths.is_reply(max(highs))
        if is_mixed or (several_may_listen and self._widens()):
            return "replies of {} to {} overlap; one strip's are 10, 20 or 40 µs".format(
                self._text(min(highs)), self._text(max(highs))
            )
        return ""

    def _widens(self) -> bool:
        """Do four or more replies in a row each last longer than the one before?"""
        highs, first = self._highs, 0
        for led in range(1, len(highs)):
            step = highs[led] - highs[led - 1]
            is_even = led - first < 2 or abs(step - highs[led - 1] + highs[led - 2]) <= 2 + step / 4
            if step <= 0 or not is_even:
                first = led - (step > 0)
            elif led - first >= 3 and highs[led] - highs[first] > self._samples(_SAME_TIME):
                return self._is_steady(self._periods[first:led])
        return False
