"""Findings, where they happened, and any rhythm among the places."""

from bisect import bisect_left, bisect_right
from collections import namedtuple
from functools import reduce
from operator import sub

from .clock import US, format_time
from .events import Event
from .events import Hit as Hit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .clock import Clock
    from .events import Source
    from .kinds import Kind

# Enough places to tell a rhythm, and few enough to keep for every frame.
PLACES_KEPT = 32
# Up to this many occurrences in a frame are marked one by one.
MARKED_SINGLY = 4
# A faster beat comes from the driver's loops, which count bits and not time.
_SHORTEST_TIMER_NS = 100 * US

# `offset` counts bits from the frame's first word. All but `ss` are None outside frames.
Place = namedtuple("Place", "ss frame led bit offset")


def place_at(ss: "int", frame: "int | None" = None, led: "int | None" = None) -> Place:
    return Place(ss, frame, led, None, None)


def place_text(place: "Place") -> str:
    parts = (("frame", place.frame), ("LED", place.led), ("bit", place.bit))
    return ", ".join("{} {}".format(*part) for part in parts if part[1] is not None)


def _gcd(one: "int", other: "int") -> int:
    while other:
        one, other = other, one % other
    return one


def _beat(places: "Sequence[Place]") -> "int | None":
    """The interval in samples that three in five places keep to within 5 %, if there is one."""
    times = [place.ss for place in places]
    intervals = sorted(map(sub, times[1:], times))
    usual = intervals[(len(intervals) - 1) // 2]  # type: int
    reach = int(0.05 * usual)
    regular = bisect_right(intervals, usual + reach) - bisect_left(intervals, usual - reach)
    return usual if usual >= 0 and regular >= max(2, 0.6 * len(intervals)) else None


def rhythm(places: "Sequence[Place]", clock: "Clock", by_time: "bool" = True) -> "str | None":
    """A clue to the cause: 'every 1 ms' is a timer, 'every 8 bits' a pause between bytes."""
    offsets = [place.offset for place in places if place.offset is not None]
    if len(places) < 2:
        return None
    if len(offsets) == len(places) and not any(offsets):
        return "always the first bit"
    if len(places) < 3:
        return None
    beat = _beat(places)
    if by_time and beat is not None and beat >= clock.samples(_SHORTEST_TIMER_NS):
        return "every " + format_time(float("{:.2g}".format(beat / clock.rate)))
    if len(offsets) == len(places):
        step = reduce(_gcd, set(map(abs, map(sub, offsets[1:], offsets))))
        if step == 0:
            return "always the same bit"
        if step in (8, 16, 24, 32) and (beat is not None or len(set(offsets)) > 3):
            return "every {} bits".format(step)
        if step % 8 == 0 and len(set(offsets)) > 3:
            return "at multiples of 8 bits"
    return None


class Finding(Event):
    """A fault or a remark, at one place or several. It cannot be altered once it is made."""

    type = "finding"
    fields = ("code", "severity", "message", "count", "frame", "led", "bit")

    _sealed = False

    def __init__(
        self,
        source: "Source",
        ss: "int",
        es: "int",
        kind: "Kind",
        what: "str",
        count: "int" = 1,
        places: "Sequence[Place]" = (),
        subject: "str" = "",
    ) -> None:
        super().__init__(source, ss, es)
        self.kind = kind
        # The fault, without its place or count.
        self.what = what
        self.count = count
        self.places = tuple(places) or (place_at(ss),)
        # What it is about, such as 'ID 2'. Findings on different subjects are never merged.
        self.subject = subject
        self._sealed = True

    def __setattr__(self, name: "str", value: "object") -> None:
        if self._sealed:
            raise AttributeError("a finding cannot be altered")
        self.__dict__[name] = value

    @property
    def code(self) -> str:
        return self.kind.code

    @property
    def severity(self) -> str:
        return self.kind.severity

    @property
    def frame(self) -> "int | None":
        return self.places[0].frame  # type: ignore[no-any-return]

    @property
    def led(self) -> "int | None":
        return self.places[0].led  # type: ignore[no-any-return]

    @property
    def bit(self) -> "int | None":
        return self.places[0].bit  # type: ignore[no-any-return]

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
    """Occurrences of one fault, in bounded memory: all are counted, and the first are kept."""

    def __init__(self) -> None:
        self.count = 0
        self.hits = []  # type: list[Hit]
        # Where the last one ends.
        self.es = 0

    def add(self, ss: "int", es: "int", bit: "int", count: "int" = 1) -> None:
        self.count += count
        self.es = es
        if len(self.hits) < PLACES_KEPT:
            self.hits.append(Hit(ss, es, bit))

    def add_many(self, first_hits: "Sequence[Hit]", count: "int", es: "int") -> None:
        self.count += count
        self.es = es
        self.hits += first_hits[: PLACES_KEPT - len(self.hits)]
