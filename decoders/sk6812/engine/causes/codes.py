"""The codes of findings, grouped by what they can be a sign of."""

WIDTH_CODES = frozenset({"marginal-bit", "timing", "long-high"})
LOW_CODES = frozenset({"stall", "short-reset"})
LENGTH_CODES = frozenset({"frame-length", "partial-pixel", "word-size"})
# Many faults lead to these, so a finding with such a code does not say why.
SYMPTOM_CODES = WIDTH_CODES | LOW_CODES | LENGTH_CODES | {"glitch"}
# What some undo can remove. Any other finding is its own cause.
UNDOABLE_CODES = SYMPTOM_CODES | {"noise", "inverted"}
