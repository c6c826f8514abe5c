"""Draws edges from a sigrok host, in the ways that every host allows.

Hosts differ in `matched`, so only pin levels and `samplenum` are used. DSView refills one tuple
for every `wait()` and fails if anyone still holds it, so each result is unpacked at once.
Released hosts do not tell the capture's length, so waits have time-outs, which show how long a
line has stood still.
"""

import threading

from .stall_timer import StallTimer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sigrokdecode import Condition, Decoder

    from .decoding import Decoding
    from .host import Host

    # The conditions that end a bit's high, and those that end its low.
    BitWaits = tuple[list[Condition], list[Condition]]

# Edges are gathered until a line stands still, or for this many bits. Each feed has a fixed cost.
_BITS_IN_BATCH = 768
# Where the last batch would be lost.
_BITS_IN_SHORT_BATCH = 8
# A viewer gets a verdict so far after this many edges, and at four times as many.
_EDGES_BEFORE_INTERIM = 250000


def _leaves(pin: "int", level: "int") -> "Condition":
    """Met when the pin is no longer at `level`."""
    return {pin: "hl"[level]}


def idle_step(sample: "int") -> int:
    """How far to skip over idle lines, so that a bar can span nearly all of the capture.

    The upper limit takes a host some 10 ms, which the stall timer does not mistake for the end.
    """
    return min(max(sample // 128, 64), 500000)


class EdgePump:
    """Waits for each edge of DIN and DOUT, and feeds them to a decoding in batches.

    Every condition of a wait costs time at every sample. So there are two loops: a general one,
    and a lean one for as long as only DIN moves and its polarity is known. The lean one matters
    even with two channels, since sigrok-cli assigns DOUT unasked, often to an idle channel.
    """

    def __init__(self, decoder: "Decoder", decoding: "Decoding", host: "Host") -> None:
        self._decoder = decoder
        self._decoding = decoding
        self._host = host
        self._has_dout = len(decoding.levels) > 1
        # Not local to the loops: the end may be reported from outside, while they wait.
        self._edges = [[] for _ in decoding.levels]  # type: list[list[int]]
        self._bits_in_batch = _BITS_IN_SHORT_BATCH if host.loses_the_end else _BITS_IN_BATCH
        self._dout_at_start = 0
        self._dout_has_moved = False
        self._dout_moves = []  # type: list[Condition]
        self._edges_fed, self._next_interim = 0, _EDGES_BEFORE_INTERIM
        self._lock = threading.Lock()
        self._finished = False

    def run(self, din: "int", dout: "int") -> None:
        """Start from these pin levels. Never returns: the host raises, or abandons the thread."""
        self._dout_at_start = dout
        self._dout_moves = [_leaves(1, dout)] if self._has_dout else []
        if not self._host.may_keep_waiting:
            self._follow_all(din, dout)
        with StallTimer(lambda: self._decoder.samplenum, self._lock, self._show_draft):
            self._follow_all(din, dout)

    def finish(self, length: "int") -> None:
        """The capture has ended, after `length` samples. Only the first call counts."""
        if not self._finished:
            self._finished = True
            self._decoding.feed(self._edges, length)
            self._decoding.finish()

    def _show_draft(self, stands_still: "Callable[[], bool]") -> None:
        """Show what would be shown if the capture ended here. The decoding itself is untouched."""
        edges = [probe[:] for probe in self._edges]
        entries = self._decoding.draft(edges, self._decoder.samplenum + 1)
        if stands_still():
            self._decoding.outputs.put_draft(entries)

    def _feed(self, until: "int") -> None:
        with self._lock:
            self._decoding.feed(self._edges, until)
            for edges in self._edges:
                self._edges_fed += len(edges)
                del edges[:]
            if self._host.is_viewer and self._edges_fed >= self._next_interim:
                self._next_interim *= 4
                self._decoding.show_verdict_so_far()

    def _feed_and_time_out(self, since: "int") -> "list[Condition]":
        """Feed what there is, and give the next time-out, if any, for lines still `since` then."""
        now = self._decoder.samplenum + 1
        self._feed(now)
        ahead = [deadline - now for deadline in self._decoding.deadlines(since) if deadline > now]
        # Other hosts idle faster without a time-out.
        if self._host.may_keep_waiting:
            ahead.append(idle_step(now))
        return [{"skip": min(ahead)}] if ahead else []

    def _follow_all(self, din_level: "int", dout_level: "int") -> None:
        """The general loop. It hands over to the lean one where it can. Never returns."""
        decoder, decoding = self._decoder, self._decoding
        wait, din_edges, dout_edges = decoder.wait, self._edges[0], self._edges[-1]
        waits = self._general_waits()
        since, edges_in_batch = decoder.samplenum, 2 * self._bits_in_batch
        idle = decoding.idle_level
        while True:
            conditions = waits[din_level][dout_level]
            din, dout = wait(conditions)
            while din == din_level and dout == dout_level:
                din, dout = wait(conditions[:-1] + self._feed_and_time_out(since))
            if idle is None and decoding.idle_level is not None:
                idle, waits = decoding.idle_level, self._general_waits()
            if din_level == idle and dout == self._dout_at_start and not self._dout_has_moved:
                din_edges.append(decoder.samplenum)
                din_level, din, dout = self._follow_din(din_level)
            since = decoder.samplenum
            if din != din_level:
                din_level = din
                din_edges.append(since)
            if dout != dout_level:
                dout_level, self._dout_has_moved = dout, True
                dout_edges.append(since)
            if len(din_edges) >= edges_in_batch or len(dout_edges) >= edges_in_batch:
                self._feed(since)

    def _general_waits(self) -> "list[dict[int, list[Condition]]]":
        """By the level of DIN, and of DOUT. Each ends with its time-out."""
        time_out = {"skip": self._decoding.patience}  # type: Condition
        dout_waits = {self._dout_at_start: []}  # type: dict[int, list[Condition]]
        if self._has_dout:
            dout_waits = {level: [_leaves(1, level)] for level in (0, 1)}
        return [
            {dout: [_leaves(0, din)] + moves + [time_out] for dout, moves in dout_waits.items()}
            for din in (0, 1)
        ]

    def _batch_waits(self, idle: "int") -> "list[BitWaits]":
        time_out = {"skip": self._decoding.patience}  # type: Condition
        fall = [_leaves(0, 1 - idle)] + self._dout_moves
        rise = [_leaves(0, idle)] + self._dout_moves + [time_out]
        # A line comes to rest high only between bytes, so one fall in eight needs a time-out.
        # A viewer cannot do with less than all: the bars would end where the line sticks.
        every = 1 if self._host.is_viewer else 8
        byte = [(fall + [time_out] * (bit % every == 0), rise) for bit in range(8)]
        return byte * (self._bits_in_batch // 8)

    def _follow_din(self, idle: "int") -> "tuple[int, int, int]":
        """The lean loop, entered at a rise.

        Returns when DOUT moves: the level that DIN had, and the two pins as they are now.
        """
        decoder, dout_at_start, active = self._decoder, self._dout_at_start, 1 - idle
        wait, append, waits = decoder.wait, self._edges[0].append, self._batch_waits(idle)
        while True:
            for fall, rise in waits:
                din, dout = wait(fall)
                if din != idle or dout != dout_at_start:
                    din, dout = self._await_edge(active, din, dout)
                    if dout != dout_at_start:
                        return active, din, dout
                append(decoder.samplenum)
                din, dout = wait(rise)
                if din == idle or dout != dout_at_start:
                    din, dout = self._await_edge(idle, din, dout)
                    if dout != dout_at_start:
                        return idle, din, dout
                    append(decoder.samplenum)
                    break
                append(decoder.samplenum)
            else:
                self._feed(decoder.samplenum)

    def _await_edge(self, level: "int", din: "int", dout: "int") -> "tuple[int, int]":
        """After a time-out, with the pins as given: wait until DIN leaves `level` or DOUT moves."""
        since = self._decoder.samplenum - self._decoding.patience
        changes = [_leaves(0, level)] + self._dout_moves
        while din == level and dout == self._dout_at_start:
            din, dout = self._decoder.wait(changes + self._feed_and_time_out(since))
        return din, dout
