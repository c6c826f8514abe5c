"""Holds back the edges of channels whose role is not yet known, and gives them out again."""

from dataclasses import dataclass, field

import numpy as np

from ledprobe.capture import Block, Capture
from ledprobe.capture.model import NO_EDGES, Ticks
from ledprobe.slicing.slicer import NumpySlicer
from ledprobe.survey.channel import ArrayWaveform
from ledprobe.survey.roles import upright
from sk6812.engine.clock import Clock
from sk6812.engine.detect.likeness import Appraisal, Likeness, appraise
from sk6812.engine.detect.trial import first_frames
from sk6812.engine.detect.waveform import SURE_REST_NS
from sk6812.engine.pulses.polarity import EDGES_JUDGED
from sk6812.engine.settings import Choices

# Of all channels together: about 0.6 s of one line that never rests, and 8 MB.
EDGES_AHEAD = 1_000_000
# A channel is given up when so many edges are no LED data. A boot log before the first frame has
# a few thousand. A simulation has no boot log, and hundreds of busy signals.
_EDGES_TO_GIVE_UP = 65536
_WORD_EDGES = 48


@dataclass
class _Held:
    """One channel's edges so far."""

    level: int
    pieces: list[Ticks] = field(default_factory=list)
    count: int = 0
    # Whether it has been looked at for giving up.
    examined: bool = False
    # What it was then found to be, if that was LED data.
    appraisal: Appraisal | None = None
    # How many edges and rests it had when it was last searched for a frame, and the outcome.
    searched: tuple[int, int] = (0, 0)
    has_frame: bool = False


def _start_was_seen(line: ArrayWaveform) -> bool:
    return any(frame.start_seen for frame in first_frames(line, Choices(), True, NumpySlicer))


class Lookahead:
    """`wanted` is the set that the reader was given. Channels that are given up leave it."""

    def __init__(self, capture: Capture, clock: Clock, wanted: set[int], named: set[int]) -> None:
        self._clock = clock
        self._live = capture.live
        self._patience = EDGES_JUDGED if capture.simulated else _EDGES_TO_GIVE_UP
        self._wanted = wanted
        self._named = named
        self._held: dict[int, _Held] = {}
        self._begun = False
        self.until = 0
        self.given_up: list[int] = []

    @property
    def channels(self) -> list[int]:
        return sorted(self._held)

    def moving(self) -> list[int]:
        return [index for index in self.channels if self._held[index].count]

    def add(self, block: Block) -> None:
        if not self._begun:
            self._begun = True
            self._held = {index: _Held(int(block.traces[index].level)) for index in self._wanted}
        self.until = block.until
        for index, held in list(self._held.items()):
            edges = block.traces[index].edges
            if len(edges):
                held.pieces.append(edges)
                held.count += len(edges)
                if held.count >= self._patience and not held.examined:
                    held.examined = True
                    self._give_up_if_foreign(index)

    def _give_up_if_foreign(self, index: int) -> None:
        if index in self._named or len(self._wanted) == 1:
            return
        appraisal = appraise(self.waveform(index))
        if appraisal.likeness == Likeness.YES:
            self._held[index].appraisal = appraisal
        elif appraisal.likeness <= Likeness.CLOCK:
            self.given_up.append(index)
            self.drop(index)

    def appraisal(self, index: int) -> Appraisal:
        return self._held[index].appraisal or appraise(self.waveform(index))

    def is_full(self) -> bool:
        if sum(held.count for held in self._held.values()) >= EDGES_AHEAD:
            return True
        # A stream is decoded from its first whole frame on, so as not to keep a person waiting.
        return self._live and any(map(self.has_frame, self._held))

    def has_frame(self, index: int) -> bool:
        held = self._held[index]
        if held.count < _WORD_EDGES:
            return False
        waveform = self.waveform(index)
        rest, last = self._clock.timeout(SURE_REST_NS), len(waveform.edges) - 1
        ends = len(waveform.stills(SURE_REST_NS)) + (waveform.width(last) >= rest)
        if ends and held.searched != (held.count, ends):
            is_lenient = index in self._named or self._clock.unreadable
            enough = Likeness.MAYBE if is_lenient else Likeness.YES
            held.searched = held.count, ends
            appraisal = self.appraisal(index)
            held.has_frame = appraisal.likeness >= enough and (
                ends > 1 or _start_was_seen(upright(waveform, appraisal))
            )
        return held.has_frame

    def is_busy(self, index: int) -> bool:
        """Has it shown so much that more would not change what it is taken for?"""
        return self._held[index].count >= self._patience

    def waveform(self, index: int) -> ArrayWaveform:
        held = self._held[index]
        if len(held.pieces) > 1:
            held.pieces = [np.concatenate(held.pieces)]
        edges = held.pieces[0] if held.pieces else NO_EDGES
        return ArrayWaveform.of(held.level, edges, self.until, self._clock)

    def release(self, index: int) -> None:
        """The channel is decoded from now on."""
        self._held.pop(index, None)

    def drop(self, index: int) -> None:
        """The channel is no longer read."""
        self.release(index)
        self._wanted.discard(index)
