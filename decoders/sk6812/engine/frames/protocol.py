"""The one-wire protocol of one line: bursts of bits become frames, resets and findings."""

from .. import kinds
from ..clock import format_time, span_against
from ..driver.bit_findings import BitFindings, glitch_text
from ..driver.bit_reader import BitReader
from ..driver.judge import BitJudge
from ..events import DIN, Frame, Reset, Words
from ..findings import Finding, Tally, place_at
from ..pulses.burst import PIXELS, Burst
from ..pulses.polarity import EDGES_JUDGED, FEWEST_EDGES, looks_inverted
from .frame_findings import LengthCheck, coarse_finding, cut_finding, unsettled_findings
from .header import is_valid_header, read_header
from .pauses import PauseCheck
from .repeats import Repeats
from .strays import STRETCH_END_NS, TELLING_PULSES, Strays, is_foreign, is_short_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ..events import Event, Source
    from ..findings import Place
    from ..pulses.symbols import Alphabet
    from ..settings import Settings

    # Takes events that belong together, and the burst that they were read from, if any.
    Emit = Callable[[list[Event], Burst | None], None]

# A frame that never ends is given out in pieces of this many LEDs, to bound memory.
MAX_LEDS = 32768

# How a burst ended: by a low that latches it, by the line going high and staying so, by the end
# of the capture (in mid-bit, or in a low too long for a bit), or at MAX_LEDS.
LATCHED, RESTED_HIGH, CUT, CUT_IN_GAP, OVERFLOWED = range(5)


class BurstWatcher:
    """For a host that shows each word as soon as it is known, before its frame has ended."""

    def grown(self, burst: "Burst") -> None:
        raise NotImplementedError

    def closed(self, burst: "Burst") -> None:
        raise NotImplementedError


