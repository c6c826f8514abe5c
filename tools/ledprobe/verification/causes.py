"""Frame by frame, keeps the findings that are causes and drops those that follow from them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ledprobe.verification.ledger import Ledger
from sk6812.clock import format_time
from sk6812.events import DIN, Event, Frame, Source
from sk6812.findings import ERROR, Finding, Place

# These change the bits that an LED reads, and so whatever is worked out from the bits.
_SPOILERS = ("glitch", "long-high", "marginal-bit", "timing", "early-after-wake")
_LEFTOVERS = ("partial-pixel", "word-size")
_MOST_PIECES = 32


def finding_on(
    event: Event,
    code: str,
    what: str,
    severity: str | None = None,
    kind: str = "",
    led: int | None = None,
) -> Finding:
    """A finding that spans an event."""
    place = Place(event.ss, event.index if isinstance(event, Frame) else None, led, None, None)
    source = Source(event.line, event.clock)
    return Finding(source, event.ss, event.es, code, what, severity, kind, places=[place])


@dataclass
class _Case:
    frame: Frame
    findings: list[Finding] = field(default_factory=list)

    def has(self, *codes: str) -> bool:
        return any(finding.code in codes for finding in self.findings)

    @property
    def spoiled(self) -> bool:
        return any(one.code in _SPOILERS and one.severity == ERROR for one in self.findings)


class Causes:
    def __init__(self, ledger: Ledger, judge: Callable[[Event, bool], None]) -> None:
        """`judge` gets DIN's events in order, and whether a fault already explains each."""
        self._ledger = ledger
        self._judge = judge
        self._case: _Case | None = None
        # Frames with spare bits, which the next frames may make up to whole words.
        self._pieces: list[_Case] = []

    def add(self, event: Event) -> None:
        if isinstance(event, Finding):
            if self._case is not None and event.frame == self._case.frame.index:
                self._case.findings.append(event)
            else:
                self._ledger.add(event)
        elif event.line == DIN and event.type != "reset":
            self._end_case()
            if isinstance(event, Frame):
                self._case = _Case(event)
            else:
                self._end_pieces()
                self._judge(event, False)

    def finish(self) -> None:
        self._end_case()
        self._end_pieces()

    def _end_case(self) -> None:
        case, self._case = self._case, None
        if case is None:
            return
        pieces = self._pieces
        joins = case.has(*_LEFTOVERS) or (bool(pieces) and pieces[-1].has("short-reset"))
        if case.spoiled or not case.frame.complete or not joins:
            self._end_pieces()
            self._settle(case, explained=case.spoiled)
            return
        pieces.append(case)
        lengths = [piece.frame.bits for piece in pieces]
        if sum(lengths) % (8 * len(case.frame.order)) == 0:
            # A driver that always sends the same wrong length also adds up now and then.
            self._end_pieces(split=self._is_one_frame(lengths))
        elif len(pieces) >= _MOST_PIECES:
            self._end_pieces()

    def _is_one_frame(self, lengths: list[int]) -> bool:
        pauses, last = self._pieces[:-1], self._pieces[-1]
        if all(piece.has("short-reset") for piece in pauses) and not last.has("short-reset"):
            return True
        spare_bits = {length % (8 * len(last.frame.order)) for length in lengths}
        return len(set(lengths)) > 1 and (len(lengths) == 2 or len(spare_bits - {0}) > 1)

    def _end_pieces(self, split: bool = False) -> None:
        pieces, self._pieces = self._pieces, []
        if split:
            first, second = pieces[0].frame, pieces[1].frame
            what = (
                f"a pause of {format_time(second.start - first.end)} splits a frame, "
                f"after {first.bits} of its {sum(piece.frame.bits for piece in pieces)} bits"
            )
            self._ledger.add(finding_on(first, "frame-length", what, kind="split", led=first.leds))
        for piece in pieces:
            self._settle(piece, explained=split)

    def _settle(self, case: _Case, explained: bool) -> None:
        for finding in case.findings:
            if not (explained and finding.code in (*_LEFTOVERS, "cascade")):
                self._ledger.add(finding)
        self._judge(case.frame, explained)
