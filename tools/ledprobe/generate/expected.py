"""The events that a decoder should report, from what was sent and answered.

The labels on the pulses say what each pulse is. What is left to work out here is what a capture
can show of it: where frames part, what a cut hides, and what is known of the strips so far.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledprobe.generate import gen2, header
from ledprobe.generate.pulses import Pulses, Times, bytes_of, times, words_of
from ledprobe.generate.sampling import SampleClock, sampled
from ledprobe.generate.scenario import DIN, SECOND, US, Probe, Scenario, checked
from sk6812.engine.parts import SK6112

Event = dict[str, Any]

_OPENING_LOW = 20 * US
_LEAST_RATE_FOR_PIXELS = 4_000_000
_FIRST_BITS_KEPT = 256
_DIN_ONLY = ("reset", "high_reset", "command")
_CURRENT_OF_WIDTH = {width: current for current, width in gen2.WIDTH_OF_CURRENT.items()}
_ID_BIT_OF_WIDTH = {width: bit for bit, width in gen2.WIDTH_OF_ID_BIT.items()}


def expected_events(scenario: Scenario) -> Iterator[Event]:
    """Each channel's events in order of time; the channels are interleaved only roughly."""
    checked(scenario, "expected_events")
    known = [_Known() for _ in scenario.outputs]
    watchers = [_Watcher(scenario, probe, known[probe.output]) for probe in scenario.probes]
    for channel, pulses in sampled(scenario):
        if pulses.kind != "end":
            watchers[channel].see(pulses)
            yield from watchers[channel].take_events()
            continue
        for watcher in sorted(watchers, key=lambda other: (other.probe.output, other.probe.hops)):
            watcher.finish(int(pulses.rises[0]))
            yield from watcher.take_events()


@dataclass
class _Known:
    """What the capture so far has shown of one output's strips."""

    strip: int | None = None
    in_setup: bool = False
    # The readback mode by ID, None where it is not known. Key None is for the strips without an
    # ID, and key 0 for the last setup that went to all.
    modes: dict[int | None, str | None] = field(default_factory=dict)

    def note_setup(self, strip: int | None, mode: str) -> None:
        if strip == 0:
            self.modes.clear()
        self.modes[strip] = mode

    def note_id_taken(self, strip: int) -> None:
        self.modes[strip] = self.mode_of(None)

    def note_clean_id(self, cleaned: int) -> None:
        """Any of the strips without an ID may win the next one, so theirs must be one mode."""
        for strip in [strip for strip in self.modes if strip and cleaned in (0, strip)]:
            if self.modes.pop(strip) != self.mode_of(None):
                self.modes[None] = None

    def mode_of(self, strip: int | None) -> str | None:
        return self.modes.get(strip, self.modes.get(0))


@dataclass
class _Burst:
    """The bits of one frame or setup so far."""

    start: int
    start_seen: bool
    is_setup: bool
    strip: int | None
    bits: list[NDArray[np.uint8]] = field(default_factory=list)
    # Of the first bits only, which is enough to place a header.
    first_rises: Times = field(default_factory=times)
    first_falls: Times = field(default_factory=times)
    # Of the last bits only, which is enough to place a closing sleep byte.
    last_rises: Times = field(default_factory=times)
    last_falls: Times = field(default_factory=times)

    def add(self, pulses: Pulses) -> None:
        self.bits.append(pulses.values.astype(np.uint8))
        missing = _FIRST_BITS_KEPT - len(self.first_rises)
        self.first_rises = np.concatenate((self.first_rises, pulses.rises[:missing]))
        self.first_falls = np.concatenate((self.first_falls, pulses.falls[:missing]))
        self.last_rises = np.concatenate((self.last_rises, pulses.rises[-9:]))[-9:]
        self.last_falls = np.concatenate((self.last_falls, pulses.falls[-9:]))[-9:]


