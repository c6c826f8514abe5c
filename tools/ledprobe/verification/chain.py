"""Sums up what DOUT showed of the LEDs between the probes."""

from ledprobe.units import format_moment
from sk6812.core.clock import format_span, format_time, plural
from sk6812.core.events import Words
from sk6812.core.parts import Part
from sk6812.core.texts import kept_words_text


class Chain:
    def __init__(self) -> None:
        self._first: Words | None = None
        self._frames = 0
        self._delays = (float("inf"), float("-inf"))

    def add(self, passed: Words) -> None:
        self._frames += 1
        if passed.hops and passed.delay is not None:
            self._first = self._first or passed
            delay = passed.delay / passed.hops
            self._delays = min(self._delays[0], delay), max(self._delays[1], delay)

    def text(self, part: Part, faulty: bool) -> str:
        first = self._first
        if not self._frames:
            return (
                "silent" if faulty else "silent, as it should be: no word was sent past the probe"
            )
        if first is None:
            return f"{plural(self._frames, 'frame')}, none of them matched with DIN"
        sheet = [
            f"{title} {format_time(ns / 1e9)}"
            for title, ns in (("typically", part.delay_typical), ("at most", part.delay_max))
            if ns is not None
        ]
        return (
            f"{plural(first.hops or 0, 'LED')} between the probes, "
            f"{plural(self._frames, 'frame')} passed on; "
            f"at {format_moment(first.start)} {kept_words_text(first)}; "
            f"delay {format_span(*self._delays)} an LED "
            f"(datasheet: {', '.join(sheet) or 'not stated'})"
        )
