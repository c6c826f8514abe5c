"""From edges to symbols, an edge at a time. The tool replaces two methods with numpy."""

from operator import sub

from ..pulses.counts import Symbol
from .splitter import Splitter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..frames.protocol import Protocol
    from ..pulses.counts import PulseCounts  # noqa: F401 (for a type comment)
    from ..pulses.symbols import Alphabet

# Real signals have a few dozen pairs of widths; noise has no end of them.
_PAIRS_KEPT = 50000


class _SymbolCache(dict):  # type: ignore[type-arg]
    """The symbol of each (high, low), worked out when it is first asked for."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._alphabet = alphabet

    def __missing__(self, widths: "tuple[int, int]") -> Symbol:
        if len(self) >= _PAIRS_KEPT:
            self.clear()
        symbol = self[widths] = Symbol(self._alphabet.symbol(*widths))
        symbol.pulse = widths
        return symbol


class Slicer:
    """Takes one line's edges in pieces of any size. The events do not depend on the pieces."""

    def __init__(self, protocol: "Protocol", level: "int") -> None:
        self.protocol = protocol
        self._alphabet = protocol.alphabet
        self._cached_symbol = _SymbolCache(self._alphabet).__getitem__
        self._splitter = Splitter(protocol, self._cached_symbol)
        # The rise, and perhaps the fall, of a pulse whose low has not ended.
        self._tail = [protocol.first_sample] if level else []
        self._until = protocol.first_sample
        # Where it is set, every (high, low) is counted in it.
        self.pulse_counts = None  # type: PulseCounts | None

    def _join(self, tail: "list[int]", edges: "Sequence[int]") -> "Sequence[int]":
        tail += edges
        return tail

    def _symbols(self, edges: "Sequence[int]") -> bytes:
        """A symbol for each rise, fall and next rise."""
        widths = map(sub, edges[1:], edges)
        symbols = list(map(self._cached_symbol, zip(widths, widths)))
        if self.pulse_counts is not None:
            # The high that the capture began in is cut, and measures nothing.
            is_cut = edges[0] == self.protocol.first_sample
            self.pulse_counts.add(symbols[1:] if is_cut else symbols)
        return bytes(symbols)

    def feed(self, edges: "Sequence[int]", until: "int") -> None:
        """Take more edges, and the promise that no other comes before `until`."""
        edges = self._join(self._tail, edges)
        count = len(edges)
        whole = (count - 1) // 2 * 2 if count else 0
        self._tail = list(edges[whole:])
        self._until = until
        if whole:
            edges = edges if count & 1 else edges[:-1]
            self._splitter.feed(edges, self._symbols(edges))
        if count & 1:
            # The line is high.
            if until - self._tail[0] >= self.protocol.rest:
                self._splitter.resting(self._tail[0])
        elif not count or until - self._tail[1] >= self._alphabet.gap:
            self._end_last_pulse()
            self.protocol.quiet(until)

    def _end_last_pulse(self) -> None:
        """Its low has lasted as long as a gap, so its symbol is known without the next rise."""
        if self._tail:
            rise, fall = self._tail
            self._tail = []
            edges = self._join([], [rise, fall, fall + self._alphabet.gap])
            self._splitter.feed(edges, self._symbols(edges))

    def finish(self) -> None:
        high_since = None
        if len(self._tail) == 1:
            high_since = self._splitter.high_since(self._tail[0])
        else:
            self._end_last_pulse()
        self.protocol.finish(self._until, high_since)

    def horizon(self) -> int:
        """No event that is still to come starts earlier, resets aside."""
        now = self._splitter.high_since(self._tail[0]) if self._tail else self._until
        if len(self._tail) == 1 and self.protocol.ignores_high(self._until - now):
            now = self._until
        return self.protocol.horizon(now)
