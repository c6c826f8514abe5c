"""SK6112 on one line: what its bursts of bits are, between the long pulses of `exchanges`."""

from sk6812.engine.clock import US, format_time, limits_text, plural
from sk6812.engine.findings import Finding
from sk6812.engine.frames.protocol import CUT, LATCHED, Protocol
from sk6812.engine.kinds import STALL
from sk6812.engine.pulses.burst import PIXELS, pack

from . import kinds, timing, words
from .answers import AckWindow, findings_on
from .command_byte import ByteRecord, is_command
from .events import ACKNOWLEDGED, OPCODES, SPECIFY_ID, Command, HighReset, Setup, Sleep, Wake
from .exchanges import ExchangeProtocol
from .phrase import Pulse
from .strip import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sk6812.engine.events import Frame, Source
    from sk6812.engine.frames.protocol import Emit
    from sk6812.engine.pulses.burst import Burst
    from sk6812.engine.pulses.symbols import Alphabet
    from sk6812.engine.settings import Settings

    from .events import Exchange  # noqa: F401 (for a type comment)

SETUP = "setup"
COMMAND = "command"
# Bits that may be setup words or pixels.
SETUP_OR_PIXELS = "obscure"

# The rest of a command that an interrupt has cut comes within this.
_LONGEST_INTERRUPT = 2000 * US


