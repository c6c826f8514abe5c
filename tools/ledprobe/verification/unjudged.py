"""Channels that were not judged, and keep a capture from passing because of it."""

from collections.abc import Iterator

from ledprobe.capture import Capture
from ledprobe.survey.plan import Plan, channel_names
from ledprobe.verification.requirements import Requirements


def unjudged_channels(capture: Capture, plan: Plan, requirements: Requirements) -> Iterator[str]:
    """One sentence for each reason."""
    dins = {line.din for line in plan.lines}
    if unsure := [index for index in plan.unsure if index not in dins]:
        names = channel_names(capture, unsure)
        yield f"{names} may be LED data too, and was not judged; name the LED channels with --din"

    if counted := [
        index for index in requirements.channels_with_counts(capture) if index not in dins
    ]:
        yield f"--leds names {channel_names(capture, counted)}, which is no DIN with frames"

    expected = requirements.expectation.by_channel if requirements.expectation else {}
    judged = {capture.channels[index].name for index in dins}
    absent = [name for name in expected if name not in judged]
    # With --din, the user has chosen among the lines that are expected.
    if absent and (plan.named_dins is None or len(absent) == len(expected)):
        yield f"--expect has frames for {', '.join(absent)}, which is no DIN with frames"

    # Unlike any other idle channel, one of this name is sure to be clipped to the strip.
    idle = (
        []
        if capture.simulated
        else [capture.channels[index].name for index in plan.idle_channels()]
    )
    for name in [name for name in idle if "dout" in name.lower()][:1]:
        yield f"{name} is silent; judge it with --dout {name}, or leave it out with --din"
