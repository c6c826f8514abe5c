"""The time after a command or Th50 in which a long pulse is the LEDs' answer."""

from sk6812.engine.clock import US
from sk6812.engine.findings import Finding

from . import kinds, timing
from .events import Readback
from .replies import Replies, interpret
from .strip import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.events import Event

    from .acks import AckJudge
    from .bus import Bus, Faults
    from .events import Answered, Command, Th50

# The controller's high resets are alike to within this.
_SAME_WIDTH = 1 * US


def findings_on(event: "Event", faults: "Faults") -> "list[Finding]":
    return [
        Finding(event.source, event.ss, event.es, fault.kind, fault.what, subject=fault.subject)
        for fault in faults
    ]


class Window:
    """The time in which the LEDs may answer, and the event that collects their pulses."""

    def __init__(self, event: "Answered", widths: "timing.LongPulses") -> None:
        self.event = event
        self._asked_at = event.es
        # The last high runs into the high reset of the next command.
        self.merged = False
        self.gave_back = False
        self._widths = widths
        self._clock = widths.clock

    def end(self) -> int:
        """A pulse that rises from now on is no answer."""
        raise NotImplementedError

    def close(self, bus: "Bus", talk: "int | None") -> "list[Finding]":
        """Complete the event, and tell the bus. At `talk`, if given, the controller goes on."""
        raise NotImplementedError

    def takes(self, rise: "int", fall: "int", usual_high_reset: "int | None") -> bool:
        if len(self.event.pulses) >= timing.MOST_REPLIES:
            return False
        self.event.pulses.append((rise, fall))
        return True

    @property
    def fall(self) -> int:
        """The last falling edge, of the question or of an answer."""
        return self.event.pulses[-1][1] if self.event.pulses else self._asked_at

    def gives_back_last(self) -> bool:
        """Bits follow the last pulse. It is no answer if it can be their high reset alone."""
        pulses = self.event.pulses
        self.gave_back = bool(pulses) and self._may_be_high_reset(*pulses[-1])
        if self.gave_back:
            pulses.pop()
        return self.gave_back

    def _may_be_high_reset(self, rise: "int", fall: "int") -> bool:
        return self._widths.is_high_reset(fall - rise)

    def _talked_over(self, ss: "int", es: "int", what: "str") -> "list[Finding]":
        self.event.garbled = True
        what = what.format(self._clock.text(es - ss))
        return [Finding(self.event.source, ss, es, kinds.TALKED_OVER, what)]


class AckWindow(Window):
    """After Set_ID or Check_ID: each strip that it concerns acknowledges with one pulse."""

    def __init__(self, command: "Command", widths: "timing.LongPulses", judge: "AckJudge") -> None:
        super().__init__(command, widths)
        self._command = command
        self._judge = judge

    def end(self) -> int:
        return self.fall + self._clock.timeout(timing.ACK_END)

    def takes(self, rise: "int", fall: "int", usual_high_reset: "int | None") -> bool:
        """The first may be cut to any length, or be a pull-up."""
        width, usual = fall - rise, usual_high_reset or 0
        if self._command.pulses and not self._widths.is_long_ack(width):
            return False
        has_waited = rise - self._asked_at >= self._clock.samples(timing.ACK_AWAITED)
        if has_waited and abs(width - usual) <= self._clock.samples(_SAME_WIDTH):
            return False
        return super().takes(rise, fall, usual_high_reset)

    def _may_be_high_reset(self, rise: "int", fall: "int") -> bool:
        is_short = not self._widths.ends_th50(fall - rise) or super()._may_be_high_reset(rise, fall)
        return is_short and not self._judge.has_pull_up

    def close(self, bus: "Bus", talk: "int | None") -> "list[Finding]":
        command = self._command
        found = self._judge.judge(command, self.merged)
        if self._judge.has_pull_up:
            bus.forget_phantoms()
        elif talk is not None and not command.pulses:
            command.garbled = talk - command.es <= self._clock.surely_under(timing.ACK_AWAITED)
            # Bits may be more of the command or pixels, which only their end tells.
            if command.garbled and self.gave_back:
                what = "the controller goes on {{}} after {}; an answer may take 60 µs to begin"
                found = self._talked_over(command.es, talk, what.format(command.title))
        return found + findings_on(command, bus.command(command))


class ReadbackWindow(Window):
    """After Th50: each LED replies with one pulse, the first LED first."""

    def __init__(self, th50: "Th50", widths: "timing.LongPulses") -> None:
        self._th50 = th50
        self._readback = Readback(th50.source, th50.es)
        super().__init__(self._readback, widths)
        self._short_reset = ""

    def lack_reset(self, what: "str", follows_words: "bool") -> None:
        """Th50 has no reset before it. After Specify_ID, the replies tell whether that matters."""
        self._short_reset = what
        self._readback.well_formed &= not follows_words

    def _last_rise(self) -> int:
        pulses = self._readback.pulses
        return pulses[-1][0] if pulses else self._th50.es

    def end(self) -> int:
        # A high that is too long for a reply may end in a high reset, which only the bits after
        # it show.
        after_fall = self.fall + self._clock.timeout(timing.STILL_TAKEN[timing.COMMAND_LOW][1])
        return max(self._last_rise() + self._clock.timeout(timing.READBACK_END), after_fall)

    def close(self, bus: "Bus", talk: "int | None") -> "list[Finding]":
        readback, pulses, found = self._readback, self._readback.pulses, []
        readback.strip, is_pulled_up = bus.selected, readback.garbled
        if pulses:
            readback.ss, readback.es = pulses[0][0], pulses[-1][1]
            readback.sizes = [self._widths.reply_size(fall - rise) for rise, fall in pulses]
            interpret(readback, bus.mode())
            found = Replies(readback, self._widths).judge(not bus.selected)
        kinds_found = {finding.kind for finding in found}
        if kinds.PULLED_UP in kinds_found or is_pulled_up:
            readback.pulses, readback.currents_ma, readback.fixed_id = [], None, None
        elif self._is_talked_over(talk) and kinds.CUT_ANSWER not in kinds_found:
            what = "the controller goes on {{}} after {}; the LEDs listen again after 160 µs"
            what = what.format("a reply" if pulses else "Th50")
            found = self._talked_over(self._last_rise(), talk or 0, what)
        faults = []
        if self._short_reset:
            readback.well_formed &= bool(pulses) or not readback.complete
            kind = kinds.NEARLY_MISTIMED if readback.well_formed else kinds.NO_RESET_BEFORE_TH50
            faults.append(Fault(kind, self._short_reset, "Th50"))
        return found + findings_on(self._th50, faults + bus.readback(readback))

    def _is_talked_over(self, talk: "int | None") -> bool:
        if talk is None or talk - self._last_rise() >= self._clock.samples(timing.READBACK_END):
            return False
        # If no reply has begun when the first is due, none is coming.
        is_due = talk - self._asked_at <= self._clock.samples(timing.REPLY_DELAY.limits[1])
        return bool(self._readback.pulses) or is_due