class Gen2Protocol(ExchangeProtocol):
    """Reads each burst as a command, setup words, pixels or sleep, and tells the `bus`."""

    def __init__(
        self,
        settings: "Settings",
        alphabet: "Alphabet",
        source: "Source",
        emit: "Emit",
        first_sample: "int" = 0,
    ) -> None:
        super().__init__(settings, alphabet, source, emit, first_sample)
        self.command_bytes = ByteRecord()
        self._longest_interrupt = self._clock.timeout(_LONGEST_INTERRUPT)
        # The exchange before the open burst.
        self._before_burst = None  # type: Exchange | None
        # A command that has paused before its eighth bit.
        self._cut_command = None  # type: Burst | None
        # The next bits are the rest of something, and begin at no word's start.
        self._remainder_follows = False
        # Where the latest burst begins whose length and pauses follow from a reported mistake.
        self._spoilt_at = None  # type: int | None
        # By how many bits the last overlong command was too long.
        self._extra_bits = 0
        self._setup_is_sound = False
        self._last_frame = None  # type: Frame | None
        self._asleep = False
        # The strip that sleeps or wakes, if it is one of several; and the pulse that woke it.
        self._sleeper = None  # type: int | None
        self._woken_at = None  # type: int | None

    def quiet(self, until: "int") -> None:
        super().quiet(until)
        is_idle = self._cut_command and not (self._burst or self._phrase)
        if is_idle and until - self._fall >= self._longest_interrupt:
            self._end_cut_command()

    def finish(self, end: "int", high_since: "int | None") -> None:
        super().finish(end, high_since)
        self._end_cut_command()

    def deadlines(self) -> "list[int]":
        return super().deadlines() + [self._fall + self._longest_interrupt] * bool(
            self._cut_command
        )

    def horizon(self, now: "int") -> int:
        return super().horizon(min(now, self._cut_command.ss) if self._cut_command else now)

    # How bursts begin and end.

    def _first_bits(self, edges: "Sequence[int]", symbols: "bytes") -> int:
        rise = edges[0]
        self.quiet(rise)
        if self._phrase is None:
            if self._burst is not None and self._is_opening_command(self._burst):
                self._end_short_burst(rise)
            self._bits_end_answers(rise)
        if self._phrase is not None:
            self._hold(Pulse(rise, edges[1], edges[2], symbols[0]))
            return 1
        if self._wakes(rise, edges[1]):
            return 1
        burst = self._burst or self._burst_at(rise)
        taken = min(8 - len(burst.symbols), len(symbols)) if burst.is_command else len(symbols)
        Protocol.bits(self, edges[: 2 * taken + 1], symbols[:taken])
        self._end_whole_command()
        return taken

    def _is_opening_command(self, burst: "Burst") -> bool:
        """The capture may have begun in these few bits of a command, which may have a gap after."""
        return not burst.start_seen and burst.ss != self._spoilt_at and len(burst.symbols) <= 8

    def _end_short_burst(self, rise: "int") -> None:
        burst, cut = self._burst, self._cut_command
        if burst is None or burst.is_command or self._widths.is_half_bit(rise - self._fall):
            return
        bits = len(burst.symbols) + (len(cut.symbols) if cut else 0)
        if self._is_opening_command(burst):
            if rise - self._fall >= self._gap:
                self._close(LATCHED)
                self._unlatched = None
        elif bits == 8 and self._is_din and not burst.early_long_highs:
            self._close(LATCHED)

    def _ends_words(self, rise: "int") -> None:
        self._end_cut_command()
        self._remainder_follows = False
        if self._sleeper is None:
            self._check_awake(rise)

    def _begin_burst(self, rise: "int", start_seen: "bool") -> "Burst":
        low, th20 = rise - self._fall, self._th20
        self._note_early_pulses()
        self._before_burst, self._last = self._last, None
        if self._command_is_due:
            burst = self._new_burst(rise, COMMAND, True)
            burst.word, burst.is_command = 8, True
        else:
            if self._sleeper is None or self.bus.selected == self._sleeper:
                self._check_awake(rise)
            is_remainder = bool(self._cut_command) or (self._remainder_follows and low < self._gap)
            if is_remainder:
                self._spoilt_at = rise
            content = SETUP if th20 else SETUP_OR_PIXELS if self._may_follow_th20 else PIXELS
            burst = self._new_burst(rise, content, start_seen and not is_remainder)
            if content == SETUP_OR_PIXELS:
                burst.start_seen, burst.skip = True, None
        self._setup_is_sound = th20 is not None and th20.well_formed
        if th20 is not None and th20 is self._before_burst and low <= self._longest_short_reset:
            what = self._short_reset_text(low, "after Th20")
            self._find(self._fall, rise, kinds.NO_RESET_AFTER_TH20, what)
            self._setup_is_sound = False
        # A high reset stands in for a low one.
        burst.after_reset = self._before_burst is not None
        self._th20 = None
        self._command_is_due = self._may_follow_th20 = self._remainder_follows = False
        return burst

    def _bit_as_high_reset(self, pulse: "Pulse") -> None:
        burst = self._burst
        if burst is None or burst.is_command:
            self._long_bit(pulse)
            return
        self._spoilt_at = burst.ss
        self._make_way(pulse.rise, CUT)
        self._events.append(HighReset(self.source, pulse.rise, pulse.fall))
        what = "a bit is held high for {}, which is a high reset".format(
            self._clock.text(pulse.high)
        )
        self._find(pulse.rise, pulse.fall, kinds.BIT_AS_HIGH_RESET, what)
        self._release()
        self._fall, self._remainder_follows = pulse.fall, True

    def _is_stray(self, burst: "Burst", ending: "int") -> bool:
        before = self._before_burst
        is_ninth_bit = isinstance(before, Command) and burst.ss - before.es < self._gap
        return not (self._cut_command or is_ninth_bit) and super()._is_stray(burst, ending)

    def _note_cut(self, burst: "Burst", ending: "int") -> None:
        if burst.ss != self._spoilt_at:
            super()._note_cut(burst, ending)

    def _check_pulses(self, burst: "Burst") -> None:
        super()._check_pulses(burst)
        if burst.ss == self._spoilt_at:
            self._findings = [found for found in self._findings if found.kind.fault is not STALL]
            if burst.words is not None:
                burst.words.long_lows = ()

    # What a burst is.

    def _interpret(self, burst: "Burst", ending: "int") -> None:
        if burst.is_command:
            self._command_burst(burst, ending)
        elif self._cut_command is not None and self._resumes_command(burst, ending):
            return
        elif burst.content == SETUP:
            self._setup(burst, ending)
        elif ending == LATCHED and words.is_sleep(burst, self._is_din):
            self._sleep(burst)
        elif (
            self._is_legible(burst, ending)
            and len(burst.digits) == 8
            and is_command(words.byte_at(burst, 0))
        ):
            self._report(
                burst, self._without_high_reset(words.no_high_reset(words.byte_at(burst, 0)), burst)
            )
            self._command(words.byte_at(burst, 0), burst.ss, burst.es, well_formed=False)
        else:
            self._pixels(burst, ending)

    def _is_legible(self, burst: "Burst", ending: "int") -> bool:
        """Is it a controller's, with every bit known?"""
        is_whole = ending == LATCHED and burst.start_seen and burst.skip == 0
        return self._is_din and is_whole and not burst.doubts and not burst.early_long_highs

    def _report(self, burst: "Burst", fault: "Fault") -> None:
        place = burst.place(burst.ss)
        self._findings.append(
            Finding(
                self.source, burst.ss, burst.es, fault.kind, fault.what, 1, [place], fault.subject
            )
        )

    def _setup(self, burst: "Burst", ending: "int") -> None:
        setup = Setup(self.source, burst.ss, burst.es, burst.wire(), len(burst.digits))
        self._add_words(setup, burst, ending)
        setup.strip, setup.well_formed = self.bus.selected, self._setup_is_sound
        if setup.wire and not setup.doubtful:
            fault = words.pixels_as_setup(setup)
            self._findings += findings_on(setup, [fault] if fault else self.bus.setup(setup))

    def _pixels(self, burst: "Burst", ending: "int") -> None:
        is_legible, before = self._is_legible(burst, ending), self._before_burst
        fault = None
        if (
            isinstance(before, Command)
            and not before.pulses
            and burst.ss - before.es < self._frame_end
        ):
            fault = self._too_soon_after(before, burst, is_legible)
        if fault is None and is_legible:
            fault = self._meant_otherwise(burst)
        if fault is not None and fault.kind is not kinds.BROKEN_SETUP:
            # Its words do not begin where the controller's do.
            self._spoilt_at, burst.start_seen = burst.ss, False
        frame = self._add_frame(burst, ending, len(burst.digits))
        frame.strip = self.bus.selected
        self._has_whole_frame |= frame.complete
        for found in [fault] if fault else self._against_bus(frame, burst):
            self._report(burst, found)
        self._last_frame = frame
        if fault is not None and fault.kind is not kinds.SLEEP_DATA:
            self.bus.lose_track()
        if burst.content == SETUP_OR_PIXELS:
            what = "these bits may be setup words: the pulse before them may have been Th20"
            self._findings.append(burst.finding(kinds.CUT_EXCHANGE, what))

    def _against_bus(self, frame: "Frame", burst: "Burst") -> "list[Fault]":
        if not frame.wire:
            return []
        leds, before = self.bus.leds(frame.strip) or 0, self._last_frame
        if (
            before is not None
            and self._before_burst is None
            and before.leds != frame.leds
            and not frame.spare
        ):
            pause = frame.ss - before.es
            if (
                before.bits + frame.bits == leds * burst.word
                and pause < self._longest_interrupt / 2
            ):
                what = "a pause of {} splits the {} that the strip read back".format(
                    self._clock.text(pause), plural(leds, "LED")
                )
                self._find(frame.ss, frame.es, kinds.SPLIT_BY_COUNT, what)
        # The low where the strip's own words end.
        last = leds * burst.word - 1
        low = burst.low_after(last) if 0 < last < frame.bits - 1 else None
        pauses = low is not None and not self._widths.is_half_bit(low.es - low.ss)
        return self.bus.pixels(frame, pauses)

    def _meant_otherwise(self, burst: "Burst") -> "Fault | None":
        fault = words.unannounced_command(burst, self.bus, self._has_commands)
        if fault is not None:
            return self._without_high_reset(fault, burst)
        if self._has_commands or self._before_burst is not None:
            colour_before = self._last_frame.wire[:3] if self._last_frame else b""
            fault = words.setup_without_th20(burst.wire(), colour_before)
        return fault or words.broken_sleep(burst)

    def _too_soon_after(
        self, command: "Command", burst: "Burst", is_legible: "bool"
    ) -> "Fault | None":
        low = burst.ss - command.es
        # Strips answer only commands of 8 bits, so then these are the start of a frame.
        is_proved = self.bus.has_answered and not self._extra_bits and command.name == SPECIFY_ID
        if is_legible and self._widths.is_half_bit(low) and not is_proved:
            extra = words.extra_command_bits(burst, command, self._extra_bits)
            if extra:
                self._extra_bits = extra
                return words.overlong_command(command, extra)
        fault = words.misaddressed(burst, command)
        if fault is None and command.garbled:
            what = "pixels begin {} after {}; an answer may take 60 µs to begin"
            return Fault(kinds.TALKED_OVER, what.format(self._clock.text(low), command.title), "")
        return fault

    def _without_high_reset(self, fault: "Fault", burst: "Burst") -> "Fault":
        """Says so if there is a high reset, and it comes too early."""
        before = self._before_burst
        if not isinstance(before, HighReset):
            return fault
        what = "the low before a command is {}, the limit is {}".format(
            self._clock.text(burst.ss - before.es),
            limits_text(self._widths.limits[timing.COMMAND_LOW]),
        )
        return Fault(kinds.NO_HIGH_RESET, what, "")

    # Commands.

    def _command_burst(self, burst: "Burst", ending: "int") -> None:
        self._has_commands = True
        if len(burst.digits) < 8:
            self.bus.lose_track()
            if ending == LATCHED:
                self._cut_command = burst
            else:
                what = "a command is cut off after {}".format(plural(len(burst.digits), "bit"))
                self._findings.append(burst.finding(kinds.CUT_EXCHANGE, what))
            return
        byte = pack(burst.digits)[0]
        is_legible = not burst.doubts and not burst.early_long_highs
        if is_legible and self._lead_is_sound:
            self.command_bytes.add(byte)
        if is_legible and not is_command(byte):
            what = self.command_bytes.wrong_text(byte)
            self._findings.append(burst.finding(kinds.UNKNOWN_COMMAND, what))
        if self._clock.unreadable or byte >> 4 not in OPCODES:
            self.bus.lose_track()
            self._remainder_follows = True
        else:
            is_sound = is_legible and is_command(byte) and self._lead_is_sound
            self._command(byte, burst.ss, burst.es, is_sound)

    def _command(self, byte: "int", ss: "int", es: "int", well_formed: "bool") -> None:
        command = Command(self.source, ss, es)
        command.name, command.id = OPCODES[byte >> 4], byte & 15
        command.well_formed, self._has_commands = well_formed, True
        if command.name != SPECIFY_ID or command.id in (self._sleeper, 0):
            self._check_awake(ss)
        self._window = AckWindow(command, self._widths, self.acks)
        if command.name not in ACKNOWLEDGED:
            self._end_answers()

    def _resumes_command(self, burst: "Burst", ending: "int") -> bool:
        """Joins the bits to a command that has paused. Returns whether that takes them all."""
        cut = self._cut_command
        assert cut is not None
        lacking = 8 - len(cut.digits)
        extra = len(burst.digits) - lacking
        if extra < 0 or (ending == LATCHED and extra % burst.word):
            self._end_cut_command()
            return False
        self._cut_command = None
        what = "a command pauses for {} after {}; from 20 µs the strips may drop it".format(
            self._clock.text(burst.ss - cut.es), plural(len(cut.digits), "bit")
        )
        self._find(cut.es, burst.ss, kinds.INTERRUPTED_COMMAND, what)
        byte = pack(cut.digits + burst.digits[:lacking])[0]
        if is_command(byte):
            self._command(byte, cut.ss, burst.pulse(lacking - 1)[1], well_formed=False)
            if extra:
                self._end_answers()
                self._last = None
        return not extra

    def _end_cut_command(self) -> None:
        cut, self._cut_command = self._cut_command, None
        if cut is not None:
            what = "a command has {}, not 8".format(plural(len(cut.digits), "bit"))
            self._report(cut, Fault(kinds.UNKNOWN_COMMAND, what, "length"))
            self._release()

    # Sleep.

    def _sleep(self, burst: "Burst") -> None:
        zeros = len(burst.digits) - 8
        if zeros:
            frame = self._add_frame(burst, LATCHED, zeros)
            frame.es = burst.pulse(zeros - 1)[1]
            frame.strip = self.bus.selected
        sleep = Sleep(self.source, burst.pulse(zeros)[0], burst.es)
        self._events.append(sleep)
        self._findings += findings_on(sleep, self.bus.no_listener("sleep"))
        self._asleep, self._sleeper = True, self.bus.selected or None

    def _wakes(self, rise: "int", fall: "int") -> bool:
        if not self._asleep:
            return False
        self._asleep, self._woken_at = False, rise
        # The other strips are awake, and take this for the high reset that it is.
        if self._sleeper is not None and self._widths.fits(fall - rise, timing.HIGH_RESET):
            return False
        self._end_low(rise)
        self._events.append(Wake(self.source, rise, fall))
        self._release()
        self._fall, self._remainder_follows = fall, True
        return True

    def _check_awake(self, rise: "int") -> None:
        """Something for the strip that has slept begins at `rise`."""
        woken_at = self._woken_at
        if woken_at is None:
            return
        self._woken_at = None
        if rise - woken_at <= self._clock.surely_under(timing.WAKE_TIME):
            what = "the controller goes on {} after the wake pulse; the LEDs need {}".format(
                self._clock.text(rise - woken_at), format_time(timing.WAKE_TIME / 1e9)
            )
            self._find(
                woken_at if self._sleeper is None else rise, rise, kinds.EARLY_AFTER_WAKE, what
            )
