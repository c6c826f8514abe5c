"""Slow captures, where one sample count can be a zero or a one: the other widths settle it.

A driver's zeros measure two adjacent counts, and so do its ones. At 8 MHz, 4 samples can be a
417 ns zero or a 600 ns one; if highs of 2 samples occur too, the zeros are 2 and 3, so 4 is a one.
"""

from collections import Counter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet

    Values = tuple[int | None, ...]

# A width rarer than this beside its neighbour is a fault, and says nothing of the driver.
_OUTLIER_RATIO = 50
# So many pulses would have shown a neighbouring count, if the driver had one.
_ENOUGH_PULSES = 16
_JITTER_RATIO = 4


def settle(width: "int", counts: "Mapping[int, int]", never_adjacent: "bool") -> "int | None":
    """The value of highs that measure `width`, from how often each width occurs.

    `never_adjacent` promises that no zero and one among them differ by just one count.
    """
    below, above = counts.get(width - 1, 0), counts.get(width + 1, 0)
    if never_adjacent:
        # A width of whole samples jitters into the counts on both sides of it, but seldom.
        for value, usual, beyond, other in ((0, below, -2, above), (1, above, 2, below)):
            strays = counts.get(width, 0) + counts.get(width + beyond, 0)
            is_jitter = usual >= max(_ENOUGH_PULSES, _JITTER_RATIO * strays)
            if is_jitter and (not other or (value and usual >= _JITTER_RATIO * other)):
                return value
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

    def __init__(self, alphabet: "Alphabet") -> None:
        self._alphabet = alphabet
        # The counts that can be either value, and what each is settled as; None while it is not.
        self._widths = [band.shortest for band in alphabet.bands if band.ambiguous]
        self._counts = Counter()  # type: Counter[int]
        self._values = self._settle({})
        self._values_ahead = self._values
        self._tables = {}  # type: dict[Values, bytes]

    def take_counts_ahead(self, counts: "Mapping[int, int]") -> None:
        """Take the widths of a host that reads ahead, for bursts that nothing earlier settles."""
        self._values_ahead = self._settle(counts)

    def _settle(self, counts: "Mapping[int, int]", one_burst: "bool" = False) -> "Values":
        # Across bursts a zero and a one can be adjacent at any slow rate: a bit period of whole
        # samples locks each burst to a phase of its own.
        apart = one_burst and self._alphabet.values_apart
        return tuple(settle(width, counts, apart) for width in self._widths)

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

    @property
    def has_ambiguous_widths(self) -> bool:
        return bool(self._widths)

    def read(self, burst: "Burst") -> None:
        if not self._widths:
            burst.digits = bytes(burst.symbols).translate(burst.table)
            return
        used, symbol_counts = self._values, burst.symbol_counts()
        self._learn(symbol_counts)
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
        if doubted and any(
            self._alphabet.band(symbol).shortest in doubted for symbol in symbol_counts
        ):
            marks = self._alphabet.table(lambda band, low: band.shortest in doubted)
            burst.doubts = symbols.translate(marks)

    def _learn(self, symbol_counts: "Mapping[int, int]") -> None:
        own = Counter()  # type: Counter[int]
        for symbol, count in symbol_counts.items():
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
            self._values = self._values_ahead
