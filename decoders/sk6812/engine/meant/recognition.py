"""Finds the test pattern in a frame, also where the driver has damaged it."""

import re
from collections import Counter, namedtuple
from functools import lru_cache, reduce
from itertools import islice, permutations
from operator import or_

from ..layout import COMPONENTS, WordLayout
from .bits import COMPLEMENTED, REVERSED, bytes_of, digits_sent, ones, xor
from .formula import (
    BLUE,
    FEWEST_LEDS,
    FRAMES,
    GREEN,
    GREYS,
    LEVELS,
    MOST_LEDS,
    RED,
    TAGS,
    WHITE,
    colour,
    frame_colours,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from ..events import Frame

_SIZES = (3, 4)
# The first frames are searched in full. Most later ones get only a glance.
_FRAMES_SEARCHED, _SEARCH_EVERY = 8, 256
# A damaged LED is in four runs of four LEDs, so five runs that agree outvote it.
_SURE_VOTES = 5
_MOST_VOTES = 12
_HEAD_LEDS = 16
_HIGH_BITS_BUT_ONE = [0xF8 & ~(1 << place) for place in range(3, 8)]
_UNSPREAD = TAGS - 7  # SPREAD times this is 1, modulo TAGS.


class Strip(namedtuple("Strip", "leds white order")):
    """What the pattern was printed for, and the order in which the driver sends its bytes.

    The order has a W if the driver sends four bytes, whether or not the pattern has a white.
    """

    __slots__ = ()

    def wire(self, frame: "int") -> bytes:
        """A frame of the pattern, as the driver sends it."""
        return _wire(self, frame % FRAMES)


Sighting = namedtuple("Sighting", "strip frame")


@lru_cache(maxsize=FRAMES)
def _wire(strip: "Strip", frame: "int") -> bytes:
    return _in_order(frame_colours(strip.leds, frame, strip.white), strip.white, strip.order)


def _in_order(rgb: "bytes", white: "bool", order: "str") -> bytes:
    size = 3 + white
    wire = bytearray(len(rgb) // size * len(order))
    for component, letter in enumerate(COMPONENTS[:size]):
        if letter in order:
            wire[order.index(letter) :: len(order)] = rgb[component::size]
    return bytes(wire)


def _class_of(byte: "int") -> str:
    high = byte & ~7
    return "L" if high in LEVELS else "g" if high in GREYS else "x" if high else "."


# Each byte as a letter: a level, a grey, dark but for its tag, or never in the pattern.
_CLASSES = "".join(map(_class_of, range(256))).encode()
_GREY_OR_NOT = _CLASSES.replace(b"L", b".")
_HIGH_BITS = bytes(byte & ~7 for byte in range(256))
_NO_LEVELS = bytes(byte for byte in range(256) if _HIGH_BITS[byte] not in LEVELS)


class Lookout:
    """Looks through the frames to one strip until it has found the pattern. Any layout will do."""

    def __init__(self) -> None:
        # The strip that most frames with the pattern have shown.
        self.strip = None  # type: Strip | None
        self._strips = []  # type: list[Strip]
        self._is_sure = False
        self._frames = 0
        self._last = b""

    def look_at(self, frame: "Frame") -> None:
        data = frame.wire + frame.spare
        if self._is_sure or data == self._last:
            return
        self._last = data
        self._frames += 1
        is_due = self._frames <= _FRAMES_SEARCHED or not self._frames % _SEARCH_EVERY
        if not (is_due or glance(frame)):
            return
        for strip, number in sightings(frame)[:1]:
            self._strips.append(strip)
            is_whole = frame.bits == 8 * len(strip.order) * strip.leds
            is_right = is_whole and strip.wire(number).startswith(frame.wire)
            self.strip = strip if is_right else max(self._strips, key=self._strips.count)
            self._is_sure = is_right or len(self._strips) == _FRAMES_SEARCHED


def recognise(frames: "Iterable[Frame]") -> "Strip | None":
    lookout = Lookout()
    for frame in frames:
        lookout.look_at(frame)
    return lookout.strip


def glance(frame: "Frame") -> "Sighting | None":
    """Quick enough for every frame of any capture. It sees only sound LEDs near the start."""
    for sighting, _ in _runs_of_four(frame.wire[:48]):
        return sighting
    return None


def sightings(frame: "Frame") -> "list[Sighting]":
    """What frame of what pattern this may be, the likeliest first."""
    digits = digits_sent(frame)
    data = bytes_of(digits)
    votes = _votes(data)
    if not votes or votes[0][1] < _SURE_VOTES:
        if frame.complete:
            found = _but_for_one_place(data) or _rearranged(data)
            if found:
                return found
        votes = votes or next(filter(None, map(_votes, _undone(digits))), [])
    return [
        sighting
        for sighting, count in votes
        if count >= _SURE_VOTES or not frame.complete or _suits_length(sighting, data)
    ]


def _suits_length(sighting: "Sighting", data: "bytes") -> bool:
    """Four damaged LEDs can read as those of a far longer strip."""
    wire = sighting.strip.wire(sighting.frame)
    return len(wire) <= len(data) + len(sighting.strip.order) or bool(wire.startswith(data))


def _undone(digits: "bytes") -> "Iterator[bytes]":
    """The first LEDs, with each mistake undone that would hide them all."""
    head = digits[: 2 * _HEAD_LEDS * 32]
    for table in (COMPLEMENTED, REVERSED):
        yield bytes_of(head).translate(table)
    for shift in range(1, 8):
        yield bytes_of(head[shift:])
    # A strip of four has no LED to spare for the bit that a shift pushes out.
    for bit in (b"0", b"1"):
        yield bytes_of(head[1:] + bit)
        yield bytes_of(bit + head)


def _votes(data: "bytes") -> "list[tuple[Sighting, int]]":
    votes, in_place = Counter(), Counter()  # type: tuple[Counter[Sighting], Counter[Sighting]]
    for sighting, is_in_place in islice(_runs_of_four(data), _MOST_VOTES):
        votes[sighting] += 1
        in_place[sighting] += is_in_place
    return sorted(votes.items(), key=lambda item: (-item[1], -in_place[item[0]], item[0]))


def _runs_of_four(data: "bytes") -> "Iterator[tuple[Sighting, bool]]":
    """Every four LEDs in a row that are the pattern's, and whether they are where they belong."""
    if not _may_hold_four(data):
        return
    classes = data.translate(_CLASSES)
    for size in _SIZES:
        for match in _shape_of_four(size).finditer(classes):
            at = match.start()
            found = _read(data[at : at + 4 * size], size)
            if found:
                yield found[0], found[1] * size == at


def _may_hold_four(data: "bytes") -> bool:
    """This spares most captures the time that it takes to compile the expressions.

    Any four LEDs have a grey one beside two coloured ones, and three different levels.
    """
    greys = data.translate(_GREY_OR_NOT)
    if greys.find(b"gg") < 0 or (greys.find(b"g......") < 0 and greys.find(b"......g") < 0):
        return False
    levels = set(data.translate(_HIGH_BITS, _NO_LEVELS))
    return len(levels) >= 3 and b"." * 12 in greys.replace(b"g", b".")


@lru_cache(maxsize=None)
def _shape_of_four(size: "int") -> "re.Pattern[bytes]":
    """Matches before the classes of four LEDs: three with one level each, and one grey."""

    def either(odd: "str", others: "str", count: "int") -> str:
        ways = (others * at + odd + others * (count - 1 - at) for at in range(count))
        return "(?:{})".format("|".join(ways))

    grey = "ggg" if size == 3 else either("[L.]", "g", size)
    return re.compile("(?={})".format(either(grey, either("L", "[.]", size), 4)).encode())


def _read(data: "bytes", size: "int") -> "tuple[Sighting, int] | None":
    """Solve the formula for four LEDs. Returns the number of the first too."""
    words = [data[at : at + size] for at in range(0, len(data), size)]
    classes = [word.translate(_CLASSES) for word in words]
    grey = next(at for at in range(4) if b"g" in classes[at])
    # For each hue, which of the four LEDs has it.
    where = [(grey + 1 + hue) % 4 for hue in range(4)]
    places = [classes[where[hue]].find(b"L") for hue in (RED, GREEN, BLUE)]
    if len(set(places)) < 3:
        return None
    order = "".join(COMPONENTS[places.index(at)] if at in places else "W" for at in range(size))
    white = words[where[WHITE]][places[RED]] & ~7 == GREYS[True]
    lows = [sum((word[at] & 7) << 3 * n for n, at in enumerate(places)) for word in words]
    sums = [lows[at] * _UNSPREAD - at for at in where]
    frame, leds, high = ((sums[hue] - sums[RED]) % TAGS for hue in (GREEN, BLUE, WHITE))
    leds += high // 16 * TAGS
    first = (sums[RED] + where[WHITE] - frame) % TAGS + high % 16 * TAGS - where[WHITE]
    if frame >= FRAMES or not 0 <= first <= leds - 4 or leds > MOST_LEDS:
        return None
    rgb = b"".join(colour(leds, frame, first + at, white) for at in range(4))
    if _in_order(rgb, white, order) != data:
        return None
    return Sighting(Strip(leds, white, order), frame), first


def _fitting_strips(data: "bytes") -> "Iterator[Strip]":
    """The strips for which `data` has the length of a frame."""
    for size in _SIZES:
        leds, spare = divmod(len(data), size)
        if not spare and FEWEST_LEDS <= leds <= MOST_LEDS:
            for order in permutations(COMPONENTS[:size]):
                yield Strip(leds, size == 4, "".join(order))


def _head(strip: "Strip", frame: "int", leds: "int") -> bytes:
    return _in_order(_first_colours(strip.leds, frame, strip.white, leds), strip.white, strip.order)


@lru_cache(maxsize=2 * FRAMES)
def _first_colours(leds: "int", frame: "int", white: "bool", most: "int") -> bytes:
    return b"".join(colour(leds, frame, led, white) for led in range(min(most, leds)))


def _but_for_one_place(data: "bytes") -> "list[Sighting]":
    """The first LEDs are the pattern's in seven of the eight places of each byte.

    That is so if one place is stuck, or if a very short strip has one wrong bit. Neither need
    leave four sound LEDs in a row.
    """
    heads = (
        (size, mask, sorted(byte & mask for byte in data[: 4 * size]))
        for size in _SIZES
        for mask in _HIGH_BITS_BUT_ONE
    )
    if not any(head in _high_bits(size, mask) for size, mask, head in heads):
        return []
    found = []
    for strip in _fitting_strips(data):
        # The high bits repeat after 16 frames, so they rule out most frames at once.
        for phase in range(16):
            if _places(xor(_head(strip, phase, 4), data), ~7) <= 1:
                for frame in range(phase, FRAMES, 16):
                    wrong = xor(_head(strip, frame, _HEAD_LEDS), data)
                    if ones(wrong) <= 1 or _is_stuck(wrong, data):
                        found.append((ones(wrong), Sighting(strip, frame)))
    return [sighting for _, sighting in sorted(found)]


@lru_cache(maxsize=None)
def _high_bits(size: "int", mask: "int") -> "list[list[int]]":
    """Sorted, those of any four LEDs. They depend only on which level the white LED has."""
    frames = (_first_colours(4, frame, size == 4, 4) for frame in range(4))
    return [sorted(byte & mask for byte in rgb) for rgb in frames]


def _is_stuck(wrong: "bytes", data: "bytes") -> bool:
    mask = reduce(or_, wrong)
    return _places(wrong, mask) == 1 and len({byte & mask for byte in data[: len(wrong)]}) == 1


def _places(wrong: "Sequence[int]", mask: "int") -> int:
    return bin(reduce(or_, wrong) & mask).count("1")


def _rearranged(data: "bytes") -> "list[Sighting]":
    """The LEDs are those of a frame of the pattern, in another order, as on a matrix."""
    classes = data.translate(_CLASSES)
    found = []
    for size in _SIZES if b"x" not in classes else ():
        strips = [strip for strip in _fitting_strips(data) if len(strip.order) == size]
        leds, total = len(data) // size, sum(data)
        has_greys = abs(classes.count(b"g") - 3 * leds / 4) < 3
        if not strips or not has_greys or classes.count(b"L") < 3 * (leds // 4):
            continue
        words = _sorted_words(data, size)
        for frame in range(FRAMES):
            rgb = frame_colours(leds, frame, size == 4)
            for strip in strips if sum(rgb) == total else ():
                if _sorted_words(WordLayout(strip.order).to_wire(rgb), size) == words:
                    found.append(Sighting(strip, frame))
    return found


def _sorted_words(data: "bytes", size: "int") -> "list[bytes]":
    return sorted(data[at : at + size] for at in range(0, len(data), size))


def may_be_dimmed(wire: "bytes") -> bool:
    """Every fourth LED is nearly the same, as its tag alone differs, and neighbours are not."""

    def largest_step(distance: "int") -> int:
        return max((abs(a - b) for a, b in zip(wire[:64], wire[distance:])), default=0)

    # One colour repeats exactly, after four LEDs of either size.
    steps = [largest_step(4 * size) for size in _SIZES]
    return 0 < min(steps) <= 7 and min(map(largest_step, (3, 4, 6, 8))) > max(7, 2 * min(steps))


def frames_if_rescaled(strip: "Strip", wire: "bytes") -> "list[int]":
    """The likeliest frames of a pattern that is known to be there, but is dimmed or the like.

    Taken in the order of the right frame's values, the values sent rise or fall most smoothly.
    """

    def roughness(frame: "int") -> int:
        values = [sent for _, sent in sorted(zip(_head(strip, frame, 2 * _HEAD_LEDS), wire))]
        return sum(abs(after - before) for before, after in zip(values, values[1:]))

    # A strip so short may hide other mistakes too, and is quickly tried with every frame.
    return sorted(range(FRAMES), key=roughness)[: FRAMES if strip.leds < 8 else 16]
