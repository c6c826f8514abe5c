"""What a capture holds, channel by channel."""

from dataclasses import dataclass, field

import numpy as np

from ledprobe.capture import Capture, sample_blocks
from ledprobe.capture.model import Ticks
from ledprobe.decoding import Progress
from ledprobe.survey.plan import CHANNELS_SURVEYED
from ledprobe.survey.signal import Likeness, Signal
from ledprobe.survey.trial import is_gen2, likeness, word_size
from sk6812.core.clock import Clock

# Kept for all channels together, to judge them by.
_EDGES_KEPT = 2_000_000


@dataclass
class Activity:
    level: int = 0
    edges: int = 0
    # The first edges, and the time up to which they are all that there is.
    pieces: list[Ticks] = field(default_factory=list)
    until: int = 0

    def description(self, clock: Clock) -> str:
        if not self.edges:
            return f"idle {'high' if self.level else 'low'}"
        signal = Signal(self.level, np.concatenate(self.pieces), self.until, clock)
        rating = likeness(signal)
        if rating == Likeness.NO:
            return "not LED data"
        if clock.unreadable:
            return "may be LED data, sampled too slowly to read"
        if rating == Likeness.MAYBE:
            return "may be LED data, or a clock"
        inverted = signal.is_inverted()
        signal = signal.flipped() if inverted else signal
        if is_gen2(signal):
            kind = "SK6112 (ARGB Gen2)"
        else:
            bits, evidence, _ = word_size(signal)
            kind = f"{'24- or 32' if evidence == 'none' else bits}-bit words"
        return f"LED data, {kind}" + ", inverted" * inverted


def survey_channels(capture: Capture, progress: Progress) -> tuple[list[Activity], int]:
    """The activity of the first channels, and the capture's length in samples."""
    channels = [Activity() for _ in capture.channels[:CHANNELS_SURVEYED]]
    kept = _EDGES_KEPT // max(8, len(channels))
    length = 0
    for block in sample_blocks(capture, set(range(len(channels)))):
        progress(block.progress)
        length = block.until
        for index, (level, edges) in block.traces.items():
            channel = channels[index]
            if not channel.edges:
                channel.level = level
            room = kept - channel.edges
            if room >= 0:
                channel.until = int(edges[room]) if len(edges) > room else block.until
                if len(edges):
                    channel.pieces.append(edges[:room].copy())
            channel.edges += len(edges)
    return channels, length
