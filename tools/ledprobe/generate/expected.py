"""The events that a decoder should report, from what was sent and answered.

The labels on the signals say what each pulse is. What is left to work out here is what a capture
can show of it: where frames part, what a cut hides, and what is known of the strips so far.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledprobe.generate import gen2
from ledprobe.generate.patterns import wire_positions
from ledprobe.generate.sampling import SampleClock, channel_of, probed_lines, sampled
from ledprobe.generate.scenario import SECOND, US, Scenario
from ledprobe.generate.signals import Line, Signal, Times, bytes_of, times, words_of
from sk6812.core.parts import SK6112

Event = dict[str, Any]

_OPENING_LOW = 20 * US
_LEAST_RATE_FOR_PIXELS = 4_000_000
_DIN_ONLY = ("reset", "high_reset", "command")
_CURRENT_OF_WIDTH = {width: current for current, width in gen2.WIDTH_OF_CURRENT.items()}
_ID_BIT_OF_WIDTH = {width: bit for bit, width in gen2.WIDTH_OF_ID_BIT.items()}


def expected_events(scenario: Scenario) -> Iterator[Event]:
    """Each line's events in order of time; the two lines are interleaved only roughly."""
    known = _Known()
    watchers = {line: _Watcher(scenario, line, known) for line in probed_lines(scenario)}
    for signal in sampled(scenario):
        for line, watcher in watchers.items():
            if signal.kind == "end":
                watcher.finish(int(signal.rises[0]))
            elif signal.line == line:
                watcher.see(signal)
            yield from watcher.take_events()


@dataclass
class _Known:
    """What the capture so far has shown of the strips."""

    strip: int | None = None
    in_setup: bool = False
    modes: dict[int | None, str] = field(default_factory=dict)

    def note_setup(self, strip: int | None, mode: str) -> None:
        if strip == 0:
            self.modes.clear()
        self.modes[strip] = mode

    def mode(self) -> str | None:
        return self.modes.get(self.strip, self.modes.get(0))


@dataclass
class _Burst:
    """The bits of one frame or setup so far."""

    start: int
    start_seen: bool
    is_setup: bool
    strip: int | None
    bits: list[NDArray[np.uint8]] = field(default_factory=list)
    # Of the last bits only, which is enough to place a closing sleep byte.
    rises: Times = field(default_factory=times)
    falls: Times = field(default_factory=times)

    def add(self, signal: Signal) -> None:
        self.bits.append(signal.values.astype(np.uint8))
        self.rises = np.concatenate((self.rises, signal.rises[-9:]))[-9:]
        self.falls = np.concatenate((self.falls, signal.falls[-9:]))[-9:]


