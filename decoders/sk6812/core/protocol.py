"""The one-wire protocol of one line: bursts of bits become frames, resets and findings."""

from .burst import PIXELS, Burst
from .checks import BitChecks, glitch_text, long_high_text, tally_marks
from .clock import COARSE_BELOW_HZ, UNREADABLE_BELOW_HZ, format_time, plural
from .events import DIN, Frame, Reset
from .findings import ERROR, WARNING, Finding, Place, Tally
from .polarity import EDGES_JUDGED, looks_inverted
from .settings import OTHER_WORD
from .slow import BitReader
from .symbols import GAP_NS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ..annotate import WordAnnotator  # noqa: F401 (for a type comment)
    from .events import Event, Source, Words
    from .settings import Settings
    from .symbols import Alphabet

    # Takes events that belong together, and the burst that they were read from, if any.
    Emit = Callable[[list[Event], Burst | None], None]

# A frame that never ends is given out in pieces of this many LEDs, to bound memory.
MAX_LEDS = 32768

# How a burst ended.
LATCHED, RESTED, CUT, CUT_IN_GAP, OVERFLOWED = range(5)


class Protocol:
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
        self.reader = BitReader(alphabet, source.clock)
        # Set by a host that shows each word as soon as it is known.
        self.watcher = None  # type: WordAnnotator | None
        self._emit = emit
        self._part = settings.part
        self._clock = clock = source.clock
        # The limits are for what a controller sends, not for what an LED passes on.
        self._judged = source.line == DIN
        self._checks = BitChecks(self._part, alphabet, clock)
        self._gap = alphabet.gap
        self._frame_end = clock.timeout(self._part.frame_end)
        # A high this long is the line resting, and no stretched bit.
        self.rest = max(self._frame_end, alphabet.long)
        self.reset = clock.timeout(self._part.reset)
        self._max_bits = MAX_LEDS * settings.layout.bits

        self._burst = None  # type: Burst | None
        self._fall = first_sample
        self._opening = True
        self._frames = 0
        # Where the frame is that the present low has to latch.
        self._unlatched = None  # type: Place | None
        self._rested_at = None  # type: int | None
        self._inverted = False
        self._rate_noted = False
        self._had_whole_frame = False
        self._idle_glitches = Tally()
        self._events = []  # type: list[Event]
        self._findings = []  # type: list[Finding]

    # What the slicer reports.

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
            self._burst = burst = self._new_burst(edges[0], burst.kind, burst.start_seen)
            burst.sequel = True
        burst.add(edges, symbols)
        self._fall = burst.es
        if self.watcher:
            self.watcher.grown(burst)

    def long_high(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        """An LED reads any long high as one bit, a 1."""
        if edges[1] - edges[0] >= self.rest:
            self.resting(edges[0])
        if self.ignores_high(edges[1] - edges[0]):
            self._fall = edges[1]
        else:
            Protocol.bits(self, edges, symbols)

    def opening_high(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        """The capture began during a high, whose width is unknown."""
        if edges[1] - edges[0] >= self._gap and self._judged:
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
        if began_high or not burst.after_reset:
            edges = [
                edge
                for index in range(min(len(burst.symbols), EDGES_JUDGED // 2))
                for edge in burst.pulse(index)[:2]
            ]
            self._inverted |= len(edges) >= 16 and looks_inverted(edges, self._gap)
        elif self._judged and len(burst.symbols) % burst.word:
            # An interrupt has struck in the middle of a word, and the frame will go on.
            return
        self._rested_at = rise
        self._close(RESTED)

    def ignores_high(self, width: "int") -> bool:
        return width >= self.rest and not self._judged

    def glitch(self, ss: "int", es: "int", count: "int") -> None:
        self.quiet(ss)
        if self._burst is None:
            self._idle_glitches.add(ss, es, 0, count)
        else:
            self._burst.glitches.add(ss, es, len(self._burst.symbols) - 1, count)

    def quiet(self, until: "int") -> None:
        """The line has been low up to `until`. Calling this more often only hastens events."""
        if self._burst is not None and until - self._fall >= self._frame_end:
            self._close(LATCHED)
        glitches = self._idle_glitches
        if glitches.count and until - glitches.es >= self.reset:
            self._release()

    def finish(self, end: "int", high_since: "int | None") -> None:
        low_until = end if high_since is None else high_since
        self.quiet(low_until)
        if high_since is not None and end - high_since >= self.rest:
            symbols = bytes([self.alphabet.symbol(end - high_since, self._gap)])
            self.long_high([high_since, end, end], symbols)
        else:
            self._end_low(low_until, seen=high_since is not None)
        if self._burst is not None:
            self._close(CUT_IN_GAP if low_until - self._fall >= self._gap else CUT)
        self._release()

    # What a host asks.

    def deadlines(self) -> "list[int]":
        """The times at which a line that stays low would change something."""
        return [self._fall + self._gap, self._fall + self._frame_end]

    def bits_to_word_end(self) -> int:
        burst = self._burst
        return (
            self.settings.layout.bits
            if burst is None
            else burst.word - len(burst.symbols) % burst.word
        )

    def horizon(self, now: "int") -> int:
        starts = [event.ss for event in self._findings] + [now]
        starts += [ss for ss, _, _ in self._idle_glitches.first[:1]]
        return min(starts + ([] if self._burst is None else [self._burst.ss]))

    # Lows.

    def _burst_at(self, rise: "int") -> Burst:
        """The burst that a bit after a gap belongs to."""
        self.quiet(rise)
        low = rise - self._fall
        if self._burst is not None:
            if low >= self._clock.surely_over(GAP_NS):
                self._burst.stalls.add(self._fall, rise, len(self._burst.symbols))
        else:
            start_seen = low >= self._gap or not self._opening
            after_reset = low >= self._frame_end or (self._opening and start_seen)
            self._end_low(rise)
            self._burst = self._begin_burst(rise, start_seen)
            self._burst.after_reset |= after_reset
        self._fall = rise
        return self._burst

    def _end_low(self, rise: "int", seen: "bool" = True) -> None:
        low = rise - self._fall
        if low >= self._frame_end:
            reset = Reset(self.source, self._fall, rise)
            reset.complete = seen and self._fall != self.first_sample
            if self._judged:
                self._events.append(reset)
            if seen and self._unlatched is not None:
                self._check_reset(rise, self._unlatched)
            self._inverted = False
        self._unlatched = None
        self._opening = False
        self._release()

    def _check_reset(self, rise: "int", after: "Place") -> None:
        low, part = rise - self._fall, self._part
        if low > self._clock.surely_under(part.reset):
            return
        what = "low for {}; a reset is {} or more".format(
            self._clock.text(low), format_time(part.reset / 1e9)
        )
        severity = ERROR if low <= self._clock.surely_under(part.latch) else WARNING
        place = after._replace(ss=self._fall)
        self._findings.append(
            Finding(self.source, self._fall, rise, "short-reset", what, severity, places=[place])
        )

    # Bursts.

    def _begin_burst(self, rise: "int", start_seen: "bool") -> Burst:
        return self._new_burst(rise, PIXELS, start_seen)

    def _new_burst(self, rise: "int", kind: "str", start_seen: "bool") -> Burst:
        burst = Burst(self.source, rise, kind, self.settings.layout.bits)
        burst.start_seen = start_seen
        burst.table = self.reader.settled_table()
        burst.skip = 0 if start_seen and not self._clock.unreadable else None
        return burst

    def _close(self, ending: "int") -> None:
        burst, self._burst = self._burst, None
        assert burst is not None
        if len(burst.symbols) == 1 and self.alphabet.band(burst.symbols[0]).long:
            self._lone_high(burst)
            self._release()
            return
        census = burst.census()
        self.reader.read(burst, census)
        burst.skip = self._alignment(burst, ending)
        self._interpret(burst, ending)
        self._note_rate(burst)
        if self._inverted:
            what = "the line rests high and its bits are lows: the signal is upside down"
            self._findings = [burst.finding("inverted", what)]
        elif self._judged and not self._clock.unreadable:
            self._findings += self._checks.run(burst, census)
        if self.watcher:
            self.watcher.closed(burst)
        self._release(burst)

    def _lone_high(self, burst: "Burst") -> None:
        if burst.ss != self.first_sample and not self._inverted:
            # Between resets it is a bit that no LED shows; after a frame it stops the latch.
            unlatched = burst.ss == self._rested_at
            what = "with no reset after the frame, " if unlatched else "outside any frame, "
            what += long_high_text(burst.es - burst.ss, self._part, self._clock)
            severity = ERROR if unlatched else WARNING
            self._findings.append(burst.finding("long-high", what, None, severity, "long"))

    def _alignment(self, burst: "Burst", ending: "int") -> "int | None":
        if burst.start_seen or self._clock.unreadable:
            return burst.skip
        spare = len(burst.digits) % burst.word
        # Cut at both ends, only a whole number of words is any evidence of where they begin.
        if ending == OVERFLOWED or (ending == CUT and spare):
            return None
        return spare

    def _interpret(self, burst: "Burst", ending: "int") -> None:
        self._add_frame(burst, ending, len(burst.digits))

    def _add_frame(self, burst: "Burst", ending: "int", bits: "int") -> Frame:
        frame = Frame(self.source, burst.ss, burst.es, burst.wire(), bits)
        frame.layout = self.settings.layout
        frame.index = burst.frame = self._frames
        self._frames += 1
        self._add_words(frame, burst, ending)
        return frame

    def _add_words(self, words: "Words", burst: "Burst", ending: "int") -> None:
        words.complete = (
            burst.start_seen and ending == LATCHED and burst.skip is not None and not burst.sequel
        )
        words.doubtful = words.bits if self._clock.unreadable else burst.doubts.count(1)
        self._events.append(words)
        if ending == LATCHED:
            self._unlatched = burst.place(burst.es)
        if ending == OVERFLOWED:
            what = "no reset for {} LEDs: the strip never updates".format(MAX_LEDS)
            self._findings.append(burst.finding("frame-length", what, kind="endless"))
        elif not burst.start_seen or ending in (CUT, CUT_IN_GAP):
            self._note_cut(burst, ending)
        elif words.bits % burst.word and burst.skip is not None:
            self._findings.append(self._leftover(burst, words.bits))
        else:
            self._had_whole_frame |= words.bits % OTHER_WORD[burst.word] != 0

    def _note_cut(self, burst: "Burst", ending: "int") -> None:
        if burst.start_seen:
            kind, what = "end", "the capture ends before this frame's reset"
        elif ending in (CUT, CUT_IN_GAP):
            words = "cannot be told apart" if burst.skip is None else "may be misaligned"
            kind, what = "both", "neither end of this frame was captured, so its words " + words
        else:
            kind, what = "start", "this frame's start was not captured; it is read from its end"
        self._findings.append(burst.finding("cut-frame", what, kind=kind))

    def _leftover(self, burst: "Burst", bits: "int") -> Finding:
        spare, other = bits % burst.word, OTHER_WORD[burst.word]
        # After a frame of whole words, one that fits the other size does so by chance.
        if bits % other == 0 and not self._had_whole_frame:
            what = "{} bits are {} of {} bits, and no whole number of {}-bit words".format(
                bits, plural(bits // other, "word"), other, burst.word
            )
            return burst.finding("word-size", what, kind="length")
        what = "the last word has {} of its {} bits".format(spare, burst.word)
        return burst.finding("partial-pixel", what, bits - spare)

    def _note_rate(self, burst: "Burst") -> None:
        clock = self._clock
        rate = "at {:g} MHz ".format(clock.rate / 1e6)
        if clock.coarse and self._judged and not self._rate_noted:
            self._rate_noted = True
            if clock.unreadable:
                what, kind = "bits cannot be read; that takes {:g} MHz", "unreadable"
                needed = UNREADABLE_BELOW_HZ
            else:
                what, kind = "timing is judged coarsely; {:g} MHz or more is better", "coarse"
                needed = COARSE_BELOW_HZ
            what = rate + what.format(needed / 1e6)
            # On the first word alone, so as not to hide the frame's other findings.
            es = burst.pulse(min(burst.word, len(burst.symbols)) - 1)[1]
            self._findings.append(
                Finding(self.source, burst.ss, es, "low-samplerate", what, kind=kind)
            )
        if burst.doubts and not clock.unreadable:
            self._findings += burst.findings(
                tally_marks(burst, burst.doubts),
                "low-samplerate",
                lambda group: "{}a high that measures {} may be a 0 or a 1".format(
                    rate, clock.text(group[0][1] - group[0][0])
                ),
                kind="unsettled",
            )

    def _release(self, burst: "Burst | None" = None) -> None:
        """Give out what has gathered, findings last and in order of time."""
        glitches = self._idle_glitches
        if glitches.count:
            self._idle_glitches = Tally()
            places = [Place(ss, None, None, None, None) for ss, _, _ in glitches.first]
            what = glitch_text(glitches.first, self._clock)
            self._findings.append(
                Finding(
                    self.source,
                    places[0].ss,
                    glitches.es,
                    "glitch",
                    what,
                    count=glitches.count,
                    places=places,
                )
            )
        events = self._events
        if self._findings:
            # What an LED passes on is judged against DIN; unreadable bits are not judged at all.
            judged = self._judged and not self._clock.unreadable
            kept = [one for one in self._findings if judged or one.code == "low-samplerate"]
            events += sorted(kept, key=lambda finding: finding.ss)
            self._findings = []
        if events:
            self._events = []
            self._emit(events, burst)
