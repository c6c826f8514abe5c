"""Holds what the driver meant by a pulse against what the LEDs will read.

Typical pulses are judged together, by their mean width. A high that is unlike them is judged by
itself, and only then does its low count.
"""

from ..clock import Width
from ..pulses.symbols import DIP, LOW_OUTSIDE, LOW_STATES, PAUSE, PERIOD_OUTSIDE
from .values import T1H_WANDER, ZERO_DUTY
from .widths import is_marginal, may_be_marginal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..clock import Clock
    from ..pulses.symbols import Alphabet
    from .values import Driver
    from .widths import HighGroup

# What can be wrong with a pulse. Each fits a byte, so that a burst's faults are one `bytes`.
(
    SOUND,
    LONG_ZERO,
    SHORT_ONE,
    SHORT_FOR_OLDER_DIE,
    UNPLACED_ZEROS,
    UNPLACED_ONES,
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
    T0H,
    T1H,
    T0L,
    T1L,
    PERIOD,
) = range(24)

LIMIT_NAMES = {T0H: "T0H", T1H: "T1H", T0L: "T0L", T1L: "T1L", PERIOD: "period"}
_LIMIT_FAULTS = {name: fault for fault, name in LIMIT_NAMES.items()}  # type: dict[str | None, int]

# The faults that make a bit read, or perhaps read, as the other value.
MISREAD_ZEROS = (LONG_ZERO, ZEROS_READ_AS_ONES, STRETCHED_ZERO, LONG_HIGH, LONG_FIRST_ZERO)
MISREAD_ONES = (SHORT_ONE, ONES_READ_AS_ZEROS)

# A stretched high, by the value that its low shows: if it could still be a bit, and if not.
_STRETCHED = {
    0: (STRETCHED_ZERO, LONG_HIGH),
    1: (STRETCHED_ONE, LONG_HIGH_ONE),
    None: (UNCLEAR_BIT, UNCLEAR_LONG_HIGH),
}
# A first high that stands out is the driver starting up, and will stand out in every frame.
AS_FIRST_BIT = {
    STRETCHED_ZERO: LONG_FIRST_ZERO,
    LONG_HIGH: LONG_FIRST_ZERO,
    UNCLEAR_LONG_HIGH: LONG_FIRST_ZERO,
    STRETCHED_ONE: LONG_FIRST_ONE,
    LONG_HIGH_ONE: LONG_FIRST_ONE,
}

# 0-bits of 250 ns in a period of 1.25 µs, the shortest in common use, have a duty above this.
_LEAST_ZERO_DUTY = 0.19


def limit_fault(high: "int", low: "int", alphabet: "Alphabet") -> int:
    """A wrong high explains a wrong low, so only the first limit that is broken counts."""
    name = alphabet.broken_high_limit(high) or alphabet.broken_low_limit(high, low)
    return _LIMIT_FAULTS.get(name, SOUND)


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


def benefit_of_doubt(width: "Width", clock: "Clock") -> float:
    """With few samples to a bit, a healthy width often measures this far inside the band."""
    return width.error / 3 if clock.coarse else 0


def zeros_fault(zeros: "HighGroup", driver: "Driver", alphabet: "Alphabet") -> int:
    """What is wrong with all 0-bits of this width."""
    clock, part, width = alphabet.clock, alphabet.part, zeros.width
    lowest, highest = map(clock.in_samples, part.marginal)
    if width.mean > highest and width.least >= lowest:
        return MAYBE_SLOW_ZEROS if driver.has_close_widths else ZEROS_READ_AS_ONES
    if width.least >= lowest:
        return LONG_ZERO
    if width.mean - benefit_of_doubt(width, clock) > lowest:
        return UNPLACED_ZEROS
    return T0H if clock.side_of(width, part.limits.t0h) else SOUND


def ones_fault(
    ones: "HighGroup", driver: "Driver", before: "Driver | None", alphabet: "Alphabet"
) -> int:
    """What is wrong with all 1-bits of this width. `before` is the driver's earlier timing."""
    clock, part, width = alphabet.clock, alphabet.part, ones.width
    lowest, highest = map(clock.in_samples, part.marginal)
    if width.most <= highest:
        return SHORT_ONE if width.mean >= lowest else ONES_READ_AS_ZEROS
    if width.mean + benefit_of_doubt(width, clock) < highest:
        return UNPLACED_ONES
    is_legal = not clock.side_of(width, part.limits.t1h)
    if driver.zero is None and ones.duty < ZERO_DUTY:
        # These may be the 0-bits of a dark frame, from a clock that is too slow.
        if before and before.zero and abs(before.zero.duty / ones.duty - 1) < 0.2:
            return ZEROS_READ_AS_ONES
        # Legal 1-bits with lows that are long even for 0-bits come from a driver that waits.
        if not is_legal or ones.duty > _LEAST_ZERO_DUTY:
            return MAYBE_SLOW_ZEROS
    if part.older_die and width.most <= clock.in_samples(part.older_die.one_from):
        return SHORT_FOR_OLDER_DIE
    return SOUND if is_legal else T1H


def odd_high_fault(
    high: "int", reads_one: "bool", meant: "int | None", driver: "Driver", alphabet: "Alphabet"
) -> int:
    """What is wrong with a high that is not the driver's own. `meant` is what its low shows."""
    group = driver.group_of(high)
    width = Width(high) if group is None else group.width
    if is_marginal(width, alphabet) or is_marginal(Width(high), alphabet):
        return SHORT_ONE if meant == 1 else LONG_ZERO
    as_read = UNPLACED_HIGH if may_be_marginal(width, alphabet) else SOUND
    if not reads_one:
        # Nothing shortens a high, so it was meant as a 0-bit.
        return as_read
    if high >= alphabet.longest_one:
        return LONG_HIGH
    if driver.one is None:
        if alphabet.clock.side_of(width, alphabet.part.limits.t1h) <= 0:
            # A dim pixel in a dark frame looks like this. Some drivers give it a 0-bit's low.
            return as_read or (UNCLEAR_BIT if meant == 0 else SOUND)
    elif width.mean < driver.one.mean * (1 + T1H_WANDER):
        if meant == 1:
            return as_read
        # A timer that fires late takes from the low what it adds to the high.
        if width.mean < driver.one.mean * (1 - T1H_WANDER):
            return as_read if meant is None and as_read else STRETCHED_ZERO
        return STRETCHED_ZERO if meant == 0 else as_read
    return _STRETCHED[meant][high >= alphabet.long]
