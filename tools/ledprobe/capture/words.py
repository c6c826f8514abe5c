"""Between edges and sample words: `unitsize` bytes a sample, a bit for each channel."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ledprobe.capture.edges import BLOCK_EDGES
from ledprobe.capture.model import NO_EDGES, Block, Bytes, Ticks, Trace

BLOCK_SAMPLES = 1 << 26  # an idle line still reports its progress
_PIECE_BYTES = 1 << 20


class EdgeFinder:
    """Takes words in chunks of any length and hands out their edges in blocks."""

    def __init__(self, unitsize: int, bits: Sequence[int], wanted: set[int]) -> None:
        self.samples = 0
        self._unitsize = unitsize
        self._bits = bits
        self._wanted = wanted
        self._levels: dict[int, int] = {}
        self._tail = b""  # the last whole word and any part of the next
        self._reported = 0
        self._mask = np.empty(0, np.uint8)
        self._masked: set[int] = set()
        self._places: list[Ticks] = []  # offsets of the bytes that differ from a word earlier
        self._flips: list[Bytes] = []
        self._changes = 0

    @property
    def ends_inside_a_word(self) -> bool:
        return len(self._tail) % self._unitsize != 0

    @property
    def has_a_block(self) -> bool:
        return self._changes >= BLOCK_EDGES or self.samples - self._reported >= BLOCK_SAMPLES

    def feed(self, chunk: bytes) -> None:
        width = self._unitsize
        data = self._tail + chunk
        whole = len(data) - len(data) % width
        self._tail = data[max(0, whole - width) :]
        if not whole:
            return
        if not self.samples:
            self._levels = {i: data[bit >> 3] >> (bit & 7) & 1 for i, bit in enumerate(self._bits)}
            self.samples = 1
        octets = np.frombuffer(data, np.uint8, whole)
        flips = octets[width:] ^ octets[:-width]
        flips &= self._wanted_bits(len(flips))
        places = np.flatnonzero(flips != 0)
        if len(places):
            self._flips.append(flips[places])
            self._places.append(places + self.samples * width)
            self._changes += len(places)
        self.samples += whole // width - 1

    def block(self, progress: float | None = None) -> Block:
        places = np.concatenate([NO_EDGES, *self._places])
        flips = np.concatenate([np.empty(0, np.uint8), *self._flips])
        self._places, self._flips, self._changes = [], [], 0
        self._reported = self.samples
        lanes: dict[int, tuple[Ticks, Bytes, int]] = {}
        traces = {}
        for index in sorted(self._wanted):
            if index >= len(self._bits):  # an analog channel, which is not in the words
                continue
            lane, bit = divmod(self._bits[index], 8)
            if lane not in lanes:
                lanes[lane] = self._lane(lane, places, flips)
            samples, lane_flips, active = lanes[lane]
            if active == 1 << bit:
                edges = samples
            else:
                edges = samples[lane_flips & 1 << bit != 0] if active >> bit & 1 else NO_EDGES
            level = self._levels.get(index, 0)
            traces[index] = Trace(level, edges)
            self._levels[index] = level ^ len(edges) & 1
        return Block(traces, self.samples, progress)

    def _lane(self, lane: int, places: Ticks, flips: Bytes) -> tuple[Ticks, Bytes, int]:
        """The changes in one byte of the word, and which of its bits ever flip."""
        if self._unitsize > 1:
            samples = places // self._unitsize
            mine = places - samples * self._unitsize == lane
            places, flips = samples[mine], flips[mine]
        return places, flips, int(np.bitwise_or.reduce(flips))

    def _wanted_bits(self, length: int) -> Bytes:
        if self._masked != self._wanted or len(self._mask) < length:
            self._masked = set(self._wanted)
            word = sum(
                {1 << self._bits[index] for index in self._masked if index < len(self._bits)}
            )
            pattern = word.to_bytes(self._unitsize, "little")
            self._mask = np.frombuffer(pattern * (length // self._unitsize + 1), np.uint8)
        return self._mask[:length]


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