class _Watcher:
    """Follows one channel, and tells its events as far as the capture shows them."""

    def __init__(self, scenario: Scenario, probe: Probe, known: _Known) -> None:
        self.probe = probe
        self.output = scenario.outputs[probe.output]
        self.is_on_din = probe.hops == DIN
        self.known = known
        self.clock = SampleClock(scenario)
        self.frame_end = self._samples(self.output.part.frame_end)
        self.events: list[Event] = []
        self.burst: _Burst | None = None
        self.question: Event | None = None  # a command or readback whose answers may yet come
        self.previous = ""  # the kind of the last pulses that were seen whole
        self.asleep = False
        self.last_fall = 0

    def _samples(self, nanoseconds: int) -> int:
        return -(-nanoseconds * self.clock.rate // SECOND)

    def _emit(self, kind: str, start: int, end: int, **fields: Any) -> Event:
        rate = self.clock.rate
        event: Event = {"type": kind, "line": self.probe.line, "channel": self.probe.channel}
        event |= {"start": start / rate, "end": end / rate, **fields}
        if self.probe.line == "din" or kind not in _DIN_ONLY:
            self.events.append(event)
        return event

    def take_events(self) -> list[Event]:
        if self.question is not None:
            return []
        events, self.events = self.events, []
        # A header comes before its frame, even if stray bits start the frame sooner.
        return events if self.output.layout.header_bits else sorted(events, key=_start_of)

    def finish(self, length: int) -> None:
        self._low_until(length)
        self._close_burst(end_seen=False)
        self.question = None

    def see(self, pulses: Pulses) -> None:
        if pulses.kind not in ("acks", "replies"):
            self.question = None
        whole = pulses.select((pulses.rises > 0) & (pulses.falls < self.clock.cut))
        # A pulse that is under way at either end means nothing, but it bounds a low.
        opening = pulses.falls[pulses.rises <= 0]
        self.last_fall = min(int(opening.max(initial=self.last_fall)), self.clock.cut)
        if len(whole.rises):
            self._see_whole(whole, is_intact=len(whole.rises) == len(pulses.rises))
        closing = pulses.rises[pulses.falls >= self.clock.cut]
        if len(closing):
            self._low_until(min(int(closing[0]), self.clock.cut))
            self.last_fall = self.clock.cut

    def _see_whole(self, pulses: Pulses, is_intact: bool) -> None:
        is_command = pulses.kind == "command" and self.previous == "high_reset"
        if pulses.kind in ("bits", "command") and not is_command:
            for run in self._runs(pulses):
                self._see_bits(run)
            return
        if self._is_awaited_ack(pulses):
            # The wait for it is no reset, even where it is as long as one.
            self.last_fall = int(pulses.rises[0])
        self._low_until(int(pulses.rises[0]))
        self._close_burst(end_seen=True)
        if self.asleep:
            self._see_wake(pulses)
            is_intact = False
        elif pulses.kind in ("acks", "replies"):
            self._see_answer(pulses)
        elif is_command:
            self._see_command(pulses)
        elif is_intact and pulses.kind != "stray":
            start, end = int(pulses.rises[0]), int(pulses.falls[-1])
            self._emit(pulses.kind, start, end)
            if pulses.kind == "th50":
                unanswered = self._readback(pulses.select(slice(0)))
                self.question = self._emit("readback", end, end, **unanswered)
        for run in self._runs(pulses):
            self._low_until(int(run.rises[0]))
            self.last_fall = int(run.falls[-1])
        self.previous = pulses.kind if is_intact else "unclear"

    def _is_awaited_ack(self, pulses: Pulses) -> bool:
        in_time = int(pulses.rises[0]) - self.last_fall <= self._samples(gen2.LATEST_ACK)
        return pulses.kind == "acks" and self.question is not None and in_time

    def _runs(self, pulses: Pulses) -> Iterator[Pulses]:
        """Split pulses at the lows that end a frame."""
        breaks = np.flatnonzero(pulses.rises[1:] - pulses.falls[:-1] >= self.frame_end) + 1
        for first, stop in zip([0, *breaks], [*breaks, None], strict=True):
            yield pulses.select(slice(first, stop))

    def _low_until(self, rise: int) -> None:
        if rise - self.last_fall >= self.frame_end:
            self._close_burst(end_seen=True, by_reset=True)
            self._emit("reset", self.last_fall, rise)
            self.last_fall = rise

    def _see_wake(self, pulses: Pulses) -> None:
        self.asleep = False
        self.last_fall = int(pulses.falls[0])
        self._emit("wake", int(pulses.rises[0]), self.last_fall)

    def _see_bits(self, run: Pulses) -> None:
        low = int(run.rises[0]) - self.last_fall
        self._low_until(int(run.rises[0]))
        if self.asleep:
            self._see_wake(run)
            run = run.select(slice(1, None))
        if len(run.rises):
            if self.burst is None:
                start_seen = bool(self.previous) or low >= self._samples(_OPENING_LOW)
                known = self.known
                if self.is_on_din:
                    known.in_setup = self.previous == "th20"
                self.burst = _Burst(int(run.rises[0]), start_seen, known.in_setup, known.strip)
            self.burst.add(run)
            self.last_fall = int(run.falls[-1])
        self.previous = "bits"

    def _close_burst(self, end_seen: bool, by_reset: bool = False) -> None:
        burst, self.burst = self.burst, None
        if burst is None:
            return
        bits = np.concatenate(burst.bits)
        end = int(burst.last_falls[-1])
        if burst.is_setup:
            words = [gen2.setup_fields(word) for word in words_of(bits)]
            self._emit("setup", burst.start, end, strip=burst.strip, words=words)
            if words and self.is_on_din:
                self.known.note_setup(burst.strip, words[0]["readback_mode"])
        elif by_reset and self._is_sleep(bits, burst.start_seen):
            if len(bits) > 8:
                self._frame(burst, bits[:-8], int(burst.last_falls[-9]), end_seen)
            self._emit("sleep", int(burst.last_rises[-8]), end)
            self.asleep = True
        else:
            self._frame(burst, bits, end, end_seen)

    def _is_sleep(self, bits: NDArray[np.uint8], start_seen: bool) -> bool:
        zeros = len(bits) - 8
        return (
            self.output.part.family == SK6112
            and zeros >= (24 if self.is_on_din else 0)
            and (zeros % 24 == 0 or not start_seen)
            and bytes_of(bits[-8:])[0] == gen2.SLEEP_BYTE
            and not bits[:-8].any()
        )

    def _frame(self, burst: _Burst, bits: NDArray[np.uint8], end: int, end_seen: bool) -> None:
        layout = self.output.layout
        is_readable = self.clock.rate >= _LEAST_RATE_FOR_PIXELS
        # Where the start is cut off, words are counted back from the end, if that is seen.
        first = 0 if burst.start_seen else len(bits) % layout.bits
        is_aligned = is_readable and (end_seen or not first)
        header_bits = self._header(burst, bits, first) if is_aligned else 0
        if burst.start_seen and header_bits < layout.header_bits:
            is_aligned = False
        words = bits[first + header_bits :] if is_aligned else bits[:0]
        whole_words = bytes_of(words[: len(words) // layout.bits * layout.bits])
        self._emit(
            "frame",
            burst.start,
            end,
            pixels=layout.texts(layout.to_rgb(whole_words)),
            bits=len(bits) - header_bits,
            complete=burst.start_seen and end_seen,
            strip=burst.strip,
        )

    def _header(self, burst: _Burst, bits: NDArray[np.uint8], first: int) -> int:
        """Tell the header that begins at bit `first`, if one can be seen. Returns its bits."""
        layout = self.output.layout
        stop = first + layout.header_bits
        if not layout.header_bits or len(bits) < stop:
            return 0
        data = bytes_of(bits[first:stop])
        valid = header.is_valid(data, layout)
        if not valid and not burst.start_seen:
            return 0
        start, end = int(burst.first_rises[first]), int(burst.first_falls[stop - 1])
        self._emit("header", start, end, currents_ma=header.currents_in(data, layout), valid=valid)
        return layout.header_bits

    def _see_command(self, pulses: Pulses) -> None:
        opcode, number = divmod(bytes_of(pulses.values)[0], 16)
        name = gen2.COMMAND_NAMES.get(opcode) if len(pulses.values) == 8 else None
        self.known.strip = number if name == "specify_id" else None
        if name == "clean_id":
            self.known.note_clean_id(number)
        if name:
            start, end = int(pulses.rises[0]), int(pulses.falls[-1])
            self.question = self._emit("command", start, end, name=name, id=number, acks=0)

    def _see_answer(self, pulses: Pulses) -> None:
        if self.question is None:
            return
        if pulses.kind == "acks":
            self.question["acks"] += len(pulses.rises)
            if self.question.get("name") == "set_id":
                self.known.note_id_taken(self.question["id"])
        else:
            self.question["start"] = int(pulses.rises[0]) / self.clock.rate
            self.question["end"] = int(pulses.falls[-1]) / self.clock.rate
            self.question.update(self._readback(pulses))

    def _readback(self, replies: Pulses) -> Event:
        nominal = replies.values.tolist()
        known_mode = self.known.mode_of(self.known.strip)
        mode = (known_mode or _mode_shown_by(set(nominal))) if nominal else "unknown"
        currents = [_CURRENT_OF_WIDTH[width] for width in nominal]
        fixed_id = "".join(_ID_BIT_OF_WIDTH.get(width, "?") for width in nominal)
        return {
            "count": len(nominal),
            "widths": ((replies.falls - replies.rises) / self.clock.rate).tolist(),
            "mode": mode,
            "currents_ma": currents if nominal and mode != "id" else None,
            "fixed_id": fixed_id if nominal and mode != "current" else None,
            "strip": self.known.strip,
        }


def _start_of(event: Event) -> float:
    return float(event["start"])


def _mode_shown_by(widths: set[int]) -> str:
    if not widths <= _ID_BIT_OF_WIDTH.keys():
        return "current"
    return "id" if len(widths) > 1 else "unknown"
