"""Which signals of a simulated design are its outputs.

A dump holds counters and states that look like LED data. Nobody asked for a verdict on those.
"""

import re
from collections.abc import Collection, Mapping

from ledprobe.capture import Capture
from ledprobe.capture.model import Channel
from ledprobe.survey.channel import ArrayWaveform
from ledprobe.survey.roles import Roles, assign_roles
from sk6812.engine.detect.likeness import Appraisal, Likeness
from sk6812.engine.detect.word_size import RGB_PART

# The last word of a pin's name, which may have a number or a letter after it: led_o, gpio_out[3].
_PIN = re.compile(
    r"(?:^|_)(?:(?:data|di|do|sdo|mosi|tx)(?!.*\])|din|dout|out|output|pins?|pads?|port|gpio|io"
    r"|leds?|strips?|neopixels?|(?:ws|sk)\d{4})\d*_?[a-z]?\d*(?:\[-?\d+\])?$",
    re.IGNORECASE,
)


def _paths(channel: Channel) -> list[str]:
    is_path = "." in channel.name or not channel.aliases
    return [*channel.aliases, *[channel.name] * is_path]


def _depth(channel: Channel) -> int:
    return min(path.count(".") for path in _paths(channel))


def _is_bus_bit(channel: Channel) -> bool:
    return channel.name.endswith("]")


def _is_named_like_a_pin(channel: Channel) -> bool:
    return any(_PIN.search(path.rpartition(".")[2]) for path in _paths(channel))


def is_design(capture: Capture) -> bool:
    """Does it hold a design's insides? A flat list of wires holds what somebody chose to probe."""
    channels = capture.channels
    if not capture.simulated or not any(channel.aliases for channel in channels):
        return False
    return any(map(_is_bus_bit, channels)) or len(set(map(_depth, channels))) > 1


def likeliest_first(capture: Capture) -> list[int]:
    """The channels' indexes. In a design: from the top down, and pins, then wires, then buses."""
    indexes = list(range(len(capture.channels)))
    if is_design(capture):
        ranks = [
            (_depth(channel), not _is_named_like_a_pin(channel), _is_bus_bit(channel))
            for channel in capture.channels
        ]
        indexes.sort(key=ranks.__getitem__)
    return indexes


def _has_bits(appraisal: Appraisal) -> bool:
    """Its highs are as wide as an LED's. A strobe is one cycle of the design's clock."""
    shortest: float = RGB_PART.limits.t0h[0]
    return min((shape.usual[0].high for shape in appraisal.shapes), default=0) >= shortest


def _is_sound(appraisal: Appraisal) -> bool:
    return all(shape.is_exact_words for shape in appraisal.shapes)


def find_roles(
    capture: Capture,
    waveforms: Mapping[int, ArrayWaveform],
    appraisals: dict[int, Appraisal],
    rests_high: bool = False,
    judged: Collection[int] = (),
) -> Roles:
    """`assign_roles`, but in a design only for its outputs. `judged` were chosen earlier.

    The outputs are the LED data that is nearest the top and named like a pin. Another wire is one
    only if it is sound and at the very top; otherwise it is a candidate for the user to name.
    """
    if not is_design(capture):
        return assign_roles(waveforms, appraisals, rests_high)
    channels = capture.channels
    led_like = [index for index in waveforms if appraisals[index].likeness == Likeness.YES]
    pins = [index for index in waveforms if _is_named_like_a_pin(channels[index])]
    wires = [
        index
        for index in led_like
        if index not in pins and not _is_bus_bit(channels[index]) and _has_bits(appraisals[index])
    ]
    led_pins = [index for index in led_like if index in pins]
    sound_wires = [index for index in wires if _is_sound(appraisals[index])]
    # A pin whose data is broken must not be passed over for a sound signal further in.
    broken_pins = [
        index
        for index in pins
        if appraisals[index].likeness == Likeness.MAYBE and not _is_bus_bit(channels[index])
    ]
    top = min(map(_depth, channels))
    outputs = led_pins + [index for index in sound_wires if _depth(channels[index]) == top]
    if not outputs and not judged:
        return Roles(appraisals, unsure=broken_pins + (sound_wires or wires or led_like))

    depth = min(_depth(channels[index]) for index in (*outputs, *judged))
    # A strobe that comes once a bit looks like a dark frame.
    has_data = bool(led_pins) or any(not appraisals[index].has_one_width for index in outputs)
    strobes = [index for index in wires if has_data and appraisals[index].has_one_width]
    chosen = {
        index: waveform
        for index, waveform in waveforms.items()
        if index in {*outputs, *wires, *broken_pins} - {*strobes}
        and _depth(channels[index]) <= depth
    }
    roles = assign_roles(chosen, appraisals, rests_high)
    roles.unsure += [index for index in roles.dins if index not in outputs]
    roles.dins = [index for index in roles.dins if index in outputs]
    return roles
