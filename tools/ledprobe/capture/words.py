"""Between edges and sample words: `unitsize` bytes a sample, a bit for each channel."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ledprobe.capture.edges import BLOCK_EDGES
from ledprobe.capture.model import NO_EDGES, Block, Bytes, Ticks, Trace

BLOCK_SAMPLES = 1 << 26  # an idle line still reports its progress
_MOST_EDGES_IN_HAND = 4 * BLOCK_EDGES  # of all channels together, at 8 bytes each
_PIECE_BYTES = 1 << 20


class EdgeFinder:
    """Takes words in chunks of any length and hands out their edges in blocks.

    One pass finds the samples at which any wanted channel changes. Only those are then sorted by
    channel, so an idle channel costs nothing.
    """

    def __init__(self, unitsize: int, bits: Sequence[int], wanted: set[int]) -> None:
        """`bits` gives each channel's place in the word. Other indexes in `wanted` are ignored."""
        _keep_freed_memory()
        self.samples = 0
        self._unitsize = unitsize
        self._bits = bits
        self._wanted = wanted
        self._first_word = 0  # the levels at the start of the block in hand
        self._tail = b""  # the last whole word and any part of the next
        self._block_start = 0
        self._mask = np.empty(0, np.uint8)
        self._mask_is_for: set[int] = set()
        self._edges: dict[int, list[Ticks]] = {}  # of the block in hand, by bit
        self._counts: Counter[int] = Counter()  # how many those are

    @property
    def ends_inside_a_word(self) -> bool:
        return len(self._tail) % self._unitsize != 0

    @property
    def has_a_block(self) -> bool:
        return (
            max(self._counts.values(), default=0) >= BLOCK_EDGES
            or self._counts.total() >= _MOST_EDGES_IN_HAND
            or self.samples - self._block_start >= BLOCK_SAMPLES
        )

    def feed(self, chunk: bytes) -> None:
        width = self._unitsize
        data = self._tail + chunk
        whole = len(data) - len(data) % width
        self._tail = data[max(0, whole - width) :]
        if not whole:
            return
        if not self.samples:
            self._first_word, self.samples = int.from_bytes(data[:width], "little"), 1
        octets = np.frombuffer(data, np.uint8, whole)
        flipped = octets[width:] ^ octets[:-width]
        flipped &= self._wanted_bits(len(flipped))
        places = np.flatnonzero(flipped != 0)
        if len(places):
            self._sort_by_byte(places, flipped.take(places))
        self.samples += whole // width - 1

    def block(self, progress: float | None = None) -> Block:
        """The edges since the last block."""
        traces = {}
        for index in sorted(self._wanted):
            if index < len(self._bits):
                bit = self._bits[index]
                edges = np.concatenate(self._edges[bit]) if bit in self._edges else NO_EDGES
                traces[index] = Trace(self._first_word >> bit & 1, edges)
        for bit, count in self._counts.items():
            self._first_word ^= (count & 1) << bit
        self._edges, self._counts, self._block_start = {}, Counter(), self.samples
        return Block(traces, self.samples, progress)

    def _sort_by_byte(self, places: Ticks, flipped: Bytes) -> None:
        """`places` are the chunk's bytes that differ from a word earlier, in the bits `flipped`."""
        if self._unitsize == 1:
            places += self.samples
            self._sort_by_bit(0, places, flipped)
            return
        words = places // self._unitsize
        byte_in_word = places - words * self._unitsize
        words += self.samples
        busy_bytes = np.flatnonzero(np.bincount(byte_in_word)).tolist()
        for byte in busy_bytes:
            if len(busy_bytes) == 1:
                self._sort_by_bit(byte, words, flipped)
            else:
                here = np.flatnonzero(byte_in_word == byte)
                self._sort_by_bit(byte, words.take(here), flipped.take(here))

    def _sort_by_bit(self, byte: int, samples: Ticks, flipped: Bytes) -> None:
        busy = int(np.bitwise_or.reduce(flipped))
        for bit in range(8):
            if busy >> bit & 1:
                # `compress` takes a third of the time of indexing by a mask.
                edges = samples if busy == 1 << bit else samples.compress(flipped & 1 << bit != 0)
                self._edges.setdefault(byte * 8 + bit, []).append(edges)
                self._counts[byte * 8 + bit] += len(edges)

    def _wanted_bits(self, length: int) -> Bytes:
        """`length` bytes of words in which the wanted channels' bits are set."""
        if self._mask_is_for != self._wanted or len(self._mask) < length:
            self._mask_is_for = set(self._wanted)
            word = sum(1 << bit for index, bit in enumerate(self._bits) if index in self._wanted)
            pattern = word.to_bytes(self._unitsize, "little")
            self._mask = np.frombuffer(pattern * (length // self._unitsize + 1), np.uint8)
        return self._mask[:length]


def _keep_freed_memory() -> None:
    """Spare the page faults that otherwise take a third to a half of the time to find edges.

    glibc gives freed memory back to the system, and fetches it again for the next chunk, unless
    the program has once freed a larger piece. This one is never touched, so it takes no memory.
    """
    np.empty(1 << 23, np.uint8)


def word_runs(blocks: Iterable[Block], unitsize: int) -> Iterator[tuple[Bytes, Ticks]]:
    """Yield words, a row each, and for how many samples each lasts. Channel i is bit i."""
    position = 0
    last_edge = -1
    words = np.zeros((1, unitsize), np.uint8)
    for block in blocks:
        times = np.sort(np.concatenate([[position], *(t.edges for t in block.traces.values())]))
        times = times[np.append(True, times[1:] != times[:-1])]
        words = np.zeros((len(times), unitsize), np.uint8)
        for index, (level, edges) in block.traces.items():
            lane, bit = divmod(index, 8)
            words[0, lane] ^= level << bit
            words[np.searchsorted(times, edges), lane] ^= 1 << bit
            last_edge = max(last_edge, int(edges[-1])) if len(edges) else last_edge
        words = np.bitwise_xor.accumulate(words, axis=0)
        position = block.until
        yield words, np.diff(times, append=position)
    if position in (0, last_edge):  # the last level needs a sample to show in
        yield words[-1:], np.ones(1, np.int64)


def expand(rows: Bytes, counts: Ticks) -> Iterator[bytes]:
    """Each row as often as its count says, in pieces of bounded size."""
    ends = np.cumsum(counts)
    step = max(1, _PIECE_BYTES // rows.shape[1])
    for start in range(0, int(ends[-1]), step):
        first, last = np.searchsorted(ends, (start, start + step), "right")
        inside = np.minimum(ends[first : last + 1], start + step)
        if first == last or len(inside) == 1:
            yield rows[first].tobytes() * (int(inside[0]) - start)
        else:
            yield np.repeat(rows[first : last + 1], np.diff(inside, prepend=start), 0).tobytes()
