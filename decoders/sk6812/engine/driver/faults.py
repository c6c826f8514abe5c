"""Holds what the driver meant by a pulse against what the LEDs will read.

The driver's own pulses are judged together, by their mean width. A mean that is too near the
marginal band to place waits for the line's end. Any other high is judged by itself, with its low.
"""

from functools import lru_cache

from ..clock import Width
from ..pulses.symbols import DIP, LOW_OUTSIDE, LOW_STATES, PAUSE, PERIOD_OUTSIDE
from .values import T1H_WANDER
from .widths import FEWEST_STEADY, is_marginal, may_be_marginal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..pulses.symbols import Alphabet
    from .values import Driver
    from .widths import HighGroup

# What can be wrong with a pulse. Each fits a byte, so that a burst's faults are one `bytes`.
(
    SOUND,
    LONG_ZERO,
    SHORT_ONE,
    SHORT_FOR_OLDER_DIE,
    ZEROS_READ_AS_ONES,
    MAYBE_SLOW_ZEROS,
    ONES_READ_AS_ZEROS,
    UNPLACED_HIGH,
    STRETCHED_ZERO,
    STRETCHED_ONE,
    UNCLEAR_BIT,
    LONG_HIGH,
    LONG_HIGH_ONE,
    UNCLEAR_LONG_HIGH,
    LONG_FIRST_ZERO,
    LONG_FIRST_ONE,
    LOST_LOW,
    ODD_HIGH,
    NEW_TIMING,
    T0H,
    T1H,
    T0L,
    T1L,
    PERIOD,
) = range(24)

LIMIT_NAMES = {T0H: "T0H", T1H: "T1H", T0L: "T0L", T1L: "T1L", PERIOD: "period"}
_LIMIT_FAULTS = {name: fault for fault, name in LIMIT_NAMES.items()}  # type: dict[str | None, int]

# For each value, the fault of a high in the marginal band.
MARGINAL = (LONG_ZERO, SHORT_ONE)
# The faults that make a bit read, or perhaps read, as the other value.
MISREAD_ZEROS = (LONG_ZERO, ZEROS_READ_AS_ONES, STRETCHED_ZERO, LONG_HIGH, LONG_FIRST_ZERO)
MISREAD_ONES = (SHORT_ONE, ONES_READ_AS_ZEROS)

# The fault of a high that is not the driver's own, by its size and by the value that its low
# shows. An interrupt lengthens a high and leaves its low. A timer that fires late takes from the
# low what it adds to the high, so a high under the 1-bits is a 0-bit unless its low says not.
# fmt: off
_ODD_HIGHS = {
    #                   0               1              the low cannot tell
    "like 0-bits":     (SOUND,          UNCLEAR_BIT,   SOUND),
    "unlike 0-bits":   (ODD_HIGH,       UNCLEAR_BIT,   ODD_HIGH),
    "a second width":  (UNCLEAR_BIT,    UNCLEAR_BIT,   UNCLEAR_BIT),
    "marginal":        (LONG_ZERO,      SHORT_ONE,     LONG_ZERO),
    "the first 1-bit": (UNCLEAR_BIT,    SOUND,         SOUND),
    "under 1-bits":    (STRETCHED_ZERO, ODD_HIGH,      STRETCHED_ZERO),
    "like 1-bits":     (STRETCHED_ZERO, SOUND,         SOUND),
    "over 1-bits":     (STRETCHED_ZERO, STRETCHED_ONE, UNCLEAR_BIT),
    "no bit":          (LONG_HIGH,      LONG_HIGH_ONE, UNCLEAR_LONG_HIGH),
    "a latch":         (LONG_HIGH,      LONG_HIGH,     LONG_HIGH),
}
# fmt: on
# A first high that stands out is the driver starting up, and will stand out in every frame.
AS_FIRST_BIT = {
    STRETCHED_ZERO: LONG_FIRST_ZERO,
    LONG_HIGH: LONG_FIRST_ZERO,
    UNCLEAR_LONG_HIGH: LONG_FIRST_ZERO,
    STRETCHED_ONE: LONG_FIRST_ONE,
    LONG_HIGH_ONE: LONG_FIRST_ONE,
}


