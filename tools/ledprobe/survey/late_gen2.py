"""Looks for Gen2 commands past a line's opening: a controller may send plain frames first."""

from ledprobe.capture import Capture, sample_blocks
from ledprobe.survey.channel import ArrayWaveform
from sk6812.engine.clock import Clock
from sk6812.engine.detect.gen2 import is_gen2


def search_file(capture: Capture, clock: Clock, inverted: dict[int, bool]) -> set[int]:
    """Which of these channels have Gen2 commands anywhere. It reads the whole file."""
    wanted, found, start = set(inverted), set(), 0
    for block in sample_blocks(capture, wanted):
        for index in sorted(wanted):
            level, edges = block.traces[index]
            if is_gen2(ArrayWaveform.of(level ^ inverted[index], edges, block.until, clock, start)):
                found.add(index)
                wanted.discard(index)
        if not wanted:
            break
        start = block.until - 1
    return found
