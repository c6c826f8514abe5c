"""What SK6112 changes in DIN against DOUT: other strips share DIN, and replies flow back."""

from sk6812.engine import kinds
from sk6812.engine.clock import plural
from sk6812.engine.dout.cascade import Cascade
from sk6812.engine.events import Words
from sk6812.engine.findings import Finding

from .bus import BROADCAST
from .events import SET_ID, SPECIFY_ID, Command, Readback
from .timing import READBACK_END

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sk6812.engine.dout.cascade import Group
    from sk6812.engine.events import Event, Source
    from sk6812.engine.pulses.burst import Burst
    from sk6812.engine.pulses.symbols import Alphabet
    from sk6812.engine.settings import Settings


class Gen2Cascade(Cascade):
    """DOUT is on one strip of the bus, so its silence is a fault only when that one is meant."""

    def __init__(self, settings: "Settings", alphabet: "Alphabet", dout: "Source") -> None:
        super().__init__(settings, alphabet, dout)
        # The IDs that have answered or were addressed.
        self._known = set()  # type: set[int]
        # The IDs under which DOUT has carried something, and those under which it should have.
        self._probed = set()  # type: set[int | None]
        self._silences = {}  # type: dict[int | None, Finding]

    def reach(self, event: "Event") -> "int | None":
        if isinstance(event, Readback):
            return event.es + self._clock.timeout(READBACK_END)
        return super().reach(event)

    def compare(self, din: "Group", douts: "Sequence[Group]") -> "list[Finding]":
        event = din.events[0]
        if isinstance(event, Command):
            if event.name == SET_ID and event.acks:
                self._probed.discard(None)
                self._probed.discard(event.id)
            if event.acks or (event.name == SPECIFY_ID and event.id != BROADCAST):
                self._known.add(event.id)
        passed = [group.events[0] for group in douts]
        if isinstance(event, Readback):
            return self._compare_replies(event, passed)
        found = super().compare(din, douts)
        words = [passed_on for passed_on in passed if isinstance(passed_on, Words)]
        if isinstance(event, Words) and words and din.burst is not None:
            self._probed.add(event.strip)
            if words[0].type != event.type and event.complete and not found:
                what = "DOUT carries a {} where DIN carries a {}: Th20 was not passed on".format(
                    words[0].type, event.type
                )
                found = [self._finding(din.burst, kinds.CASCADE, what)]
        return found

    def _compare_replies(self, asked: "Readback", passed: "Sequence[Event]") -> "list[Finding]":
        further = next((passed_on for passed_on in passed if isinstance(passed_on, Readback)), None)
        if further is None:
            return []
        further.strip = asked.strip
        self._probed.add(asked.strip)
        # With several strips listening, DIN shows the longest and DOUT need not be on it.
        if self._hops is None or not (asked.strip and asked.complete and further.complete):
            return []
        expected = max(0, asked.count - self._hops)
        if further.count == expected:
            return []
        what = "{} on DIN, so DOUT should show {} and shows {}".format(
            plural(asked.count, "reply pulse"), expected, further.count
        )
        return [Finding(self._source, asked.ss, asked.es, kinds.CASCADE, what, subject="replies")]

    def _silent(self, words: "Words", burst: "Burst") -> "list[Finding]":
        found = super()._silent(words, burst)
        everyone = words.strip == BROADCAST or (words.strip is None and not self._known)
        if everyone or words.strip in self._probed:
            return found
        # The probe may be on another strip.
        if found:
            self._silences.setdefault(words.strip, found[0])
        return []

    def finish(self) -> "list[Finding]":
        if self._probed or not self._known or not self._known <= set(self._silences):
            return []
        first = min(self._silences.values(), key=lambda finding: finding.ss)
        what = "every strip was sent data, and DOUT passed on none of it"
        return [Finding(self._source, first.ss, first.es, first.kind, what, places=first.places)]
