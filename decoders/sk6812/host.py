"""Draws edges from a sigrok host, in the ways that every host allows.

Hosts differ in `matched`, so only pin levels and `samplenum` are used. DSView refills one tuple
for every `wait()` and fails if anyone still holds it, so each result is unpacked at once.
Released hosts never signal the end of the samples, so waits have time-outs, which let the last
frame close.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sigrokdecode import Condition, Decoder

    from .annotate import EventAnnotator
    from .engine.session import Session

    # The conditions that end a bit's high, and those that end its low.
    BitWaits = tuple[list[Condition], list[Condition]]

_LONGEST_WORD_BITS = 64
# While both lines move, this many edges are gathered before they are fed: about a word of each.
_EDGES_IN_BATCH = 96


def _leaves(pin: "int", level: "int") -> "Condition":
    """Met when the pin is no longer at `level`."""
    return {pin: "hl"[level]}


class EdgePump:
    """Waits for each edge of DIN and DOUT, and feeds them to a session in batches.

    Every condition of a wait costs time at every sample. So there are two loops: a lean one for
    as long as only DIN moves, and a general one from DOUT's first edge on. The lean one matters
    even with two channels, since sigrok-cli assigns DOUT unasked, often to an idle channel.
    """

    def __init__(
        self, decoder: "Decoder", session: "Session", annotator: "EventAnnotator", idle_level: "int"
    ) -> None:
        self._decoder = decoder
        self._session = session
        self._annotator = annotator
        self._idle_level = idle_level
        # Not local to the loops: DSView asks for the flush from outside, while they wait.
        self._edges = [[] for _ in session.slicers]  # type: list[list[int]]
        # The longest that a line can stand still before that can mean anything.
        self._patience = max(1, session.alphabet.gap - 1)
        self._dout_at_start = 0
        self._dout_moves = []  # type: list[Condition]
        self._finished = False

    def run(self, din: "int", dout: "int") -> None:
        """Start from these pin levels. Never returns: the host raises, or abandons the thread."""
        self._dout_at_start = dout
        if len(self._edges) > 1:
            self._dout_moves = [_leaves(1, dout)]
        if din == self._idle_level:
            self._await_din_edge(din, self._decoder.samplenum, din, dout)
            self._edges[0].append(self._decoder.samplenum)
        self._follow_din()

    def finish(self, length: "int") -> None:
        """The capture has ended, after `length` samples. Only the first call counts."""
        if not self._finished:
            self._finished = True
            self._feed(length)
            self._session.finish()
            self._annotator.show_findings()

    def _feed(self, until: "int") -> None:
        self._session.feed(self._edges, until)
        for edges in self._edges:
            del edges[:]
        if self._annotator.waiting_findings:
            self._annotator.show_findings()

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

    def _word_waits(self) -> "list[BitWaits]":
        """The waits for each bit of the longest word. A shorter word uses the last of them."""
        idle = self._idle_level
        time_out = {"skip": self._patience}  # type: Condition
        fall = [_leaves(0, 1 - idle)] + self._dout_moves
        rise = [_leaves(0, idle)] + self._dout_moves + [time_out]
        # A line comes to rest high only between bytes, so one fall in eight needs a time-out.
        return [(fall + [time_out] * (bit % 8 == 0), rise) for bit in range(_LONGEST_WORD_BITS)]

    def _follow_din(self) -> None:
        """The lean loop, entered during a pulse. It gathers edges, and feeds them word by word."""
        decoder, dout_at_start = self._decoder, self._dout_at_start
        idle, active = self._idle_level, 1 - self._idle_level
        wait, append = decoder.wait, self._edges[0].append
        protocol, waits = self._session.protocols[0], self._word_waits()
        while True:
            for fall, rise in waits[-protocol.bits_to_word_end() :]:
                din, dout = wait(fall)
                if din != idle or dout != dout_at_start:
                    self._await_din_edge(active, decoder.samplenum - self._patience, din, dout)
                append(decoder.samplenum)
                din, dout = wait(rise)
                if din == idle or dout != dout_at_start:
                    self._await_din_edge(idle, decoder.samplenum - self._patience, din, dout)
                    append(decoder.samplenum)
                    break
                append(decoder.samplenum)
            else:
                self._feed(decoder.samplenum)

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
