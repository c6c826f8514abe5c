"""What two channels have to do with each other: inverse, clock and data, or DIN and DOUT."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from ledprobe.capture.model import Ticks
from ledprobe.survey.channel import ArrayWaveform
from sk6112.engine.timing import READBACK_END
from sk6812.engine.detect.gen2 import LONGEST_HIGH_RESET, SHORTEST_PULSE
from sk6812.engine.detect.shape import FEWEST_PULSES
from sk6812.engine.parts import PARTS, parts_by_word_size
from sk6812.engine.pulses.symbols import GAP_NS

_EDGES_COMPARED = 100_000
# Through a transistor, or a gate with a long wire on it.
_INVERTER_DELAY_NS = 600
_EDGES_FOR_DELAYS = 4096
# A slow edge crosses the threshold up to this much earlier or later each time.
_WANDER_NS = 30
_FRAMES_COMPARED, _FRAMES_TO_RULE_OUT = 16, 5
# For each LED: under the quickest die's 62 ns, and over any datasheet's 500.
_LED_DELAY_NS = (25, 800)
# DOUT's last high is an LED's own, and differs from the driver's by up to this.
_END_TOLERANCE_NS = 900
_COMMAND_BITS = 8


def _median(values: Ticks) -> int:
    """numpy's own takes longer to import than the whole survey takes to run."""
    return int(np.partition(values, len(values) // 2)[len(values) // 2])


def is_inverse(one: ArrayWaveform, other: ArrayWaveform) -> bool:
    """Is `other` the same signal upside down, but for an inverter's delay?"""
    # Two outputs that run side by side have their edges as close, but rest at the same level.
    if abs(len(one.edges) - len(other.edges)) > 4 or one.resting_level == other.resting_level:
        return False
    edges, others = one.times_from_rise[:_EDGES_COMPARED], other.flipped().times_from_rise
    if min(len(edges), len(others)) < 2 * FEWEST_PULSES:
        return False
    reach = one.clock.samples(_INVERTER_DELAY_NS) + 1
    offsets = (_offsets(edges[first::2], others[first::2]) for first in (0, 1))
    return all(np.mean(abs(each) <= reach) > 0.95 for each in offsets)


class EdgeDelays(NamedTuple):
    """How late a level shifter's output makes a bit's rising and falling edge, in seconds."""

    rising: float
    falling: float


def start_for_delays(waveform: ArrayWaveform) -> ArrayWaveform:
    """A copy of as much as `edge_delays` looks at, so that the rest can be freed."""
    times = waveform.times[: 2 * _EDGES_FOR_DELAYS].copy()
    until = waveform.head(len(times)).until
    return ArrayWaveform.of(waveform.level, times, until, waveform.clock)


def edge_delays(source: ArrayWaveform, output: ArrayWaveform) -> EdgeDelays | None:
    """None unless `output` repeats each edge of `source` a steady time later. Both are upright."""
    sent, passed = source.times_from_rise, output.times_from_rise[:_EDGES_FOR_DELAYS]
    if min(len(sent), len(passed)) < 2 * FEWEST_PULSES:
        return None
    clock, delays = source.clock, []
    longest, wander = clock.in_samples(_INVERTER_DELAY_NS), 1 + clock.in_samples(_WANDER_NS)
    for first in (0, 1):
        offsets = _offsets(passed[first::2], sent[first::2])
        usual = offsets[abs(offsets - _median(offsets)) <= wander]
        if len(usual) < 0.99 * len(offsets) or not 0 <= _median(usual) <= longest:
            return None
        delays.append(float(np.mean(usual)) / clock.rate)
    return EdgeDelays(*delays) if sum(delays) * clock.rate >= 1 else None


def _offsets(times: Ticks, others: Ticks) -> Ticks:
    """From the nearest of `others` to each of `times`."""
    after = np.clip(np.searchsorted(others, times), 1, len(others) - 1)
    late, early = times - others[after - 1], times - others[after]
    return np.where(abs(late) < abs(early), late, early)


def is_clock_for(clock_line: ArrayWaveform, data: ArrayWaveform) -> bool:
    """Does `data` change only at one point of the other line's period, and less often than it?"""
    rises = clock_line.times_from_rise[:_EDGES_COMPARED:2]
    if len(rises) < FEWEST_PULSES:
        return False
    period = _median(np.diff(rises))
    changes = data.times[: np.searchsorted(data.times, rises[-1])]
    changes = changes[changes >= rises[0] - period]
    # Data holds each level for a period. What changes back sooner is crosstalk.
    if len(changes) < 2 or np.diff(changes).min() < period / 2:
        return False
    # Only changes among the pulses count: a frame marker changes before and after them.
    after = np.clip(np.searchsorted(rises, changes), 1, len(rises) - 1)
    among = (rises[after] - rises[after - 1] < 2 * period) & (changes >= rises[0])
    if among.sum() < max(2, len(changes) / 2):
        return False
    phases = (changes - rises[after - 1])[among]
    reach = max(1, period // 6)
    apart = abs(phases - _median(phases))
    return bool(np.mean(np.minimum(apart, abs(period - apart)) <= reach) >= 0.8)


def moves_only_with(data: ArrayWaveform, clock_line: ArrayWaveform) -> bool:
    """Does nearly every edge of `data` lie within one period of the other line's pulses?"""
    rises, changes = clock_line.times_from_rise[::2], data.times[:_EDGES_COMPARED]
    changes = changes[changes <= rises[-1]]
    if len(changes) < FEWEST_PULSES:
        return False
    after = np.clip(np.searchsorted(rises, changes), 1, len(rises) - 1)
    apart = np.minimum(abs(rises[after] - changes), abs(changes - rises[after - 1]))
    return bool(np.mean(apart <= _median(np.diff(rises[:_EDGES_COMPARED]))) >= 0.8)


class Descent(NamedTuple):
    """How one line follows from another. The greater is the likelier to be its nearest source."""

    data_agree: bool
    # Minus the bits that the LEDs between them keep.
    nearness: int

    @property
    def bits_kept(self) -> int:
        return -self.nearness


def descent(din: ArrayWaveform, dout: ArrayWaveform) -> Descent | None:
    """None unless `dout`'s frames begin a whole number of words after `din`'s, and end with them.

    Both are upright. The data need not agree, as that is the fault to be found.
    """
    clock = din.clock
    votes: list[Descent | None] = []
    frames = (train for train in dout.trains(2 * FEWEST_PULSES) if train.edges[-1] <= din.until)
    for train in islice(frames, _FRAMES_COMPARED):
        edges = np.asarray(train.from_rise)
        if train.before >= clock.timeout(GAP_NS) and train.level == 0:
            votes.append(_frame_descent(din, edges))
        if len(votes) >= _FRAMES_TO_RULE_OUT and not any(votes):
            return None
    found = [vote for vote in votes if vote is not None]
    if not votes:
        return Descent(False, 0) if _echoes_readback(din, dout) else None
    if 2 * len(found) < len(votes) and sum(vote.data_agree for vote in found) < 2:
        return None
    return Descent(any(vote.data_agree for vote in found), max(vote.nearness for vote in found))


def _frame_around(din: ArrayWaveform, moment: int) -> tuple[Ticks, bool]:
    """The edges of the last bits that `din` began by a moment, and if a long high leads them."""
    edges, breaks = din.times_from_rise, din.frame_breaks
    at = int(breaks.searchsorted(edges.searchsorted(moment) - 1))
    first = int(breaks[at - 1]) + 1 if at else 0
    stop = int(breaks[at]) + 1 if at < len(breaks) else len(edges)
    after_high = first % 2 == 1
    is_command = after_high and edges[first] - edges[first - 1] <= din.clock.samples(
        LONGEST_HIGH_RESET
    )
    # The first bit of a line that rests high is the rest itself.
    first += 1 if is_command else -after_high
    return edges[first : stop - (stop - first) % 2], bool(is_command)


def _frame_descent(din: ArrayWaveform, passed: Ticks) -> Descent | None:
    clock = din.clock
    sent, is_command = _frame_around(din, int(passed[0]))
    sent = sent[2 * _COMMAND_BITS * is_command :]
    # The first LED keeps a word, which takes longer than its first byte.
    if len(sent) <= 2 * FEWEST_PULSES or passed[0] < sent[2 * FEWEST_PULSES]:
        return None
    least, most = map(clock.in_samples, _LED_DELAY_NS)
    bits, best = len(sent) // 2, None
    for size in parts_by_word_size():
        # Not even as many LEDs as the frame has words would delay it so long.
        if passed[0] - sent[-1] > bits // size * most + 1:
            continue
        kept = np.arange(size, bits, size)
        delays = passed[0] - sent[2 * kept]
        fitting = (delays >= -1) & (delays <= kept // size * most + 1)
        # The latest beginnings, and the one that leaves as many bits as were passed on.
        candidates = kept[fitting].tolist()
        for bits_kept in {*candidates[-2:], *({bits - len(passed) // 2} & set(candidates))}:
            rest = sent[2 * bits_kept :]
            shared = min(len(rest), len(passed))
            # The mean is finer than a sample. Past a glitch the pulses no longer pair up.
            offsets = (passed[:shared] - rest[:shared])[:64:2]
            delay = float(np.mean(offsets[abs(offsets - offsets[0]) <= 2]))
            overhang = passed[-1] - sent[-1] - delay
            agree = _data_agree(
                rest[:shared], passed[:shared], clock.samples(PARTS["sk6812"].threshold)
            )
            ends_with = abs(overhang) <= clock.in_samples(_END_TOLERANCE_NS) + 1
            # Outputs that a driver lines up at their ends have no delay between them.
            if (agree and overhang < clock.timeout(GAP_NS)) or (ends_with and delay >= least):
                found = Descent(agree, -bits_kept)
                best = max(best or found, found)
    return best


def _data_agree(sent: Ticks, passed: Ticks, threshold: int) -> bool:
    """Nearly all bits are the same, and are not all alike, which would prove nothing."""
    ones, passed_ones = (np.diff(edges)[::2] > threshold for edges in (sent, passed))
    fewest = min(int(ones.sum()), int((~ones).sum()))
    return fewest >= 4 and int((ones != passed_ones).sum()) <= fewest // 8


def _echoes_readback(din: ArrayWaveform, dout: ArrayWaveform) -> bool:
    """With no pixels to go by: an SK6112's DOUT moves only after a long pulse on its DIN."""
    edges = din.times_from_rise
    long_rises = edges[:-1:2][edges[1::2] - edges[:-1:2] > din.clock.samples(SHORTEST_PULSE)]
    rises = dout.times_from_rise[:_EDGES_COMPARED:2]
    if not len(long_rises) or not len(rises) or rises[0] <= long_rises[0] + 1:
        return False
    since = rises - long_rises[np.searchsorted(long_rises, rises, "right") - 1]
    return bool(since.max() <= 2 * din.clock.samples(READBACK_END))
