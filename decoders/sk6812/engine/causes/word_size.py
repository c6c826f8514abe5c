"""The driver sends words of another size than the LEDs take."""

from .. import kinds
from ..word_sizes import other_parts
from .evidence import Undo
from .lengths import colours_show, lows_show, steady_length, with_words_resized

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

_NAMES = {24: "RGB", 32: "RGBW"}


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    length, word = steady_length(evidence), evidence.word
    for part in other_parts(word):
        size = part.layout.bits
        if not (length and _fits(evidence, length, size)):
            continue
        sent, taken = (_NAMES.get(bits, "{}-bit".format(bits)) for bits in (size, word))
        yield Undo(
            with_words_resized(evidence, size),
            "the driver sends {} words to {} LEDs".format(sent, taken),
            (
                "The driver sends {} bits for each of {} LEDs, and {} takes {}.".format(
                    size, length // size, evidence.part.id, word
                )
            ),
            kinds.WORD_SIZE.effect,
            "Set the driver's LED type to {}. If the LEDs are {}, give --part {}.".format(
                taken, sent, part.id
            ),
            "words of {} bits".format(word),
            recovers_colours=size in _NAMES and word in _NAMES,
        )


def _fits(evidence: "Evidence", length: "int", size: "int") -> bool:
    """Many lengths divide by some size, so a rare size needs the colours to show it."""
    word = evidence.word
    if evidence.leds not in (None, length // size):
        return False
    if length % size:
        # A driver that writes its words too close together still sends the last one whole.
        return length % size == word - size and lows_show(evidence, size)
    is_only_way = evidence.leds and size in _NAMES and length % word
    if is_only_way or colours_show(evidence, size, word):
        return True
    is_common = size in _NAMES or (bool(evidence.leds) and size % word != 0)
    return is_common and not colours_show(evidence, word, size) and length != word
