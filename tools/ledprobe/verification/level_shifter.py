"""What a probe on each side of a level shifter adds to the causes of the line after it."""

from ledprobe.survey.relations import EdgeDelays
from sk6812.engine.clock import format_time
from sk6812.engine.judging.result import Cause

# The causes that make every high of a value too long or too short.
_WRONG_WIDTHS = ("edge-delay", "long-zeros", "short-ones")
# A sound buffer's two delays differ by less than this.
_LEAST_SKEW_SECONDS = 30e-9


def with_edge_delays(cause: Cause, source: str, delays: EdgeDelays, source_passes: bool) -> Cause:
    """`source` names the channel before the shifter. One that is upside down was not judged."""
    skew = delays.falling - delays.rising
    if cause.id not in _WRONG_WIDTHS or abs(skew) < _LEAST_SKEW_SECONDS:
        return cause
    rising, falling, amount = (format_time(time, 2) for time in (*delays, abs(skew)))
    change = f"{amount} {'longer' if skew > 0 else 'shorter'}"
    measured = (
        f"From {source} to {cause.channel}, rising edges take {rising} and falling edges "
        f"{falling}, so every high becomes {change}."
    )
    if cause.id != "edge-delay" and not source_passes:
        return cause.replace(summary=f"{cause.summary} {measured}")
    return cause.replace(
        id="edge-delay",
        summary=measured,
        headline=f"what lies between {source} and {cause.channel} makes every high {change}",
        cure="Replace the transistor or level shifter between them by a 74AHCT125.",
        suggested=None,
    )
