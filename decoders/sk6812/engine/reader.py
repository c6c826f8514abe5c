"""From the edges of a line, once it is known how to read it, to its events."""

from collections import Counter

from .events import DIN, DOUT, LineEnd, Source
from .pulses.counts import PulseCounts
from .slicing.slicer import Slicer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .detect.plan import LinePlan
    from .detect.waveform import Waveform
    from .driver.record import Record
    from .events import Event
    from .family import Family
    from .frames.protocol import Protocol
    from .session import Session
    from .settings import Settings

    MakeSlicer = Callable[[Protocol, int], Slicer]


class Reader:
    """Decodes DIN, and perhaps a DOUT after it."""

    def __init__(
        self,
        plan: "LinePlan",
        opening: "Waveform",
        family: "Family",
        deliver: "Callable[[Event], None]",
        dout_level: "int | None" = None,
        has_past: "bool" = True,
        make_slicer: "MakeSlicer" = Slicer,
        sources: "Sequence[Source]" = (),
        settings: "Settings | None" = None,
    ) -> None:
        """`opening` is DIN's start as it was recorded. It is looked at here, and fed later.

        `has_past` is false for a simulation, in which nothing was sent before the first sample.
        `settings` stand in for the plan's, where the DOUT has a number of hops of its own.
        """
        self.plan = plan
        self.family = family
        self.make_slicer = make_slicer
        self._has_past = has_past
        self.opening = opening = opening.flipped() if plan.flips else opening
        self._until = opening.start
        levels = [opening.level] + ([] if dout_level is None else [dout_level ^ plan.flips])
        self._counts_ahead = None  # type: Counter[int] | None
        self.session = self._new_session(
            settings or plan.settings,
            levels,
            deliver,
            sources or [Source(line, opening.clock) for line in (DIN, DOUT)],
        )
        self.alphabet = self.session.alphabet
        self._protocol = self.session.protocols[0]
        self.source = self._protocol.source
        self._protocol.judge.read_ahead = self._record_ahead
        self._pulse_counts = PulseCounts(self.alphabet)

    def _new_session(
        self,
        settings: "Settings",
        levels: "Sequence[int]",
        deliver: "Callable[[Event], None]",
        sources: "Sequence[Source]" = (),
    ) -> "Session":
        opening = self.opening
        session = self.family.session_class(
            settings, opening.clock, levels, deliver, opening.start, self.make_slicer, sources
        )
        for protocol in session.protocols:
            protocol.has_past = self._has_past
        bit_reader = session.protocols[0].reader
        if bit_reader.has_ambiguous_widths:
            if self._counts_ahead is None:
                long = session.alphabet.long
                self._counts_ahead = Counter(int(high) for high in opening.highs if high < long)
            bit_reader.take_counts_ahead(self._counts_ahead)
        return session

    def _record_ahead(self) -> "Record":
        """The driver's pulses in the opening, for as long as it keeps its first timing."""
        opening = self.opening
        records = []  # type: list[Record]

        def stop_when_known(event: "Event") -> None:
            if judge.record is not first_record or judge.is_settled:
                records.append(first_record)

        session = self._new_session(self.plan.settings, [opening.level], stop_when_known)
        judge = session.protocols[0].judge
        first_record = judge.record
        for piece, until in opening.pieces():
            session.feed([piece], until)
            if records:
                return first_record
        session.finish()
        return first_record

    def count_pulses(self) -> None:
        """Have `end` tell the widths of all pulses. Call it before the first edges are fed."""
        self.session.slicers[0].pulse_counts = self._pulse_counts

    def feed(self, probes: "Sequence[Sequence[int]]", until: "int") -> None:
        """Take each probe's next edges, and the promise that no other comes before `until`."""
        self._until = until
        self.session.feed(probes, until)

    def finish(self) -> None:
        self.session.finish()

    def end(self, truncated: "bool" = False) -> "LineEnd":
        """The line as a whole, so far."""
        protocol = self._protocol
        return LineEnd(
            self.source,
            self._until,
            self._pulse_counts.totals(),
            protocol.reader.table(),
            protocol.judge.meant_highs,
            self.family.strips(protocol),
            truncated,
        )
