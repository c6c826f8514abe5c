"""Draws edges from a sigrok host, in the ways that every host allows.

Hosts differ in `matched` and in the tuple that `wait()` returns, so only pin levels and
`samplenum` are used. Released hosts never signal the end of the samples, so waits have
time-outs, which let the last frame close.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sigrokdecode import Condition, Decoder

    from .core.session import Session

# Edges of both lines that are gathered before they are fed: about a word of each.
_BATCH = 96
# For each bit of the longest word: does it follow another bit of its byte?
_IN_BYTE = ((False,) + (True,) * 7) * 4


class Pump:
    def __init__(self, decoder: "Decoder", session: "Session", idle_level: "int") -> None:
        self._decoder = decoder
        self._session = session
        self._idle_level = idle_level
        # Not local to the loops: DSView asks for the flush from outside, while they wait.
        self._edges = [[] for _ in session.slicers]  # type: list[list[int]]
        self._finished = False

    def run(self, pins: "list[int]") -> None:
        """Never returns; the host raises from `wait()` or abandons the thread."""
        if len(pins) == 1:
            self._one_line(pins[0])
        else:
            self._two_lines(pins[0], pins[1])

    def finish(self, until: "int") -> None:
        if not self._finished:
            self._finished = True
            self._feed(until)
            self._session.finish()

    def _feed(self, until: "int") -> None:
        self._session.feed(self._edges, until)
        for edges in self._edges:
            del edges[:]

    def _timeout(self, since: "int") -> "list[Condition]":
        """Feed what there is, and give the time-out for lines that have stood still, if any."""
        now = self._decoder.samplenum + 1
        self._feed(now)
        protocol = self._session.protocols[0]
        # After a reset's length nothing is left open, and the host idles faster without one.
        deadlines = [since + protocol.rest, since + protocol.reset] + self._session.deadlines()
        ahead = [deadline - now for deadline in deadlines if deadline > now]
        return [{"skip": min(ahead)}] if ahead else []

    def _sit_out(self, change: "Condition", level: "int", since: "int") -> None:
        while self._decoder.wait([change] + self._timeout(since))[0] == level:
            pass

    def _one_line(self, level: "int") -> None:
        decoder, idle = self._decoder, self._idle_level
        wait, edges = decoder.wait, self._edges[0]
        append, feed = edges.append, self._session.slicers[0].feed
        bits_to_word_end = self._session.protocols[0].bits_to_word_end
        rise = {0: "hl"[idle]}  # type: Condition
        fall = {0: "lh"[idle]}  # type: Condition
        skip = max(1, self._session.alphabet.gap - 1)
        rise_or_timeout = [rise, {"skip": skip}]  # type: list[Condition]
        fall_or_timeout = [fall, {"skip": skip}]  # type: list[Condition]

        if level == idle:
            self._sit_out(rise, idle, decoder.samplenum)
            append(decoder.samplenum)
        # This loop runs for every bit of the capture, so it does nothing but gather edges.
        while True:
            for in_byte in _IN_BYTE[-bits_to_word_end() :]:
                # Time-outs are dear, and a line comes to rest high only between bytes.
                if in_byte:
                    wait(fall)
                elif wait(fall_or_timeout)[0] != idle:
                    self._sit_out(fall, 1 - idle, decoder.samplenum - skip)
                append(decoder.samplenum)
                if wait(rise_or_timeout)[0] == idle:
                    self._sit_out(rise, idle, decoder.samplenum - skip)
                    append(decoder.samplenum)
                    break
                append(decoder.samplenum)
            feed(edges, decoder.samplenum)
            del edges[:]

    def _two_lines(self, din_level: "int", dout_level: "int") -> None:
        decoder = self._decoder
        wait = decoder.wait
        din, dout = self._edges
        timeout = {"skip": max(1, self._session.alphabet.gap - 1)}  # type: Condition
        changes = [[[{0: one}, {1: other}, timeout] for other in "hl"] for one in "hl"]  # type: list[list[list[Condition]]]
        since = decoder.samplenum
        while True:
            conditions = changes[din_level][dout_level]
            pins = wait(conditions)
            while pins[0] == din_level and pins[1] == dout_level:
                pins = wait(conditions[:2] + self._timeout(since))
            since = decoder.samplenum
            if pins[0] != din_level:
                din_level ^= 1
                din.append(since)
            if pins[1] != dout_level:
                dout_level ^= 1
                dout.append(since)
            if len(din) + len(dout) >= _BATCH:
                self._feed(since)
