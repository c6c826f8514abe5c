"""What a capture holds, channel by channel."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ledprobe.capture import Capture, sample_blocks
from ledprobe.capture.model import Ticks
from ledprobe.options import Options
from ledprobe.survey.channel import ArrayWaveform
from ledprobe.survey.design import find_roles, likeliest_first
from ledprobe.survey.line_plan import plan_channel
from ledprobe.survey.plan import CHANNELS_SURVEYED
from ledprobe.survey.roles import Roles
from sk6812.engine.clock import Clock, format_time, plural
from sk6812.engine.detect.likeness import Likeness, appraise, bit_time_at_another_speed
from sk6812.engine.parts import SK6112

# Kept for all channels together, to judge them by.
_EDGES_KEPT = 2_000_000


@dataclass
class Activity:
    """One channel's edges: how many there are, the first of them, and what they are taken for."""

    level: int = 0
    edges: int = 0
    pieces: list[Ticks] = field(default_factory=list)
    # The time up to which the pieces are all that there is.
    until: int = 0
    description: str = ""


def survey_channels(
    capture: Capture, progress: Callable[[float | None], None]
) -> tuple[dict[int, Activity], int]:
    """The likeliest channels' activity by their index, and the capture's length in samples."""
    channels = {index: Activity() for index in likeliest_first(capture)[:CHANNELS_SURVEYED]}
    kept = _EDGES_KEPT // max(8, len(channels))
    length = 0
    for block in sample_blocks(capture, set(channels)):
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
    _describe(capture, channels)
    return channels, length


def _describe(capture: Capture, channels: dict[int, Activity]) -> None:
    clock = Clock(float(capture.samplerate))
    waveforms = {
        index: ArrayWaveform.of(channel.level, np.concatenate(channel.pieces), channel.until, clock)
        for index, channel in channels.items()
        if channel.edges
    }
    appraisals = {index: appraise(waveform) for index, waveform in waveforms.items()}
    roles = find_roles(capture, waveforms, appraisals)
    word_bits = {}
    for index, channel in channels.items():
        channel.description = f"idle {'high' if channel.level else 'low'}"
        if index in roles.dins:
            channel.description, word_bits[index] = _din_text(capture, index, roles, waveforms)
        elif index in waveforms:
            channel.description = _other_text(capture, index, roles, waveforms[index])
    for index in roles.douts:
        *probes, source = roles.way_up(index)
        bits = sum(way.bits_kept for _, way in map(roles.douts.__getitem__, probes) if way)
        leds = round(bits / word_bits[source]) if source in word_bits else 0
        after = f", after {plural(leds, 'LED')}" * bool(leds)
        channels[index].description = f"DOUT of {capture.channels[source].name}{after}: LED data"


def _din_text(
    capture: Capture, index: int, roles: Roles, waveforms: dict[int, ArrayWaveform]
) -> tuple[str, int]:
    """The description, and the bits in a word."""
    dout = next(
        (waveforms[dout] for dout, (source, _) in roles.douts.items() if source == index), None
    )
    appraisal, has_past = roles.appraisals[index], not capture.simulated
    plan = plan_channel(index, waveforms[index], dout, Options(), has_past)
    part = plan.settings.part
    what = f"{'24- or 32' if 'cannot tell' in plan.why_part else part.layout.bits}-bit words"
    if part.family == SK6112:
        what = "SK6112 (ARGB Gen2)"
    elif appraisal.odd_bit_time:
        what = f"at the wrong speed, with a bit every {format_time(appraisal.odd_bit_time)}"
    elif plan.guesses:
        what = f"perhaps {part.id} ({plan.why_part})"
    return f"DIN: LED data, {what}" + ", inverted" * plan.inverted, part.layout.bits


def _other_text(capture: Capture, index: int, roles: Roles, waveform: ArrayWaveform) -> str:
    if index in roles.inverses:
        return f"the inverse of {capture.channels[roles.inverses[index]].name}"
    if index in roles.clocks:
        return "not LED data: a clock"
    if index in roles.unsure:
        slow = waveform.clock.unreadable
        return "may be LED data, " + ("sampled too slowly to read" if slow else "or another signal")
    if roles.appraisals[index].likeness == Likeness.YES and capture.simulated:
        return "an inner signal that is like LED data"
    if seconds := bit_time_at_another_speed(waveform):
        return f"the shape of LED data at another speed, with a bit every {format_time(seconds)}"
    return "not LED data"
