"""One run of a decoder: holds the opening back, then feeds the engine and shows what it says."""

from copy import copy, deepcopy

from .engine.family import FAMILY
from .engine.line import Line
from .engine.pulses.symbols import Alphabet
from .event_rows import EventRows
from .gen2_watch import Gen2Watch
from .held_back import HeldBack
from .unprobed import DoutDoubt
from .verdict_rows import VerdictRows
from .word_rows import WordRows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .engine.clock import Clock
    from .engine.detect.plan import LinePlan
    from .engine.detect.waveform import Waveform
    from .engine.events import Event
    from .engine.findings import Finding
    from .engine.judging.result import LineResult
    from .host import Host
    from .options import Options
    from .outputs import Entry, Outputs

_USE_THE_OTHER_DECODER = (
    "this is SK6112 (ARGB Gen2) traffic: use the SK6112 decoder; this one reads only its pixels"
)


class Decoding:
    """From the edges of DIN, and perhaps of DOUT, to every row. SK6112 subclasses it."""

    family = FAMILY
    word_rows_class = WordRows
    event_rows_class = EventRows

    def __init__(
        self,
        outputs: "Outputs",
        options: "Options",
        host: "Host",
        clock: "Clock",
        levels: "Sequence[int]",
        first_sample: "int",
    ) -> None:
        self.outputs, self.levels = outputs, levels
        self._options, self._host, self._clock = options, host, clock
        self._until = first_sample
        # The longest that a line can stand still before that can mean anything.
        self.patience = max(1, Alphabet(options.settings, clock).gap - 1)

        self._held = HeldBack(options, clock, levels, first_sample)
        self._line = None  # type: Line | None
        self._gen2_watch = None  # type: Gen2Watch | None

        self._words = []  # type: list[WordRows]
        self._events = self.event_rows_class(outputs, bool(options.choices.hops) or host.is_viewer)
        self._verdicts = VerdictRows(outputs, first_sample)

    def feed(self, probes: "Sequence[Sequence[int]]", until: "int") -> None:
        """Take each probe's next edges, and the promise that no other comes before `until`."""
        self._until = until
        if self._line is None:
            is_enough = self._held.add(probes, until)
            if is_enough or (self._host.loses_the_end and self._held.suffices_in_haste()):
                self._started_line()
            return
        if self._gen2_watch is not None:
            self._gen2_watch.take_edges(probes[0], until)
            self._events.shows_findings = not self._is_for_other_decoder()
        self._line.feed(probes, until)
        if not self._second_looks():
            self._events.show_findings()

    def deadlines(self, since: "int") -> "list[int]":
        """The times at which lines that have been still `since` then would change something."""
        if self._line is None:
            return [since + still for still in self._held.stills]
        session = self._line.session
        protocol = session.protocols[0]
        stills = [since + protocol.rest, since + protocol.reset]
        return stills + session.deadlines() + self._second_looks()

    def finish(self) -> None:
        result = self._started_line().finish()
        self._events.show_findings()
        self._events.finish(self._until, result)
        self._show_result(result, so_far=False)

    def draft(self, probes: "Sequence[Sequence[int]]", until: "int") -> "list[Entry]":
        """What would be put if the capture ended with these edges. This decoding is untouched."""
        entries = []  # type: list[Entry]
        other = self._fork(self.outputs.drafting(entries))
        other.feed(probes, until)
        other._started_line()
        definite = len(entries)
        other.finish()
        self._verdicts.has_causes |= other._verdicts.has_causes
        # A stacked decoder or a binary file cannot take back a frame that turns out to go on.
        annotations = [entry for entry in entries[definite:] if entry[2] == self.outputs.annotation]
        return entries[:definite] + annotations

    def show_verdict_so_far(self) -> None:
        if self._line is not None:
            self._show_result(self._line.fork().finish(), so_far=True)

    def _started_line(self) -> Line:
        """The line. The first call plans it, and feeds it what was held back."""
        if self._line is not None:
            return self._line
        options, opening = self._options, self._held.opening.waveform()
        plan = self._held.plan(opening)
        self._look_out_for_gen2(plan, opening)
        dout_is_probed = bool(options.choices.hops) or not self._host.assigns_dout_unasked
        line = self._line = Line(
            plan,
            opening,
            self.family,
            options.choices,
            options.demands,
            self._take_event,
            self._take_standing,
            self.levels[1] if len(self.levels) > 1 else None,
            DoutDoubt(dout_is_probed).screen,
        )
        self._words = [
            self.word_rows_class(self.outputs, protocol, options)
            for protocol in line.session.protocols
        ]
        self._watch_words(line)
        for probes, until in self._held.batches():
            self.feed(probes, until)
        return line

    def _look_out_for_gen2(self, plan: "LinePlan", opening: "Waveform") -> None:
        """This decoder cannot read Gen2, so a plan for it becomes one for the plain pixels."""
        is_gen2 = plan.settings.part.family != self.family.id
        if is_gen2:
            plan.settings = self._options.settings
        if is_gen2 or plan.could_be_gen2 or self._options.choices.part:
            self._gen2_watch = Gen2Watch(self._clock, opening.level ^ plan.flips, opening.start)
            self._gen2_watch.has_seen_gen2 = is_gen2

    def _watch_words(self, line: "Line") -> None:
        for number, protocol in enumerate(line.session.protocols):
            protocol.watcher = self._words[number]

    def _fork(self, outputs: "Outputs") -> "Decoding":
        unchanging = (self._options, self._options.choices, self._host, self._clock)
        copies = {id(thing): thing for thing in unchanging}  # type: dict[int, object]
        copies[id(self.outputs)] = outputs
        # The line knows best how to copy itself.
        other = copy(self)
        other._line = None
        other = deepcopy(other, copies)
        if self._line is not None:
            other._line = self._line.fork(other._take_event, other._take_standing)
            other._watch_words(other._line)
        return other

    def _take_event(self, event: "Event") -> None:
        if self._gen2_watch is not None:
            self._gen2_watch.take_event(event)
            self._events.shows_findings = not self._is_for_other_decoder()
        self._events.show(event)

    def _take_standing(self, findings: "list[Finding]") -> None:
        self._events.take_standing(findings)

    def _second_looks(self) -> "list[int]":
        """When it will be known whether the latest findings are faults or Gen2 commands."""
        watch = self._gen2_watch
        return [] if watch is None or watch.second_look_at is None else [watch.second_look_at]

    def _has_seen_gen2(self) -> bool:
        return self._gen2_watch is not None and self._gen2_watch.has_seen_gen2

    def _is_for_other_decoder(self) -> bool:
        """Whoever names a part wants to know what that part makes of the traffic."""
        return self._has_seen_gen2() and self._options.choices.part is None

    def _remark(self) -> str:
        """Advice that comes before any other."""
        return "If the LEDs are SK6112 (ARGB Gen2), use that decoder" * self._has_seen_gen2()

    def _show_result(self, result: "LineResult", so_far: "bool") -> None:
        if self._is_for_other_decoder():
            self._verdicts.show_no_verdict(self._until, _USE_THE_OTHER_DECODER)
        else:
            self._verdicts.show(result, self._until, self._clock, self._remark(), so_far)
