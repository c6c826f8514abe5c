"""One line, from its edges to its verdict and causes: feed, result so far, finish.

    edges --> Reader --events--> Verification --findings--> Investigation
      |                                                          ^
      +----------------------------------------------------------+

The tool puts the same three together in `ledprobe.verification.run`, with its numpy slicer.
"""

from array import array
from copy import deepcopy
from struct import pack

from .causes.investigation import Investigation
from .checks.base import Context
from .events import DIN, DOUT
from .judging.link import Link
from .parts import PARTS
from .pattern_verification import PatternVerification
from .reader import Reader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .demands import Demands
    from .detect.plan import LinePlan
    from .detect.waveform import Waveform
    from .events import Event
    from .family import Family
    from .findings import Finding
    from .judging.result import LineResult
    from .settings import Choices


def _ignore(anything: "object") -> None:
    pass


class Line:
    """Judges DIN, and perhaps a DOUT after it."""

    def __init__(
        self,
        plan: "LinePlan",
        opening: "Waveform",
        family: "Family",
        choices: "Choices",
        demands: "Demands",
        deliver: "Callable[[Event], None]" = _ignore,
        settled: "Callable[[list[Finding]], None]" = _ignore,
        dout_level: "int | None" = None,
        screen: "Callable[[Event], Event | None] | None" = None,
    ) -> None:
        """`opening` is DIN's start as it was recorded. It is looked at here, and fed later.

        `deliver` is given each event as it is decoded. `settled` is given the findings that stand
        once later frames have been weighed: those of the checks, and most that were delivered.
        `screen` may replace or drop an event before either, for a DOUT that may not be probed.
        """
        self._deliver = deliver
        self._settled = settled
        self._screen = screen
        self.reader = Reader(plan, opening, family, self._take, dout_level)
        self.reader.count_pulses()
        self.session = self.reader.session
        links = [] if dout_level is None else [Link(DIN.upper(), DOUT.upper(), 0, choices.hops)]
        context = Context(plan, self.reader.alphabet, demands)
        self.verification = PatternVerification(context, family, links)
        self.verification.listeners.append(self._tell)
        self._investigation = Investigation(self.reader, self.verification, choices)

    def _take(self, decoded: "Event") -> None:
        event = decoded if self._screen is None else self._screen(decoded)
        if event is not None:
            self._deliver(event)
            self.verification.add(event)

    def _tell(self, standing: "list[Finding]", framed: "object") -> None:
        self._settled(standing)

    def feed(self, probes: "Sequence[Sequence[int]]", until: "int") -> None:
        """Take each probe's next edges, and the promise that no other comes before `until`."""
        # This is four times as quick as making the array from the numbers.
        din = array("q", pack("{}q".format(len(probes[0])), *probes[0]))
        self._investigation.record(din, until)
        self.reader.feed(probes, until)

    def finish(self) -> "LineResult":
        """Call it once, when no more edges will come."""
        self.reader.finish()
        result = self.verification.finish(self.reader.end())
        self._investigation.add_causes(result)
        return result

    def fork(
        self,
        deliver: "Callable[[Event], None]" = _ignore,
        settled: "Callable[[list[Finding]], None]" = _ignore,
    ) -> "Line":
        """A copy that can be finished for the result so far, while this line goes on.

        The copy's protocols have no watchers.
        """
        reader = self.reader
        unchanging = [reader.plan, reader.opening, reader.family, reader.alphabet]
        unchanging += [reader.alphabet.clock] + list(PARTS.values())
        copies = {id(thing): thing for thing in unchanging}  # type: dict[int, object]
        copies.update((id(protocol.watcher), None) for protocol in self.session.protocols)
        own_callbacks = self._deliver, self._settled
        self._deliver = self._settled = _ignore
        try:
            other = deepcopy(self, copies)
        finally:
            self._deliver, self._settled = own_callbacks
        other._deliver, other._settled = deliver, settled
        return other
