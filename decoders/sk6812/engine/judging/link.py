"""Sums up what the DOUT probes showed of the LEDs before them."""

from .. import kinds
from ..clock import format_moment, format_span, format_time, plural
from ..events import Words
from ..texts import kept_words_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..events import Event
    from ..parts import Part
    from .result import Diagnosis


_IN_THE_LEDS = (kinds.CASCADE, kinds.DOUT_SILENT, kinds.DOUT_UNPROMPTED)


class Link:
    """The LEDs between one DOUT probe and the probe before it."""

    def __init__(
        self, source: "str", channel: "str", leds_before_source: "int", leds_before: "int | None"
    ) -> None:
        self.source = source
        self.channel = channel
        self._leds_before_source = leds_before_source
        self._leds_before = leds_before
        self._first = None  # type: Words | None
        self._frames = 0
        self._delays = (float("inf"), float("-inf"))

    def add(self, passed: "Event") -> None:
        if passed.channel != self.channel or not isinstance(passed, Words):
            return
        self._frames += 1
        if passed.hops and passed.delay is not None:
            self._first = self._first or passed
            self._leds_before = self._leds_before_source + (self._first.hops or 0)
            delay = passed.delay / passed.hops
            self._delays = min(self._delays[0], delay), max(self._delays[1], delay)

    def located(self, diagnosis: "Diagnosis") -> "Diagnosis":
        """A fault that first shows at this probe lies in these LEDs. Its text then says so."""
        if diagnosis.channel != self.channel or diagnosis.kind not in _IN_THE_LEDS:
            return diagnosis
        return diagnosis.saying(
            "the data goes wrong {}: {}".format(self._place_text(), diagnosis.what)
        )

    def _place_text(self) -> str:
        first, stop = self._leds_before_source, self._leds_before
        probes = "between {} and {}".format(self.source, self.channel)
        if stop is None:
            return "{}, from LED {} on".format(probes, first)
        if stop == first + 1:
            return "{}, in LED {}".format(probes, first)
        return "{}, from the input of LED {} to the output of LED {}".format(
            probes, first, stop - 1
        )

    def text(self, part: "Part", findings: "Sequence[Diagnosis]") -> str:
        first = self._first
        if not self._frames:
            faulty = any(
                finding.kind is kinds.DOUT_SILENT and finding.channel == self.channel
                for finding in findings
            )
            return (
                "silent" if faulty else "silent, as it should be: no word was sent past the probe"
            )
        if first is None:
            return "{}, none of them matched with {}".format(
                plural(self._frames, "frame"), self.source
            )
        sheet = [
            "{} {}".format(title, format_time(ns / 1e9))
            for title, ns in (("typically", part.delay_typical), ("at most", part.delay_max))
            if ns is not None
        ]
        return (
            "{} between the probes, {} passed on; at {} {}; delay {} an LED (datasheet: {})".format(
                plural(first.hops or 0, "LED"),
                plural(self._frames, "frame"),
                format_moment(first.start),
                kept_words_text(first),
                format_span(min(self._delays), max(self._delays)),
                ", ".join(sheet) or "not stated",
            )
        )
