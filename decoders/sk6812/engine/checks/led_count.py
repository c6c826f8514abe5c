"""Holds the length of each frame against `--leds`."""

from ledprobe.decoding.line import LineEnd
from sk6112.engine.events import Readback

from .. import kinds
from ..clock import plural
from ..events import Event, Frame
from ..findings import Finding
from ..parts import SK6112, parts_by_word_size
from .base import Check, Line, length_text
from .strip_key import StripKey, StripKeys


class LedCountCheck(Check):
    """A frame needs a word for each LED. More words do no harm if they are always dark."""

    @classmethod
    def applies_to(cls, line: "Line") -> bool:
        return bool(line.requirements.leds) and not line.alphabet.clock.unreadable

    def __init__(self, line: "Line") -> None:
        super().__init__(line)
        self._leds = line.requirements.leds
        self._keys = StripKeys()
        # Frames wait here for the readbacks that say which strip is which.
        self._frames = []  # type: list[tuple[Frame, StripKey]]
        self._counts = {}  # type: dict[StripKey, int]
        self._lengths = {}  # type: dict[StripKey, set[int]]
        # The IDs with a whole frame or a readback. 0 and None stand for all strips.
        self._counted = set()  # type: set[int | None]

    def add(self, event: "Event") -> None:
        self._keys.add(event)
        if isinstance(event, Frame):
            key = self._keys.of(event.strip)
            self._frames.append((event, key))
            if event.complete:
                self._counted.add(event.strip)
                if len(lengths := self._lengths.setdefault(key, set())) < 2:
                    lengths.add(event.bits)
        elif isinstance(event, Readback) and event.complete and event.count:
            self._counted.add(event.strip)
            if event.count in self._leds:
                self._counts[self._keys.of(event.strip)] = event.count
        elif isinstance(event, LineEnd):
            if not self._counted:
                self._leave_open(
                    event, "the capture has no whole frame or readback to count LEDs in"
                )
            elif len(self._leds) > 1 and self._line.plan.settings.part.family != SK6112:
                self._leave_open(
                    event, "--leds counts several strips, and no Gen2 command tells any apart"
                )
            elif all(self._counted) and len(self._counted) < len(self._leds):
                seen = "{} of the {} strips".format(len(self._counted), len(self._leds))
                self._leave_open(
                    event, "only {} in --leds had a whole frame or readback".format(seen)
                )

    def findings(self) -> "list[Finding]":
        for frame, key in self._frames:
            if leds := self._leds_of(frame, key):
                self._judge(frame, leds, steady=len(self._lengths.get(key, ())) < 2)
        self._frames.clear()
        # What an ID was before it was cleared is of no more use.
        for known in (self._counts, self._lengths):
            for key in [key for key in known if key != self._keys.of(key[0])]:
                del known[key]
        return super().findings()

    def _leds_of(self, frame: "Frame", key: "StripKey") -> "int | None":
        """None for a frame to strips of which nothing is required."""
        (strip, cleanings), leds = key, self._leds
        if key in self._counts:
            return self._counts[key]
        if not strip:
            return None if self._keys.addressed else max(leds)
        # With no readback, only its first frame tells which strip has won this ID.
        taken = [count for (_, since), count in self._counts.items() if since == cleanings]
        is_free = taken.count(frame.leds) < leds.count(frame.leds)
        if (cleanings or strip > len(leds)) and frame.complete and is_free:
            return self._counts.setdefault(key, frame.leds)
        free = [count for count in leds if taken.count(count) < leds.count(count)]
        return free[0] if cleanings and free else leds[min(strip, len(leds)) - 1]

    def _judge(self, frame: "Frame", leds: "int", steady: "bool") -> None:
        layout = self._layout
        surplus = frame.wire[leds * layout.size :]
        if not frame.complete:
            # What the capture cut off could only have made it longer.
            # Without either of its ends, all its bits are spare.
            if any(surplus) or b"1" in frame.spare[leds * layout.bits :]:
                what = "a frame that is not whole already has {}, not {}".format(
                    length_text(frame), leds
                )
                self._report(frame, kinds.WRONG_LENGTH, what)
            return
        # A few spare bits are a partial pixel, and the decoder says so.
        if 0 <= frame.bits - leds * layout.bits < 8:
            return
        size = frame.bits // leds if frame.bits % leds == 0 else 0
        other = parts_by_word_size().get(size)
        if surplus and not any(surplus) and frame.bits % layout.bits == 0 and steady:
            what = "frames have {} for {}, and the rest are dark".format(length_text(frame), leds)
            self._report(frame, kinds.PADDING, what)
            if other and size % layout.bits:
                self._leave_open(
                    frame,
                    "the frames may be padded, or be for --part {}; light the last LED".format(
                        other.id
                    ),
                )
        elif other and steady:
            what = "{} bits for {} are {} each (--part {}), not {}".format(
                frame.bits, plural(leds, "LED"), size, other.id, layout.bits
            )
            what += ", or are two frames with no reset between them" * (size == 2 * layout.bits)
            self._report(frame, kinds.WORD_SIZE_BY_COUNT, what)
        else:
            self._report(
                frame, kinds.WRONG_LENGTH, "a frame has {}, not {}".format(length_text(frame), leds)
            )
