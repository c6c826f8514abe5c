"""The causes that can be undone. Where several fit, the first is named."""

from . import (
    aborted_frame,
    clock,
    clock_change,
    cut_bits,
    edge_delay,
    interrupt,
    inverted,
    led_count,
    misplaced_edge,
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
from .candidate import Candidate, keeps_bits
from .codes import LENGTH_CODES, LOW_CODES, SYMPTOM_CODES, UNDOABLE_CODES, WIDTH_CODES

# Those with fewer free figures come first: one clock factor before two widths, and one fixed
# place before places that vary.
CANDIDATES = (
    Candidate("inverted", inverted.undo, UNDOABLE_CODES),
    # Before the clock: with a spike or a cut in every bit, the pulses come twice as fast.
    Candidate("spi-gaps", cut_bits.undo, SYMPTOM_CODES | {"noise"}, keeps_traffic=keeps_bits),
    Candidate("ringing", ringing.undo, WIDTH_CODES | LENGTH_CODES | {"glitch"}),
    Candidate("clock", clock_change.undo, WIDTH_CODES | {"glitch"}, sets="widths"),
    Candidate("clock", clock.undo, WIDTH_CODES | {"noise", "glitch"}, sets="widths"),
    Candidate("rests-high", rests_high.undo, UNDOABLE_CODES),
    Candidate("inverted", inverted.undo_if_resting_high, UNDOABLE_CODES),
    Candidate("slow-start", slow_start.undo, WIDTH_CODES),
    Candidate("spi-gaps", spi_gaps.undo_held_highs, WIDTH_CODES | LENGTH_CODES),
    Candidate(
        "spi-gaps",
        spi_gaps.undo_long_gaps,
        LOW_CODES | LENGTH_CODES | {"glitch", "noise"},
        keeps_traffic=keeps_bits,
    ),
    Candidate("edge-delay", edge_delay.undo, WIDTH_CODES | {"glitch"}, sets="widths"),
    Candidate("long-zeros", widths.undo_long_zeros, WIDTH_CODES, sets="widths"),
    Candidate("short-ones", widths.undo_short_ones, WIDTH_CODES, sets="widths"),
    Candidate("misplaced-edge", misplaced_edge.undo, WIDTH_CODES | {"glitch"}),
    # Before the causes of any pause, and the repeated block: it explains both signs at once.
    Candidate(
        "aborted-frame",
        aborted_frame.undo_if_started_again,
        LOW_CODES | LENGTH_CODES,
        sets="length",
    ),
    Candidate("no-reset", no_reset.undo, LOW_CODES | LENGTH_CODES),
    Candidate("split-transfer", split_transfer.undo, WIDTH_CODES | LOW_CODES | LENGTH_CODES),
    Candidate("interrupt", interrupt.undo, WIDTH_CODES | LOW_CODES | LENGTH_CODES | {"noise"}),
    Candidate("word-size", word_size.undo, LENGTH_CODES, sets="length"),
    Candidate("extra-bits", spare_bits.undo_long_words, LENGTH_CODES, sets="length"),
    Candidate("lost-bits", spare_bits.undo_short_words, LENGTH_CODES, sets="length"),
    Candidate("extra-bits", spare_bits.undo_extra_bits, LENGTH_CODES, sets="length"),
    Candidate("lost-bits", spare_bits.undo_lost_bits, LENGTH_CODES, sets="length"),
    Candidate("aborted-frame", aborted_frame.undo, LOW_CODES | LENGTH_CODES, sets="length"),
    Candidate("repeated-block", repeated_block.undo, LENGTH_CODES, sets="length"),
    Candidate("led-count", led_count.undo, LENGTH_CODES, sets="length"),
)
