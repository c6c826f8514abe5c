"""Decodes one strip: its DIN, and each DOUT probe against the probe before it."""

from collections import Counter
from collections.abc import Callable, Mapping
from copy import copy
from typing import cast

import numpy as np

from ledprobe.capture import Capture
from ledprobe.capture.model import Ticks
from ledprobe.slicing.slicer import NumpySlicer, numpy_session
from sk6112.engine.bus import Strip
from sk6112.engine.protocol import Gen2Protocol
from sk6812.engine.detect.plan import LinePlan, Probe
from sk6812.engine.detect.trial import Trial
from sk6812.engine.detect.waveform import Waveform
from sk6812.engine.events import DIN, DOUT, Event, Source
from sk6812.engine.session import Session

# So much of a line is read ahead when a pulse looks odd, to see whether it is the driver's own.
_EDGES_READ_AHEAD = 400_000


class LineEnd(Event):
    """The last event of a line, with what only all of it can tell. It is never listed."""

    type = "end"

    def __init__(
        self,
        source: Source,
        length: int,
        pulses: Mapping[tuple[int, int], int],
        digits: bytes,
        meant_highs: tuple[set[int], set[int]],
        strips: list[Strip],
        truncated: bool,
    ) -> None:
        super().__init__(source, 0, length)
        # How often each (high, low) occurred on DIN, and the table from their symbols to digits.
        self.pulses = pulses
        self.digits = digits
        # The highs that the driver meant as 0-bits, and those that it meant as 1-bits.
        self.meant_highs = meant_highs
        self.strips = strips
        self.truncated = truncated


class LineDecoder:
    """Takes the edges of a strip's channels, and gives its events."""

    def __init__(
        self,
        plan: LinePlan,
        capture: Capture,
        waveforms: Mapping[int, Waveform],
        count_pulses: bool,
    ) -> None:
        """`waveforms` are the channels' starts, which are looked at here and fed later.

        With `count_pulses`, `end` tells the widths of all pulses.
        """
        self.plan = plan
        self._capture = capture
        self._events: list[Event] = []
        self._until = 0
        din = waveforms[plan.din].flipped() if plan.flips else waveforms[plan.din]
        self._clock = din.clock
        self._sessions: list[tuple[Session, list[int]]] = []
        for number, probe in enumerate(plan.probes or [None]):
            indexes = [plan.din] if probe is None else [probe.source, probe.dout]
            levels = [waveforms[index].level ^ plan.flips for index in indexes]
            self._sessions.append((self._session(probe, levels, is_first=not number), indexes))

        self.opening_level = din.level
        # Is given DIN's edges as they are fed, and the time that they reach to.
        self.on_edges: Callable[[Ticks, int], None] = lambda edges, until: None
        session = self._sessions[0][0]
        self.alphabet = session.alphabet
        self._protocol = protocol = session.protocols[0]
        self.source = protocol.source
        self._slicer = cast(NumpySlicer, session.slicers[0])
        self._slicer.pulse_counts = Counter() if count_pulses else None
        ahead = din.head(_EDGES_READ_AHEAD)
        # A copy, so that the rest of the lookahead can be freed.
        ahead.edges = ahead.edges.copy()
        protocol.judge.read_ahead = lambda: self._trial(ahead).first_record()
        self._counts_ahead = None
        if protocol.reader.has_ambiguous_widths:
            highs = din.highs
            self._counts_ahead = dict(
                enumerate(np.bincount(highs[highs < self.alphabet.long]).tolist())
            )
            protocol.reader.take_counts_ahead(self._counts_ahead)

    @property
    def channel(self) -> str:
        return self.source.channel

    @property
    def strips(self) -> list[Strip]:
        """What the events so far have shown of an SK6112 bus."""
        return self._protocol.bus.strips() if isinstance(self._protocol, Gen2Protocol) else []

    def _session(self, probe: Probe | None, levels: list[int], is_first: bool) -> Session:
        plan, channels = self.plan, self._capture.channels
        settings, indexes, before = copy(plan.settings), [plan.din], 0
        if probe is not None:
            settings.hops, before = probe.hops, probe.leds_before_source
            indexes = [probe.source, probe.dout]
        sources = [
            Source(DIN if index == plan.din else DOUT, self._clock, channels[index].name, before)
            for index in indexes
        ]
        deliver: Callable[[Event], None] = self._events.append
        if not is_first:
            # An earlier session gives the events of the probe that this one is compared with.
            def deliver(event: Event) -> None:
                if event.source is sources[1]:
                    self._events.append(event)

        session = numpy_session(settings, self._clock, levels, deliver, sources=sources)
        for protocol in session.protocols:
            protocol.has_past = not self._capture.simulated
        return session

    def _trial(self, waveform: Waveform) -> Trial:
        trial = Trial(waveform, self.plan.settings, not self._capture.simulated)
        if self._counts_ahead is not None:
            trial.protocol.reader.take_counts_ahead(self._counts_ahead)
        return trial

    def feed(self, edges_of: Callable[[int], Ticks], until: int) -> list[Event]:
        """Take each channel's next edges, and the promise that no other comes before `until`."""
        self._until = until
        self.on_edges(edges_of(self.plan.din), until)
        for session, indexes in self._sessions:
            session.feed([np.ascontiguousarray(edges_of(index)).data for index in indexes], until)
        return self._take()

    def finish(self) -> list[Event]:
        for session, _ in self._sessions:
            session.finish()
        return self._take()

    def end(self) -> LineEnd:
        """The line as a whole, so far."""
        pulses, digits = self._slicer.pulse_counts or Counter(), self._protocol.reader.table()
        meant, truncated = self._protocol.judge.meant_highs, self._capture.truncated
        return LineEnd(self.source, self._until, pulses, digits, meant, self.strips, truncated)

    def _take(self) -> list[Event]:
        events = self._events[:]
        self._events.clear()
        return events
