"""The long pulses of an SK6112 line: the controller's exchanges, and the LEDs' answers."""

from sk6812.engine.clock import US, format_time
from sk6812.engine.findings import Finding
from sk6812.engine.frames.protocol import CUT, LATCHED, Protocol
from sk6812.engine.frames.strays import is_foreign
from sk6812.engine.kinds import ERROR, NOTE

from . import kinds, phrase, timing
from .acks import AckJudge
from .answers import ReadbackWindow
from .bus import Bus
from .events import SPECIFY_ID, Command, HighReset, Readback, Th20, Th50
from .limits import out_of_tolerance
from .phrase import Phrase, Pulse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sk6812.engine.events import Source
    from sk6812.engine.frames.protocol import Emit
    from sk6812.engine.pulses.burst import Burst
    from sk6812.engine.pulses.symbols import Alphabet
    from sk6812.engine.settings import Settings

    from .answers import Window  # noqa: F401 (for a type comment)
    from .events import Exchange

# Th50's last high, and then the 160 us for which the controller leaves the line alone.
_PULLED_UP_TH50 = 200 * US
# Replies that show later than this after Th50 are not told from other pulses.
_LATEST_RELEASE = 1000 * US


class ExchangeProtocol(Protocol):
    """Takes the long pulses out of a line, and passes the bits on to `Protocol`.

        BITS --- a long high --> PHRASE --+-- HighReset --------------------------> BITS
          ^                               +-- HighReset, a command's 8 bits --+
          |                               +-- Th20 ---------------------------|---> BITS
          |                               +-- Th50 ---------------------------+
          |                                                                   v
          +------- 150 or 160 us of low, or the controller goes on ------- ANSWERS

    In PHRASE, `_phrase` holds pulses until `phrase.Reader` can tell what the first was meant as.
    The others are then taken in again. In ANSWERS, `_window` collects the LEDs' pulses.

    The same 20 or 40 us high is a reply in ANSWERS and a command in BITS. A capture may begin in
    either, so until a reset or a command sets `_context_known`, such pulses are only noted.
    """

    def __init__(
        self,
        settings: "Settings",
        alphabet: "Alphabet",
        source: "Source",
        emit: "Emit",
        first_sample: "int" = 0,
    ) -> None:
        super().__init__(settings, alphabet, source, emit, first_sample)
        if not self._is_din:
            self._frame_end = self._clock.timeout(timing.DOUT_FRAME_END)
        self._widths = timing.LongPulses(self._clock, settings.part.exchange_limits)
        self._phrase_reader = phrase.Reader(self._widths, alphabet, self._is_din)
        self.bus = Bus()
        self.acks = AckJudge(self._widths)
        self._phrase = None  # type: Phrase | None
        self._window = None  # type: Window | None
        self._last_answer = None  # type: Pulse | None
        # The latest exchange. Bits end it.
        self._last = None  # type: Exchange | None
        # Where the latest exchange ended, if it was an unanswered Th50.
        self._silent_th50_at = None  # type: int | None
        self._has_commands = self._has_whole_frame = False
        # The next bits are a command, and its high reset was well formed.
        self._command_is_due = self._lead_is_sound = False
        # A Th20 whose words have not come yet.
        self._th20 = None  # type: Th20 | None
        self._context_known = False
        # The edges of the first and the last long pulse from before the context was known.
        self._early_pulses = []  # type: list[int]
        self._may_follow_th20 = False
        # While both sides drive the line, its pulses mean nothing. A reset ends that.
        self._garbled_from = None  # type: int | None
        self._garbled_to = None  # type: int | None

    # What the slicer reports.

    def bits(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        burst = self._burst
        if burst is None or burst.is_command or edges[0] - self._fall >= self._gap or self._phrase:
            taken = self._first_bits(edges, symbols)
            if taken < len(symbols):
                self.bits(edges[2 * taken :], symbols[taken:])
        else:
            Protocol.bits(self, edges, symbols)

    def long_high(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        pulse = Pulse(edges[0], edges[1], edges[2], symbols[0])
        self.quiet(pulse.rise)
        if self._phrase is not None:
            self._hold(pulse)
            return
        if pulse.high >= self.rest:
            self.resting(pulse.rise)
        if self._is_foreign_or_slow(pulse):
            self._long_bit(pulse)
            return
        self._end_short_burst(pulse.rise)
        if self._wakes(pulse.rise, pulse.fall) or self._answers(pulse):
            return
        self._end_answers()
        if self._widths.is_half_bit(pulse.high):
            self._long_bit(pulse)
        else:
            self._begin_phrase(pulse)

    def opening_high(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        width = edges[1] - edges[0]
        if width >= self.rest:
            super().opening_high(edges, symbols)
            return
        if width >= self.alphabet.long:
            self._early_pulses += edges[:2]
        self._fall = edges[1]

    def resting(self, rise: "int") -> None:
        self.quiet(rise)
        if self._phrase is None:
            super().resting(rise)

    def quiet(self, until: "int") -> None:
        while self._phrase is not None:
            patience = self._phrase_reader.patience(self._phrase)
            if until - self._phrase.fall < patience:
                return
            self._read_phrase(patience)
        low = until - self._fall
        if self._burst is not None and self._burst.is_command and low >= self._gap:
            self._close(LATCHED)
        if not self._context_known and low >= self._frame_end:
            self._know_context()
        super().quiet(until)
        if self._window is not None and until >= self._window.end():
            self._end_answers()
        if self._is_garbled and low >= self.reset:
            self._garbled_to = self._fall

    def continues_words(self, rise: "int", bits: "int") -> bool:
        return self._phrase is None and super().continues_words(rise, bits)

    def finish(self, end: "int", high_since: "int | None") -> None:
        if high_since is not None and end - high_since >= self.rest:
            symbols = bytes([self.alphabet.symbol(end - high_since, self._gap)])
            self.long_high([high_since, end, end], symbols)
            high_since = None
        low_until = end if high_since is None else high_since
        self.quiet(low_until)
        while self._phrase is not None:
            self._read_phrase(low_until - self._phrase.fall, is_cut=True)
            self.quiet(low_until)
        self._end_short_burst(low_until)
        if self._window is not None:
            self._window.event.complete = False
            what = "the capture ends while the LEDs may still answer"
            self._find(self._window.event.ss, self._fall, kinds.CUT_EXCHANGE, what)
            self._end_answers()
        self._know_context()
        super().finish(end, high_since)

    # What a host asks.

    def deadlines(self) -> "list[int]":
        deadlines = super().deadlines()
        if self._phrase is not None:
            deadlines.append(self._phrase.fall + self._phrase_reader.patience(self._phrase))
        if self._window is not None:
            deadlines.append(self._window.end())
        return deadlines

    def horizon(self, now: "int") -> int:
        now = min([now] + self._early_pulses)
        if self._phrase is not None:
            now = min(now, self._phrase.highs[0].rise)
        if self._window is not None:
            now = min(now, self._window.event.ss)
        return super().horizon(now)

    # What `Gen2Protocol` adds.

    def _wakes(self, rise: "int", fall: "int") -> bool:
        """Take the pulse, if it only wakes the LEDs."""
        raise NotImplementedError

    def _end_short_burst(self, rise: "int") -> None:
        """End a burst that may be a command, so that the pulse at `rise` can answer it."""
        raise NotImplementedError

    def _ends_words(self, rise: "int") -> None:
        """An exchange begins at `rise`, so no more bits can belong to what came before."""
        raise NotImplementedError

    def _first_bits(self, edges: "Sequence[int]", symbols: "bytes") -> int:
        """Take bits that need more than adding to the open burst. Returns how many it took."""
        raise NotImplementedError

    def _bit_as_high_reset(self, pulse: "Pulse") -> None:
        raise NotImplementedError

    # Findings.

    def _find(self, ss: "int", es: "int", kind: "kinds.BusKind", what: "str") -> None:
        self._findings.append(Finding(self.source, ss, es, kind, what))

    def _add_exchange(self, event: "Exchange") -> bool:
        """Returns whether the strips will have understood it."""
        found = out_of_tolerance(event, self._widths)
        self._events.append(event)
        self._findings += found
        self._fall, self._last, self._silent_th50_at = event.es, event, None
        return not self._is_garbled and all(finding.severity != ERROR for finding in found)

    @property
    def _is_garbled(self) -> bool:
        return self._garbled_from is not None and self._garbled_to is None

    def _garble(self) -> None:
        """Report what has been found, and nothing more until the next reset."""
        self._release()
        if not self._is_garbled:
            self._garbled_from, self._garbled_to = self._fall, None

    def _release(self, burst: "Burst | None" = None) -> None:
        start, stop = self._garbled_from, self._garbled_to
        if start is not None and self._findings:
            self._findings = [
                finding
                for finding in self._findings
                if finding.severity == NOTE or not start <= finding.ss <= (stop or finding.ss)
            ]
        super()._release(burst)

    # Phrases.

    def _is_foreign_or_slow(self, pulse: "Pulse") -> bool:
        """Serial text and a slow clock's bits have long highs too. Only a reset ends the text."""
        burst, strays, low = self._burst, self._strays, pulse.rise - self._fall
        if self._window is not None or low >= self.reset:
            return False
        if burst is not None:
            longs = burst.early_long_highs
            if longs and low < self._gap and not self._widths.reply_size(pulse.high):
                return True
            if not longs or not is_foreign(burst, self.alphabet):
                return False
            if len(longs) > 1 or longs[0] >= self.rest:
                return True
        return strays is not None and strays.es >= pulse.rise - self.reset and strays.count > 1

    def _begin_phrase(self, pulse: "Pulse") -> None:
        burst, last, low = self._burst, self._last, pulse.rise - self._fall
        self._phrase = held = Phrase(pulse, low)
        held.context_known = self._context_known or bool(burst and len(burst.symbols) > 8)
        held.opens_capture = not (self._has_commands or self._has_whole_frame)
        held.follows_commands = self._has_commands
        if burst is not None and self._widths.is_half_bit(low):
            held.follows_bit = True
            held.in_mid_byte = burst.start_seen and len(burst.symbols) % 8 > 0
        held.ack_is_overdue = isinstance(last, Command) and not last.pulses and low < self.reset
        if self._silent_th50_at is not None:
            since = pulse.rise - self._silent_th50_at
            held.replies_are_overdue = since < self._clock.samples(_LATEST_RELEASE)
        self._read_phrase(None)

    def _hold(self, pulse: "Pulse") -> None:
        held = self._phrase
        assert held is not None
        if pulse.high < self.alphabet.long or self._phrase_reader.is_bit(held, pulse.high):
            held.bits.append(pulse)
        elif self._phrase_reader.takes_high(held, pulse.rise):
            held.highs.append(pulse)
        else:
            self._read_phrase(pulse.rise - held.fall)
            self._take_again(pulse)
            return
        self._read_phrase(0 if held.is_full else None)

    def _take_again(self, pulse: "Pulse") -> None:
        take = self.long_high if pulse.high >= self.alphabet.long else self.bits
        take(list(pulse[:3]), bytes([pulse.symbol]))

    def _read_phrase(self, low_after: "int | None", is_cut: "bool" = False) -> None:
        held = self._phrase
        assert held is not None
        meaning = self._phrase_reader.read(held, low_after, is_cut)
        if meaning is None:
            return
        self._phrase = None
        if self._is_garbled and meaning != phrase.COMMAND:
            meaning = phrase.LATE_REPLY
        self._act(meaning, held)
        for pulse in held.highs[2 if meaning == phrase.TH50 else 1 :] + held.bits:
            self._take_again(pulse)

    def _act(self, meaning: "int", held: "Phrase") -> None:
        first = held.highs[0]
        if meaning == phrase.BIT:
            self._long_bit(first)
        elif meaning == phrase.EARLY_ANSWER:
            self._early_answer(first)
        elif meaning in (phrase.HIGH_RESET, phrase.COMMAND):
            self._high_reset(first, held.bits[0].rise if meaning == phrase.COMMAND else None)
        elif meaning == phrase.TH20:
            self._begin_setup(held)
        elif meaning == phrase.TH50:
            self._begin_readback(held)
        elif meaning == phrase.BIT_AS_HIGH_RESET:
            self._bit_as_high_reset(first)
        else:
            self._odd_pulse(meaning, first)

    def _make_way(self, rise: "int", ending: "int" = LATCHED) -> None:
        """End what came before a pulse of an exchange."""
        if self._burst is not None:
            self._close(ending)
            self._end_answers()
        self._end_strays()
        self._unlatched = None
        self._know_context()
        self._end_low(rise)
        self._ends_words(rise)
        self._command_is_due = False

    def _long_bit(self, pulse: "Pulse") -> None:
        # DOUT shows stray pulses while an LED turns its pins round for a readback.
        if not self._is_din and self._widths.is_pulse(pulse.high) and pulse.high < self.rest:
            self._fall = pulse.fall
            return
        self._know_context()
        super().long_high(list(pulse[:3]), bytes([pulse.symbol]))
        self._end_whole_command()

    def _end_whole_command(self) -> None:
        if self._burst is not None and self._burst.is_command and len(self._burst.symbols) == 8:
            self._close(LATCHED)

    def _odd_pulse(self, meaning: "int", pulse: "Pulse") -> None:
        rise, fall, text = pulse.rise, pulse.fall, self._clock.text
        since = self._silent_th50_at or self._fall
        self._make_way(rise, CUT if meaning == phrase.UNTOLD else LATCHED)
        self._fall, self._last = fall, None
        if meaning == phrase.UNTOLD:
            what = "the capture ends before this pulse can be told"
            self._find(rise, fall, kinds.CUT_EXCHANGE, what)
        elif meaning == phrase.FRAGMENT:
            what = (
                "a high of {} is no whole exchange; Th20 is 20 µs, a high reset 40 µs, and Th50 is "
                "20 µs high, 10 low and 50 high".format(text(pulse.high))
            )
            self._find(rise, fall, kinds.MISTIMED, what)
        else:
            what = "replies show only {} after Th50; the first is due after 10 to 22 µs"
            self._find(rise, fall, kinds.CUT_ANSWER, what.format(text(rise - since)))
            self._garble()
        self._release()

    # Pulses from the controller.

    def _high_reset(self, pulse: "Pulse", command_at: "int | None") -> None:
        self._make_way(pulse.rise)
        event = HighReset(self.source, pulse.rise, pulse.fall)
        event.command_at = command_at
        self._lead_is_sound = self._add_exchange(event)
        if command_at is not None:
            self._command_is_due = True
            self._phrase_reader.usual_high_reset = pulse.high if self._lead_is_sound else None
            self._end_setup(pulse.rise, pulse.fall)
        self._release()

    def _end_setup(self, rise: "int", fall: "int") -> None:
        """The pulse begins another exchange."""
        th20, self._th20, self._may_follow_th20 = self._th20, None, False
        if th20 is not None and th20.well_formed:
            what = (
                "no setup words follow Th20; if Th50 was meant, it is 20 µs high, 10 low, 50 high"
            )
            self._find(rise, fall, kinds.BROKEN_SETUP, what)

    def _lacks_reset(self, held: "Phrase") -> bool:
        """Th20 and Th50 follow a reset. After answers, the wait for more of them will do."""
        last = self._last
        is_needed = last is None or (isinstance(last, Command) and last.name == SPECIFY_ID)
        is_seen = not self._opening and held.context_known
        return is_needed and is_seen and held.low_before <= self._longest_short_reset

    def _short_reset_text(self, low: "int", where: "str") -> str:
        reset = format_time(self._part.reset / 1e9)
        return "low for {} {}; a reset is {} or more".format(self._clock.text(low), where, reset)

    def _begin_setup(self, held: "Phrase") -> None:
        rise, fall = held.highs[0][:2]
        lacks_reset = self._lacks_reset(held)
        self._make_way(rise)
        self._end_setup(rise, fall)
        if lacks_reset:
            what = self._short_reset_text(held.low_before, "before Th20")
            self._find(rise, fall, kinds.NEARLY_MISTIMED, what)
        self._th20 = Th20(self.source, rise, fall)
        self._th20.well_formed = self._add_exchange(self._th20)
        self._has_commands = True
        self._release()

    def _begin_readback(self, held: "Phrase") -> None:
        first, last = held.highs[:2]
        lacks_reset, follows_words = self._lacks_reset(held), self._last is None
        self._make_way(first.rise)
        self._end_setup(first.rise, first.fall)
        th50 = Th50(self.source, first[:2] + last[:2])
        window = ReadbackWindow(th50, self._widths)
        if self._widths.is_twenty(first.high) and last.high >= self._clock.samples(_PULLED_UP_TH50):
            what = "the line stays high for {} in Th50's last high, which is 50 µs"
            self._find(
                last.rise, last.fall, kinds.PULLED_UP, what.format(self._clock.text(last.high))
            )
            self._events.append(th50)
            self._fall, self._last_answer = last.fall, last
            window.event.garbled = True
        else:
            window.event.well_formed = self._add_exchange(th50)
        if lacks_reset:
            what = self._short_reset_text(held.low_before, "before Th50")
            window.lack_reset(what, follows_words)
        self._has_commands = True
        self._release()
        self._window = window

    # A capture that begins in mid-conversation.

    def _early_answer(self, pulse: "Pulse") -> None:
        if self._burst is not None:
            self._close(LATCHED)
        self._early_pulses[2:] = pulse[:2]
        self._fall, self._context_known = pulse.fall, False

    def _know_context(self) -> None:
        self._context_known = True
        self._note_early_pulses()

    def _note_early_pulses(self) -> None:
        edges, self._early_pulses = self._early_pulses, []
        if not edges:
            return
        what = "the capture begins in mid-conversation, so these pulses cannot be told apart"
        self._find(edges[0], edges[-1], kinds.CUT_EXCHANGE, what)
        # One pulse of 20 us or less may have been all or the end of Th20.
        self._may_follow_th20 = len(edges) == 2 and self._widths.reply_size(edges[1] - edges[0]) < 2

    # Pulses from the LEDs.

    def _answers(self, pulse: "Pulse") -> bool:
        window, usual = self._window, self._phrase_reader.usual_high_reset
        if window is None or not window.takes(pulse.rise, pulse.fall, usual):
            return False
        self._fall, self._last_answer = pulse.fall, pulse
        return True

    def _end_answers(self, talk: "int | None" = None) -> None:
        """`talk` is where the controller goes on, if it does not wait for the window's end."""
        window, self._window, self._last_answer = self._window, None, None
        if window is None:
            return
        found = window.close(self.bus, talk)
        self._events.append(window.event)
        self._findings += found
        self._last = window.event
        if isinstance(window.event, Readback) and not window.event.pulses:
            self._silent_th50_at = window.event.asked_at
        self._release()
        if any(finding.kind is kinds.TALKED_OVER for finding in found):
            self._garble()

    def _bits_end_answers(self, rise: "int") -> None:
        """Only the controller sends bits. The high just before them may be its high reset."""
        window, last = self._window, self._last_answer
        if window is None:
            return
        if last is None or rise - last.fall >= self._gap:
            self._end_answers(rise)
        elif window.gives_back_last():
            self._fall = window.fall
            self._end_answers(last.rise)
            self._begin_phrase(last)
        else:
            self._command_is_due = window.merged = self._widths.ends_th50(last.high)
            self._lead_is_sound = False
            self._end_answers(rise)
