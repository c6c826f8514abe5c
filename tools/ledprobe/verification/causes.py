"""Frame by frame, keeps the findings that are causes and drops those that follow from them."""

from collections.abc import Callable

from ledprobe.verification.ledger import Ledger
from sk6812.core.events import DIN, Event, Frame, Source
from sk6812.core.findings import ERROR, Finding, Place

# These change the bits that an LED reads, and so whatever is worked out from the bits.
_SPOILERS = ("glitch", "long-high", "marginal-bit", "timing")
_CONSEQUENCES = ("partial-pixel", "word-size", "cascade")


def finding_on(event: Event, code: str, what: str, led: int | None = None) -> Finding:
    """A finding that spans an event."""
    place = Place(event.ss, event.index if isinstance(event, Frame) else None, led, None, None)
    return Finding(Source(event.line, event.clock), event.ss, event.es, code, what, places=[place])


class Causes:
    def __init__(self, ledger: Ledger, judge: Callable[[Event, bool], None]) -> None:
        """`judge` gets DIN's events in order, and whether a fault already explains each."""
        self._ledger = ledger
        self._judge = judge
        self._frame: Frame | None = None
        self._findings: list[Finding] = []

    def add(self, event: Event) -> None:
        if isinstance(event, Finding):
            if self._frame is not None and event.frame == self._frame.index:
                self._findings.append(event)
            else:
                self._ledger.add(event)
        elif event.line == DIN:
            self.end_frame()
            if isinstance(event, Frame):
                self._frame = event
            else:
                self._judge(event, False)

    def end_frame(self) -> None:
        frame, findings = self._frame, self._findings
        self._frame, self._findings = None, []
        if frame is None:
            return
        spoiled = any(one.code in _SPOILERS and one.severity == ERROR for one in findings)
        for finding in findings:
            if not (spoiled and finding.code in _CONSEQUENCES):
                self._ledger.add(finding)
        self._judge(frame, spoiled)
