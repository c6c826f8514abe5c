"""Decodes one strip: its DIN, and each DOUT probe against the probe before it."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy

import numpy as np

from ledprobe.capture import Capture
from ledprobe.capture.model import Ticks
from ledprobe.slicing.slicer import NumpySlicer
from ledprobe.survey.line_plan import ChannelPlan, Probe
from sk6112.engine.bus import Strip
from sk6112.engine.family import FAMILY as GEN2_FAMILY
from sk6812.engine.detect.waveform import Waveform
from sk6812.engine.events import DIN, DOUT, Event, LineEnd, Source
from sk6812.engine.family import FAMILY
from sk6812.engine.reader import Reader
from sk6812.engine.session import Session
from sk6812.engine.settings import Settings

_FAMILIES = {family.id: family for family in (FAMILY, GEN2_FAMILY)}


class LineDecoder:
    """Takes the edges of a strip's channels, and gives its events."""

    def __init__(
        self, plan: ChannelPlan, capture: Capture, waveforms: Mapping[int, Waveform]
    ) -> None:
        """`waveforms` are the channels' starts, which are looked at here and fed later."""
        self.plan = plan
        self._capture = capture
        self._events: list[Event] = []
        self._clock = plan.opening.clock
        first = plan.probes[0] if plan.probes else None
        self._channels = [plan.din] if first is None else [plan.din, first.dout]
        self.reader = Reader(
            plan,
            plan.opening,
            _FAMILIES[plan.settings.part.family],
            self._events.append,
            None if first is None else waveforms[first.dout].level,
            not capture.simulated,
            NumpySlicer,
            self._sources(self._channels, 0),
            self._settings(first),
        )
        self._further = [
            (self._further_session(probe, waveforms), [probe.source, probe.dout])
            for probe in plan.probes[1:]
        ]
        self.alphabet = self.reader.alphabet
        self.source = self.reader.source
        # The sample that it has been fed up to.
        self.until = 0
        # Is given DIN's edges before they are fed, and the time that they reach to.
        self.on_edges: Callable[[Sequence[int], int], None] = lambda edges, until: None

    @property
    def channel(self) -> str:
        return self.source.channel

    @property
    def strips(self) -> list[Strip]:
        """What the events so far have shown of an SK6112 bus."""
        return self.reader.family.strips(self.reader.session.protocols[0])

    def _settings(self, probe: Probe | None) -> Settings:
        settings = copy(self.plan.settings)
        settings.hops = None if probe is None else probe.hops
        return settings

    def _sources(self, indexes: list[int], leds_before: int) -> list[Source]:
        channels, din = self._capture.channels, self.plan.din
        return [
            Source(DIN if index == din else DOUT, self._clock, channels[index].name, leds_before)
            for index in indexes
        ]

    def _further_session(self, probe: Probe, waveforms: Mapping[int, Waveform]) -> Session:
        """For a probe after the first. Another session gives the events of the one before it."""
        indexes = [probe.source, probe.dout]
        sources = self._sources(indexes, probe.leds_before_source)

        def deliver(event: Event) -> None:
            if event.source is sources[1]:
                self._events.append(event)

        levels = [waveforms[index].level ^ self.plan.flips for index in indexes]
        session = self.reader.family.session_class(
            self._settings(probe), self._clock, levels, deliver, 0, NumpySlicer, sources
        )
        for protocol in session.protocols:
            protocol.has_past = not self._capture.simulated
        return session

    def feed(self, edges_of: Callable[[int], Ticks], until: int) -> list[Event]:
        """Take each channel's next edges, and the promise that no other comes before `until`."""

        def views(indexes: list[int]) -> list[Sequence[int]]:
            return [np.ascontiguousarray(edges_of(index)).data for index in indexes]

        self.until = until
        probes = views(self._channels)
        self.on_edges(probes[0], until)
        self.reader.feed(probes, until)
        for session, indexes in self._further:
            session.feed(views(indexes), until)
        return self._take()

    def finish(self) -> list[Event]:
        self.reader.finish()
        for session, _ in self._further:
            session.finish()
        return self._take()

    def end(self) -> LineEnd:
        """The line as a whole, so far."""
        return self.reader.end(self._capture.truncated)

    def _take(self) -> list[Event]:
        events = self._events[:]
        self._events.clear()
        return events
