"""Looks for what only an SK6112 controller would send."""

from collections.abc import Iterator

import numpy as np

from ledprobe.capture import Capture, sample_blocks
from ledprobe.capture.model import Ticks
from sk6112.engine.events import Setup
from sk6112.engine.timing import LONGEST_HIGH_RESET, SHORTEST_PULSE, TEN_FROM_TWENTY

from .. import kinds
from ..clock import US, Clock
from ..events import Event, Frame
from ..findings import Finding
from ..parts import PARTS
from ..settings import Settings
from .trial import Trial
from .waveform import SURE_REST_NS, Waveform

_PART = PARTS["sk6112"]
_PLACES_TRIED = 6
# What the top bits of a dim green would ask for.
_SLOWEST_PWM_HZ = 1250
_EDGES_TRIED = 100_000
_LONGEST_BIT_NS = 2 * US
# Longer than any low in serial text that is quick enough to have highs of 20 µs.
_RESET_NS = 150 * US


def _command_like(waveform: "Waveform") -> "Ticks":
    """The numbers of the highs that could begin a command: beside bits, or after a reset."""
    samples, highs, lows = waveform.clock.samples, waveform.highs, waveform.lows
    found = np.flatnonzero(highs[: len(lows)] > samples(TEN_FROM_TWENTY))
    found = found[
        (highs[found] <= samples(LONGEST_HIGH_RESET)) & (lows[found] > samples(SHORTEST_PULSE))
    ]
    bit = samples(_LONGEST_BIT_NS)
    beside_bits = (highs[found - 1] <= bit) | (highs[np.minimum(found + 1, len(highs) - 1)] <= bit)
    after_reset = (found == 0) | (lows[found - 1] >= samples(_RESET_NS))
    return np.asarray(found[beside_bits | after_reset])


def _trials(waveform: "Waveform") -> "Iterator[list[Event]]":
    """Decode around the first pulses and frames that only SK6112 would have."""
    edges, pulses = waveform.from_rise, len(waveform.from_rise) // 2
    resets = np.flatnonzero(waveform.lows >= waveform.clock.timeout(SURE_REST_NS)) + 1
    starts = np.concatenate(([0], resets, [pulses]))
    lengths = np.diff(starts)
    # One word and the sleep byte are also a word of RGBW.
    sleeps = (
        starts[:-1][(lengths % 24 == 8) & (lengths > 8)] if np.any(lengths % 32) else starts[:0]
    )
    for pulse in [*_command_like(waveform)[:_PLACES_TRIED], *sleeps[:_PLACES_TRIED]]:
        burst = int(np.searchsorted(starts, pulse, "right")) - 1
        first, stop = 2 * starts[burst], 2 * starts[min(burst + 2, len(starts) - 1)]
        stop = min(stop, 2 * pulse + _EDGES_TRIED)
        until = int(edges[stop]) if stop < len(edges) else waveform.until
        piece = Waveform(0, edges[first:stop], until, waveform.clock, waveform.start)
        yield list(Trial(piece, Settings(_PART.id)).events())


def _is_plausible(setup: "Setup") -> bool:
    """A stray pulse of 20 µs makes the next frame a setup too, but seldom one that makes sense."""
    return bool(setup.words) and all(
        not word.reserved
        and word.pwm_hz > _SLOWEST_PWM_HZ
        and min(word.gain_r, word.gain_g, word.gain_b)
        for word in setup.words
    )


def is_gen2(waveform: "Waveform", well_timed: "bool" = False) -> bool:
    """`well_timed`: any slow signal has long pulses, so take only a faultless exchange."""
    high_resets = set()
    for events in _trials(waveform):
        faults = {event.kind.fault for event in events if isinstance(event, Finding)}
        types = {event.type for event in events}
        if not any(isinstance(event, Setup) and _is_plausible(event) for event in events):
            types.discard("setup")
        if kinds.NOISE in faults and "command" not in types:
            continue
        if well_timed:
            wrong = {kinds.COMMAND_TIMING, kinds.LONG_HIGH, kinds.LONE_LONG_HIGH, kinds.NOISE}
            if "command" in types or (types & {"th50", "setup"} and not faults & wrong):
                return True
            continue
        if types & {"command", "th50", "setup", "sleep"}:
            return True
        whole_words = False
        for event in events:
            if event.type == "high_reset":
                # One alone, between resets or in mid-word, is more likely a fault.
                high_resets.add(event.ss)
                if whole_words or len(high_resets) > 1:
                    return True
            if not isinstance(event, Finding):
                whole_words = isinstance(event, Frame) and event.bits % 24 == 0
        # The capture may end inside its only command.
        if high_resets and kinds.CUT_EXCHANGE in faults and kinds.COMMAND_TIMING not in faults:
            return True
    return False


def search_file(capture: "Capture", clock: "Clock", inverted: "dict[int, bool]") -> "set[int]":
    """Which of these channels have Gen2 commands anywhere. It reads the whole file.

    A controller may send plain frames for a long time first.
    """
    wanted, found, start = set(inverted), set(), 0
    for block in sample_blocks(capture, wanted):
        for index in sorted(wanted):
            level, edges = block.traces[index]
            if is_gen2(Waveform(level ^ inverted[index], edges, block.until, clock, start)):
                found.add(index)
                wanted.discard(index)
        if not wanted:
            break
        start = block.until - 1
    return found
