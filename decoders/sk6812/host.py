"""Draws edges from a sigrok host, in the ways that every host allows.

Hosts differ in `matched`, so only pin levels and `samplenum` are used. DSView refills one tuple
for every `wait()` and fails if anyone still holds it, so each result is unpacked at once.
Released hosts never signal the end of the samples, so waits have time-outs, which let the last
frame close.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sigrokdecode import Condition, Decoder

    from .core.session import Session

    # The conditions that end a bit's high, those that end its low, and whether DOUT may have
    # moved unseen just before them.
    BitWaits = tuple[list[Condition], list[Condition], bool]

_LONGEST_WORD_BITS = 64
# While both lines move, this many edges are gathered before they are fed: about a word of each.
_EDGES_IN_BATCH = 96
# While only DIN moves. Word by word takes about 2 % longer, but is the only way for PulseView
# to show the pixels of a frame that the capture cuts, since it never has us flush.
# The price: after a glitch, the loop counts bits wrongly until the batch is fed, and can miss
# that a capture ends with the line resting high. That frame is then noted as cut.
_WORDS_IN_BATCH = 16


def _leaves(pin: "int", level: "int") -> "Condition":
    """Met when the pin is no longer at `level`."""
    return {pin: "hl"[level]}


class EdgePump:
    """Waits for each edge of DIN and DOUT, and feeds them to a session in batches.

    Every condition of a wait costs time at every sample. So there are two loops: a lean one for
    as long as only DIN moves, and a general one from DOUT's first edge on. The lean one matters
    even with two channels, since sigrok-cli assigns DOUT unasked, often to an idle channel.

    Such a DOUT gets cheaper still once it has been silent through a frame. For as many words as
    that frame had, it is watched only where one word ends and the next begins. That is where a
    nearby LED starts to pass data on, and data from further away is noticed there too. In that
    case its first bits were missed, and its first frame counts as cut.
    """

    def __init__(
        self, decoder: "Decoder", session: "Session", idle_level: "int", sure_to_flush: "bool"
    ) -> None:
        """With `sure_to_flush`, the caller promises to call `finish`, so words may be held back."""
        self._words_per_feed = _WORDS_IN_BATCH if sure_to_flush else 1
        self._decoder = decoder
        self._session = session
        self._idle_level = idle_level
        # Not local to the loops: DSView asks for the flush from outside, while they wait.
        self._edges = [[] for _ in session.slicers]  # type: list[list[int]]
        # The longest that a line can stand still before that can mean anything.
        self._patience = max(1, session.alphabet.gap - 1)
        self._dout_at_start = 0
        self._dout_moves = []  # type: list[Condition]
        self._finished = False

    def run(self, din: "int", dout: "int", dout_unasked: "bool") -> None:
        """Start from these pin levels. Never returns: the host raises, or abandons the thread."""
        self._dout_at_start = dout
        if len(self._edges) > 1:
            self._dout_moves = [_leaves(1, dout)]
        if din == self._idle_level:
            self._await_din_edge(din, self._decoder.samplenum, din, dout)
            self._edges[0].append(self._decoder.samplenum)
        self._follow_din(dout_unasked and bool(self._dout_moves))

    def finish(self, length: "int") -> None:
        """The capture has ended, after `length` samples. Only the first call counts."""
        if not self._finished:
            self._finished = True
            self._feed(length)
            self._session.finish()

    def _feed(self, until: "int") -> None:
        self._session.feed(self._edges, until)
        for edges in self._edges:
            del edges[:]

    def _feed_and_time_out(self, since: "int") -> "list[Condition]":
        """Feed what there is, and give the next time-out, if any, for lines still `since` then."""
        now = self._decoder.samplenum + 1
        self._feed(now)
        protocol = self._session.protocols[0]
        # After a reset's length nothing is left open, and the host idles faster without one.
        deadlines = [since + protocol.rest, since + protocol.reset] + self._session.deadlines()
        ahead = [deadline - now for deadline in deadlines if deadline > now]
        return [{"skip": min(ahead)}] if ahead else []

    def _await_din_edge(self, level: "int", since: "int", din: "int", dout: "int") -> None:
        """Return when DIN leaves `level`, where it has been `since`. The pins are now as given.

        If DOUT moves first, the general loop takes over for good.
        """
        changes = [_leaves(0, level)] + self._dout_moves
        while din == level and dout == self._dout_at_start:
            din, dout = self._decoder.wait(changes + self._feed_and_time_out(since))
        if dout != self._dout_at_start:
            if din != level:
                self._edges[0].append(self._decoder.samplenum)
            self._edges[1].append(self._decoder.samplenum)
            self._follow_both(din, dout)

    def _word_waits(self, bits: "int", watched: "Sequence[int]") -> "list[BitWaits]":
        """The waits for each bit of a word. Only those of the `watched` bits heed DOUT."""
        idle = self._idle_level
        time_out = {"skip": self._patience}  # type: Condition
        waits = []
        for bit in range(bits):
            dout_moves = self._dout_moves if bit in watched else []
            # A line comes to rest high only between bytes, so one fall in eight needs a time-out.
            fall = [_leaves(0, 1 - idle)] + dout_moves + [time_out] * (bit % 8 == 0)
            rise = [_leaves(0, idle)] + dout_moves + [time_out]
            # A DOUT that carries data moves in every bit, so a whole bit without a move is proof.
            waits.append((fall, rise, bit not in watched or (bit - 1) % bits not in watched))
        return waits

    def _follow_din(self, dout_unasked: "bool") -> None:
        """The lean loop, entered during a pulse. It runs for every bit, and only gathers edges."""
        decoder, dout_at_start = self._decoder, self._dout_at_start
        idle, active = self._idle_level, 1 - self._idle_level
        wait, append = decoder.wait, self._edges[0].append
        protocol = self._session.protocols[0]
        word = protocol.settings.layout.bits
        watchful = self._word_waits(_LONGEST_WORD_BITS, range(_LONGEST_WORD_BITS))
        sparing = self._word_waits(word, (word - 2, word - 1, 0))

        # Words since the last pause. The first is fed at once, so that the next one's end is known.
        words = 0
        # The most words of one frame that an unasked DOUT has been silent through.
        silent_words = 0
        while True:
            waits = sparing if words < silent_words else watchful
            for fall, rise, unwatched in waits[-protocol.bits_to_word_end() :]:
                din, dout = wait(fall)
                if din != idle or dout != dout_at_start:
                    self._await_late_edge(active, din, dout, unwatched)
                    words = 0
                append(decoder.samplenum)
                din, dout = wait(rise)
                if din == idle or dout != dout_at_start:
                    low = self._await_late_edge(idle, din, dout, unwatched)
                    append(decoder.samplenum)
                    if dout_unasked and low >= protocol.reset:
                        silent_words = max(silent_words, words)
                    words = 0
                    break
                append(decoder.samplenum)
            else:
                if words % self._words_per_feed == 0:
                    self._feed(decoder.samplenum)
                words += 1

    def _await_late_edge(self, level: "int", din: "int", dout: "int", unwatched: "bool") -> int:
        """The lean loop's wait has timed out, or DOUT has moved. Gives how long `level` lasted."""
        since = self._decoder.samplenum - self._patience
        if unwatched:
            self._session.protocols[1].open_at(self._decoder.samplenum)
        self._await_din_edge(level, since, din, dout)
        return self._decoder.samplenum - since

    def _follow_both(self, din_level: "int", dout_level: "int") -> None:
        """The general loop, entered at an edge. Never returns."""
        decoder = self._decoder
        wait = decoder.wait
        din_edges, dout_edges = self._edges
        time_out = {"skip": self._patience}  # type: Condition
        conditions_at = [
            [[_leaves(0, din), _leaves(1, dout), time_out] for dout in (0, 1)] for din in (0, 1)
        ]
        since = decoder.samplenum
        while True:
            conditions = conditions_at[din_level][dout_level]
            din, dout = wait(conditions)
            while din == din_level and dout == dout_level:
                din, dout = wait(conditions[:2] + self._feed_and_time_out(since))
            since = decoder.samplenum
            if din != din_level:
                din_level = din
                din_edges.append(since)
            if dout != dout_level:
                dout_level = dout
                dout_edges.append(since)
            if len(din_edges) + len(dout_edges) >= _EDGES_IN_BATCH:
                self._feed(since)