class _Watcher:
    """Follows one line."""

    def __init__(self, scenario: Scenario, line: Line, known: _Known) -> None:
        self.scenario = scenario
        self.line = line
        self.channel = channel_of(scenario, line)
        self.known = known
        self.clock = SampleClock(scenario)
        self.frame_end = self._samples(scenario.part.frame_end)
        self.events: list[Event] = []
        self.burst: _Burst | None = None
        self.question: Event | None = None  # a command or readback whose answers may yet come
        self.previous = ""  # the kind of the last signal that was seen whole
        self.asleep = False
        self.last_fall = 0

    def _samples(self, nanoseconds: int) -> int:
        return -(-nanoseconds * self.clock.rate // SECOND)

    def _emit(self, kind: str, start: int, end: int, **fields: Any) -> Event:
        rate = self.clock.rate
        event = {"type": kind, "line": self.channel, "start": start / rate, "end": end / rate}
        event.update(fields)
        if self.channel == "din" or kind not in _DIN_ONLY:
            self.events.append(event)
        return event

    def take_events(self) -> list[Event]:
        if self.question is not None:
            return []
        events, self.events = self.events, []
        return sorted(events, key=lambda event: event["start"])

    def finish(self, length: int) -> None:
        self._low_until(length)
        self._close_burst(end_seen=False)
        self.question = None

    def see(self, signal: Signal) -> None:
        if signal.kind not in ("acks", "replies"):
            self.question = None
        whole = signal.select((signal.rises > 0) & (signal.falls < self.clock.cut))
        # A pulse that is under way at either end means nothing, but it bounds a low.
        opening = signal.falls[signal.rises <= 0]
        self.last_fall = min(int(opening.max(initial=self.last_fall)), self.clock.cut)
        if len(whole.rises):
            self._see_whole(whole, is_intact=len(whole.rises) == len(signal.rises))
        closing = signal.rises[signal.falls >= self.clock.cut]
        if len(closing):
            self._low_until(min(int(closing[0]), self.clock.cut))
            self.last_fall = self.clock.cut

    def _see_whole(self, signal: Signal, is_intact: bool) -> None:
        is_command = signal.kind == "command" and self.previous == "high_reset"
        if signal.kind in ("bits", "command") and not is_command:
            for run in self._runs(signal):
                self._see_bits(run)
            return
        self._low_until(int(signal.rises[0]))
        self._close_burst(end_seen=True)
        if self.asleep:
            self._see_wake(signal)
            is_intact = False
        elif signal.kind in ("acks", "replies"):
            self._see_answer(signal)
        elif is_command:
            self._see_command(signal)
        elif is_intact and signal.kind != "stray":
            start, end = int(signal.rises[0]), int(signal.falls[-1])
            self._emit(signal.kind, start, end)
            if signal.kind == "th50":
                unanswered = self._readback(signal.select(slice(0)))
                self.question = self._emit("readback", end, end, **unanswered)
        for run in self._runs(signal):
            self._low_until(int(run.rises[0]))
            self.last_fall = int(run.falls[-1])
        self.previous = signal.kind if is_intact else "unclear"

    def _runs(self, signal: Signal) -> Iterator[Signal]:
        """Split a signal at the lows that end a frame."""
        breaks = np.flatnonzero(signal.rises[1:] - signal.falls[:-1] >= self.frame_end) + 1
        for first, stop in zip([0, *breaks], [*breaks, None], strict=True):
            yield signal.select(slice(first, stop))

    def _low_until(self, rise: int) -> None:
        if rise - self.last_fall >= self.frame_end:
            self._close_burst(end_seen=True, by_reset=True)
            self._emit("reset", self.last_fall, rise)
            self.last_fall = rise

    def _see_wake(self, signal: Signal) -> None:
        self.asleep = False
        self.last_fall = int(signal.falls[0])
        self._emit("wake", int(signal.rises[0]), self.last_fall)

    def _see_bits(self, run: Signal) -> None:
        low = int(run.rises[0]) - self.last_fall
        self._low_until(int(run.rises[0]))
        if self.asleep:
            self._see_wake(run)
            run = run.select(slice(1, None))
        if len(run.rises):
            if self.burst is None:
                start_seen = bool(self.previous) or low >= self._samples(_OPENING_LOW)
                known = self.known
                if self.line == "din":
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
        end = int(burst.falls[-1])
        if burst.is_setup:
            words = [gen2.setup_fields(word) for word in words_of(bits)]
            self._emit("setup", burst.start, end, strip=burst.strip, words=words)
            if words and self.line == "din":
                self.known.note_setup(burst.strip, words[0]["readback_mode"])
        elif by_reset and self._is_sleep(bits, burst.start_seen):
            if len(bits) > 8:
                self._frame(burst, bits[:-8], int(burst.falls[-9]), end_seen)
            self._emit("sleep", int(burst.rises[-8]), end)
            self.asleep = True
        else:
            self._frame(burst, bits, end, end_seen)

    def _is_sleep(self, bits: NDArray[np.uint8], start_seen: bool) -> bool:
        zeros = len(bits) - 8
        return (
            self.scenario.part.family == SK6112
            and zeros >= (24 if self.line == "din" else 0)
            and (zeros % 24 == 0 or not start_seen)
            and bytes_of(bits[-8:])[0] == gen2.SLEEP_BYTE
            and not bits[:-8].any()
        )

    def _frame(self, burst: _Burst, bits: NDArray[np.uint8], end: int, end_seen: bool) -> None:
        spare = len(bits) % self.scenario.word_bits
        if burst.start_seen:
            words = bits[: len(bits) - spare]
        else:
            words = bits[spare:] if end_seen or not spare else bits[:0]
        self._emit(
            "frame",
            burst.start,
            end,
            pixels=self._pixels(words) if self.clock.rate >= _LEAST_RATE_FOR_PIXELS else [],
            bits=len(bits),
            complete=burst.start_seen and end_seen,
            strip=burst.strip,
        )

    def _pixels(self, bits: NDArray[np.uint8]) -> list[str]:
        order = self.scenario.order
        on_wire = np.packbits(bits).reshape(-1, len(order))
        digits = on_wire[:, np.argsort(wire_positions(order))].tobytes().hex(" ", len(order))
        return ["#" + pixel for pixel in digits.split()]

    def _see_command(self, signal: Signal) -> None:
        opcode, number = divmod(bytes_of(signal.values)[0], 16)
        name = gen2.COMMAND_NAMES.get(opcode) if len(signal.values) == 8 else None
        self.known.strip = number if name == "specify_id" else None
        if name:
            start, end = int(signal.rises[0]), int(signal.falls[-1])
            self.question = self._emit("command", start, end, name=name, id=number, acks=0)

    def _see_answer(self, signal: Signal) -> None:
        if self.question is None:
            return
        if signal.kind == "acks":
            self.question["acks"] += 1
        else:
            self.question["start"] = int(signal.rises[0]) / self.clock.rate
            self.question["end"] = int(signal.falls[-1]) / self.clock.rate
            self.question.update(self._readback(signal))

    def _readback(self, replies: Signal) -> Event:
        nominal = replies.values.tolist()
        mode = (self.known.mode() or _mode_shown_by(set(nominal))) if nominal else "unknown"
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


def _mode_shown_by(widths: set[int]) -> str:
    if not widths <= _ID_BIT_OF_WIDTH.keys():
        return "current"
    return "id" if len(widths) > 1 else "unknown"
