"""The time after a command or Th50 in which a long pulse is the LEDs' answer."""

from sk6812.engine.findings import Finding

from . import timing
from .events import Readback
from .replies import check_acks, check_readback, interpret

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.events import Event, Source

    from .bus import Bus, Faults
    from .events import Answered, Command, Th50


def findings_on(source: "Source", event: "Event", faults: "Faults") -> "list[Finding]":
    return [
        Finding(source, event.ss, event.es, fault.kind, fault.what, subject=fault.subject)
        for fault in faults
    ]


class Window:
    """The time in which the LEDs may answer, and the event that collects their pulses."""

    def __init__(self, source: "Source", event: "Answered") -> None:
        self.event = event
        # The last falling edge, of the question or of an answer.
        self.fall = event.es
        self._source = source
        self._widths = timing.LongPulses(source.clock)

    def end(self) -> int:
        """A pulse that rises from now on is no answer."""
        raise NotImplementedError

    def close(self, bus: "Bus") -> "list[Finding]":
        """Complete the event, and tell the bus."""
        raise NotImplementedError

    def _fits(self, width: "int") -> bool:
        raise NotImplementedError

    def takes(self, rise: "int", fall: "int") -> bool:
        if len(self.event.pulses) >= timing.MOST_REPLIES or not self._fits(fall - rise):
            return False
        self.event.pulses.append((rise, fall))
        self.fall = fall
        return True

    def give_back_high_reset(self) -> "tuple[int, int] | None":
        """The last "answer", if it can be the high reset of the bits that follow it."""
        pulses = self.event.pulses
        if pulses and self._widths.is_high_reset(pulses[-1][1] - pulses[-1][0]):
            return pulses.pop()
        return None


class AckWindow(Window):
    """After an ID command: each strip that it concerns acknowledges with one pulse."""

    def __init__(self, source: "Source", command: "Command") -> None:
        super().__init__(source, command)
        self._command = command

    def end(self) -> int:
        return self.fall + self._source.clock.timeout(timing.ACK_END)

    def _fits(self, width: "int") -> bool:
        return self._widths.is_ack(width)

    def close(self, bus: "Bus") -> "list[Finding]":
        source, command = self._source, self._command
        return check_acks(source, command) + findings_on(source, command, bus.command(command))


class ReadbackWindow(Window):
    """After Th50: each LED replies with one pulse, the first LED first."""

    def __init__(self, source: "Source", th50: "Th50") -> None:
        self._th50 = th50
        self._readback = Readback(source, th50.es, th50.es)
        super().__init__(source, self._readback)

    def end(self) -> int:
        pulses = self._readback.pulses
        last = pulses[-1][0] if pulses else self._th50.es
        return max(last + self._source.clock.timeout(timing.READBACK_END), self.fall + 1)

    def _fits(self, width: "int") -> bool:
        return self._widths.is_reply(width)

    def close(self, bus: "Bus") -> "list[Finding]":
        source, readback = self._source, self._readback
        if readback.pulses:
            readback.ss, readback.es = readback.pulses[0][0], readback.pulses[-1][1]
        readback.strip = bus.selected
        interpret(readback, bus.mode())
        mistimed = check_readback(source, readback, self._th50.es)
        return mistimed + findings_on(source, self._th50, bus.readback(readback))
