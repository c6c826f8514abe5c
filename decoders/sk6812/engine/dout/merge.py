"""Pairs the events of DIN and DOUT, and gives them out in one order however they arrive."""

from collections import deque

from ..events import Reset
from ..findings import Finding
from .cascade import Group, leading_event

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..events import Event
    from ..pulses.burst import Burst
    from .cascade import Cascade

# A line that is stuck in mid-pulse must not make the other's events pile up for ever.
_MOST_WAITING = 1000


class Merger:
    """Holds each DIN event back until DOUT has had time to pass it on, and has them compared."""

    def __init__(self, cascade: "Cascade", deliver: "Callable[[Event], None]") -> None:
        self._cascade = cascade
        self._deliver = deliver
        self._din = deque()  # type: deque[Group]
        self._dout = deque()  # type: deque[Group]

    def from_din(self, events: "list[Event]", burst: "Burst | None") -> None:
        self._din.append(Group(events, burst))

    def from_dout(self, events: "list[Event]", burst: "Burst | None") -> None:
        self._dout.append(Group(events, burst))

    def release(self, din_horizon: "float", dout_horizon: "float") -> None:
        """Give out all that no event starting from the horizons can bear on."""
        din, dout = self._din, self._dout
        while din:
            first = leading_event(din[0])
            # A reset is known only at its end, so that is its place in the order.
            begin = first.es if isinstance(first, Reset) else first.ss
            reach = self._cascade.reach(first) or begin
            if dout_horizon <= reach and len(din) < _MOST_WAITING:
                return
            while dout and leading_event(dout[0]).es < begin:
                self._unprompted()
            douts = []
            while reach > begin and dout and leading_event(dout[0]).ss <= reach:
                if not self._cascade.claims(first, dout[0]):
                    break
                douts.append(dout.popleft())
            group = din.popleft()
            events = [event for member in [group] + douts for event in member.events]
            self._give(events + list(self._cascade.compare(group, douts)))
        while dout and (leading_event(dout[0]).es < din_horizon or len(dout) >= _MOST_WAITING):
            self._unprompted()

    def deadlines(self) -> "list[int]":
        """When a silent DOUT will have let the waiting events go."""
        reach = self._cascade.reach(leading_event(self._din[0])) if self._din else None
        return [] if reach is None else [reach + 1]

    def finish(self) -> None:
        self.release(float("inf"), float("inf"))
        self._give(list(self._cascade.finish()))

    def _unprompted(self) -> None:
        group = self._dout.popleft()
        self._give(group.events + list(self._cascade.unprompted(group)))

    def _give(self, events: "list[Event]") -> None:
        findings = [event for event in events if isinstance(event, Finding)]
        for event in events:
            if not isinstance(event, Finding):
                self._deliver(event)
        for finding in sorted(findings, key=lambda one: one.ss):
            self._deliver(finding)
