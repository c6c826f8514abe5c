"""Holds the length of each frame against `--leds`."""

from .. import kinds
from ..clock import plural
from ..events import Frame, LineEnd
from ..word_sizes import other_parts
from .base import Check, length_text
from .strip_keys import StripKeys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event
    from ..findings import Finding
    from .base import Context
    from .strip_keys import StripKey


class LedCountCheck(Check):
    """A frame needs a word for each LED. More words do no harm if they are always dark."""

    keys_class = StripKeys

    @classmethod
    def applies_to(cls, context: "Context") -> bool:
        return bool(context.demands.leds) and not context.alphabet.clock.unreadable

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._leds = context.demands.leds
        self._keys = self.keys_class()
        # Frames wait here, since later ones show whether the length is steady.
        self._frames = []  # type: list[tuple[Frame, StripKey]]
        self._lengths = {}  # type: dict[StripKey, set[int]]
        self._first_lit = float("inf")
        # The IDs of the strips whose LEDs could be counted.
        self._counted = set()  # type: set[int | None]

    def add(self, event: "Event") -> None:
        self._keys.add(event)
        if isinstance(event, Frame):
            key = self._keys.of(event.strip)
            self._frames.append((event, key))
            if event.ss < self._first_lit and any(event.wire):
                self._first_lit = event.ss
            if event.complete:
                self._counted.add(event.strip)
                lengths = self._lengths.setdefault(key, set())
                if len(lengths) < 2:
                    lengths.add(event.bits)
        elif isinstance(event, LineEnd) and not self._counted:
            self._leave_open(event, "the capture has no whole frame or readback to count LEDs in")
        elif isinstance(event, LineEnd) and len(self._leds) > 1:
            self._conclude_several(event)

    def _conclude_several(self, end: "LineEnd") -> None:
        self._leave_open(end, "--leds counts several strips, and no Gen2 command tells any apart")

    def findings(self) -> "list[Finding]":
        for frame, key in self._frames:
            leds = self._leds_of(frame, key)
            if leds:
                self._judge(frame, leds, steady=len(self._lengths.get(key, ())) < 2)
        self._frames.clear()
        self._lengths = self._keys.still_held(self._lengths)
        return super().findings()

    def _leds_of(self, frame: "Frame", key: "StripKey") -> "int | None":
        """None for a frame to strips of which nothing is required."""
        return max(self._leds)

    def _is_clearing(self, frame: "Frame") -> bool:
        """When they start, some drivers clear as many LEDs as a strip could have."""
        return frame.ss < self._first_lit and not any(frame.wire)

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
        is_in_words = frame.bits % layout.bits == 0
        if self._context.demands.partial and is_in_words and not surplus:
            return
        size = frame.bits // leds
        other = next(iter(other_parts(layout.bits, frame.bits, leds)), None)
        if surplus and is_in_words and not steady and self._is_clearing(frame):
            what = "a dark frame at the start has {}, not {}".format(length_text(frame), leds)
            self._report(frame, kinds.PADDING, what)
        elif surplus and not any(surplus) and is_in_words and steady:
            what = "frames have {} for {}, and the rest are dark".format(length_text(frame), leds)
            self._report(frame, kinds.PADDING, what)
            if other and size % layout.bits:
                what = "the frames may be for --part {}".format(other.id)
                self._report(frame, kinds.WORD_SIZE_OR_PADDING, what)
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
