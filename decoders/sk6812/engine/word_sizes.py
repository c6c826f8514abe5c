"""The sizes that a word can have, and which of them a number of bits fits."""

from .parts import parts_by_word_size

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .parts import Part

_PARTS_BY_SIZE = parts_by_word_size()
SHORTEST_WORD = min(_PARTS_BY_SIZE)
# So few bits past a whole word are pulses too many, and not a word that was cut short.
MOST_EXTRA_PULSES = 2


def fits(bits: "int", size: "int", spare: "int" = 0) -> bool:
    """Is the length within `spare` bits of one or more whole words?"""
    return bits + spare >= size and (bits + spare) % size <= 2 * spare


def is_whole_words(bits: "int", spare: "int" = 0) -> bool:
    """Of any part."""
    return any(fits(bits, size, spare) for size in _PARTS_BY_SIZE)


def other_parts(word: "int", bits: "int" = 0, leds: "int | None" = None) -> "list[Part]":
    """A part for each size but `word` that divides `bits`; with `leds`, into just so many words."""
    return [
        part
        for size, part in _PARTS_BY_SIZE.items()
        if size != word and bits % size == 0 and leds in (None, bits // size)
    ]
