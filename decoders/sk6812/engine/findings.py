"""Findings, where they happened, and any rhythm among the places."""

from bisect import bisect_left, bisect_right
from collections import namedtuple
from collections.abc import Sequence
from functools import reduce
from operator import sub

from .clock import US, format_time
from .events import Event
from .events import Hit as Hit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any  # novermin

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
    parts = (("frame ", place.frame), ("LED ", place.led), ("bit ", place.bit))
    return ", ".join([name + str(number) for name, number in parts if number is not None])


def _gcd(one: "int", other: "int") -> int:
    while other:
        one, other = other, one % other
    return one


def _beat(times: "Sequence[int]") -> "int | None":
    """The interval in samples that three in five places keep to within 5 %, if there is one."""
    intervals = sorted(map(sub, times[1:], times))
    usual = intervals[(len(intervals) - 1) // 2]  # type: int
    reach = int(0.05 * usual)
    regular = bisect_right(intervals, usual + reach) - bisect_left(intervals, usual - reach)
    return usual if usual >= 0 and regular >= max(2, 0.6 * len(intervals)) else None


def rhythm(places: "Sequence[Place]", clock: "Clock", by_time: "bool" = True) -> "str | None":
    """A clue to the cause: 'every 1 ms' is a timer, 'every 8 bits' a pause between bytes."""
    offsets = [place.offset for place in places if place.offset is not None]
    return _rhythm([place.ss for place in places], offsets, clock, by_time)


def _rhythm(
    times: "Sequence[int]", offsets: "Sequence[int]", clock: "Clock", by_time: "bool" = True
) -> "str | None":
    if len(times) < 2:
        return None
    if len(offsets) == len(times) and not any(offsets):
        return "always the first bit"
    if len(times) < 3:
        return None
    beat = _beat(times)
    if by_time and beat is not None and beat >= clock.samples(_SHORTEST_TIMER_NS):
        return "every " + format_time(float("{:.2g}".format(beat / clock.rate)))
    if len(offsets) == len(times):
        step = reduce(_gcd, set(map(abs, map(sub, offsets[1:], offsets))))
        if step == 0:
            return "always the same bit"
        if step in (8, 16, 24, 32) and (beat is not None or len(set(offsets)) > 3):
            return "every {} bits".format(step)
        if step % 8 == 0 and len(set(offsets)) > 3:
            return "at multiples of 8 bits"
    return None


class Hits(Sequence):  # type: ignore[type-arg]
    """Occurrences in one burst. They are kept in columns, as every frame may have dozens."""

    def __init__(self, starts: "list[int]", ends: "list[int]", bits: "list[int]") -> None:
        self.starts, self.ends, self.bits = starts, ends, bits

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, at: "Any") -> "Any":
        kind = Hits if isinstance(at, slice) else Hit
        return kind(self.starts[at], self.ends[at], self.bits[at])

    def __iter__(self) -> "Iterator[Hit]":
        return map(Hit, self.starts, self.ends, self.bits)

    def widths(self) -> "list[int]":
        return list(map(sub, self.ends, self.starts))


class WordGrid(namedtuple("WordGrid", "frame leds_before skip word is_command")):
    """How the bits of one burst fall into words. The fields are those of the `Burst`."""

    __slots__ = ()

    def offsets(self, bits: "Sequence[int]") -> "list[int]":
        """Counted from the first whole word. Bits before it are left out."""
        skip = self.skip
        return [] if skip is None else [bit - skip for bit in bits if bit >= skip]

    def place(self, ss: "int", index: "int") -> Place:
        offsets = self.offsets([index])
        if not offsets:
            return place_at(ss, self.frame)
        if self.is_command:
            return Place(ss, None, None, offsets[0], None)
        led, bit = divmod(offsets[0], self.word)
        return Place(ss, self.frame, self.leds_before + led, bit, offsets[0])


class Finding(Event):
    """A fault or a remark, at one place or several. It cannot be altered once it is made."""

    type = "finding"
    fields = ("code", "severity", "message", "count", "frame", "led", "bit")

    kind = None  # type: Kind  # type: ignore[assignment]
    # The fault, without its place or count.
    what = ""
    count = 1
    # What it is about, such as 'ID 2'. Findings on different subjects are never merged.
    subject = ""
    _places = ()  # type: tuple[Place, ...]
    # Most readers want only the first place, so the places of many hits wait to be asked for.
    _hits = None  # type: tuple[Hits, WordGrid] | None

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
        hits: "tuple[Hits, WordGrid] | None" = None,
    ) -> None:
        """With `hits`, `places` need hold only the first of them."""
        vars(self).update(
            vars(Event(source, ss, es)),
            kind=kind,
            what=what,
            count=count,
            subject=subject,
            _places=tuple(places) or (place_at(ss),),
            _hits=hits,
        )

    def __setattr__(self, name: "str", value: "object") -> None:
        raise AttributeError("a finding cannot be altered")

    @property
    def code(self) -> str:
        return self.kind.code

    @property
    def severity(self) -> str:
        return self.kind.severity

    @property
    def places(self) -> "tuple[Place, ...]":
        if self._hits is None:
            return self._places
        hits, grid = self._hits
        return tuple(map(grid.place, hits.starts, hits.bits))

    @property
    def frame(self) -> "int | None":
        return self._places[0].frame  # type: ignore[no-any-return]

    @property
    def led(self) -> "int | None":
        return self._places[0].led  # type: ignore[no-any-return]

    @property
    def bit(self) -> "int | None":
        return self._places[0].bit  # type: ignore[no-any-return]

    @property
    def rhythm(self) -> "str | None":
        if self._hits is None:
            return rhythm(self._places, self.clock)
        hits, grid = self._hits
        return _rhythm(hits.starts, [] if grid.is_command else grid.offsets(hits.bits), self.clock)

    @property
    def message(self) -> str:
        where = place_text(self._places[0])
        if self.count > 1:
            details = ["{} times".format(self.count), self.rhythm, where and "first in " + where]
            where = ", ".join(detail for detail in details if detail)
        return "{} ({})".format(self.what, where) if where else self.what


class Tally:
    """Occurrences of one fault, in bounded memory: all are counted, and the first are kept."""

    def __init__(self) -> None:
        self.count = 0
        self.hits = Hits([], [], [])
        # Where the last one ends.
        self.es = 0

    def add(self, ss: "int", es: "int", bit: "int", count: "int" = 1) -> None:
        self.count += count
        self.es = es
        hits = self.hits
        if len(hits.starts) < PLACES_KEPT:
            hits.starts.append(ss)
            hits.ends.append(es)
            hits.bits.append(bit)

    def add_all(self, later: "Tally") -> None:
        if later.count:
            self.count += later.count
            self.es = later.es
            hits, room = self.hits, PLACES_KEPT - len(self.hits.starts)
            hits.starts += later.hits.starts[:room]
            hits.ends += later.hits.ends[:room]
            hits.bits += later.hits.bits[:room]
