"""Steps that turn a reader's raw findings into well-formed blocks."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ledprobe.capture.model import NO_EDGES, Block, Bytes, Ticks, Trace

BLOCK_EDGES = 100_000
UNKNOWN = 2  # a level that is neither 0 nor 1
_BLOCK_PROGRESS = 0.02

Flags = NDArray[np.bool_]
# One channel read on its own: each piece is the level before it, its edges and its end.
Stream = Iterator[tuple[int, Ticks, int]]


def flips(level: int, levels: Bytes) -> NDArray[np.intp]:
    """Where `levels` change, starting from `level`. An UNKNOWN keeps the level before it."""
    if len(levels) and levels.max() >= UNKNOWN:
        known = np.flatnonzero(levels < UNKNOWN)
        return known.take(flips(level, levels[known]))
    changed = np.empty(len(levels), np.bool_)
    changed[:1] = levels[:1] != level
    np.not_equal(levels[1:], levels[:-1], out=changed[1:])
    return np.flatnonzero(changed)


def toggled(toggles: Flags, otherwise: Flags) -> Flags:
    """A flag's state after each item, without a Python loop.

    The flag starts False. An item in `toggles` inverts it, and any other sets it to `otherwise`.
    """
    places = np.arange(1, len(toggles) + 1)
    last_set = np.maximum.accumulate(np.where(toggles, 0, places))
    state: Flags = np.append(False, otherwise)[last_set] ^ (places - last_set & 1 == 1)
    return state


def settled(
    blocks: Iterable[Block], wanted: set[int], dropped: Callable[[int], None]
) -> Iterator[Block]:
    """Bring edges that are merely in order to what `Trace` promises.

    An edge at 0 becomes the first level. Two at one time cancel, and `dropped` is told the channel.
    """
    # An edge at a block's end is held back: the next block may bring its twin.
    held: dict[int, Trace] = {}
    until = 0
    for block in blocks:
        until = block.until
        traces = {}
        for index, trace in block.traces.items():
            level, edges = held.get(index, (trace.level, NO_EDGES))
            if len(trace.edges):
                edges = np.concatenate([edges, trace.edges]) if len(edges) else trace.edges
                at_start = int(np.searchsorted(edges, 0, "right"))
                level, edges = level ^ at_start & 1, edges[at_start:]
                if (edges[1:] == edges[:-1]).any():
                    dropped(index)
                    edges = _without_twins(edges)
            ready = len(edges) - bool(len(edges) and edges[-1] >= until)
            traces[index] = Trace(level, edges[:ready])
            held[index] = Trace(level ^ ready & 1, edges[ready:].copy())
        if until:
            yield Block(traces, until, block.progress)
    rest = {index: trace for index, trace in held.items() if index in wanted}
    if not until or any(len(trace.edges) for trace in rest.values()):
        yield Block(rest, until, 1.0)


def _without_twins(edges: Ticks) -> Ticks:
    """Of the edges at one time, an odd number leaves one and an even number none."""
    starts = np.flatnonzero(np.append(True, edges[1:] != edges[:-1]))
    kept: Ticks = edges[starts[np.diff(starts, append=len(edges)) & 1 == 1]]
    return kept


def merged(stream: Callable[[int], Stream], wanted: set[int], length: int) -> Iterator[Block]:
    """Blocks from channels that are stored one after another, cut at `length`."""
    streams = {index: stream(index) for index in wanted}
    levels: dict[int, int] = {}
    pending: dict[int, list[Ticks]] = {index: [] for index in wanted}
    reached = dict.fromkeys(wanted, -1)
    until = reported = count = 0
    while True:
        if wanted:
            index = min(wanted, key=reached.__getitem__)  # the channel that is furthest behind
            level, edges, end = next(streams[index], (0, NO_EDGES, length + 1))
            levels.setdefault(index, level)
            if len(edges):
                pending[index].append(edges)
            reached[index] = end
            count += len(edges)
        until = min((reached[index] for index in wanted), default=length + 1)
        done = until > length  # every stream has been read, and so checked, past the end
        due = count >= BLOCK_EDGES or until - reported > length * _BLOCK_PROGRESS + (1 << 24)
        if done or (due and until > reported):
            until = min(until, length)
            traces = {}
            for index in sorted(wanted):
                edges = np.concatenate([NO_EDGES, *pending[index]])
                ready = int(np.searchsorted(edges, until, "right"))
                traces[index] = Trace(levels[index], edges[:ready])
                levels[index] ^= ready & 1
                pending[index] = [edges[ready:]]
            yield Block(traces, until, until / max(1, length))
            reported, count = until, 0
            if done:
                return


class Follower:
    """Hands out a stream's edges in step with blocks that come from elsewhere."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._level, self._pending, self._reached = next(stream)

    def trace_before(self, until: int) -> Trace:
        pieces = [self._pending]
        while self._reached < until:
            _, edges, self._reached = next(self._stream, (0, NO_EDGES, until))
            pieces.append(edges)
        edges = np.concatenate(pieces)
        ready = int(np.searchsorted(edges, until))
        trace = Trace(self._level, edges[:ready])
        self._level, self._pending = self._level ^ ready & 1, edges[ready:]
        return trace
