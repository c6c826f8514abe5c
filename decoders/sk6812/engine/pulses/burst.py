"""The bits between two resets, as they are gathered and then read."""

from bisect import bisect_right
from collections import Counter
from itertools import chain, islice
from operator import sub

from ..findings import MARKED_SINGLY, PLACES_KEPT, Finding, Hit, Place, Tally, WordGrid, place_at
from .symbols import LOW_STATES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from ..events import Header, Source, Words  # noqa: F401 (for a type comment)
    from ..findings import Hits
    from ..kinds import Kind

# What a burst holds. SK6112 adds more.
PIXELS = "pixels"


def pack(digits: "bytes") -> bytes:
    """b'0000000111111111' as b'\\x01\\xff'."""
    return int(digits, 2).to_bytes(len(digits) // 8, "big") if digits else b""


class Burst:
    """Pulses that follow each other without a reset: usually a frame, before it is read."""

    def __init__(self, source: "Source", rise: "int", content: "str", word: "int") -> None:
        self.source = source
        self.ss = rise
        self.es = rise
        self.content = content
        # Bits in each word.
        self.word = word
        # One byte for the strips, and no word for an LED.
        self.is_command = False
        self.frame = None  # type: int | None
        # Without its start, a burst's words can only be aligned from its end.
        self.start_seen = True
        self.after_reset = False
        # No foreign traffic came just before it.
        self.after_quiet = True
        # A later piece of a frame that never ends.
        self.is_continuation = False
        # From symbols to b'0' and b'1'; None while a slow capture leaves some in doubt.
        self.table = None  # type: bytes | None
        self.symbols = bytearray()
        # The edges, in the pieces that they came in: each a rise and a fall for every pulse, and
        # then the end of the last low.
        self.runs = []  # type: list[Sequence[int]]
        self._run_starts = []  # type: list[int]
        # Lows that are too long for a bit and too short to end the frame.
        self.gaps = []  # type: list[Hit]
        self.glitches = Tally()
        # The widths of the long highs among its first pulses, which tell foreign traffic.
        self.early_long_highs = []  # type: list[int]
        # Bits in front of the first whole word; None while no word can be trusted.
        self.skip = 0  # type: int | None
        # The rest is known once the burst has ended.
        self.digits = b""
        # 1 for each bit that the sample rate leaves in doubt, or empty.
        self.doubts = b""
        self.header = None  # type: Header | None
        self.words = None  # type: Words | None
        # It is a complete frame, and nothing but glitches was found in it.
        self.is_sound = False

    def add(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        self._run_starts.append(len(self.symbols))
        self.runs.append(edges)
        self.symbols += symbols
        self.es = edges[-2]

    def add_gap(self, fall: "int", rise: "int") -> None:
        self.gaps.append(Hit(fall, rise, len(self.symbols)))

    def pulse(self, index: "int") -> "tuple[int, int, int]":
        """A bit's rise and fall, and the end of its low unless that low is a gap."""
        run = bisect_right(self._run_starts, index) - 1
        edges, at = self.runs[run], 2 * (index - self._run_starts[run])
        return edges[at], edges[at + 1], edges[at + 2]

    def low_after(self, index: "int") -> Hit:
        """A bit's low, placed at the bit that it holds up."""
        _, fall, next_rise = self.pulse(index)
        return Hit(fall, next_rise, index + 1)

    def symbol_counts(self) -> "dict[int, int]":
        """How often each symbol occurs. There are few, so taking them out in turn is quick."""
        counts = {}
        rest = bytes(self.symbols)
        while rest:
            others = rest.translate(None, rest[:1])
            counts[rest[0]] = len(rest) - len(others)
            rest = others
        return counts

    def band_counts(self) -> "Counter[int]":
        counts = Counter()  # type: Counter[int]
        for symbol, count in self.symbol_counts().items():
            counts[symbol // LOW_STATES] += count
        return counts

    def highs(self) -> "Iterator[int]":
        return chain.from_iterable(map(sub, run[1::2], run[::2]) for run in self.runs)

    def lows(self) -> "Iterator[int]":
        return chain.from_iterable(map(sub, run[2::2], run[1::2]) for run in self.runs)

    def pulses(self, first: "int", stop: "int", gap: "int") -> "list[tuple[int, int]]":
        """The high and the low of some bits. As in symbols, all lows from `gap` up are alike."""
        lows = (low if low < gap else gap for low in islice(self.lows(), first, stop))
        return list(zip(islice(self.highs(), first, stop), lows))

    def bit_in_word(self, index: "int") -> "int | None":
        return None if self.skip is None else (index - self.skip) % self.word

    def whole_words(self) -> slice:
        """Which of its bits make whole words."""
        if self.skip is None:
            return slice(0)
        return slice(self.skip, self.skip + (len(self.digits) - self.skip) // self.word * self.word)

    def wire(self) -> bytes:
        return pack(self.digits[self.whole_words()])

    def place(self, ss: "int", index: "int | None" = None) -> Place:
        return place_at(ss, self.frame) if index is None else self._grid().place(ss, index)

    def _grid(self) -> WordGrid:
        return WordGrid(self.frame, self.source.leds_before, self.skip, self.word, self.is_command)

    def tally(self, marks: "bytes") -> Tally:
        """The highs of the bits whose mark is 1."""
        tally = Tally()
        at = marks.find(1)
        while at >= 0 and tally.count < PLACES_KEPT:
            rise, fall, _ = self.pulse(at)
            tally.add(rise, fall, at)
            at = marks.find(1, at + 1)
        if at >= 0:
            tally.count = marks.count(1)
            tally.es = self.pulse(marks.rfind(1))[1]
        return tally

    def finding(
        self, kind: "Kind", what: "str", index: "int | None" = None, source: "Source | None" = None
    ) -> Finding:
        """A finding on the whole burst, or from one bit to its end."""
        ss = self.ss if index is None else self.pulse(index)[0]
        places = [self.place(ss, index)]
        return Finding(source or self.source, ss, self.es, kind, what, places=places)

    def findings(
        self, tally: "Tally", kind: "Kind", describe: "Callable[[Hits], str]"
    ) -> "list[Finding]":
        """A few occurrences one by one; many as one finding with a count."""
        hits = tally.hits
        if tally.count == len(hits) <= MARKED_SINGLY:
            return [
                Finding(
                    self.source, ss, es, kind, describe(hits[at : at + 1]), 1, [self.place(ss, bit)]
                )
                for at, (ss, es, bit) in enumerate(hits)
            ]
        ss, grid = hits.starts[0], self._grid()
        first, what = grid.place(ss, hits.bits[0]), describe(hits)
        return [
            Finding(self.source, ss, tally.es, kind, what, tally.count, [first], "", (hits, grid))
        ]
