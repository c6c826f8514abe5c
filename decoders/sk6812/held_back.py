"""The edges that wait until the line's opening has shown how to decode it."""

from array import array

from .engine.detect.opening import MOST_EDGES, Opening
from .engine.detect.plan import plan_line
from .engine.detect.waveform import Waveform
from .engine.frames.strays import STRETCH_END_NS
from .engine.parts import LONG_LOW_NS, PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from .engine.clock import Clock
    from .engine.detect.plan import LinePlan
    from .options import Options

# A hasty opening ends at the first rest after a word, or else after this many edges.
_EDGES_IN_WORD, _EDGES_IN_HASTY_OPENING = 48, 4096


class HeldBack:
    """Takes batches of edges, and gives them back as they came."""

    def __init__(
        self, options: "Options", clock: "Clock", levels: "Sequence[int]", first_sample: "int"
    ) -> None:
        self._options, self._clock = options, clock
        self._levels, self._first_sample = levels, first_sample
        self.opening = Opening(
            options.choices, clock, levels[0], first_sample, expected_leds=options.demands.leds
        )
        self._dout = array("q")
        # For each batch: where it ends among the edges of DIN and of DOUT, and in time.
        self._din_ends, self._dout_ends, self._untils = array("q"), array("q"), array("q")
        parts = [options.settings.part] + list(PARTS.values())
        lows = {low for part in parts for low in (part.frame_end, part.reset, STRETCH_END_NS)}
        # The lengths at which a still line means something to some part.
        self.stills = [clock.timeout(low) for low in lows]

    def add(self, probes: "Sequence[Sequence[int]]", until: "int") -> bool:
        """True once there are enough."""
        is_enough = self.opening.add(probes[0], until)
        for dout in probes[1:]:
            self._dout.extend(dout)
        if any(probes) or not self._untils:
            self._din_ends.append(len(self.opening.edges))
            self._dout_ends.append(len(self._dout))
            self._untils.append(until)
        self._untils[-1] = until
        return is_enough or len(self._dout) > MOST_EDGES

    def suffices_in_haste(self) -> bool:
        """For a host that would lose whatever is still held back at the end."""
        edges = self.opening.edges
        if len(edges) < _EDGES_IN_WORD:
            return False
        is_resting = self.opening.until - edges[-1] >= self._clock.timeout(LONG_LOW_NS)
        return is_resting or len(edges) >= _EDGES_IN_HASTY_OPENING

    def plan(self, start: "Waveform") -> "LinePlan":
        dout, options = None, self._options
        if len(self._levels) > 1:
            until = self.opening.until
            dout = Waveform(self._levels[1], self._dout, until, self._clock, self._first_sample)
        return plan_line(start, options.choices, expected_leds=options.demands.leds, dout=dout)

    def batches(self) -> "Iterator[tuple[list[list[int]], int]]":
        din_start = dout_start = 0
        for number, until in enumerate(self._untils):
            din_end, dout_end = self._din_ends[number], self._dout_ends[number]
            probes = [self.opening.edges[din_start:din_end], self._dout[dout_start:dout_end]]
            yield [edges.tolist() for edges in probes[: len(self._levels)]], until
            din_start, dout_start = din_end, dout_end
