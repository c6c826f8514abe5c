"""What the LEDs' pulses mean, and whether they keep their tolerances."""

from sk6812.engine import kinds
from sk6812.engine.clock import format_time, limits_text, span_against
from sk6812.engine.findings import PLACES_KEPT, Finding, place_at

from . import timing
from .setup_word import CURRENT, FIXED_ID, UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from sk6812.engine.events import Source

    from .events import Command, Readback

SHORT, MEDIUM, LONG = range(3)
_CURRENTS_MA = (5, 12, 20)


def _sizes(readback: "Readback") -> "list[int]":
    widths = timing.LongPulses(readback.clock)
    return [widths.reply_size(fall - rise) for rise, fall in readback.pulses]


def interpret(readback: "Readback", mode: "str") -> None:
    """`mode` is the strip's, as far as the capture has shown it."""
    sizes = _sizes(readback)
    if not sizes:
        return
    if MEDIUM in sizes:
        # No bit of a fixed ID has this width, whatever the last setup asked for.
        mode = CURRENT
    elif mode == UNKNOWN and SHORT in sizes and LONG in sizes:
        mode = FIXED_ID
    readback.mode = mode
    if mode != FIXED_ID:
        readback.currents_ma = [_CURRENTS_MA[size] for size in sizes]
    if mode != CURRENT:
        readback.fixed_id = "".join("01"[size == LONG] for size in sizes)


def out_of_tolerance(
    source: "Source",
    name: "str",
    limits: "tuple[int, int]",
    spans: "Sequence[tuple[int, int, int | None]]",
) -> "list[Finding]":
    """One finding for those of `spans`, each (ss, es, LED), whose length is outside `limits`."""
    clock = source.clock
    wrong = [span for span in spans if clock.side(span[1] - span[0], limits)]
    if not wrong:
        return []
    lengths = [(es - ss) / clock.rate for ss, es, _ in wrong]
    what = "{} is {}, the limit is {}".format(
        name, span_against(min(lengths), max(lengths), limits), limits_text(limits)
    )
    places = [place_at(ss, led=led) for ss, _, led in wrong[:PLACES_KEPT]]
    ss, es = wrong[0][0], wrong[-1][1]
    return [Finding(source, ss, es, kinds.COMMAND_TIMING, what, len(wrong), places, name)]


def check_acks(source: "Source", command: "Command") -> "list[Finding]":
    pulses = command.pulses
    delays = [(command.es, rise, None) for rise, _ in pulses[:1]]
    widths = [(rise, fall, None) for rise, fall in pulses]
    found = out_of_tolerance(source, "the wait for an acknowledgement", timing.ACK_DELAY, delays)
    found += out_of_tolerance(source, "an acknowledgement", timing.ACK, widths)
    if pulses and pulses[0][0] - command.es >= source.clock.surely_over(timing.ACK_HEARD):
        delay = command.delays[0]
        what = "an acknowledgement comes after {}; a controller may listen for only {}".format(
            span_against(delay, delay, (0, timing.ACK_HEARD)), format_time(timing.ACK_HEARD / 1e9)
        )
        found.append(Finding(source, command.es, pulses[0][0], kinds.LATE_ACK, what))
    return found


def check_readback(source: "Source", readback: "Readback", asked_at: "int") -> "list[Finding]":
    pulses = readback.pulses
    first = [(asked_at, rise, 0) for rise, _ in pulses[:1]]
    periods = [(pulses[led - 1][0], pulses[led][0], led) for led in range(1, len(pulses))]
    found = out_of_tolerance(source, "the wait for a reply", timing.FIRST_REPLY_DELAY, first)
    found += out_of_tolerance(source, "the time between replies", timing.REPLY_PERIOD, periods)
    sizes = _sizes(readback)
    for size, limits in enumerate(timing.REPLIES):
        widths = [
            (rise, fall, led) for led, (rise, fall) in enumerate(pulses) if sizes[led] == size
        ]
        found += out_of_tolerance(source, "a reply", limits, widths)
    return found
