"""Without `--leds`, holds the length of each frame against the driver's usual one."""

from collections import Counter

from .. import kinds
from ..events import Frame
from ..findings import Finding
from .base import Check, length_text
from .strip_keys import StripKeys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..events import Event
    from .base import Context
    from .strip_keys import StripKey  # noqa: F401 (for a type comment)


# Distinct lengths on one strip. Noise has no end of them, and these show it well enough.
_LENGTHS_KEPT = 256


class _Lengths:
    """The complete frames to one strip: how many had each length, and the first of each."""

    def __init__(self) -> None:
        self.counts = Counter()  # type: Counter[int]
        self.first = {}  # type: dict[int, Frame]

    def add(self, frame: "Frame") -> None:
        if frame.bits in self.counts or len(self.counts) < _LENGTHS_KEPT:
            self.counts[frame.bits] += 1
            self.first.setdefault(frame.bits, frame)

    def usual(self) -> "Frame":
        word = next(iter(self.first.values())).layout.bits
        return self.first[
            max(self.counts, key=lambda bits: (self.counts[bits], bits % word == 0, -bits))
        ]


class SteadyLengthCheck(Check):
    """Some drivers stop at the last LED that changed, so a length alone leaves the verdict open."""

    keys_class = StripKeys

    @classmethod
    def applies_to(cls, context: "Context") -> bool:
        return not (context.demands.leds or context.demands.has_colours)

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._keys = self.keys_class()
        self._strips = {}  # type: dict[StripKey, _Lengths]
        self._frames = []  # type: list[tuple[Frame, _Lengths]]
        self._before_short_reset = set()  # type: set[int | None]

    def add(self, event: "Event") -> None:
        if isinstance(event, Frame):
            # What goes to every strip of a bus has no one length.
            if event.complete and (event.strip or not self._keys.addressed):
                key = self._keys.of(event.strip)
                lengths = self._strips.get(key) or self._strips.setdefault(key, _Lengths())
                lengths.add(event)
                self._frames.append((event, lengths))
        elif isinstance(event, Finding):
            if event.kind.fault is kinds.SHORT_RESET:
                self._before_short_reset.add(event.frame)
        else:
            self._keys.add(event)

    def findings(self) -> "list[Finding]":
        # A driver whose resets are all short has not paused.
        pauses = self._before_short_reset
        if 2 * len(pauses) > len(self._frames):
            pauses = set()
        usuals = {id(lengths): lengths.usual() for lengths in self._strips.values()}
        for frame, lengths in self._frames:
            usual = usuals[id(lengths)]
            # A frame that stops in mid-word is a partial pixel and no more.
            if frame.bits > usual.bits + 7 or (
                frame.bits < usual.bits and not frame.bits % self._layout.bits
            ):
                what = "a frame has {}, where others have {}".format(
                    length_text(frame), length_text(usual)
                )
                paused = bool({frame.index, frame.index - 1} & pauses)
                kind = self._kind(frame, usual, paused)
                if kind is not None:
                    self._report(frame, kind, what)
        self._frames.clear()
        self._before_short_reset = set()
        self._strips = self._keys.still_held(self._strips)
        return super().findings()

    def _kind(self, frame: "Frame", usual: "Frame", paused: "bool") -> "kinds.Kind | None":
        is_multiple = frame.bits % usual.bits == 0
        pauses = frame.pauses.places if frame.pauses and frame.pauses.number < 8 else ()
        if paused or (is_multiple and any(place.offset == usual.bits for place in pauses)):
            return kinds.WRONG_LENGTH
        if self._context.demands.partial and not frame.bits % self._layout.bits:
            return None
        # Drivers clear more LEDs than they use, or fewer, when they start.
        is_at_start = frame.index < usual.index or (frame.bits > usual.bits and not is_multiple)
        return kinds.VARYING_LENGTH if is_at_start and not any(frame.wire) else kinds.ODD_LENGTH
