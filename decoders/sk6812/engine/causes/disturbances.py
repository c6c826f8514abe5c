"""The highs that were lengthened, and how to put them back. Several causes lengthen highs."""

import numpy as np

from .. import kinds
from ..driver.values import T1H_WANDER
from .evidence import Evidence
from .pulses import Mask, Pulses

_ZEROS = (kinds.LONG_ZERO, kinds.STRETCHED_ZERO, kinds.LONG_HIGH, kinds.LONG_FIRST_HIGH)
_UNCLEAR = (kinds.UNCLEAR_BIT, kinds.UNCLEAR_LONG_HIGH, kinds.UNPLACED_HIGH)
_ONES = (kinds.STRETCHED_ONE, kinds.LONG_HIGH_ONE, kinds.LONG_FIRST_ONE)


def stretched_highs(evidence: "Evidence") -> "Mask":
    highs = evidence.pulses.highs
    # A finding lists only its first places, so the other long highs are found by their width.
    found = (evidence.offsets >= 0) & (highs > evidence.high_of(1) * (1 + T1H_WANDER) + 1)
    found[evidence.places(_ZEROS + _UNCLEAR + _ONES)] = True
    return found & (highs > evidence.high_of(0) + 1)


def with_highs_restored(evidence: "Evidence", where: "Mask") -> "Pulses":
    """Each gets the value that its low shows."""
    pulses, zero_low, one_low = evidence.pulses, evidence.usual("T0L"), evidence.usual("T1L")
    is_one = np.zeros(len(pulses), np.bool_)
    if zero_low and one_low:
        is_one = abs(pulses.lows - one_low) < abs(pulses.lows - zero_low)
    is_one[evidence.places(_ZEROS + _UNCLEAR)] = False
    is_one[evidence.places(_ONES)] = True
    is_one &= pulses.highs >= evidence.high_of(1)
    highs = np.where(is_one, evidence.high_of(1), evidence.high_of(0))
    return pulses.with_highs(where, highs[where])


def shows_values(evidence: "Evidence") -> bool:
    return not evidence.has(*_UNCLEAR)
