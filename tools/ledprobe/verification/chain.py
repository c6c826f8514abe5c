"""Sums up what the DOUT probes showed of the LEDs before them."""

from ledprobe.units import format_moment
from sk6812.engine.clock import format_span, format_time, plural
from sk6812.engine.events import Words
from sk6812.engine.parts import Part
from sk6812.engine.texts import kept_words_text


class Link:
    """The LEDs between one DOUT probe and the probe before it."""

    def __init__(
        self, source: str, channel: str, leds_before_source: int, leds_before: int | None
    ) -> None:
        self.source = source
        self.channel = channel
        self._leds_before_source = leds_before_source
        self._leds_before = leds_before
        self._first: Words | None = None
        self._frames = 0
        self._delays = (float("inf"), float("-inf"))

    def add(self, passed: Words) -> None:
        self._frames += 1
        if passed.hops and passed.delay is not None:
            self._first = self._first or passed
            self._leds_before = self._leds_before_source + (self._first.hops or 0)
            delay = passed.delay / passed.hops
            self._delays = min(self._delays[0], delay), max(self._delays[1], delay)

    def place_text(self) -> str:
        """Where a fault that first shows at this probe lies."""
        first, stop = self._leds_before_source, self._leds_before
        probes = f"between {self.source} and {self.channel}"
        if stop is None:
            return f"{probes}, from LED {first} on"
        if stop == first + 1:
            return f"{probes}, in LED {first}"
        return f"{probes}, from the input of LED {first} to the output of LED {stop - 1}"

    def text(self, part: Part, faulty: bool) -> str:
        first = self._first
        if not self._frames:
            return (
                "silent" if faulty else "silent, as it should be: no word was sent past the probe"
            )
        if first is None:
            return f"{plural(self._frames, 'frame')}, none of them matched with {self.source}"
        sheet = [
            f"{title} {format_time(ns / 1e9)}"
            for title, ns in (("typically", part.delay_typical), ("at most", part.delay_max))
            if ns is not None
        ]
        return (
            f"{plural(first.hops or 0, 'LED')} between the probes, "
            f"{plural(self._frames, 'frame')} passed on; "
            f"at {format_moment(first.start)} {kept_words_text(first)}; "
            f"delay {format_span(min(self._delays), max(self._delays))} an LED "
            f"(datasheet: {', '.join(sheet) or 'not stated'})"
        )
