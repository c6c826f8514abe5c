"""Mistakes that send the right data to other places: along the strip, or about a matrix.

Each function is given frames of the right length, of which some differ, and must fit them all.
"""

from itertools import product

from ..clock import plural
from . import kinds
from .matrix import Matrix
from .pair import Explanation, words_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from .pair import Pair, Setting

# Narrower matrices are not guessed at, since any two swapped LEDs would fit one.
_NARROWEST = 4


def _distances(most: "int") -> "Iterator[int]":
    return (sign * distance for distance in range(1, most + 1) for sign in (1, -1))


def _overlap(sent: "bytes", meant: "bytes", late: "int") -> "bytes | None":
    """What the two share, if `sent` is `meant` moved so far on. What moves in may be anything."""
    moved, source = (sent, meant) if late > 0 else (meant, sent)
    size = len(source) - abs(late)
    # The first test spares the copy for most distances.
    fits = moved.startswith(source[: min(size, 64)], abs(late)) and moved.endswith(source[:size])
    return source[:size] if fits else None


def shift(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    is_telling = all(pair.is_telling for pair in pairs)
    for late in _distances(setting.layout.bits - 1 if is_telling else 7):
        # Where a frame is dark, a lone bit could have come from anywhere.
        shared = ((pair, _overlap(pair.sent_digits, pair.meant_digits, late)) for pair in pairs)
        if all(digits and (b"1" in digits or pair.is_right) for pair, digits in shared):
            text = "the data come {} {}".format(plural(abs(late), "bit"), _when(late))
            return Explanation(kinds.BITS_SHIFTED, text)
    return None


def _when(late: "int") -> str:
    return "late" if late > 0 else "early"


def offset(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    size = setting.layout.size
    wrong = next(pair for pair in pairs if not pair.is_right)
    for leds in _distances(len(wrong.meant) // size // 2):
        shared = _overlap(wrong.sent, wrong.meant, leds * size)
        # One colour fits at any distance.
        is_varied = shared is not None and shared[size:] != shared[:-size]
        if is_varied and all(_overlap(pair.sent, pair.meant, leds * size) for pair in pairs):
            return Explanation(kinds.OFFSET, offset_text(leds))
    return None


def offset_text(leds: "int") -> str:
    way = "further on" if leds > 0 else "nearer the start"
    return "the right colours are {} {}".format(plural(abs(leds), "LED"), way)


def layout(pairs: "Sequence[Pair]", setting: "Setting") -> "Explanation | None":
    if any(sum(pair.sent) != sum(pair.meant) for pair in pairs):
        return None
    size = setting.layout.size
    frames = [(words_of(pair.sent, size), words_of(pair.meant, size)) for pair in pairs]
    leds = len(frames[0][0])
    if any(len(sent) != leds for sent, _ in frames):
        return None
    if not setting.matrix and all(sent == meant[::-1] for sent, meant in frames):
        return Explanation(kinds.REARRANGED, "the LEDs are in reverse order")
    matrices = [setting.matrix] if setting.matrix and setting.matrix.leds == leds else []
    if not setting.matrix and all(pair.is_telling for pair in pairs):
        widths = [width for width in range(_NARROWEST, leds // 2 + 1) if not leds % width]
        matrices = [Matrix(width, leds // width, False) for width in widths]
    for changes in sorted(product((False, True), repeat=4), key=sum)[1:]:
        for matrix in matrices:
            rewired = _Rewired(matrix, *changes)
            if all(
                sent[led] == meant[rewired.source(led)]
                for sent, meant in frames
                for led in range(leds)
            ):
                return Explanation(kinds.REARRANGED, rewired.text())
    return None


class _Rewired:
    """The wiring that firmware takes a matrix to have."""

    def __init__(
        self,
        matrix: "Matrix",
        by_columns: "bool",
        upwards: "bool",
        leftwards: "bool",
        turns: "bool",
    ) -> None:
        """`turns`: it takes a progressive matrix for a serpentine one, or the reverse."""
        self._matrix = matrix
        self._by_columns, self._upwards, self._leftwards = by_columns, upwards, leftwards
        sides = (matrix.height, matrix.width) if by_columns else (matrix.width, matrix.height)
        self._assumed = Matrix(sides[0], sides[1], matrix.serpentine != turns)

    def source(self, led: "int") -> int:
        """The LED whose colour this one is sent."""
        matrix, (column, row) = self._matrix, self._assumed.place_of(led)
        if self._by_columns:
            column, row = row, column
        return matrix.led_at(
            matrix.width - 1 - column if self._leftwards else column,
            matrix.height - 1 - row if self._upwards else row,
        )

    def text(self) -> str:
        names = ("progressive", "serpentine")
        sent, wired = names[self._assumed.serpentine], names[self._matrix.serpentine]
        ways = [
            "by columns, not rows" * self._by_columns,
            "{}, not {}".format(sent, wired) * (sent != wired),
            "mirrored left to right" * self._leftwards,
            "mirrored top to bottom" * self._upwards,
        ]
        return "the {}x{} picture is sent {}".format(
            self._matrix.width, self._matrix.height, ", and ".join(filter(None, ways))
        )
