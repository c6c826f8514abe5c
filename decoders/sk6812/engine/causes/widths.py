"""The driver's 0-bits are too long, or its 1-bits too short."""

from .. import kinds
from ..clock import format_time, plural
from ..detect.waveform import median
from .evidence import Undo
from .ticks import longest_tick, suggest, suggest_another_clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..judging.result import Suggestion
    from .evidence import Evidence

# A wrong width at one place in each byte strikes one bit in eight. Fewer are disturbances.
_SMALLEST_SHARE = 1 / 12
# The means cannot tell a finer tick from its neighbours.
_FINEST_TICK_SECONDS = 60e-9


def undo_long_zeros(evidence: "Evidence") -> "Iterator[Undo]":
    if evidence.has(kinds.LONG_ZERO, kinds.ZEROS_READ_AS_ONES, kinds.MAYBE_SLOW_ZEROS):
        yield from _undo(evidence, 0)


def undo_short_ones(evidence: "Evidence") -> "Iterator[Undo]":
    if evidence.has(kinds.SHORT_ONE, kinds.ONES_READ_AS_ZEROS):
        yield from _undo(evidence, 1)


def _undo(evidence: "Evidence", value: "int") -> "Iterator[Undo]":
    pulses, limit = evidence.pulses, evidence.part.marginal[value]
    own = _bits_of_value(evidence, value)
    sign, edge = -1 if value else 1, pulses.samples(limit)
    beyond = {at: (round(pulses.highs[at]) - edge) * sign for at in own}
    # A width that is over the limit measures under it too, now and then.
    wrong = [at for at in own if beyond[at] > -1]
    if sum(beyond[at] for at in wrong) < 0:
        wrong = [at for at in wrong if beyond[at] >= 0]
    if not (wrong and pulses.has_steady_highs) or len(wrong) < _SMALLEST_SHARE * len(own):
        return
    if value and not _fall_as_data(evidence, wrong):
        return
    measured = sum(pulses.highs[at] for at in wrong) / len(wrong)
    suggested, cure = _suggestion(evidence, value, measured)
    new = pulses.rate * (suggested.t1h if value else suggested.t0h)
    shortest_low = pulses.samples(evidence.part.limits.t1l[0])
    lows = {at: max(pulses.periods[at] - new, shortest_low) for at in wrong if pulses.lows[at]}
    # The 1-bits of other frames may be sound.
    sound = sum(high > pulses.samples(limit) for high in pulses.highs) * value
    which = "The" if len(wrong) > max(len(own) / 2, sound) else "Some"
    length, needs = ("short", "at least") if value else ("long", "at most")
    yield Undo(
        pulses.with_highs(dict.fromkeys(wrong, new)).with_lows(lows),
        "the {}-bits are too {}, at {}".format(value, length, pulses.text(measured)),
        (
            "{} {}-bits are high for {}, and {} needs {} {}.".format(
                which,
                value,
                pulses.text(measured),
                evidence.part.id,
                needs,
                format_time(limit / 1e9),
            )
        ),
        "Some or all of them read these bits as 0: the strip stays dark, or loses colours."
        if value
        else "Some or all of them read these bits as 1: the strip glows when off, or turns white.",
        cure,
        "{}-bits of {}".format(value, pulses.text(new)),
        suggested,
    )


def _bits_of_value(evidence: "Evidence", value: "int") -> "list[int]":
    """If the 1-bits of some frames read 0, just those: other frames' 0-bits may be as long."""
    highs, misread = evidence.pulses.highs, evidence.places([kinds.ONES_READ_AS_ZEROS])
    if value and misread:
        frames = [frame for frame in evidence.bursts if not misread.isdisjoint(frame)]
        shortest, widths = min(highs[at] for at in misread) - 1, evidence.meant_highs[1]
        bits = (at for frame in frames for at in frame)
        return [at for at in bits if highs[at] >= shortest and round(highs[at]) in widths]
    widths = evidence.meant_highs[value] - evidence.meant_highs[1 - value]
    return [at for at, high in enumerate(highs) if round(high) in widths]


def _fall_as_data(evidence: "Evidence", ones: "list[int]") -> bool:
    """A colour's 1-bits come close together, or at few places. Late 0-bits are scattered."""
    close = sum(later - at < 8 for at, later in zip(ones, ones[1:]))
    places = {evidence.offsets[at] % evidence.word for at in ones}
    offsets = {evidence.offsets[at] for at in ones}
    return 3 * close >= len(ones) or len(places) <= 3 or 2 * len(offsets) <= len(ones)


def _suggestion(evidence: "Evidence", value: "int", measured: "float") -> "tuple[Suggestion, str]":
    pulses, part = evidence.pulses, evidence.part
    usual = median(pulses.periods)
    periods = [period for period in pulses.periods if abs(period - usual) <= 1.5]
    period = sum(periods) / len(periods)
    highs = [measured, evidence.usual("T{}H".format(1 - value)) or measured]
    nanoseconds = 1e9 / pulses.rate
    tick = longest_tick([high * nanoseconds for high in highs], period * nanoseconds)
    own_clock = suggest(tick, period * nanoseconds, part)
    best = own_clock or suggest_another_clock(part)
    zero, one, slots = (round(time / best.tick) for time in (best.t0h, best.t1h, best.period))
    times = "{} and {}".format(format_time(best.t0h), format_time(best.t1h))
    if best.tick < _FINEST_TICK_SECONDS:
        return (
            best,
            "Send 0-bits and 1-bits with highs of {}.".format(times),
        )
    cure = (
        "At {:.3g} MHz, send zeros {} high and ones {}, "
        "in bits of {} ticks. The highs are then {}.".format(
            1e-6 / best.tick, plural(zero, "tick"), one, slots, times
        )
    )
    if own_clock is None:
        cure = "No whole number of the driver's {} ticks works. {}".format(
            format_time(tick / 1e9), cure
        )
    return best, cure
