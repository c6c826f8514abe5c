"""The driver's clock changes for a while, between frames or in mid-frame."""

from collections import Counter

from .. import kinds
from .clock import does_harm, is_off, told

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from .evidence import Evidence, Undo

# Fewer bits in a row are a disturbance.
_FEWEST_BITS = 12
# A driver's pulses measure in fewer ways than this.
_MOST_SHAPES = 200


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses, tolerance = evidence.pulses, evidence.tolerance
    sound, troubled = _sound_and_troubled(evidence)
    if len(sound) < evidence.word - 1 or not pulses.has_steady_highs:
        return
    counts = Counter((pulses.highs[at], pulses.lows[at]) for at in sound)
    shapes = sorted(counts, key=lambda shape: (-counts[shape], shape))[:_MOST_SHAPES]
    own_periods = set(map(sum, shapes))
    foreign = {
        period
        for period in set(pulses.periods)
        if all(abs(period - own) > tolerance for own in own_periods)
    }
    runs = list(filter(None, (_changed_run(evidence, frame, foreign) for frame in troubled)))
    changed = [at for run in runs for at in run]
    if not changed:
        return
    period = _quickest(pulses.periods[at] for at in changed)
    factor = period / _quickest(pulses.periods[at] for at in sound)
    if not (is_off(factor) and does_harm(factor, [pulses.highs[at] for at in changed], evidence)):
        return

    def at_right_speed(high: "float", low: "float", reach: "float") -> "tuple[float, float]":
        """Scaling scales the error of the sampling too, so take the driver's own pulse if near."""
        high, low = high / factor, low / factor
        nearest = min(shapes, key=lambda own: abs(own[0] - high) + abs(own[1] - low))
        return (
            nearest if max(abs(nearest[0] - high), abs(nearest[1] - low)) <= reach else (high, low)
        )

    reach = tolerance / min(1, factor)
    sent = {at: (pulses.highs[at], pulses.lows[at]) for at in changed}
    meant = {shape: at_right_speed(shape[0], shape[1], reach) for shape in set(sent.values())}
    restored = {at: meant[shape] for at, shape in sent.items()}
    last_bits = {frame[-1] for frame in troubled}
    # The change may have come in the middle of the first and the last of these bits.
    for at in {at for run in runs for at in (run[0], run[-1])} - last_bits:
        restored[at] = at_right_speed(sent[at][0], sent[at][1], float("inf"))
    altered = pulses.with_highs({at: high for at, (high, _) in restored.items()}).with_lows(
        {at: low for at, (_, low) in restored.items() if at not in last_bits}
    )
    result = told(altered, factor, pulses.rate / period, is_steady=False)
    yield result.replace(recovers_colours=all(run in troubled for run in runs))


def _sound_and_troubled(evidence: "Evidence") -> "tuple[list[int], list[range]]":
    """The pulses that show the driver's own timing, and the frames that have wrong bits."""
    found = {finding.kind for finding in evidence.findings}
    wrong = evidence.places([kind for kind in found if kind.severity == kinds.ERROR or kind.doubt])
    troubled = [frame for frame in evidence.bursts if not wrong.isdisjoint(frame)]
    sound = [at for frame in evidence.bursts if frame not in troubled for at in frame[:-1]]
    # If the clock changes in every frame, only the first frame's start is known to be sound.
    return sound or [at for frame in troubled[:1] for at in frame[:-1] if at < min(wrong)], troubled


def _changed_run(evidence: "Evidence", frame: "range", foreign: "set[float]") -> range:
    """From the first to the last bit whose period is foreign, if most between them have one."""
    numbers = [at for at in frame[:-1] if evidence.pulses.periods[at] in foreign]
    if len(numbers) < _FEWEST_BITS or 2 * len(numbers) < numbers[-1] - numbers[0]:
        return range(0)
    # The last bit has no period, and goes with the one before it.
    return range(numbers[0], frame.stop if numbers[-1] >= frame[-3] else numbers[-1] + 1)


def _quickest(periods: "Iterable[float]") -> float:
    """The period of the quickest kind of bit, which has no pause and may be one value's alone."""
    ordered = sorted(periods)
    quick = ordered[len(ordered) // 10]
    near = [period for period in ordered if abs(period - quick) <= 1 + 0.05 * quick]
    return sum(near) / len(near)
