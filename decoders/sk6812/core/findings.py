"""Findings: their codes, where they happened, and any rhythm among the places."""

from collections import namedtuple
from functools import reduce

from .clock import format_time
from .events import Event

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .clock import Clock
    from .events import Source

ERROR = "error"
WARNING = "warning"
NOTE = "note"

# Each code's usual severity.
SEVERITIES = {
    "marginal-bit": ERROR,
    "long-high": ERROR,
    "glitch": ERROR,
    "stall": ERROR,
    "short-reset": ERROR,
    "partial-pixel": ERROR,
    "frame-length": ERROR,
    "word-size": ERROR,
    "inverted": ERROR,
    "cascade": ERROR,
    "dout-silent": ERROR,
    "probes-swapped": ERROR,
    "mismatch": ERROR,
    "unknown-command": ERROR,
    "no-reply": ERROR,
    "duplicate-id": ERROR,
    "setup-length": ERROR,
    "early-after-wake": ERROR,
    "timing": WARNING,
    "reserved-bits": WARNING,
    "low-samplerate": NOTE,
    "cut-frame": NOTE,
    "setup-before-th50": NOTE,
}

# Enough places to tell a rhythm, and few enough to keep for every frame.
PLACES_KEPT = 32
# Up to this many occurrences in a frame are marked one by one.
MARKED_SINGLY = 4

# `offset` counts bits from the frame's first word. All but `ss` are None outside frames.
Place = namedtuple("Place", "ss frame led bit offset")


def place_text(place: "Place") -> str:
    parts = (("frame", place.frame), ("LED", place.led), ("bit", place.bit))
    return ", ".join("{} {}".format(*part) for part in parts if part[1] is not None)


def _gcd(one: "int", other: "int") -> int:
    while other:
        one, other = other, one % other
    return one


def _beat(places: "Sequence[Place]") -> "int | None":
    """The interval in samples that most places keep to, if there is one."""
    intervals = sorted(places[at].ss - places[at - 1].ss for at in range(1, len(places)))
    usual = intervals[(len(intervals) - 1) // 2]  # type: int
    regular = sum(abs(interval - usual) * 20 <= usual for interval in intervals)
    return usual if regular >= 2 and regular * 5 >= len(intervals) * 3 else None


def rhythm(places: "Sequence[Place]", clock: "Clock", by_time: "bool" = True) -> "str | None":
    offsets = [place.offset for place in places if place.offset is not None]
    if len(places) < 2:
        return None
    if len(offsets) == len(places) and not any(offsets):
        return "always the first bit"
    if len(places) < 3:
        return None
    beat = _beat(places)
    # Beats faster than this come from the driver's loops, which count bits and not time.
    if by_time and beat is not None and beat >= clock.samples(100000):
        return "every " + format_time(float("{:.2g}".format(beat / clock.rate)))
    if len(offsets) == len(places):
        step = reduce(_gcd, (abs(offset - offsets[0]) for offset in offsets))
        if step == 0:
            return "always the same bit"
        if step in (8, 16, 24, 32) and (beat is not None or len(set(offsets)) > 3):
            return "every {} bits".format(step)
        if step % 8 == 0 and len(set(offsets)) > 3:
            return "at multiples of 8 bits"
    return None


class Finding(Event):
    type = "finding"
    fields = ("code", "severity", "message", "count", "frame", "led", "bit")

    def __init__(
        self,
        source: "Source",
        ss: "int",
        es: "int",
        code: "str",
        what: "str",
        severity: "str | None" = None,
        kind: "str" = "",
        count: "int" = 1,
        places: "Sequence[Place]" = (),
    ) -> None:
        super().__init__(source, ss, es)
        self.code = code
        # The fault, without its place or count.
        self.what = what
        self.severity = severity or SEVERITIES[code]
        # Tells apart the different causes that share a code.
        self.kind = kind
        self.count = count
        self.places = list(places) or [Place(ss, None, None, None, None)]
        self.frame = self.places[0].frame  # type: int | None
        self.led = self.places[0].led  # type: int | None
        self.bit = self.places[0].bit  # type: int | None

    @property
    def rhythm(self) -> "str | None":
        return rhythm(self.places, self.clock)

    @property
    def message(self) -> str:
        where = place_text(self.places[0])
        if self.count > 1:
            details = ["{} times".format(self.count), self.rhythm, where and "first in " + where]
            where = ", ".join(detail for detail in details if detail)
        return "{} ({})".format(self.what, where) if where else self.what


class Tally:
    """Occurrences of one fault, in bounded memory."""

    def __init__(self) -> None:
        self.count = 0
        # (ss, es, index of the bit concerned)
        self.first = []  # type: list[tuple[int, int, int]]
        self.es = 0

    def add(self, ss: "int", es: "int", index: "int", count: "int" = 1) -> None:
        self.count += count
        self.es = es
        if len(self.first) < PLACES_KEPT:
            self.first.append((ss, es, index))
