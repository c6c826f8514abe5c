"""Holds the estimated current of all lines together against the user's power supply."""

from collections import defaultdict

from ledprobe.electrical.current import CurrentEstimate, format_amps
from ledprobe.electrical.supply import Change, Load, SupplyLoad
from sk6812.engine import kinds
from sk6812.engine.checks.base import Check, Context
from sk6812.engine.clock import format_moment
from sk6812.engine.events import Event, Source
from sk6812.engine.findings import Finding, place_at
from sk6812.engine.judging.result import Diagnosis


class SupplyCheck:
    """One for the whole capture. Each line hands in its events and collects its own findings."""

    def __init__(self, supply_amps: float | None, live: bool) -> None:
        self._supply_amps = supply_amps
        # With no rating to exceed, nobody is waiting for the sum.
        self.load = SupplyLoad(self._check, live and supply_amps is not None)
        self._found: defaultdict[Source, list[Finding]] = defaultdict(list)
        self._sources: dict[CurrentEstimate, Source] = {}

    def connect(self, source: Source, estimate: CurrentEstimate) -> None:
        """Every line must be connected before any hands in an event of the same time."""
        self._sources[estimate] = source
        self.load.connect(source)

    def add(self, event: Event, estimate: CurrentEstimate) -> None:
        if frame := estimate.add(event):
            self.load.add(Change(event.es, frame.ss, estimate.amps, frame.index, frame.source))

    def findings(self, estimate: CurrentEstimate) -> list[Finding]:
        """What has been found on this line since it last asked."""
        return self._found.pop(self._sources[estimate], [])

    def at_peak(self, diagnosis: Diagnosis) -> Diagnosis:
        """Once all of the capture is known, an over-current finding tells of the worst frame."""
        if diagnosis.kind is not kinds.OVER_CURRENT or self.load.peak is None:
            return diagnosis
        return diagnosis.saying(self._text(self.load.peak, ", the brightest,"))

    def _text(self, load: Load, which: str = "") -> str:
        last = load.changes[-1]
        who = f"frame {last.frame}{which} needs"
        if self.load.lines > 1:
            moment = format_moment(last.source.clock.seconds(last.es))
            who = f"at {moment} the {self.load.lines} lines together need"
        supply = format_amps(self._supply_amps or 0)
        # The two figures must not print alike.
        need = format_amps(load.amps, 3 if format_amps(load.amps) != supply else 6)
        return f"{who} an estimated {need}, and the supply gives {supply}"

    def _check(self, load: Load) -> None:
        # Rounding errors must not put an estimate that is just the rating over it.
        if self._supply_amps is not None and load.amps > self._supply_amps * (1 + 1e-5):
            what = self._text(load)
            for es, ss, _, frame, source in load.changes:
                places = [place_at(ss, frame)]
                self._found[source].append(
                    Finding(source, ss, es, kinds.OVER_CURRENT, what, places=places)
                )


class LineSupplyCheck(Check):
    """Gives one line's verification the findings that the shared supply has for it."""

    def __init__(self, context: Context, supply: SupplyCheck, estimate: CurrentEstimate) -> None:
        super().__init__(context)
        self._supply, self._estimate = supply, estimate

    def add(self, event: Event) -> None:
        """The supply has seen the event already, as it was latched."""

    def findings(self) -> list[Finding]:
        return self._supply.findings(self._estimate)
