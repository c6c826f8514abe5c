"""One decoding run: a slicer and a protocol for each line, and the comparison between them."""

from .dout.cascade import Cascade
from .dout.merge import Merger
from .events import DIN, DOUT, Source
from .frames.protocol import Protocol
from .pulses.symbols import Alphabet
from .slicing.slicer import Slicer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .clock import Clock
    from .events import Event
    from .pulses.burst import Burst
    from .settings import Settings


class Session:
    """Takes the edges of DIN, and perhaps of a DOUT after it, and gives their events."""

    protocol_class = Protocol
    cascade_class = Cascade

    def __init__(
        self,
        settings: "Settings",
        clock: "Clock",
        levels: "Sequence[int]",
        deliver: "Callable[[Event], None]",
        first_sample: "int" = 0,
        make_slicer: "Callable[[Protocol, int], Slicer]" = Slicer,
        sources: "Sequence[Source]" = (),
    ) -> None:
        """`levels` holds the opening level of each line. They are DIN and DOUT, or `sources`."""
        self.alphabet = Alphabet(settings, clock)
        sources = sources or [Source(line, clock) for line in (DIN, DOUT)]
        self._deliver = deliver
        self._merger = None  # type: Merger | None
        emitters = [self._deliver_all]
        if len(levels) > 1:
            self._merger = Merger(self.cascade_class(settings, self.alphabet, sources[1]), deliver)
            emitters = [self._merger.from_din, self._merger.from_dout]
        self.protocols = [
            self.protocol_class(settings, self.alphabet, sources[at], emit, first_sample)
            for at, emit in enumerate(emitters)
        ]
        is_plain = self._merger is None and self.protocol_class is Protocol
        self.protocols[0].needs_bursts = not is_plain
        self.slicers = [
            make_slicer(protocol, levels[at]) for at, protocol in enumerate(self.protocols)
        ]

    def _deliver_all(self, events: "list[Event]", burst: "Burst | None") -> None:
        for event in events:
            self._deliver(event)

    def feed(self, lines: "Sequence[Sequence[int]]", until: "int") -> None:
        """Take each line's next edges, and the promise that no other comes before `until`."""
        self.slicers[0].feed(lines[0], until)
        if self._merger is not None:
            self.slicers[1].feed(lines[1], until)
            self._merger.release(self.slicers[0].horizon(), self.slicers[1].horizon())

    def deadlines(self) -> "list[int]":
        """The times at which lines that stand still would change something."""
        waiting = [] if self._merger is None else self._merger.deadlines()
        return waiting + [time for protocol in self.protocols for time in protocol.deadlines()]

    def finish(self) -> None:
        for slicer in self.slicers:
            slicer.finish()
        if self._merger is not None:
            self._merger.finish()
