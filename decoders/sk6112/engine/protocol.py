"""SK6112 on one line: the long pulses around SK6812's bits, in both directions."""

from sk6812.engine import kinds
from sk6812.engine.clock import format_time, plural
from sk6812.engine.findings import Finding, place_at
from sk6812.engine.frames.protocol import CUT, LATCHED, Protocol
from sk6812.engine.frames.strays import is_foreign
from sk6812.engine.pulses.burst import PIXELS, pack

from . import timing
from .answers import AckWindow, ReadbackWindow, findings_on
from .bus import Bus
from .events import (
    ACKNOWLEDGED,
    OPCODES,
    Command,
    HighReset,
    Setup,
    Sleep,
    Th20,
    Th50,
    Wake,
)
from .replies import out_of_tolerance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sk6812.engine.events import Source
    from sk6812.engine.frames.protocol import Emit
    from sk6812.engine.pulses.burst import Burst
    from sk6812.engine.pulses.symbols import Alphabet
    from sk6812.engine.settings import Settings

    from .answers import Window  # noqa: F401 (for a type comment)

SETUP = "setup"
COMMAND = "command"
# Bits that may be setup words or pixels.
SETUP_OR_PIXELS = "obscure"

_SLEEP_BYTE = b"01011010"


class Gen2Protocol(Protocol):
    """Adds commands and answers to the frames of `Protocol`, which is the state FRAMES here.

        FRAMES --- 40 us high: HighReset --> AFTER HIGH RESET --- bits within 20 us --> COMMAND
          |                                                                              |
          |     FRAMES <--- 150 us of low: Command --- ACKNOWLEDGEMENTS <--- 8 bits -----+
          |
          +--- 20 us high --> HELD --- 10 us low, 50 us high: Th50 --> REPLIES
          |                     |                                        |
          |                     |     FRAMES <--- 160 us without one: Readback
          |                     +--- a longer low: Th20 --> FRAMES, whose next burst is a Setup
          |
          +--- a dark frame and 0x5A: Sleep --> ASLEEP --- any pulse: Wake --> FRAMES

    AFTER HIGH RESET is `_high_reset_end`, COMMAND a `_burst` that `is_command`, HELD is `_held`,
    ACKNOWLEDGEMENTS and REPLIES are `_window`, and ASLEEP is `_asleep`.

    The same 20 or 40 us high is a reply in REPLIES and a command in FRAMES. A capture may begin in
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
        self._widths = timing.LongPulses(self._clock)
        self.bus = Bus()
        # A long pulse whose meaning the next one tells: its edges and its symbol.
        self._held = None  # type: tuple[Sequence[int], bytes] | None
        self._window = None  # type: Window | None
        self._high_reset_end = None  # type: int | None
        self._next_content = PIXELS
        self._asleep = False
        self._woken_at = None  # type: int | None
        # The next bits are the rest of something, and begin at no word's start.
        self._remainder_follows = False
        self._remainder_at = None  # type: int | None
        # Until a reset or a command shows otherwise, the capture may have begun in a readback.
        self._context_known = False
        # The edges of the first and the last long pulse from before then.
        self._early_pulses = []  # type: list[int]

    # What the slicer reports.

    def bits(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        burst = self._burst
        if burst is None or burst.is_command or edges[0] - self._fall >= self._gap or self._held:
            self._bits_begin(edges, symbols)
        else:
            Protocol.bits(self, edges, symbols)

    def long_high(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        rise, fall = edges[0], edges[1]
        self.quiet(rise)
        if fall - rise >= self.rest:
            self.resting(rise)
        if self._is_in_noise(rise):
            super().long_high(edges, symbols)
            return
        if self._held is not None and self._completes_th50(rise, fall):
            return
        self._resolve_held(rise, bits_follow=False)
        if self._wakes(rise, fall) or self._answers(rise, fall):
            return
        self._end_answers()
        if self._widths.is_twenty(fall - rise) or self._may_be_early_answer(rise, fall):
            self._held = edges, symbols
        elif self._widths.is_high_reset(fall - rise):
            self._high_reset(rise, fall)
        else:
            self._no_command(edges, symbols)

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
        self._resolve_held(rise, bits_follow=False)
        super().resting(rise)

    def quiet(self, until: "int") -> None:
        if self._held is not None:
            if until - self._held[0][1] < (self._gap if self._context_known else self._frame_end):
                return
            self._resolve_held(until, bits_follow=False)
        low = until - self._fall
        if self._window is not None and until >= self._window.end():
            self._end_answers()
        if self._burst is not None and self._burst.is_command and low >= self._gap:
            self._close(LATCHED)
        if not self._context_known and low >= self._frame_end:
            self._know_context()
        super().quiet(until)

    def continues_words(self, rise: "int", bits: "int") -> bool:
        return self._held is None and super().continues_words(rise, bits)

    def finish(self, end: "int", high_since: "int | None") -> None:
        self.quiet(end if high_since is None else high_since)
        if self._held is not None:
            (rise, fall, _), self._held = self._held[0], None
            self._make_way(rise, CUT)
            self._find(
                rise, fall, kinds.CUT_EXCHANGE, "the capture ends before this pulse can be told"
            )
            self._fall = fall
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
        if self._held is not None:
            deadlines += [self._held[0][1] + low for low in (self._gap, self._frame_end)]
        if self._window is not None:
            deadlines.append(self._window.end())
        return deadlines

    def horizon(self, now: "int") -> int:
        now = min([now] + self._early_pulses)
        if self._held is not None:
            now = min(now, self._held[0][0])
        if self._window is not None:
            now = min(now, self._window.event.ss)
        return super().horizon(now)

    # Pulses from the controller.

    def _find(self, ss: "int", es: "int", kind: "kinds.Kind", what: "str") -> None:
        self._findings.append(Finding(self.source, ss, es, kind, what))

    def _check(self, name: "str", limits: "tuple[int, int]", ss: "int", es: "int") -> None:
        self._findings += out_of_tolerance(self.source, name, limits, [(ss, es, None)])

    def _make_way(self, rise: "int", ending: "int" = LATCHED, needs_reset: "bool" = False) -> None:
        """End what came before a command pulse."""
        if self._burst is not None:
            self._close(ending)
        self._end_strays()
        if not needs_reset:
            self._unlatched = None
        elif self._unlatched is not None and rise - self._fall < self._frame_end:
            self._check_reset(self._fall, rise, self._unlatched)
        self._know_context()
        self._end_low(rise)
        self._check_awake(rise)
        self._remainder_follows = False

    def _high_reset(self, rise: "int", fall: "int") -> None:
        self._make_way(rise)
        self._events.append(HighReset(self.source, rise, fall))
        self._check("the high reset", timing.HIGH_RESET, rise, fall)
        self._fall = self._high_reset_end = fall
        self._release()

    def _completes_th50(self, rise: "int", fall: "int") -> bool:
        assert self._held is not None
        first_rise, first_fall, _ = self._held[0]
        if not (
            self._widths.is_twenty(first_fall - first_rise)
            and self._widths.ends_th50(fall - rise)
            and rise - first_fall < self._gap
        ):
            return False
        self._held = None
        self._make_way(first_rise, needs_reset=True)
        th50 = Th50(self.source, first_rise, fall)
        self._events.append(th50)
        self._check("Th50's first high", timing.TH20, first_rise, first_fall)
        self._check("Th50's low", timing.TH50_LOW, first_fall, rise)
        self._check("Th50's last high", timing.TH50_HIGH, rise, fall)
        self._release()
        self._next_content = PIXELS
        self._window = ReadbackWindow(self.source, th50)
        self._fall = fall
        return True

    def _resolve_held(self, now: "int", bits_follow: "bool") -> None:
        """The held pulse is no Th50, and the line has been low from it up to `now`."""
        if self._held is None:
            return
        (edges, symbols), self._held = self._held, None
        rise, fall = edges[0], edges[1]
        if self._may_be_early_answer(rise, fall):
            if bits_follow and self._widths.is_high_reset(fall - rise):
                self._high_reset(rise, fall)
                return
            if self._burst is not None:
                self._close(LATCHED)
            self._early_pulses[2:] = edges[:2]
            self._fall = fall
        elif now - fall < self._gap:
            self._no_command(edges, symbols)
        else:
            self._make_way(rise, needs_reset=True)
            self._events.append(Th20(self.source, rise, fall))
            self._check("Th20", timing.TH20, rise, fall)
            self._release()
            self._next_content = SETUP
            self._fall = fall
            self._unlatched = place_at(fall)

    def _no_command(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        # DOUT shows stray pulses while an LED turns its pins round for a readback.
        if self._is_din or not self._widths.is_pulse(edges[1] - edges[0]):
            if self._burst is not None and self._burst.is_command:
                self._close(LATCHED)
            self._high_reset_end = None
            self._know_context()
            super().long_high(edges, symbols)
        else:
            self._fall = edges[1]

    def _is_in_noise(self, rise: "int") -> bool:
        """Serial text has highs of 20 and 40 us too. Only a reset gets the LEDs out of it."""
        burst, strays = self._burst, self._strays
        if self._held is not None or self._window is not None or rise - self._fall >= self.reset:
            return False
        if burst is not None:
            longs = burst.early_long_highs
            if not longs or not is_foreign(burst, self.alphabet):
                return False
            if len(longs) > 1 or longs[0] >= self.rest:
                return True
        return strays is not None and strays.es >= rise - self.reset and strays.count > 1

    # A capture that begins in mid-conversation.

    def _may_be_early_answer(self, rise: "int", fall: "int") -> bool:
        """Could this pulse answer something from before the capture?"""
        if self._context_known:
            return False
        width, widths = fall - rise, self._widths
        if self._burst is None:
            return widths.is_pulse(width) and widths.is_reply(width)
        after_command = len(self._burst.symbols) <= 8
        return after_command and widths.is_long_ack(width) and widths.is_reply(width)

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
        if len(edges) == 2 and self._widths.reply_size(edges[1] - edges[0]) < 2:
            self._next_content = SETUP_OR_PIXELS

    # Sleep.

    def _wakes(self, rise: "int", fall: "int") -> bool:
        if not self._asleep:
            return False
        self._asleep = False
        self._end_low(rise)
        self._events.append(Wake(self.source, rise, fall))
        self._release()
        self._fall, self._woken_at, self._remainder_follows = fall, rise, True
        return True

    def _check_awake(self, rise: "int") -> None:
        woken_at, self._woken_at = self._woken_at, None
        if woken_at is not None and rise - woken_at <= self._clock.surely_under(timing.WAKE_TIME):
            what = "the controller goes on {} after the wake pulse; the LEDs need {}".format(
                self._clock.text(rise - woken_at), format_time(timing.WAKE_TIME / 1e9)
            )
            self._find(woken_at, rise, kinds.EARLY_AFTER_WAKE, what)

    # Pulses from the LEDs.

    def _answers(self, rise: "int", fall: "int") -> bool:
        if self._window is None or not self._window.takes(rise, fall):
            return False
        self._fall = fall
        return True

    def _end_answers(self) -> None:
        window, self._window = self._window, None
        if window is not None:
            self._events.append(window.event)
            self._findings += window.close(self.bus)
            self._release()

    def _take_back_high_reset(self, rise: "int") -> None:
        if self._window is not None and rise - self._fall < self._gap:
            pulse = self._window.give_back_high_reset()
            if pulse is not None:
                self._end_answers()
                self._high_reset(*pulse)

    # Bits.

    def _bits_begin(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        rise = edges[0]
        self.quiet(rise)
        self._resolve_held(rise, bits_follow=True)
        self._take_back_high_reset(rise)
        self._end_answers()
        if self._wakes(rise, edges[1]):
            taken = 1
        else:
            burst = self._burst or self._burst_at(rise)
            if not burst.is_command:
                Protocol.bits(self, edges, symbols)
                return
            taken = 8 - len(burst.symbols)
            Protocol.bits(self, edges[: 2 * taken + 1], symbols[:taken])
            if len(burst.symbols) == 8:
                self._close(LATCHED)
        if len(symbols) > taken:
            self.bits(edges[2 * taken :], symbols[taken:])

    def _begin_burst(self, rise: "int", start_seen: "bool") -> "Burst":
        low = rise - self._fall
        self._note_early_pulses()
        self._check_awake(rise)
        if self._high_reset_end == self._fall and low < self._gap:
            self._check("the low before a command", timing.COMMAND_LOW, self._fall, rise)
            burst = self._new_burst(rise, COMMAND, True)
            burst.word, burst.is_command = 8, True
        else:
            is_remainder = self._remainder_follows and low < self._gap
            burst = self._new_burst(rise, self._next_content, start_seen and not is_remainder)
            if is_remainder:
                self._remainder_at = rise
            if burst.content == SETUP_OR_PIXELS:
                burst.start_seen, burst.skip = True, None
        # A high reset stands in for a low one.
        burst.after_reset = self._high_reset_end is not None
        self._next_content, self._remainder_follows = PIXELS, False
        return burst

    def _note_cut(self, burst: "Burst", ending: "int") -> None:
        # The fault that took a remainder's start has its own finding.
        if burst.ss != self._remainder_at:
            super()._note_cut(burst, ending)

    def _interpret(self, burst: "Burst", ending: "int") -> None:
        if burst.is_command:
            self._command(burst, ending)
        elif burst.content == SETUP:
            setup = Setup(self.source, burst.ss, burst.es, burst.wire(), len(burst.digits))
            self._add_words(setup, burst, ending)
            if setup.wire and not setup.doubtful:
                self._findings += findings_on(self.source, setup, self.bus.setup(setup))
            setup.strip = self.bus.selected
        elif ending == LATCHED and self._is_sleep(burst):
            self._sleep(burst)
        else:
            strip = self._add_frame(burst, ending, len(burst.digits)).strip = self.bus.selected
            if self.bus.is_cleared(strip):
                what = "pixels go to ID {}, which was cleared and no strip has taken".format(strip)
                self._findings.append(burst.finding(kinds.UNKNOWN_STRIP, what))
            if burst.content == SETUP_OR_PIXELS:
                what = "these bits may be setup words: the pulse before them may have been Th20"
                self._findings.append(burst.finding(kinds.CUT_EXCHANGE, what))

    def _is_sleep(self, burst: "Burst") -> bool:
        zeros = len(burst.digits) - 8
        if not burst.digits.endswith(_SLEEP_BYTE) or burst.digits.find(b"1", 0, zeros) >= 0:
            return False
        # The last LED passes on the byte alone.
        return burst.skip == 0 and zeros % burst.word == 0 and (zeros > 0 or not self._is_din)

    def _sleep(self, burst: "Burst") -> None:
        zeros = len(burst.digits) - 8
        if zeros:
            frame = self._add_frame(burst, LATCHED, zeros)
            frame.es = burst.pulse(zeros - 1)[1]
            frame.strip = self.bus.selected
        self._events.append(Sleep(self.source, burst.pulse(zeros)[0], burst.es))
        self._asleep = True

    def _command(self, burst: "Burst", ending: "int") -> None:
        self.bus.selected = None
        if len(burst.digits) < 8:
            kind = kinds.UNKNOWN_COMMAND if ending == LATCHED else kinds.CUT_EXCHANGE
            what = "a command is cut off after {}".format(plural(len(burst.digits), "bit"))
            self._findings.append(burst.finding(kind, what))
            return
        byte = pack(burst.digits)[0]
        if self._clock.unreadable or byte >> 4 not in OPCODES:
            what = "0x{:02x} is no ID command".format(byte)
            if not burst.doubts:
                self._findings.append(burst.finding(kinds.UNKNOWN_COMMAND, what))
            self._remainder_follows = True
            return
        command = Command(self.source, burst.ss, burst.es)
        self._window = AckWindow(self.source, command)
        command.name, command.id = OPCODES[byte >> 4], byte & 15
        if command.name not in ACKNOWLEDGED:
            self._end_answers()
