"""What a cause has to go by, and what it gives back."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ledprobe.capture.model import Floats, Ticks

from .. import kinds
from ..detect.waveform import median
from ..events import Frame
from ..findings import Finding
from ..judging.result import LineResult, Suggestion
from ..layout import WordLayout
from ..parts import USUAL_RESET_NS, Part
from ..pulses.symbols import GAP_NS
from .pulses import Mask, Pulses

_SPLITS = (kinds.SPLIT_FRAME, kinds.MAYBE_SPLIT)


class Undo(NamedTuple):
    """The pulses as they would be without a fault, and that fault in this capture's figures."""

    pulses: Pulses
    # A few words for the verdict's last line.
    headline: str
    summary: str
    effect: str
    cure: str
    # What was done to the pulses. It follows "With", as in "With the pause closed".
    change: str
    suggested: Suggestion | None = None
    # Whether the altered frames have the colours that the driver meant.
    recovers_colours: bool = True
    # The measured dies that this fault defeats, if the widths alone do not show it.
    failing_dies: tuple[str, ...] = ()


@dataclass(eq=False)
class Evidence:
    """An excerpt, and what the verification made of it. Lengths are in samples."""

    pulses: Pulses
    part: Part
    layout: WordLayout
    # The LED count, if the user gave it.
    leds: int | None
    result: LineResult
    findings: Sequence[Finding]
    # As the LEDs latch them.
    latched: Sequence[Frame]
    meant_highs: tuple[set[int], set[int]]

    @property
    def word(self) -> int:
        return self.layout.bits

    @property
    def reset(self) -> float:
        """A low that is surely long enough."""
        return self.pulses.samples(max(USUAL_RESET_NS, self.part.reset)) + 2

    def usual(self, name: "str") -> "float | None":
        """The usual width in a row of the timing table, such as T0H."""
        row = next((row for row in self.result.timing if row.name == name), None)
        return None if row is None else row.usual * self.pulses.rate

    def high_of(self, value: "int") -> float:
        """The driver's high for a value, or a sound one if it has sent no such bit."""
        shortest, longest = (self.part.limits.t0h, self.part.limits.t1h)[value]
        return self.usual("T{}H".format(value)) or self.pulses.samples((shortest + longest) / 2)

    @cached_property
    def usual_low(self) -> float:
        return median(self.pulses.lows)

    @cached_property
    def ones(self) -> "Mask":
        return self.pulses.highs > (self.high_of(0) + self.high_of(1)) / 2

    def has(self, *wanted: "kinds.Kind") -> bool:
        return any(finding.kind in wanted for finding in self.findings)

    def places(self, wanted: "Collection[kinds.Kind]") -> "Ticks":
        """The pulses at which there are findings of these kinds."""
        numbers = {
            self.pulses.number_at(place.ss)
            for finding in self.findings
            if finding.kind in wanted
            for place in finding.places
        }
        return np.array(sorted(numbers), np.int64)

    @cached_property
    def _meant_frames(self) -> "list[tuple[range, bool]]":
        splits = set(self.places(_SPLITS).tolist())
        frames = []  # type: list[tuple[range, bool]]
        for frame in self.latched:
            first, is_whole = self.pulses.number_at(frame.ss), frame.complete
            if frames and first - 1 in splits:
                before, was_whole = frames.pop()
                first, is_whole = before.start, is_whole and was_whole
            else:
                first += self.layout.header_bits * frame.start_seen
            frames.append((range(first, self.pulses.number_at(frame.es) + 1), is_whole))
        return [(frame, is_whole) for frame, is_whole in frames if frame]

    @cached_property
    def bursts(self) -> "list[range]":
        """The pulses of each frame as it was meant, also if the excerpt cuts it."""
        return [frame for frame, _ in self._meant_frames]

    @cached_property
    def frames(self) -> "list[range]":
        """The same for whole frames only."""
        return [frame for frame, is_whole in self._meant_frames if is_whole]

    @cached_property
    def offsets(self) -> "Ticks":
        """For each pulse, its number in its frame; -1 outside frames."""
        offsets = np.full(len(self.pulses), -1, np.int64)
        for frame in self.bursts:
            offsets[frame.start : frame.stop] = np.arange(len(frame))
        return offsets

    @cached_property
    def pauses(self) -> "Mask":
        """The lows inside frames that are long enough to trouble this part."""
        limit = min(GAP_NS, self.part.frame_end // (1 if self.part.dies else 2))
        is_inside = np.append(self.offsets[1:] > 0, False)
        pauses = is_inside & (self.pulses.lows >= self.pulses.samples(limit) - 1)  # type: Mask
        return pauses

    def lows_without_pause(self, where: "Mask") -> "Floats":
        """For these pulses, the low that the driver gives others of the same value and place."""
        lows, places = self.pulses.lows, self.offsets % self.word * 2 + self.ones
        is_plain = ~where & (lows < self.pulses.samples(GAP_NS))
        usual = np.full(len(lows), self.usual_low)
        for place in set(places[where].tolist()):
            alike = [is_plain & (places == place), is_plain & (places % 2 == place % 2)]
            for others in filter(np.any, reversed(alike)):
                usual[places == place] = median(lows[others])
        return usual[where]

    def bits(self, frame: "range") -> "Mask":
        return self.ones[frame.start : frame.stop]