class Protocol:
    """Follows one line through its frames and resets.

                         a bit                    a low of `frame_end`: a Frame
        OPENING  ----------------->  IN A BURST  ------------------------------>  IN A RESET
                                      |  ^   ^     a bit or a long high: a Reset      |
           a long high, a glitch, or  |  |   +----------------------------------------+
           a shorter low (a stall)    +--+

    OPENING is the low that the capture begins in (`_opening`). Unless it lasts as long as a gap,
    the first burst's start was not seen. IN A BURST, `_burst` gathers the pulses. A burst also
    ends when the line comes to rest high, and with the capture.

    A burst that turns out to be a lone pulse or foreign traffic becomes no Frame. It waits in
    `_strays` until LED data follows or the line falls quiet, so that a boot log is one finding.

    A subclass overrides what the slicer reports, to take its own pulses out first, and these hooks:

        _begin_burst    decides what a new burst holds
        _interpret      makes events of a burst that has ended and has been read
        _note_cut       reports a burst whose start or end is missing

    It may call `_burst_at`, `_close`, `_end_low`, `_check_reset`, `_add_frame`, `_add_words`,
    `_end_strays` and `_release`; add to `_events` and `_findings`; and set `_fall` and
    `_unlatched`.
    """

    def __init__(
        self,
        settings: "Settings",
        alphabet: "Alphabet",
        source: "Source",
        emit: "Emit",
        first_sample: "int" = 0,
    ) -> None:
        self.settings = settings
        self.alphabet = alphabet
        self.source = source
        self.first_sample = first_sample
        # False for a simulation, in which nothing was sent before the first sample.
        self.has_past = True
        # False for a caller that wants only the words.
        self.judges_pulses = True
        self.reader = BitReader(alphabet)
        self.judge = BitJudge(alphabet, settings.layout.bits)
        self.watcher = None  # type: BurstWatcher | None
        # Whether every frame needs its `Burst`: to be compared with a DOUT, or in a subclass.
        self.needs_bursts = True
        self.repeats = Repeats(alphabet, self.judge)
        self._emit = emit
        self._part = settings.part
        self._layout = settings.layout
        self._clock = clock = source.clock
        # The limits are for what a controller sends, not for what an LED passes on.
        self._is_din = source.line == DIN
        self.pause_check = PauseCheck(alphabet)
        self._length_check = LengthCheck(self._layout.bits)

        self._gap = alphabet.gap
        self._frame_end = clock.timeout(self._part.frame_end)
        # A high this long is the line resting, and no stretched bit.
        self.rest = max(self._frame_end, alphabet.long)
        self.reset = clock.timeout(self._part.reset)
        self._longest_short_reset = clock.surely_under(self._part.reset)
        self._stretch_end = clock.timeout(max(STRETCH_END_NS, self._part.reset))
        self._max_bits = MAX_LEDS * self._layout.bits

        self._opening = True
        self._burst = None  # type: Burst | None
        self._strays = None  # type: Strays | None
        # The last falling edge that was no glitch.
        self._fall = first_sample
        self._frames = 0
        # Where the frame is that the present low has to latch.
        self._unlatched = None  # type: Place | None
        # The rise at which the line came to rest high straight after a burst.
        self._rested_at = None  # type: int | None
        self._inverted = False
        self._rate_noted = False
        self._idle_glitches = Tally()
        # What has been found and not yet given out.
        self._events = []  # type: list[Event]
        self._findings = []  # type: list[Finding]

    # What the slicer reports. `edges` holds each pulse's rise and fall, and then the next rise.

    def bits(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        burst = self._burst
        if burst is None or edges[0] - self._fall >= self._gap:
            burst = self._burst_at(edges[0])
        while len(burst.symbols) + len(symbols) > self._max_bits:
            room = self._max_bits - len(burst.symbols)
            if room:
                burst.add(edges[: 2 * room + 1], symbols[:room])
                edges, symbols = edges[2 * room :], symbols[room:]
            self._close(OVERFLOWED)
            self._burst = burst = self._new_burst(edges[0], burst.content, burst.start_seen)
            burst.is_continuation = True
        burst.add(edges, symbols)
        self._fall = burst.es
        if self.watcher and not (burst.early_long_highs and is_foreign(burst, self.alphabet)):
            self.watcher.grown(burst)

    def like_last(
        self,
        edges: "Sequence[int]",
        symbols: "bytes",
        stops: "bytes",
        first: "int",
        glitches_in: "Callable[[int, int], Tally] | None" = None,
    ) -> int:
        """Take the frames from pulse `first` on, for as long as they repeat a sound open burst.

        `stops` has a 1 for each pulse that ends a run of bits. `glitches_in` tells what was taken
        out of a range of pulses. Returns the first pulse that is left over.
        """
        model, layout = self._burst, self._layout
        if model is None or self.needs_bursts or self.watcher or self.reader.has_ambiguous_widths:
            return first
        self.quiet(edges[2 * first])
        if not model.is_sound or layout.header_bits:
            return first
        bits, events = len(model.symbols), self._events
        for wire in self.repeats.wires(edges, symbols, stops, first, bits):
            rise, fall = edges[2 * first], edges[2 * (first + bits) - 1]
            frame = Frame(self.source, rise, fall, wire, bits)
            frame.layout, frame.index = layout, self._frames
            events += Reset(self.source, self._fall, rise), frame
            if glitches_in is not None:
                burst = self._new_burst(rise, PIXELS, start_seen=True)
                burst.frame, burst.glitches = frame.index, glitches_in(first, first + bits)
                events += self._glitch_findings(burst)
            self._fall = fall
            self._frames += 1
            first += bits
        self._unlatched = place_at(self._fall, self._frames - 1)
        self._release()
        return first

    def long_high(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        """An LED reads any long high as one bit, a 1."""
        rise, fall = edges[0], edges[1]
        if fall - rise >= self.rest:
            self.resting(rise)
        if self.ignores_high(fall - rise):
            self._fall = fall
            return
        burst = self._burst
        if burst is None or rise - self._fall >= self._gap:
            burst = self._burst_at(rise)
        if len(burst.symbols) < TELLING_PULSES:
            burst.early_long_highs.append(fall - rise)
        Protocol.bits(self, edges, symbols)

    def opening_high(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        """The capture began during a high, whose width is unknown."""
        self.has_past = True
        if edges[1] - edges[0] >= self._gap and self._is_din:
            self._opening = False
            self.long_high(edges, symbols)
        self._fall = edges[1]

    def resting(self, rise: "int") -> None:
        """The high that began at `rise` has lasted `rest` or longer."""
        self.quiet(rise)
        burst = self._burst
        if burst is None:
            return
        began_high = self.alphabet.band(burst.symbols[0]).long
        if is_foreign(burst, self.alphabet):
            self._close(RESTED_HIGH)
            return
        if began_high or not burst.after_reset:
            pulses = min(len(burst.symbols), EDGES_JUDGED // 2)
            edges = [edge for index in range(pulses) for edge in burst.pulse(index)[:2]]
            self._inverted |= len(edges) >= FEWEST_EDGES and looks_inverted(edges, self._gap)
        elif self._is_din and (len(burst.symbols) - self._layout.header_bits) % burst.word:
            # An interrupt has struck in the middle of a word, and the frame will go on.
            return
        self._rested_at = rise
        self._close(RESTED_HIGH)

    def ignores_high(self, width: "int") -> bool:
        return width >= self.rest and not self._is_din

    def glitch(self, ss: "int", es: "int", count: "int") -> None:
        self.quiet(ss)
        if self._burst is None:
            self._idle_glitches.add(ss, es, 0, count)
        else:
            self._burst.glitches.add(ss, es, len(self._burst.symbols) - 1, count)

    def continues_words(self, rise: "int", bits: "int") -> bool:
        """Would so many bits from `rise` on only be added to the open burst?"""
        burst = self._burst
        if burst is None or burst.is_command or rise - self._fall >= self._gap:
            return False
        return len(burst.symbols) + bits <= self._max_bits

    @property
    def bits_in_burst(self) -> int:
        return 0 if self._burst is None else len(self._burst.symbols)

    def many_glitches(self, glitches: "Tally") -> None:
        """Glitches in the open burst."""
        assert self._burst is not None
        self._burst.glitches.add_all(glitches)

    def quiet(self, until: "int") -> None:
        """The line has been low up to `until`.

        Safe to call at any time: it changes when events are emitted, never which.
        """
        if self._burst is not None and until - self._fall >= self._frame_end:
            self._close(LATCHED)
        glitches, strays = self._idle_glitches, self._strays
        if glitches.count and until - glitches.es >= self.reset:
            self._end_idle_glitches(reset_follows=True)
            self._release()
        if strays and not self._burst and until - max(strays.es, self._fall) >= self._stretch_end:
            self._end_strays()

    def finish(self, end: "int", high_since: "int | None") -> None:
        """The capture ends at `end`, in a high if `high_since` says when that began."""
        low_until = end if high_since is None else high_since
        self.quiet(low_until)
        self._end_idle_glitches(reset_follows=high_since is None)
        if high_since is not None and end - high_since >= self.rest:
            symbols = bytes([self.alphabet.symbol(end - high_since, self._gap)])
            self.long_high([high_since, end, end], symbols)
        else:
            self._end_low(low_until, seen=high_since is not None)
        if self._burst is not None:
            self._close(CUT_IN_GAP if low_until - self._fall >= self._gap else CUT)
        self._end_strays(data_may_follow=False)
        self._release()

    # What a host asks.

    def deadlines(self) -> "list[int]":
        """The times at which a line that stays low would change something."""
        lows = [self._gap, self._frame_end] + [self._stretch_end] * (self._strays is not None)
        return [self._fall + low for low in lows]

    def horizon(self, now: "int") -> int:
        """No event that is still to come starts earlier, resets aside."""
        starts = [now] + [finding.ss for finding in self._findings]
        starts += self._idle_glitches.hits.starts[:1]
        if self._burst is not None:
            starts.append(self._burst.ss)
        if self._strays is not None and self._is_din:
            starts.append(self._strays.ss)
        return min(starts)

    # Lows.

    def _burst_at(self, rise: "int") -> Burst:
        """The burst that a pulse after a gap belongs to: the open one, or a new one."""
        self.quiet(rise)
        low = rise - self._fall
        if self._burst is not None:
            self._burst.add_gap(self._fall, rise)
        else:
            start_seen = low >= self._gap or not self._opening or not self.has_past
            after_reset = low >= self._frame_end or (self._opening and start_seen)
            self._end_low(rise)
            self._burst = self._begin_burst(rise, start_seen)
            self._burst.after_reset |= after_reset
        self._fall = rise
        return self._burst

    def _end_low(self, rise: "int", seen: "bool" = True) -> None:
        """The low between two bursts ends; or the capture does, and its end is not `seen`."""
        if rise - self._fall >= self._frame_end:
            reset = Reset(self.source, self._fall, rise)
            reset.complete = seen and self._fall != self.first_sample
            if self._is_din:
                self._events.append(reset)
            if seen and self._unlatched is not None:
                self._check_reset(self._fall, rise, self._unlatched)
            self._inverted = False
        self._unlatched = None
        self._opening = False
        self._end_idle_glitches(reset_follows=False)
        self._release()

    def _check_reset(self, fall: "int", rise: "int", after: "Place") -> None:
        low, part, clock = rise - fall, self._part, self._clock
        if low > self._longest_short_reset:
            return
        what = "low for {}; a reset is {} or more".format(
            span_against(low / clock.rate, low / clock.rate, (part.reset, None)),
            format_time(part.reset / 1e9),
        )
        latches = low > clock.surely_under(part.latch)
        kind = kinds.RESET_UNDER_DATASHEET if latches else kinds.SHORT_RESET
        places = [after._replace(ss=fall)]
        self._findings.append(Finding(self.source, fall, rise, kind, what, places=places))

    # Pulses that belong to no frame.

    def _end_idle_glitches(self, reset_follows: "bool") -> None:
        glitches = self._idle_glitches
        if not glitches.count:
            return
        self._idle_glitches = Tally()
        ss = glitches.hits[0].ss
        latched = self._unlatched is None or ss - self._fall >= self._clock.samples(
            self._part.latch
        )
        kind, what = kinds.GLITCH, glitch_text(glitches.hits, self._clock)
        if reset_follows and latched and glitches.count < self._layout.bits:
            kind, what = kinds.LONE_PULSE, "outside any frame, " + what
        places = [place_at(hit.ss) for hit in glitches.hits]
        self._findings.append(
            Finding(self.source, ss, glitches.es, kind, what, glitches.count, places)
        )

    def _is_stray(self, burst: "Burst", ending: "int") -> bool:
        if burst.is_command or burst.is_continuation:
            return False
        if len(burst.symbols) == 1 and burst.early_long_highs:
            return True
        if self._clock.unreadable:
            return False
        if is_foreign(burst, self.alphabet):
            return True
        if len(burst.symbols) < TELLING_PULSES and is_short_text(
            burst, self._strays, ending != CUT
        ):
            return True
        return len(burst.symbols) == 1 and burst.after_reset and ending == LATCHED

    def _add_stray(self, burst: "Burst") -> None:
        # Neither the high that the capture opens in nor an inverted line's rest is a pulse.
        if len(burst.symbols) == 1 and (burst.ss == self.first_sample or self._inverted):
            return
        if self._strays is None:
            self._strays = Strays(self.source, self.alphabet, burst.ss)
            self._strays.hinders_latch = burst.ss == self._rested_at
        self._strays.add(burst)

    def _end_strays(self, data_at: "int | None" = None, data_may_follow: "bool" = True) -> None:
        """Give out the stretch of stray pulses, if there is one. LED data begins at `data_at`."""
        strays, self._strays = self._strays, None
        if strays is None:
            return
        self._findings += strays.findings(harmless=data_may_follow and not self._frames)
        if data_at is not None and data_at - strays.es >= self._frame_end:
            # An LED that has not reset takes the stray pulses for the frame's first bits.
            self._check_reset(strays.es, data_at, place_at(strays.es))
        self._release()

    # Bursts.

    def _begin_burst(self, rise: "int", start_seen: "bool") -> Burst:
        return self._new_burst(rise, PIXELS, start_seen)

    def _new_burst(self, rise: "int", content: "str", start_seen: "bool") -> Burst:
        burst = Burst(self.source, rise, content, self._layout.bits)
        burst.start_seen = start_seen
        burst.after_quiet = self._strays is None or not self._strays.is_noise()
        burst.table = self.reader.settled_table()
        readable = start_seen and not self._clock.unreadable
        burst.skip = self._layout.header_bits if readable else None
        return burst

    def _close(self, ending: "int") -> None:
        burst, self._burst = self._burst, None
        assert burst is not None
        if self._is_stray(burst, ending):
            self._add_stray(burst)
            self._release()
            return
        self._end_strays(burst.ss)
        self.reader.read(burst)
        burst.skip = self._alignment(burst, ending)
        self._interpret(burst, ending)
        if self._clock.coarse and self._is_din and not self._rate_noted:
            self._rate_noted = True
            self._findings.append(coarse_finding(burst))
        if burst.doubts and not self._clock.unreadable:
            self._findings += unsettled_findings(burst)
        if self._inverted:
            what = "the line rests {} and its bits are {}: the signal is upside down".format(
                *(("low", "highs") if self._part.rests_high else ("high", "lows"))
            )
            self._findings = [burst.finding(kinds.INVERTED, what)]
        elif self._is_din and self.judges_pulses and not self._clock.unreadable:
            self._check_pulses(burst)
        if self.watcher:
            self.watcher.closed(burst)
        self._release(burst)

    def _alignment(self, burst: "Burst", ending: "int") -> "int | None":
        """How many bits come before the first whole word; None if that cannot be told."""
        if self._clock.unreadable:
            return None
        if burst.start_seen:
            has_header = len(burst.digits) >= self._layout.header_bits and not burst.is_continuation
            return burst.skip and (burst.skip if has_header else None)
        spare = len(burst.digits) % burst.word
        # Cut at both ends, only a whole number of words is any evidence of where they begin.
        if ending == OVERFLOWED or (ending == CUT and spare):
            return None
        header_end = spare + self._layout.header_bits
        if header_end > spare and is_valid_header(burst.digits[spare:header_end], self._layout):
            return header_end
        return spare

    def _check_pulses(self, burst: "Burst") -> None:
        marks = self.judge.faults(burst)
        words = burst.words
        if marks:
            faulty = BitFindings(burst, marks, self.judge.driver, self._part)
            self._findings += faulty.findings()
            burst.doubts = burst.doubts or faulty.unplaced_bits()
            if isinstance(words, Frame):
                words.doubtful = burst.doubts.count(1)
                words.meant, words.shown = faulty.meant_and_shown() or (None, None)
        self._findings += self.pause_check.run(burst, words)
        burst.is_sound = not self._findings and words is not None and words.complete
        if burst.glitches.count:
            self._findings += self._glitch_findings(burst)

    def _glitch_findings(self, burst: "Burst") -> "list[Finding]":
        return burst.findings(
            burst.glitches, kinds.GLITCH, lambda hits: glitch_text(hits, self._clock)
        )

    def _interpret(self, burst: "Burst", ending: "int") -> None:
        if not self._layout.header_bits:
            self._add_frame(burst, ending, len(burst.digits))
            return
        burst.frame = self._frames
        self._findings += read_header(burst, self._layout)
        if burst.header is not None:
            self._events.append(burst.header)
        elif burst.start_seen and ending == LATCHED:
            self._findings.append(burst.finding(kinds.BAD_HEADER, "the frame ends in its header"))
        header_bits = self._layout.header_bits if burst.header else 0
        self._add_frame(burst, ending, len(burst.digits) - header_bits)

    def _add_frame(self, burst: "Burst", ending: "int", bits: "int") -> Frame:
        frame = Frame(self.source, burst.ss, burst.es, burst.wire(), bits)
        frame.layout = self._layout
        frame.index = burst.frame = self._frames
        self._frames += 1
        self._add_words(frame, burst, ending)
        return frame

    def _add_words(self, words: "Words", burst: "Burst", ending: "int") -> None:
        words.start_seen = burst.start_seen and not burst.is_continuation
        words.complete = words.start_seen and ending == LATCHED and burst.skip is not None
        words.doubtful = words.bits if self._clock.unreadable else burst.doubts.count(1)
        words.spare = burst.digits[burst.whole_words().stop :]
        burst.words = words
        self._events.append(words)
        if ending == LATCHED:
            self._unlatched = burst.place(burst.es)
        if ending == OVERFLOWED:
            what = "no reset for {} LEDs: the strip never updates".format(MAX_LEDS)
            self._findings.append(burst.finding(kinds.ENDLESS_FRAME, what))
        elif not burst.start_seen or ending in (CUT, CUT_IN_GAP):
            self._note_cut(burst, ending)
        elif burst.skip is not None:
            self._findings += self._length_check.run(burst, words.bits)

    def _note_cut(self, burst: "Burst", ending: "int") -> None:
        self._findings.append(cut_finding(burst, end_seen=ending not in (CUT, CUT_IN_GAP)))

    def _release(self, burst: "Burst | None" = None) -> None:
        """Give out what has gathered, findings last and in order of time."""
        events = self._events
        if self._findings:
            # What an LED passes on is judged against DIN; unreadable bits are not judged at all.
            judged = self._is_din and not self._clock.unreadable
            kept = [
                finding for finding in self._findings if judged or finding.code == kinds.COARSE.code
            ]
            events += sorted(kept, key=lambda finding: finding.ss)
            self._findings = []
        if events:
            self._events = []
            self._emit(events, burst)
