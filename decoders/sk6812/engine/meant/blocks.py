"""What can happen to a stretch of one frame: it is lost, added, sent twice or stale."""

from ..clock import plural
from . import kinds
from .bits import common_end, common_start, digits_of, xor
from .pair import Explanation, words_of
from .places import offset_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .pair import Pair, Setting

# Fewer bits repeat by chance, and no driver's buffer is so small.
_SHORTEST_BLOCK = 16
# In a second copy, one bit in so many may be changed.
_BITS_FOR_EACH_CHANGE = 12
# Where the place of a change is in doubt, so many places are tried.
_MOST_PLACES = 512


def _place_text(bit: "int", word: "int") -> str:
    led, place = divmod(bit, word)
    return "LED {}".format(led) + ", bit {}".format(place) * bool(place)


def _size_text(bits: "int", word: "int") -> str:
    return plural(bits, "bit") + " ({})".format(plural(bits // word, "LED")) * (bits % word == 0)


def _roundest(places: "Sequence[int]", *units: "int") -> int:
    """Equal bits can leave a place in doubt. Drivers count in words, blocks and bytes."""
    return min(places, key=lambda place: [place % unit > 0 for unit in units + (8,)])


def _places_of_change(pair: "Pair") -> range:
    """Where the two may part, if they differ only by one stretch that the longer has."""
    sent, meant = pair.sent_digits, pair.meant_digits
    return range(
        min(len(sent), len(meant)) - common_end(sent, meant), common_start(sent, meant) + 1
    )


def _where(places: "range", pair: "Pair", word: "int") -> "tuple[str, int]":
    end = min(pair.bits, 8 * len(pair.meant))
    if places[0] == 0 and places[-1] < end:
        return "at the start", 0
    if places[-1] == end:
        return "at the end", end // word
    first, last = places[0] // word, places[-1] // word
    if last - first > 1 + abs(pair.surplus) // word:
        return "between LEDs {} and {}".format(first, last), first
    place = _roundest(places, word)
    return "at " + _place_text(place, word), place // word


def stops_early(pair: "Pair", setting: "Setting") -> bool:
    is_short = pair.surplus < 0 and pair.bits % setting.layout.bits == 0
    return is_short and pair.meant.startswith(pair.sent)


def aborted(pair: "Pair", setting: "Setting") -> "Explanation | None":
    if not stops_early(pair, setting):
        return None
    sent, meant = (len(data) // setting.layout.size for data in (pair.sent, pair.meant))
    text = "a frame stops after {} of {}".format(sent, plural(meant, "LED"))
    return Explanation(kinds.ABORTED_FRAME, text, sent)


def led_count(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    """Every frame has the same other length, and is right as far as it goes."""
    lengths = {(pair.bits, len(pair.meant)) for pair in pairs}
    if len(lengths) > 1 or pairs[0].bits % setting.layout.bits:
        return None
    if any(any(xor(pair.sent, pair.meant)) or repeated(pair, setting) for pair in pairs):
        return None
    sent, meant = (len(data) // setting.layout.size for data in (pairs[0].sent, pairs[0].meant))
    text = "the driver sends {}, not {}".format(plural(sent, "LED"), meant)
    return Explanation(kinds.LED_COUNT, text, min(sent, meant))


def word_size(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    """Each LED has a byte more or less, and its other bytes are right."""
    size = setting.layout.size
    for other in (size + 1, size - 1):
        if all(_has_words_of(pair, size, other) for pair in pairs):
            text = "the driver sends {} bits for each LED, not {}".format(8 * other, 8 * size)
            return Explanation(kinds.WORD_SIZE, text)
    return None


def _has_words_of(pair: "Pair", size: "int", other: "int") -> bool:
    return (
        pair.bits * size == 8 * len(pair.meant) * other
        and any(pair.meant)
        and all(pair.sent[at::other] == pair.meant[at::size] for at in range(min(size, other)))
    )


def run_together(pair: "Pair", setting: "Setting") -> "Explanation | None":
    """The end of one frame is followed at once by the start of another."""
    if not pair.is_telling or pair.surplus <= 0:
        return None
    ends = 4 * setting.layout.size
    joints = [(before, pair.meant) for before in pair.earlier]
    joints += [(pair.meant, after) for after in [pair.meant] + list(pair.later)]
    if any(digits_of(a[-ends:] + b[:ends]) in pair.sent_digits for a, b in joints):
        return Explanation(kinds.RUN_TOGETHER, "frames follow each other with no reset")
    return None


def repeated(pair: "Pair", setting: "Setting") -> "Explanation | None":
    """A block is followed by a second copy, in which a few bits may differ."""
    size, word, sent = pair.surplus, setting.layout.bits, pair.sent_digits
    if size < _SHORTEST_BLOCK or not pair.is_telling:
        return None
    places = [place for place in _places_of_change(pair) if place >= size][-_MOST_PLACES:]
    changes = {
        place: xor(sent[place - size : place], sent[place : place + size]).count(1)
        for place in places
        if b"1" in sent[place : place + size]
    }
    fewest = min(changes.values(), default=size)
    if fewest > size // _BITS_FOR_EACH_CHANGE:
        return None
    place = _roundest([place for place in places[::-1] if changes.get(place) == fewest], size, word)
    text = "a block of {} from {} is sent again at {}".format(
        _size_text(size, word), _place_text(place - size, word), _place_text(place, word)
    )
    text += ", with {} changed".format(plural(fewest, "bit")) * bool(fewest)
    return Explanation(kinds.REPEATED_BLOCK, text, place // word)


def lost_or_added(pair: "Pair", setting: "Setting") -> "Explanation | None":
    word, count = setting.layout.bits, abs(pair.surplus)
    places = _places_of_change(pair)
    if not count or not places or not (pair.is_telling or count % word):
        return None
    where, led = _where(places, pair, word)
    if places[0] == 0 and pair.surplus > 0 and count % word == 0:
        return Explanation(kinds.OFFSET, offset_text(count // word), 0)
    kind, verb = (kinds.EXTRA_BITS, "added") if pair.surplus > 0 else (kinds.LOST_BITS, "lost")
    text = "{} {} {} {}".format(_size_text(count, word), "are" if count > 1 else "is", verb, where)
    if where == "at the start":
        text += ", so the data come {} {}".format(
            plural(count, "bit"), "late" if pair.surplus > 0 else "early"
        )
    return Explanation(kind, text, led)


def stale(pair: "Pair", setting: "Setting") -> "Explanation | None":
    """Each wrong stretch was sent before: earlier in this frame, or in an earlier one."""
    if pair.surplus or not pair.is_telling:
        return None
    word, wrong = setting.layout.bits, xor(pair.sent_digits, pair.meant_digits)
    marks = bytes(1 in digits for digits in words_of(wrong, word))
    # With no LED right, it is another frame, and not a block of this one.
    if all(marks):
        return None
    whole = _stale_block(pair, wrong.find(1), wrong.rfind(1) + 1, word)
    if whole:
        return whole
    # Of several blocks, each ends at the first LED that is right.
    blocks, stop, marks = [], 0, marks + b"\0"
    while 1 in marks[stop:]:
        start = marks.index(1, stop)
        stop = marks.index(0, start)
        first, last = wrong.index(1, start * word), wrong.rindex(1, 0, stop * word)
        block = _stale_block(pair, first, last + 1, word)
        if block is None:
            return None
        blocks.append(block)
    text = "{}; the frame has {} such blocks".format(blocks[0].text, len(blocks))
    return Explanation(kinds.STALE_BLOCK, text, blocks[0].led)


def _stale_block(pair: "Pair", first: "int", stop: "int", word: "int") -> "Explanation | None":
    """`first` is its first wrong bit, and `stop` is after its last."""
    # Whole LEDs are the likeliest block, and the surest to be found in the right place.
    block = _copy_of(pair, first - first % word, stop + -stop % word, word)
    return block or (_copy_of(pair, first, stop, word) if stop - first >= _SHORTEST_BLOCK else None)


def _copy_of(pair: "Pair", first: "int", stop: "int", word: "int") -> "Explanation | None":
    sent = pair.sent_digits
    if not 0 < sent.count(b"1", first, stop) < stop - first:
        return None
    # Each source has its digits, where the block is found in it, and its age in frames.
    sources = [(pair.meant_digits, pair.meant_digits.rfind(sent[first:stop], 0, stop - 1), 0)]
    for age, digits in enumerate(map(digits_of, pair.earlier), 1):
        is_in_place = digits.startswith(sent[first:stop], first)
        sources.append((digits, first if is_in_place else digits.rfind(sent[first:stop]), age))
    found = []
    for digits, at, age in sources:
        if at >= 0:
            before = common_end(sent[:first], digits[:at])
            after = common_start(sent[stop:], digits[at + stop - first :])
            start = _roundest(range(first, first - min(before, word - 1) - 1, -1), word)
            end = _roundest(range(stop, stop + min(after, word - 1) + 1), word)
            found.append(
                ((at - first) % word > 0, at != first, age, start, end, at - first + start)
            )
    if not found:
        return None
    _, is_moved, age, start, end, source = min(found)
    # One wrong LED has a few changed bits, and those may well be some other LED's.
    if end - start <= word and xor(sent[start:end], pair.meant_digits[start:end]).count(1) < 3:
        return None
    origin = ("", "the frame before", "the last frame but one")[age]
    if is_moved:
        origin = _place_text(source, word) + " of " * bool(age) + origin
    text = "a stale block of {} at {} is a copy from {}".format(
        _size_text(end - start, word), _place_text(start, word), origin
    )
    return Explanation(kinds.STALE_BLOCK, text, start // word)
