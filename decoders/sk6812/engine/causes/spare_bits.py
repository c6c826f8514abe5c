"""A few bits too many or too few: at one end of the frame, or in every word."""

from ..clock import plural
from .evidence import Undo
from .lengths import (
    colours_show,
    resized,
    right_length,
    steady_length,
    with_frames_rebuilt,
    with_words_resized,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# With no length to go by, a frame is taken to have this many bits too many, or too few, at most.
_MOST_EXTRA, _MOST_LOST = 7, 8

_EXTRA_CURE = (
    "Look at how the peripheral starts and stops: load a duty of 0 before a timer starts, "
    "end the buffer with one, and check the buffer's length."
)
_LOST_CURE = (
    "Check the byte count. Let the last transfer drain before the peripheral is stopped, "
    "and load the first bit before it starts."
)


def undo_extra_bits(evidence: "Evidence") -> "Iterator[Undo]":
    return _at_one_end(evidence, 1)


def undo_lost_bits(evidence: "Evidence") -> "Iterator[Undo]":
    return _at_one_end(evidence, -1)


def undo_long_words(evidence: "Evidence") -> "Iterator[Undo]":
    for word in evidence.words:
        yield from _in_every_word(evidence, word, 1)


def undo_short_words(evidence: "Evidence") -> "Iterator[Undo]":
    for word in evidence.words:
        yield from _in_every_word(evidence, word, -1)


def _in_every_word(evidence: "Evidence", word: "int", sign: "int") -> "Iterator[Undo]":
    length, leds = steady_length(evidence), evidence.leds
    # Where the LEDs may have either size, words are taken for those of the nearer one.
    most = _MOST_EXTRA if len(evidence.words) == 1 else 4
    for size in range(word + sign, word + (most + 1) * sign, sign):
        if not length or length % size or length == size or leds not in (None, length // size):
            continue
        # A surplus of less than a word may as well be at one end, and whole words be more LEDs.
        is_only_way = leds and abs(length - leds * word) > word and length % word
        if is_only_way or colours_show(evidence, size, word):
            bits = "{} too {}".format(
                plural(abs(size - word), "bit"), "many" if sign > 0 else "few"
            )
            yield Undo(
                with_words_resized(evidence, size),
                "every word has {}".format(bits),
                "Every word has {}: {}, where the LEDs take {}.".format(bits, size, word),
                "The colours move further with each LED along the strip.",
                "Check the bounds of the loop that sends a word: it must run {} times.".format(
                    word
                ),
                "words of {} bits".format(word),
                recovers_colours=False,
            )


def _at_one_end(evidence: "Evidence", sign: "int") -> "Iterator[Undo]":
    word, right = evidence.word, right_length(evidence)

    def surplus(frame: "range") -> int:
        if right:
            return len(frame) - right
        spare = len(frame) % word
        return spare if sign > 0 else spare - word

    wrong = [frame for frame in evidence.frames if surplus(frame)]
    most = word - 1 if right else _MOST_EXTRA if sign > 0 else _MOST_LOST
    amounts = [surplus(frame) * sign for frame in wrong]
    counts = {amount for amount in amounts if amount > 0}
    # A peripheral that starts now early and now late does both. The commoner gives the name.
    opposite = [-amount for amount in amounts if amount < 0]
    if not counts or 2 * len(opposite) > len(wrong):
        return
    count = max(counts)
    # Many faults change the length by amounts that vary, so these must be small, and not in all.
    is_small = max(map(abs, amounts)) <= _MOST_LOST
    if len(set(amounts)) > 1 and (not is_small or len(wrong) == len(evidence.frames)):
        return
    # A burst that is shorter than a word is no frame with bits to spare.
    if count > most or min(map(len, wrong)) < word * sign:
        return
    ends = {_which_end(evidence, frame, surplus(frame)) for frame in wrong}
    end = ends.pop() if len(ends) == 1 else ""

    def keep(frame: "range") -> "list[int | None]":
        skipped = max(0, surplus(frame)) * (end == "start")
        return resized(frame[skipped:], len(frame) - surplus(frame))

    which = "each frame has" if len(wrong) == len(evidence.frames) else "some frames have"
    amount = "up to " * (len(counts) > 1) + plural(count, "bit")
    bits = "{} too {}".format(amount, "many" if sign > 0 else "few")
    others = ""
    if opposite:
        others = ", and others up to {} too {}".format(max(opposite), "few" if sign > 0 else "many")
    where = ", at the {}.".format(end) if end else ". The wire does not show where."
    leds = plural((len(wrong[0]) - surplus(wrong[0])) // word, "LED")
    effect = "If they come first, every colour moves. If they come last, they do no harm."
    yield Undo(
        with_frames_rebuilt(evidence, keep),
        "{} {}".format(which, bits),
        "{} {} for {}{}{}".format(which.capitalize(), bits, leds, others, where),
        effect
        if sign > 0
        else "The last LED keeps its old colour. If the first bits are lost, every colour moves.",
        _EXTRA_CURE if sign > 0 else _LOST_CURE,
        "every frame at its right length"
        if opposite
        else "{} {}".format(amount, "taken out" if sign > 0 else "put back"),
        recovers_colours=bool(end) and sign > 0 and not opposite,
    )


def _which_end(evidence: "Evidence", frame: "range", surplus: "int") -> str:
    """Where the frame differs from the picture: a sound frame, or else one colour on all LEDs."""
    bits, word, count = evidence.bits(frame), evidence.word, abs(surplus)
    ends = set()
    for sound in evidence.frames:
        if len(sound) == len(frame) - surplus:
            shorter, longer = sorted((bits, evidence.bits(sound)), key=len)
            ends.update(["start"] * longer.endswith(shorter) + ["end"] * longer.startswith(shorter))
    if not ends and surplus > 0 and len(bits) > 3 * word:
        breaks = (at for at in range(len(bits) - word) if bits[at] != bits[at + word])
        last = len(bits) - word - count
        ends = {"start" if at < count else "end" if at >= last else "" for at in breaks}
    return ends.pop() if len(ends) == 1 else ""
