"""The bits between two resets, as they are gathered and then read."""

from bisect import bisect_right

from .findings import MARKED_SINGLY, Finding, Place, Tally

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .events import Source

PIXELS = "pixels"


def pack(digits: "bytes") -> bytes:
    """b'0000000111111111' as b'\\x01\\xff'."""
    return int(digits, 2).to_bytes(len(digits) // 8, "big") if digits else b""


class Burst:
    def __init__(self, source: "Source", rise: "int", kind: "str", word: "int") -> None:
        self.source = source
        self.ss = rise
        self.es = rise
        self.kind = kind
        self.word = word
        # One byte for the strips, and no word for an LED.
        self.is_command = False
        self.frame = None  # type: int | None
        # Without its start, a burst's words can only be aligned from its end.
        self.start_seen = True
        self.after_reset = False
        # A later piece of a frame that never ends.
        self.sequel = False
        # From symbols to b'0' and b'1'; None while a slow capture leaves some in doubt.
        self.table = None  # type: bytes | None
        self.symbols = bytearray()
        self.runs = []  # type: list[Sequence[int]]
        self._run_starts = []  # type: list[int]
        self.stalls = Tally()
        self.glitches = Tally()
        # Bits in front of the first whole word; None while no word can be trusted.
        self.skip = 0  # type: int | None
        # The rest is known once the burst has ended.
        self.digits = b""
        # 1 for each bit that the sample rate leaves in doubt, or empty.
        self.doubts = b""

    def add(self, edges: "Sequence[int]", symbols: "bytes") -> None:
        self._run_starts.append(len(self.symbols))
        self.runs.append(edges)
        self.symbols += symbols
        self.es = edges[-2]

    def pulse(self, index: "int") -> "tuple[int, int, int]":
        """A bit's rise and fall, and the end of its low unless that low is a gap."""
        run = bisect_right(self._run_starts, index) - 1
        edges, at = self.runs[run], 2 * (index - self._run_starts[run])
        return edges[at], edges[at + 1], edges[at + 2]

    def census(self) -> "dict[int, int]":
        """How often each symbol occurs. There are few, so taking them out in turn is quick."""
        counts = {}
        rest = bytes(self.symbols)
        while rest:
            others = rest.translate(None, rest[:1])
            counts[rest[0]] = len(rest) - len(others)
            rest = others
        return counts

    def wire(self) -> bytes:
        """The bytes of the whole words."""
        if self.skip is None:
            return b""
        whole = (len(self.digits) - self.skip) // self.word * self.word
        return pack(self.digits[self.skip : self.skip + whole])

    def place(self, ss: "int", index: "int | None" = None) -> Place:
        if index is None or self.skip is None or index < self.skip:
            return Place(ss, self.frame, None, None, None)
        offset = index - self.skip
        if self.is_command:
            return Place(ss, None, None, offset, None)
        return Place(ss, self.frame, offset // self.word, offset % self.word, offset)

    def finding(
        self,
        code: "str",
        what: "str",
        index: "int | None" = None,
        severity: "str | None" = None,
        kind: "str" = "",
    ) -> Finding:
        """A finding on the whole burst, or from one bit to its end."""
        ss = self.ss if index is None else self.pulse(index)[0]
        places = [self.place(ss, index)]
        return Finding(self.source, ss, self.es, code, what, severity, kind, places=places)

    def findings(
        self,
        tally: "Tally",
        code: "str",
        describe: "Callable[[Sequence[tuple[int, int, int]]], str]",
        severity: "str | None" = None,
        kind: "str" = "",
    ) -> "list[Finding]":
        """A few occurrences one by one; many as one finding with a count."""
        first = tally.first
        if tally.count == len(first) <= MARKED_SINGLY:
            groups = [([one], one[1], 1) for one in first]
        else:
            groups = [(first, tally.es, tally.count)]
        found = []
        for group, es, count in groups:
            places = [self.place(ss, index) for ss, _, index in group]
            what = describe(group)
            found.append(
                Finding(self.source, group[0][0], es, code, what, severity, kind, count, places)
            )
        return found
