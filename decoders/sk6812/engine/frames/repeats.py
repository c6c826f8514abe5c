"""Finds runs of frames that differ from a sound one in nothing but their colours.

Such a frame has the same length, only pulses that are sound wherever they stand, and a full reset
on each side. No rule can find more in it than in the first, so it is read and not judged again.
"""

from ..pulses.burst import pack
from ..pulses.symbols import GAP, LONG_LOW, LOW_STATES, SHORT_LOW
from .strays import TELLING_PULSES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..driver.judge import BitJudge
    from ..pulses.symbols import Alphabet

_NO_DIGIT = ord("?")


class Repeats:
    """Reads such runs on one line."""

    def __init__(self, alphabet: "Alphabet", judge: "BitJudge") -> None:
        self._alphabet, self._judge = alphabet, judge
        clock, part = alphabet.clock, alphabet.part
        self._reset = clock.timeout(max(part.reset, part.frame_end))
        # The judge's plain symbols when it was last asked, and a table from them to digits.
        self._plain, self._digits = b"", bytes([_NO_DIGIT]) * 256
        # A host with numpy replaces this.
        self.pack = pack

    def wires(
        self, edges: "Sequence[int]", symbols: "bytes", stops: "bytes", first: "int", bits: "int"
    ) -> "list[bytes]":
        """The bytes of each frame of `bits` in the run that begins at pulse `first`."""
        if bits < TELLING_PULSES or edges[2 * first] - edges[2 * first - 1] < self._reset:
            return []
        table, frames = self._table(), []
        for stop in range(first + bits, len(symbols), bits):
            has_length = stops.find(1, stop - bits, stop) == stop - 1
            if not has_length or edges[2 * stop] - edges[2 * stop - 1] < self._reset:
                break
            digits = symbols[stop - bits : stop].translate(table)
            if _NO_DIGIT in digits:
                break
            frames.append(digits)
        if not frames:
            return []
        data, size = self.pack(b"".join(frames)), bits // 8
        return [data[at : at + size] for at in range(0, len(data), size)]

    def _table(self) -> bytes:
        plain = self._judge.plain_symbols
        if plain != self._plain:
            digits = bytearray([_NO_DIGIT]) * 256
            for symbol in plain:
                band, low = self._alphabet.band(symbol), symbol % LOW_STATES
                if low in (SHORT_LOW, LONG_LOW, GAP) and not (band.spike or band.long):
                    digits[symbol] = ord("0") + band.value
            self._plain, self._digits = plain, bytes(digits)
        return self._digits
