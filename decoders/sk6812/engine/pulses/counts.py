"""How often each pair of a high and a low has occurred on a line, in bounded memory."""

from collections import Counter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .symbols import Alphabet

    Pulse = tuple[int, int]

# Past so many distinct pulses, lows keep only their leading bits.
_PULSES_EXACT = 20000
_LOW_BITS_KEPT = 5
# A sigrok host gives a frame at a time. Counting this many pulses at once is far quicker.
_PULSES_IN_BATCH = 8192


class Symbol(int):
    """A symbol that knows its pulse. It is counted by identity, in a third of a pair's time."""

    __hash__ = object.__hash__
    __eq__ = object.__eq__

    pulse = (0, 0)


class PulseCounts:
    """All widths from a gap up count as one gap, as they do in symbols."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._gap = alphabet.gap
        # A simulator's femtoseconds are rounded to a nanosecond.
        self._step = max(1, alphabet.clock.samples(1))
        self._totals = Counter()  # type: Counter[Pulse]
        self._waiting = []  # type: list[Symbol]

    def add(self, symbols: "list[Symbol]") -> None:
        self._waiting += symbols
        if len(self._waiting) >= _PULSES_IN_BATCH:
            self.totals()

    def add_counted(self, counts: "Iterable[tuple[Pulse, int]]") -> None:
        totals, gap, step = self._totals, self._gap, self._step
        for (high, low), count in counts:
            high, low = min(high, gap), min(round(low / step) * step if step > 1 else low, gap)
            if len(totals) >= _PULSES_EXACT and (high, low) not in totals and low < gap:
                spare_bits = max(0, low.bit_length() - _LOW_BITS_KEPT)
                low = low >> spare_bits << spare_bits
            if count and high:
                totals[high, low] += count

    def totals(self) -> "Counter[Pulse]":
        counts = Counter(self._waiting)
        self.add_counted(sorted((symbol.pulse, count) for symbol, count in counts.items()))
        self._waiting = []
        return self._totals
