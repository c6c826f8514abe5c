"""Draws edges from a sigrok host, in the ways that every host allows.

Hosts differ in `matched`, so only pin levels and `samplenum` are used. DSView refills one tuple
for every `wait()` and fails if anyone still holds it, so each result is unpacked at once.
Released hosts do not tell the capture's length, so every wait has a time-out: only that shows
that a line stood still, high or low, when the capture ended.
"""

import threading

from .stall_timer import StallTimer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sigrokdecode import Condition, Decoder

    from .decoding import Decoding
    from .host import Host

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

    There are two loops: a lean one for as long as only DIN moves, and a general one from DOUT's
    first edge on. The lean one matters even with two channels, since sigrok-cli assigns DOUT
    unasked, often to an idle channel.
    """

    def __init__(self, decoder: "Decoder", decoding: "Decoding", host: "Host") -> None:
        self._decoder = decoder
        self._decoding = decoding
        self._host = host
        # Not local to the loops: the end may be reported from outside, while they wait.
        self._edges = [[] for _ in decoding.levels]  # type: list[list[int]]
        self._bits_in_batch = _BITS_IN_SHORT_BATCH if host.loses_the_end else _BITS_IN_BATCH
        self._edges_fed, self._next_interim = 0, _EDGES_BEFORE_INTERIM
        self._lock = threading.Lock()
        self._finished = False

    def run(self, din: "int", dout: "int") -> None:
        """Start from these pin levels. Never returns: the host raises, or abandons the thread."""
        if not self._host.may_keep_waiting:
            self._follow(din, dout)
        with StallTimer(lambda: self._decoder.samplenum, self._lock, self._show_draft):
            self._follow(din, dout)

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

    def _follow(self, din: "int", dout: "int") -> None:
        self._follow_both(*self._follow_din(din, dout))

    def _follow_din(self, din: "int", dout_at_start: "int") -> "tuple[int, int]":
        """The lean loop. It returns the levels of the pins when DOUT has moved."""
        decoder, patience = self._decoder, self._decoding.patience
        wait, append = decoder.wait, self._edges[0].append
        dout_moves = [_leaves(1, dout_at_start)] if len(self._edges) > 1 else []
        time_out = {"skip": patience}  # type: Condition
        low, high = ((level, [_leaves(0, level)] + dout_moves + [time_out]) for level in (0, 1))
        batches = [[low, high] * self._bits_in_batch, [high, low] * self._bits_in_batch]
        while True:
            for level, conditions in batches[din]:
                din, dout = wait(conditions)
                if din == level or dout != dout_at_start:
                    break
                append(decoder.samplenum)
            else:
                self._feed(decoder.samplenum)
                continue
            since = decoder.samplenum - patience
            while din == level and dout == dout_at_start:
                din, dout = wait(conditions[:-1] + self._feed_and_time_out(since))
            if din != level:
                append(decoder.samplenum)
            if dout != dout_at_start:
                self._edges[1].append(decoder.samplenum)
                return din, dout

    def _follow_both(self, din_level: "int", dout_level: "int") -> None:
        """The general loop, entered at an edge. Never returns."""
        decoder = self._decoder
        wait = decoder.wait
        din_edges, dout_edges = self._edges
        time_out = {"skip": self._decoding.patience}  # type: Condition
        conditions_at = [
            [[_leaves(0, din), _leaves(1, dout), time_out] for dout in (0, 1)] for din in (0, 1)
        ]
        since, edges_in_batch = decoder.samplenum, 2 * self._bits_in_batch
        while True:
            conditions = conditions_at[din_level][dout_level]
            din, dout = wait(conditions)
            while din == din_level and dout == dout_level:
                din, dout = wait(conditions[:-1] + self._feed_and_time_out(since))
            since = decoder.samplenum
            if din != din_level:
                din_level = din
                din_edges.append(since)
            if dout != dout_level:
                dout_level = dout
                dout_edges.append(since)
            if len(din_edges) + len(dout_edges) >= edges_in_batch:
                self._feed(since)
