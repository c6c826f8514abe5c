"""The causes that can be undone. Where several fit, the first is named."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ledprobe.verification.causes import (
    clock,
    interrupt,
    inverted,
    led_count,
    no_reset,
    repeated_block,
    rests_high,
    ringing,
    slow_start,
    spare_bits,
    spi_gaps,
    split_transfer,
    widths,
    word_size,
)
from ledprobe.verification.causes.evidence import Evidence, Undo


class Candidate(NamedTuple):
    """A cause: its id, how to undo it, and the codes of the findings that it can lead to."""

    id: str
    # Gives nothing where the pulses rule the cause out, and else each way in which it may fit.
    undo: Callable[[Evidence], Iterator[Undo]]
    codes: frozenset[str]
    # Several such undos together could make any length right, so only one may be named.
    alters_length: bool = False


_WIDTH = frozenset({"marginal-bit", "timing", "long-high"})
_LENGTH = frozenset({"frame-length", "partial-pixel", "word-size"})
_LOW = frozenset({"stall", "short-reset"})
_ANY = _WIDTH | _LENGTH | _LOW | {"glitch", "noise", "inverted"}

# Those with fewer free figures come first: one clock factor before two widths, and one fixed
# place before places that vary.
CANDIDATES = (
    Candidate("inverted", inverted.undo, _ANY),
    Candidate("ringing", ringing.undo, _WIDTH | _LENGTH | {"glitch"}),
    Candidate("clock", clock.undo, _WIDTH | {"noise", "glitch"}),
    Candidate("rests-high", rests_high.undo, _ANY),
    Candidate("inverted", inverted.undo_if_resting_high, _ANY),
    Candidate("slow-start", slow_start.undo, _WIDTH),
    Candidate("spi-gaps", spi_gaps.undo, _WIDTH | _LENGTH),
    Candidate("long-zeros", widths.undo_long_zeros, _WIDTH),
    Candidate("short-ones", widths.undo_short_ones, _WIDTH),
    Candidate("no-reset", no_reset.undo, _LOW | _LENGTH),
    Candidate("split-transfer", split_transfer.undo, _LOW | _LENGTH),
    Candidate("interrupt", interrupt.undo, _WIDTH | _LOW | _LENGTH | {"noise"}),
    Candidate("word-size", word_size.undo, _LENGTH, alters_length=True),
    Candidate("extra-bits", spare_bits.undo_extra_bits, _LENGTH, alters_length=True),
    Candidate("lost-bits", spare_bits.undo_lost_bits, _LENGTH, alters_length=True),
    Candidate("repeated-block", repeated_block.undo, _LENGTH, alters_length=True),
    Candidate("led-count", led_count.undo, _LENGTH, alters_length=True),
)

# What some undo can remove. Any other finding is its own cause.
UNDOABLE_CODES = _ANY
