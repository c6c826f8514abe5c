"""A timer puts some edges at the wrong time, and keeps to its beat."""

from .. import kinds
from ..detect.waveform import median
from ..driver.widths import FEWEST_STEADY
from .disturbances import all_read_zero, odd_highs
from .evidence import Undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping

    from .evidence import Evidence

# With more wrong highs than this, the driver has no right ones to compare them with.
_LARGEST_SHARE = 1 / 4
# An interrupt would keep to one value or slot less often than this.
_BY_CHANCE = 1e-3
_ALL_OF_ONE_VALUE = (kinds.ZEROS_READ_AS_ONES, kinds.MAYBE_SLOW_ZEROS, kinds.ONES_READ_AS_ZEROS)


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses = evidence.pulses
    if evidence.has(*_ALL_OF_ONE_VALUE):
        return
    odd = odd_highs(evidence)
    periods = _usual_periods(evidence, odd)
    delays = {at: pulses.periods[at] - period for at, period in periods.items()}
    tolerance = evidence.tolerance
    # A rising edge that is out of place takes from one bit what it gives to the next.
    pairs = {
        at
        for at, delay in delays.items()
        if abs(delay) > 2 * tolerance and abs(delay + delays.get(at + 1, 0)) <= tolerance
    }
    pairs |= {at + 1 for at in pairs}
    struck = sorted(odd | pairs)
    timed = [at for at in struck if at in delays]
    if not (timed and evidence.sound_highs) or len(struck) > _LARGEST_SHARE * len(pulses):
        return
    if all_read_zero(evidence, struck):
        return
    usual = evidence.sound_highs
    highs = {at: min(usual, key=lambda high: abs(high - pulses.highs[at])) for at in struck}
    # One late bit is enough if it is clearly late. Many that are slightly late show in their sum.
    slips = [delays[at] for at in timed if at not in pairs]
    errors = sum(abs(pulses.highs[at] - highs[at]) for at in timed)
    is_on_time = max(map(abs, slips), default=0) <= 2 * tolerance and abs(sum(slips)) <= errors / 3
    only = _only_struck(evidence, timed, delays)
    if not is_on_time and not only:
        return
    lows = {at: periods[at] - highs[at] for at in timed}
    shifts = [delays[at] if at in pairs else pulses.highs[at] - highs[at] for at in struck]
    shift = pulses.text(max(map(abs, shifts)))
    yield Undo(
        pulses.with_highs(highs).with_lows(lows),
        "some edges are out of place, by up to {}".format(shift),
        "In about 1 bit in {}{}, an edge is out of place by up to {}. {}".format(
            round(len(pulses) / len(struck)),
            only and ", always " + only,
            shift,
            "The bits after it are on time, so this is no interrupt."
            if is_on_time
            else "An interrupt would strike other bits too.",
        ),
        "They may read such a bit as the other value: a flash, or a wrong colour.",
        "The timer gets its compare value late. Turn its preload on, and give its DMA channel the "
        "highest priority and a bus that is not busy.",
        "those edges put back",
        recovers_colours=False,
    )


def _usual_periods(evidence: "Evidence", odd: "set[int]") -> "dict[int, float]":
    """For each pulse that has a next one in its frame: the period of others at its place."""
    by_place = {}  # type: dict[int, list[int]]
    for frame in evidence.bursts:
        for place in range(min(evidence.word, len(frame) - 1)):
            by_place.setdefault(place, []).extend(frame[place : -1 : evidence.word])
    periods, usual = evidence.pulses.periods, {}  # type: list[float], dict[int, float]
    at_any_place = median(periods)
    for numbers in by_place.values():
        others = [periods[at] for at in numbers if at not in odd]
        period = median(others) if len(others) >= FEWEST_STEADY else at_any_place
        usual.update(dict.fromkeys(numbers, period))
    return usual


def _only_struck(evidence: "Evidence", struck: "list[int]", delays: "Mapping[int, float]") -> str:
    """In words, the one value or slot that short delays keep to; empty if there is none."""
    pulses = evidence.pulses
    if not all(0 < delays[at] < pulses.periods[at] / 2 for at in struck):
        return ""
    slots = {evidence.offsets[at] % 8 for at in struck}
    if len(slots) == 1 and 8 ** (1 - len(struck)) < _BY_CHANCE:
        return "bit {} of a byte".format(7 - slots.pop())
    # A delay in a high leaves its low as it was, so the high without the delay shows the value.
    middle = (evidence.high_of(0) + evidence.high_of(1)) / 2
    values = {int(pulses.highs[at] - delays[at] > middle) for at in struck}
    share = evidence.values.count(min(values)) / len(pulses)
    is_one_value = len(values) == 1 and share ** len(struck) < _BY_CHANCE
    return "a {}-bit".format(min(values)) if is_one_value else ""
