"""Puts what SK6112 adds into a sigrok host."""

from sk6812.engine.events import DIN, Reset
from sk6812.event_rows import EventRows
from sk6812.word_rows import WordRows

from .engine import texts
from .engine.events import OPCODES, Command, HighReset, Readback, Setup
from .engine.protocol import SETUP
from .engine.setup_word import setup_words
from .overview_row import Gen2OverviewRow
from .summaries import summary_texts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.events import Event
    from sk6812.engine.judging.result import LineResult
    from sk6812.engine.pulses.burst import Burst


class Gen2WordRows(WordRows):
    """Adds the fields of commands and setup words."""

    def _other_word(self, burst: "Burst", wire: "bytes", led: "int") -> None:
        if burst.is_command and self._on_din:
            opcode, id = wire[0] >> 4, wire[0] & 15
            title = texts.COMMAND_TITLES.get(OPCODES.get(opcode, ""), "unknown")
            self._span(0, 4, "field", ["Opcode {}: {}".format(opcode, title), title, str(opcode)])
            self._span(4, 8, "field", ["ID {}".format(id), str(id)])
        elif burst.content == SETUP:
            self._setup_word(wire, led)

    def _setup_word(self, wire: "bytes", led: "int") -> None:
        word = setup_words(wire)[0]
        name = "setup" if self._on_din else "dout-setup"
        self._span(0, 24, name, texts.setup_word_texts(word, led))
        if not self._on_din:
            return
        fields = [
            (0, 2, texts.pwm_text(word), "{:g}k".format(word.pwm_hz / 1000)),
            (8, 9, texts.update_text(word), "SS3"),
            (10, 11, texts.mode_text(word), "SS6"),
            (17, 18, texts.sync_text(word), "SS0"),
        ]
        gains = ((3, "G", word.gain_g), (11, "R", word.gain_r), (19, "B", word.gain_b))
        for first, letter, gain in gains:
            long = "Gain " + texts.gain_text(letter, gain)
            fields.append((first, first + 5, long, "{} {}".format(letter, gain)))
        for first, stop, long, short in sorted(fields):
            self._span(first, stop, "field", [long, short])

    def _span(self, first: "int", stop: "int", name: "str", texts: "list[str]") -> None:
        self._outputs.annotate(self._starts[first], self._ends[stop - 1], name, texts)


class Gen2EventRows(EventRows):
    """Adds the rows for the controller, the LEDs' replies and the summaries."""

    overview_class = Gen2OverviewRow

    # A command's eight bits are too narrow to read from afar, so its summary runs from its high
    # reset to whatever comes next.
    _summary = None  # type: tuple[int, list[str]] | None
    _high_reset_at = None  # type: int | None

    def finish(self, length: "int", result: "LineResult") -> None:
        self._end_summary(length)
        super().finish(length, result)

    def _end_summary(self, es: "int") -> None:
        if self._summary is not None:
            (ss, summary), self._summary = self._summary, None
            self._outputs.annotate(ss, es, "command-sum", summary)

    def _summarise(self, event: "Event") -> None:
        self._end_summary(event.es if isinstance(event, Reset) else event.ss)
        if isinstance(event, Command):
            ss = event.ss if self._high_reset_at is None else self._high_reset_at
            self._summary = ss, summary_texts(event)
        if not isinstance(event, Reset):
            self._high_reset_at = event.ss if isinstance(event, HighReset) else None

    def _annotate(self, event: "Event") -> None:
        on_din = event.line == DIN
        if on_din:
            self._summarise(event)
        if event.type in texts.PULSES:
            name, pulse_texts = texts.PULSES[event.type]
            self._put(event, name if on_din else "dout-command", pulse_texts)
        elif isinstance(event, Command):
            self._put(event, "command" if on_din else "dout-command", texts.command_texts(event))
            for number, (rise, fall) in enumerate(event.pulses if on_din else ()):
                self._outputs.annotate(rise, fall, "ack", texts.ack_texts(event, number))
        elif isinstance(event, Readback):
            for led, (rise, fall) in enumerate(event.pulses if on_din else ()):
                self._outputs.annotate(rise, fall, "readback", texts.reply_texts(event, led))
            if event.count:
                name = "readback-sum" if on_din else "dout-command"
                self._put(event, name, texts.readback_texts(event))
        elif isinstance(event, Setup) and on_din:
            self._put(event, "setup-frame", texts.setup_texts(event))
        else:
            super()._annotate(event)
