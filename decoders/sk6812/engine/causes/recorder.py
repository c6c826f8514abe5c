"""Keeps a line's latest edges, and cuts an excerpt where a new kind of trouble shows.

An excerpt follows from the edges and the moment alone. How the edges were chunked and when
`tidy` ran make no difference, so the tool and the decoders name the same causes.
"""

from array import array
from bisect import bisect_left
from collections import deque
from copy import copy
from operator import sub

from ..clock import US, Clock
from ..detect.waveform import find_stills
from ..parts import LONG_LOW_NS
from .pulses import Pulses
from .search import guarded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

MOST_EXCERPTS = 3
# An excerpt reaches three frames to each side of the trouble, within these numbers of edges.
_FRAMES_BESIDE, _FEWEST_EDGES, _PLENTY_OF_EDGES = 3, 8000, 40000
# It goes further only to hold one long frame, of up to 3000 LEDs.
_MOST_EDGES = 150000
# Short frames, and the pieces of split ones, cost more time than their edges do.
_RESTS_BESIDE, _STILLS_BESIDE = 40, 2000
# No interrupt lasts this long.
_SURE_REST_NS = 3000 * US
# A frame that never ends is never settled. Its excerpt comes from the edges that are left.
_MOST_HELD = 5 * _MOST_EDGES
_EDGES_IN_A_PIECE = 4096


class Excerpt:
    """A stretch of a line, the way up that the decoder reads it."""

    def __init__(self, pulses: "Pulses", start: "int", stop: "int") -> None:
        self.pulses = pulses
        self.start = start
        self.stop = stop


class Recorder:
    """The line has `level` at sample `start`, and `rate` samples a second."""

    def __init__(self, level: "int", rate: "float", start: "int" = 0) -> None:
        self._rate = rate
        # The edges: pieces that never change, and then the latest, which are gathered into one.
        self._pieces = deque()  # type: deque[array[int] | memoryview]
        self._latest = array("q")
        self._in_pieces = 0
        # The level and the time before the first edge that is held, and the time after the last.
        self._level, self._start, self._until = level, start, start
        self._wanted = []  # type: list[int]
        self._has_new_piece = False
        self.excerpts = []  # type: list[Excerpt]

    def __deepcopy__(self, memo: "object") -> "Recorder":
        """The pieces are shared: they are large, and a memoryview cannot be copied."""
        other = copy(self)
        other._pieces, other._latest = deque(self._pieces), self._latest[:]
        other._wanted, other.excerpts = self._wanted[:], self.excerpts[:]
        return other

    def add(self, edges: "Sequence[int]", until: "int") -> None:
        """A long memoryview (of int64) is held, and must not change. Anything else is copied."""
        self._until = until
        if (
            isinstance(edges, memoryview)
            and edges.itemsize == 8
            and len(edges) >= _EDGES_IN_A_PIECE
        ):
            self._close_latest()
            self._hold(edges)
            return
        self._latest.extend(edges)
        if len(self._latest) >= _EDGES_IN_A_PIECE:
            self._close_latest()

    def want(self, moment: "int") -> None:
        """Cut an excerpt around this sample, once enough has come after it."""
        self._wanted.append(moment)

    def tidy(self, unsettled_since: "int") -> None:
        """Let go of what no finding can still be about. It is cheap to call after every `add`."""
        if not self._has_new_piece:
            return
        self._has_new_piece = False
        while self._wanted and self._edges_from(self._wanted[0]) > _MOST_EDGES:
            self._cut_next()
        needed = self._edges_from(min([unsettled_since] + self._wanted)) + _MOST_EDGES
        while self._in_pieces - len(self._pieces[0]) >= min(needed, _MOST_HELD):
            piece = self._pieces.popleft()
            self._in_pieces -= len(piece)
            self._level, self._start = self._level ^ len(piece) & 1, piece[-1]

    def finish(self) -> "list[Excerpt]":
        """Call it when no more edges will come."""
        self._close_latest()
        while self._wanted:
            self._cut_next()
        return self.excerpts

    def _hold(self, piece: "array[int] | memoryview") -> None:
        self._pieces.append(piece)
        self._in_pieces += len(piece)
        self._has_new_piece = True

    def _close_latest(self) -> None:
        if self._latest:
            self._hold(self._latest)
            self._latest = array("q")

    def _edges_from(self, moment: "int") -> int:
        count = 0
        for piece in reversed(self._pieces):
            if piece[0] < moment:
                return count + len(piece) - bisect_left(piece, moment)
            count += len(piece)
        return count

    def _window(self, moment: "int") -> "tuple[int, array[int]]":
        """A level, and the times from which it and the next levels last, around this moment."""
        at = 1 + self._in_pieces - self._edges_from(moment)
        first, stop = max(0, at - _MOST_EDGES), at + _MOST_EDGES + 1
        times, passed = array("q"), 0
        for piece in [array("q", [self._start])] + list(self._pieces) + [array("q", [self._until])]:
            times.frombytes(piece[max(0, first - passed) : max(0, stop - passed)].tobytes())
            passed += len(piece)
        return self._level ^ first & 1, times

    def _cut_next(self) -> None:
        with guarded("to cut an excerpt"):
            self._cut(self._wanted.pop(0))

    def _cut(self, moment: "int") -> None:
        is_known = any(kept.start <= moment < kept.stop for kept in self.excerpts)
        if is_known or not self._pieces or len(self.excerpts) == MOST_EXCERPTS:
            return
        level, times = self._window(moment)
        first, last = _bounds(times, moment, self._rate)
        widths = [0] * (level ^ first & 1) + list(
            map(sub, times[first + 1 : last + 1], times[first:])
        )
        if len(widths) > 1:
            pulses = Pulses.from_widths(widths, self._rate)
            self.excerpts.append(Excerpt(pulses, times[first], times[last]))


def _bounds(times: "Sequence[int]", moment: "int", rate: "float") -> "tuple[int, int]":
    """The numbers of the first and the last of these times that the excerpt takes."""
    at, end = min(bisect_left(times, moment), len(times) - 1), len(times) - 1
    stills = list(find_stills(times, LONG_LOW_NS, Clock(rate)))
    widths = {number: times[number + 1] - times[number] for number in stills}
    # An excerpt that ended in a pause would show a frame that is too short. The longest stills
    # are the least likely to be pauses.
    longest = max([widths[number] for number in stills if 0 < number < end - 1], default=0)
    rest = min(longest / 2, _SURE_REST_NS * rate / 1e9)
    rests = [number for number in stills if widths[number] >= rest]
    frame = max(map(sub, rests + [end], [0] + rests))
    reach = max(_FEWEST_EDGES, min(_FRAMES_BESIDE * frame, _PLENTY_OF_EDGES), frame + frame // 8)
    first, last = max(0, at - reach), min(end, at + reach)
    for places, most in ((stills, _STILLS_BESIDE), (rests, _RESTS_BESIDE)):
        before = bisect_left(places, at)
        first = max([first] + places[:before][-most : 1 - most])
        last = min([last] + [place + 1 for place in places[before:][most - 1 : most]])
    if first > 0:
        first = min([place for place in rests if first <= place < at], default=first)
    if last < end:
        last = max([place + 1 for place in rests if at <= place < last], default=last)
    return first, last
