"""Slow captures, where one sample count can be a zero or a one: the other widths settle it.

A driver's zeros measure two adjacent counts, and so do its ones.
"""

from collections import Counter

from .symbols import LONGEST_ZERO_NS, SHORTEST_ONE_NS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from .burst import Burst
    from .clock import Clock
    from .symbols import Alphabet

    Values = tuple[int | None, ...]

# A width rarer than this beside its neighbour is a fault, and says nothing of the driver.
_OUTLIER_RATIO = 50
# So many pulses would have shown a neighbouring count, if the driver had one.
_ENOUGH_PULSES = 16


def settle(width: "int", counts: "Mapping[int, int]", never_adjacent: "bool") -> "int | None":
    """The value of highs that measure `width`, from how often each width occurs.

    `never_adjacent` promises that no zero and one among them differ by just one count.
    """
    below, above = counts.get(width - 1, 0), counts.get(width + 1, 0)
    zeros_are_shorter = sum(counts[n] for n in counts if n < width - 1) * _OUTLIER_RATIO > below
    ones_are_longer = sum(counts[n] for n in counts if n > width + 1) * _OUTLIER_RATIO > above
    if zeros_are_shorter != ones_are_longer:
        return int(zeros_are_shorter)
    enough = below + above + counts.get(width, 0) >= _ENOUGH_PULSES
    if never_adjacent and enough and not zeros_are_shorter and bool(below) != bool(above):
        return int(bool(above))
    return None


class BitReader:
    """Gives each burst its digits, and marks those that stay in doubt."""

    def __init__(self, alphabet: "Alphabet", clock: "Clock") -> None:
        self._alphabet = alphabet
        # At such a rate, zeros and ones are two counts apart within a burst. Across bursts they
        # need not be: a bit period of whole samples locks each burst to a phase of its own.
        self._fine = clock.samples(SHORTEST_ONE_NS - LONGEST_ZERO_NS) >= 1
        self._widths = [band.shortest for band in alphabet.bands if band.ambiguous]
        self._counts = Counter()  # type: Counter[int]
        self._values = self._settle({})
        self._foreseen = self._values
        self._tables = {}  # type: dict[Values, bytes]

    def foresee(self, counts: "Mapping[int, int]") -> None:
        """Take the widths of a host that reads ahead, for bursts that nothing earlier settles."""
        self._foreseen = self._settle(counts)

    def _settle(self, counts: "Mapping[int, int]", one_burst: "bool" = False) -> "Values":
        return tuple(settle(width, counts, one_burst and self._fine) for width in self._widths)

    def _table(self, values: "Values") -> bytes:
        if values not in self._tables:
            known = {n: values[at] for at, n in enumerate(self._widths)}

            def digit(band_value: "int", settled: "int | None") -> int:
                return ord("0") + (band_value if settled is None else settled)

            self._tables[values] = self._alphabet.table(
                lambda band, low: digit(band.value, known.get(band.shortest))
            )
        return self._tables[values]

    def table(self) -> bytes:
        """From symbols to digits, as well as the line has settled them so far."""
        return self._table(self._values)

    def settled_table(self) -> "bytes | None":
        return None if None in self._values else self.table()

    def read(self, burst: "Burst", census: "Mapping[int, int]") -> None:
        used = self._values
        doubted = []  # type: list[int]
        if self._widths:
            self._learn(census)
            # A settled table has already been used, to show this burst's first pixels.
            if burst.table is None:
                used = self._values
            doubted = [
                width
                for at, width in enumerate(self._widths)
                if self._values[at] is None or self._values[at] != used[at]
            ]
        burst.table = self._table(used)
        symbols = bytes(burst.symbols)
        burst.digits = symbols.translate(burst.table)
        if any(self._alphabet.band(symbol).shortest in doubted for symbol in census):
            marks = self._alphabet.table(lambda band, low: band.shortest in doubted)
            burst.doubts = symbols.translate(marks)

    def _learn(self, census: "Mapping[int, int]") -> None:
        own = Counter()  # type: Counter[int]
        for symbol, count in census.items():
            band = self._alphabet.band(symbol)
            if not band.long:
                own[band.shortest] += count
        familiar = all(width in self._counts for width in own)
        self._counts.update(own)
        alone, together = self._settle(own, one_burst=True), self._settle(self._counts)
        if None not in alone:
            if None not in self._values and alone != self._values:
                # The driver's timing has changed, so the past says nothing.
                self._counts = own
            self._values = alone
        elif None not in together:
            self._values = together
        elif not familiar or None in self._values:
            self._values = self._foreseen
