"""The highs that were lengthened, and how to put them back. Several causes lengthen highs."""

from .. import kinds
from ..pulses.symbols import GAP_NS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .evidence import Evidence
    from .pulses import Pulses

_ZEROS = (kinds.LONG_ZERO, kinds.STRETCHED_ZERO)
# These are errors whichever value was meant.
_EITHER = (kinds.LONG_HIGH, kinds.LONG_FIRST_HIGH)
_UNCLEAR = (kinds.UNCLEAR_BIT, kinds.UNCLEAR_LONG_HIGH, kinds.UNPLACED_HIGH)
_ONES = (kinds.STRETCHED_ONE, kinds.LONG_HIGH_ONE, kinds.LONG_FIRST_ONE)


def odd_highs(evidence: "Evidence") -> "set[int]":
    """The pulses of frames whose highs are like neither a sound 0-bit nor a sound 1-bit."""
    pulses, tolerance = evidence.pulses, evidence.tolerance
    odd = {
        high
        for high in set(pulses.highs)
        if all(abs(high - usual) > tolerance for usual in evidence.sound_highs)
    }
    found = {at for frame in evidence.bursts for at in frame if pulses.highs[at] in odd}
    return found | evidence.places(_ZEROS + _EITHER + (kinds.SHORT_ONE,))


def stretched_highs(evidence: "Evidence") -> "set[int]":
    """Empty if the highs vary all the time, since there is then nothing to compare them with."""
    if not evidence.pulses.has_steady_highs:
        return set()
    highs = evidence.pulses.highs
    longest_zero, longest_one = evidence.high_of(0) + 1, evidence.longest_one
    # A finding lists only its first places, so the other long highs are found by their width.
    found = {at for frame in evidence.bursts for at in frame if highs[at] > longest_one}
    found |= evidence.places(_ZEROS + _EITHER + _UNCLEAR + _ONES)
    return (
        set()
        if all_read_zero(evidence, found)
        else {at for at in found if highs[at] > longest_zero}
    )


def all_read_zero(evidence: "Evidence", numbers: "Iterable[int]") -> bool:
    """As lengthened 0-bits such highs would do no harm. They may be 1-bits that are too short."""
    zeros_up_to = evidence.pulses.samples(evidence.part.marginal[0])
    return all(evidence.pulses.highs[at] < zeros_up_to for at in numbers)


def with_highs_restored(evidence: "Evidence", numbers: "Iterable[int]") -> "Pulses":
    """Each gets the value that its low shows."""
    pulses, shorter = evidence.pulses, evidence.low_of(0) - evidence.low_of(1)
    zeros, ones = evidence.places(_ZEROS), evidence.places(_ONES)
    zero, one = evidence.high_of(0), evidence.high_of(1)
    # A first high that is a 1-bit has a finding of its own, unless a rest is part of it.
    firsts = evidence.places([kinds.LONG_FIRST_HIGH])
    zeros.update(at for at in firsts if pulses.highs[at] < pulses.samples(GAP_NS))

    def is_one(at: "int") -> bool:
        if at in ones or at in zeros or shorter <= evidence.tolerance:
            return at in ones
        # A CPU's lows depend on the place in the word more than on the value.
        one_low = evidence.low_at(at, 1) or evidence.low_of(1)
        zero_low = evidence.low_at(at, 0) or one_low + shorter
        return pulses.lows[at] < zero_low - shorter / 2

    return pulses.with_highs(
        {at: one if pulses.highs[at] >= one and is_one(at) else zero for at in numbers}
    )


def shows_values(evidence: "Evidence") -> bool:
    return not evidence.has(*_UNCLEAR)
