"""Which finding explains which. What follows from another fault is not reported beside it."""

from .. import kinds as k
from ..meant import kinds as known

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from ..findings import Finding
    from .result import Diagnosis


_MISMATCHES = {k.MISMATCH} | known.LIKE_DISTURBANCES
_LENGTHS = {k.WRONG_LENGTH, k.ODD_LENGTH, k.VARYING_LENGTH, k.PADDING}
_SPARE_BITS = {k.PARTIAL_PIXEL, k.EXTRA_PULSE, k.WORD_SIZE, k.WORD_SIZE_BY_COUNT}
_DOUT = {k.CASCADE, k.WORD_SIZE_BY_DOUT}
# Whatever is worked out from the values of the bits.
_VALUES = _MISMATCHES | _DOUT | {k.BAD_HEADER} | known.ALL
_WIDTHS = {k.OUTSIDE_LIMITS, k.UNCLEAR_BIT, k.UNPLACED_HIGH, k.ODD_HIGH, k.STRETCHED_ONE}
_EVERYTHING = {kind for kind in vars(k).values() if isinstance(kind, k.Kind)} - {k.INVERTED}

# On the frames that the first touches, the others are dropped. No finding is lost this way but
# beside one that is at least as grave.
EXPLAINS = {
    k.INVERTED: _EVERYTHING | known.ALL,
    k.LONG_ZERO: _VALUES | {k.UNPLACED_HIGH},
    k.SHORT_ONE: _VALUES | {k.UNPLACED_HIGH},
    k.ZEROS_READ_AS_ONES: _VALUES | _WIDTHS | {k.LONG_HIGH, k.LONG_HIGH_ONE, k.LONG_FIRST_HIGH},
    k.ONES_READ_AS_ZEROS: _VALUES | _WIDTHS,
    k.STRETCHED_ZERO: _VALUES,
    k.LONG_HIGH: _VALUES | _SPARE_BITS | _LENGTHS,
    k.LONG_FIRST_HIGH: _MISMATCHES | _DOUT | _SPARE_BITS | _LENGTHS,
    k.GLITCH: {k.UNCLEAR_BIT, k.ODD_HIGH} | _VALUES | _SPARE_BITS | _LENGTHS,
    k.LOST_LOW: _VALUES | _SPARE_BITS | _LENGTHS,
    k.SPLIT_FRAME: _VALUES | _SPARE_BITS | _LENGTHS,
    k.MISSED_RESET: _VALUES | _SPARE_BITS | _LENGTHS | {k.STALL, k.STALL_UNDER_LATCH},
    k.WORD_SIZE_BY_COUNT: (_VALUES - known.OF_LENGTH) | _LENGTHS | {k.WORD_SIZE, k.PARTIAL_PIXEL},
    k.WORD_SIZE: (_VALUES - known.OF_LENGTH) | _LENGTHS,
    k.WORD_SIZE_BY_DOUT: {k.WORD_SIZE_BY_PATTERN},
    # The word-size check gives this to a frame that fits another size by chance.
    k.PARTIAL_PIXEL: {k.WORD_SIZE, k.ODD_LENGTH, k.VARYING_LENGTH},
    k.STALL: {k.MAYBE_MISSED_RESETS},
    k.MAYBE_SPLIT: {k.ODD_LENGTH, k.VARYING_LENGTH},
    k.PROBES_SWAPPED: _DOUT | {k.DOUT_SILENT, k.DOUT_UNPROMPTED},
}  # type: dict[k.Kind, set[k.Kind]]
# These touch every frame: a probe in the wrong place, and a doubt about what a frame is.
_EVERY_FRAME = {k.PROBES_SWAPPED, k.MAYBE_SPLIT}
# Slow edges shift the widths at mid level too, and the cures for those would blame the driver.
_SHIFTED_BY_EDGES = (
    {k.LONG_ZERO, k.SHORT_ONE, k.SHORT_FOR_OLDER_DIE, k.ZEROS_READ_AS_ONES, k.ONES_READ_AS_ZEROS}
    | {k.MAYBE_SLOW_ZEROS, k.STRETCHED_ZERO, k.ZEROS_NEAR_BAND, k.GLITCH, k.LOST_LOW}
    | {k.UNPLACED_WIDTH}
    | _WIDTHS
)


def unexplained(
    findings: "Sequence[Finding]", explains: "Mapping[k.Kind, set[k.Kind]]" = EXPLAINS
) -> "list[Finding]":
    """The findings that no other explains. Their order makes no difference."""
    explained = {}  # type: dict[int | None, set[k.Kind]]
    everywhere = set()  # type: set[k.Kind]
    for finding in findings:
        kind, frame = finding.kind, finding.frame
        if kind in _EVERY_FRAME:
            everywhere |= explains[kind]
        elif kind in explains and frame is not None:
            explained.setdefault(frame, set()).update(explains[kind])
    return [
        finding
        for finding in findings
        if finding.kind not in everywhere and finding.kind not in explained.get(finding.frame, ())
    ]


def unexplained_by_edges(diagnoses: "Sequence[Diagnosis]") -> "list[Diagnosis]":
    """Edges are measured when the line has ended, and so weighed against what is already merged."""
    too_slow = any(finding.kind is k.SLOW_EDGE for finding in diagnoses)
    return [
        finding for finding in diagnoses if not (too_slow and finding.kind in _SHIFTED_BY_EDGES)
    ]