def limit_fault(high: "int", low: "int", alphabet: "Alphabet") -> int:
    """A wrong high explains a wrong low, so only the first limit that is broken counts."""
    name = alphabet.broken_high_limit(high) or alphabet.broken_low_limit(high, low)
    return _LIMIT_FAULTS.get(name, SOUND)


@lru_cache(maxsize=256)
def limit_faults_by_state(high: "int", alphabet: "Alphabet") -> "list[tuple[int, int]]":
    """The same for each state of the low in a symbol, where the state alone tells."""
    alone, paused = (
        limit_fault(high, alphabet.gap, alphabet),
        limit_fault(high, alphabet.pause, alphabet),
    )
    found = dict.fromkeys(range(LOW_STATES), alone)
    found[DIP] = limit_fault(high, 1, alphabet)
    found[LOW_OUTSIDE] = alone or (T1L if high >= alphabet.first_one else T0L)
    found[PERIOD_OUTSIDE] = alone or PERIOD
    found[PAUSE] = paused
    # A limit on the low may lie among the pauses, which all have one state.
    if paused != limit_fault(high, alphabet.gap - 1, alphabet):
        del found[PAUSE]
    return list(found.items())


def zeros_fault(zeros: "HighGroup", driver: "Driver", alphabet: "Alphabet") -> int:
    """What is wrong with all 0-bits of this width."""
    clock, part, width = alphabet.clock, alphabet.part, zeros.width
    lowest, highest = map(clock.in_samples, part.marginal)
    if width.mean > highest and width.least >= lowest:
        return MAYBE_SLOW_ZEROS if driver.has_close_widths else ZEROS_READ_AS_ONES
    if width.least >= lowest:
        return LONG_ZERO
    return T0H if clock.side_of(width, part.limits.t0h) else SOUND


def ones_fault(ones: "HighGroup", alphabet: "Alphabet") -> int:
    """What is wrong with all 1-bits of this width."""
    clock, part, width = alphabet.clock, alphabet.part, ones.width
    lowest, highest = map(clock.in_samples, part.marginal)
    if width.most <= highest:
        return SHORT_ONE if width.mean >= lowest else ONES_READ_AS_ZEROS
    if part.older_die and width.most <= clock.in_samples(part.older_die.one_from):
        return SHORT_FOR_OLDER_DIE
    return T1H if clock.side_of(width, part.limits.t1h) else SOUND


def odd_high_fault(
    high: "int", reads_one: "bool", meant: "int | None", driver: "Driver", alphabet: "Alphabet"
) -> int:
    """What is wrong with a high that is not the driver's own. `meant` is what its low shows."""
    group = driver.group_of(high)
    width = Width(high) if group is None else group.width
    if is_marginal(width, alphabet) or is_marginal(Width(high), alphabet):
        size = "marginal"
    elif reads_one:
        size = _size_of_one(high, width, driver, alphabet)
    else:
        size = _size_of_zero(high, group, driver)
    fault = _ODD_HIGHS[size][2 if meant is None else meant]
    # Only its low can prove anything of a high that the sample rate cannot place.
    is_unplaced = size != "marginal" and may_be_marginal(width, alphabet)
    return UNPLACED_HIGH if is_unplaced and not (reads_one and meant == 0) else fault


def _size_of_zero(high: "int", group: "HighGroup | None", driver: "Driver") -> str:
    if driver.zero is None or abs(high - driver.zero.mean) <= driver.zero.tolerance:
        return "like 0-bits"
    return "a second width" if group and group.count >= FEWEST_STEADY else "unlike 0-bits"


def _size_of_one(high: "int", width: "Width", driver: "Driver", alphabet: "Alphabet") -> str:
    if high >= alphabet.longest_one:
        return "a latch"
    if driver.one is None and alphabet.clock.side_of(width, alphabet.part.limits.t1h) <= 0:
        # One dim LED in a dark frame looks like this.
        return "the first 1-bit"
    if driver.one and width.mean < driver.one.mean * (1 + T1H_WANDER):
        return "under 1-bits" if width.mean < driver.one.mean * (1 - T1H_WANDER) else "like 1-bits"
    return "no bit" if high >= alphabet.long else "over 1-bits"
