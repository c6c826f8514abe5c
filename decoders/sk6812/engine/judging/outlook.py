"""How each measured die would fare on a line: the honest answer where the LEDs are not known."""

from collections import OrderedDict

from .. import kinds
from ..clock import Width, plural
from ..dies import DIES
from ..findings import PLACES_KEPT, rhythm
from ..frames.long_lows import Meant
from ..parts import PARTS, SK6112
from .result import DieOutcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ..clock import Clock
    from ..dies import Die
    from ..driver.widths import HighGroup
    from ..events import Words
    from ..findings import Finding, Place
    from ..frames.framing import LongLow
    from ..parts import Part
    from .result import Outcome
    from .timing import Widths


WORST_FIRST = ("fails", "risk", "works")

# What no die reads as it was meant, whatever its thresholds.
_FATAL = (
    (kinds.STRETCHED_ZERO, "a stretched zero reads as 1"),
    (kinds.LONG_HIGH, "a long high reads as 1"),
    (kinds.LONG_FIRST_HIGH, "the first high reads as 1"),
    (kinds.LOST_LOW, "two bits run together"),
    (kinds.GLITCH, "a glitch may count as a bit"),
    (kinds.NOISE, "other traffic reads as bits"),
    (kinds.INVERTED, "the signal is upside down"),
    (kinds.HIGH_BEFORE_RESET, "no reset follows the frame"),
    (kinds.ENDLESS_FRAME, "no reset follows the frame"),
)
# What leaves it open for every die.
_UNKNOWN = (
    (kinds.UNSETTLED_BIT, "the sample rate cannot place the widths"),
    (kinds.UNCLEAR_BIT, "a disturbed bit may be misread"),
    (kinds.UNCLEAR_LONG_HIGH, "a disturbed bit may be misread"),
    (kinds.UNPLACED_HIGH, "a lone high is too near the threshold to place"),
    # Only the dies' timing was measured, so none is sure to fail on these.
    (kinds.SLOW_EDGE, "the edges are too slow for the datasheets' thresholds"),
    (kinds.HIGH_TOO_LOW, "the levels are outside every datasheet"),
    (kinds.LOW_TOO_HIGH, "the levels are outside every datasheet"),
    (kinds.MAYBE_SLOW_ZEROS, "the ones may be meant as zeros"),
)
# From the slowest to the fastest part that is still sent 800 kHz data.
_THRESHOLDS_NS = range(350, 700)


def failing_dies_text(part_ids: "Sequence[str]", dies: "Sequence[DieOutcome]") -> str:
    """For a pass: how many measured dies would fail, unless the user has named the die."""
    parts = [PARTS[part_id] for part_id in part_ids]
    is_known = all(len(part.dies) == 1 or part.family == SK6112 for part in parts)
    failing = sum(die.outcome == "fails" for die in dies)
    if is_known or not failing:
        return ""
    return "{} of the {} would fail".format(failing, plural(len(DIES), "measured die"))


def takes_800_khz(part: "Part") -> bool:
    return part.threshold in _THRESHOLDS_NS and not part.rests_high


def _extreme(group: "HighGroup", direction: "int") -> "Width":
    """A group's longest (1) or shortest (-1) high. A steady one is known by its mean."""
    single = Width(max(group.highs) if direction > 0 else min(group.highs))
    return group.width if abs(single.mean - group.mean) <= 1.25 else single


class DieOutlook:
    """Gathers a line's gaps and faults, and holds them and its widths against each die."""

    def __init__(self, clock: "Clock") -> None:
        self._clock = clock
        self._longest_gap = 0
        self._gap_places = []  # type: list[Place]
        self._gaps_follow_every_bit = False
        self._shortest_reset = None  # type: int | None
        self._open_low = None  # type: int | None
        self._kinds = set()  # type: set[kinds.Kind]

    def add_words(self, words: "Words") -> None:
        if words.pauses is not None:
            self._add_gaps(words.pauses.longest, words.pauses.places)
            self._gaps_follow_every_bit |= 2 * words.pauses.number > words.bits

    def add_finding(self, finding: "Finding") -> None:
        self._kinds.add(finding.kind)

    def add_resets(self, lengths: "Sequence[int]") -> None:
        if lengths:
            self._shortest_reset = min(min(lengths), self._shortest_reset or lengths[0])

    def add_low(self, low: "LongLow") -> None:
        """A long low that was not surely meant as a reset."""
        if low.meant is Meant.PAUSE:
            self._add_gaps(low.length, [low.place])
        else:
            self._open_low = low.length

    def _add_gaps(self, longest: "int", places: "Sequence[Place]") -> None:
        self._longest_gap = max(self._longest_gap, longest)
        self._gap_places += places[: PLACES_KEPT - len(self._gap_places)]

    def outcomes(self, widths: "Widths") -> "list[DieOutcome]":
        found = []
        for die in DIES.values():
            troubles = list(self._by_findings())
            if kinds.UNSETTLED_BIT not in self._kinds:
                troubles += self._by_highs(die, widths)
            troubles += self._by_lows(die)
            outcome, reason = min(
                troubles, key=lambda trouble: WORST_FIRST.index(trouble[0]), default=("works", "")
            )
            found.append(DieOutcome(die.id, outcome, reason))
        return found

    def _by_findings(self) -> "Iterable[tuple[Outcome, str]]":
        yield from (("fails", text) for kind, text in _FATAL if kind in self._kinds)
        yield from (("risk", text) for kind, text in _UNKNOWN if kind in self._kinds)

    def _by_highs(self, die: "Die", widths: "Widths") -> "Iterable[tuple[Outcome, str]]":
        clock = self._clock
        for group in widths.groups:
            as_read = [] if kinds.UNPLACED_HIGH in self._kinds else [group.digit]
            for value in widths.values_of(group.highs) or as_read:
                width = _extreme(group, -1 if value else 1)
                name = "{} of {}".format(("zeros", "ones")[value], clock.text(width.mean))
                # How far the width is on the wrong side of what the die surely reads right.
                excess = width.mean - clock.in_samples(die.zero_up_to)
                if value:
                    excess = clock.in_samples(die.one_from) - width.mean
                error = 0 if clock.exact else width.error
                if excess > 0 and excess >= error:
                    yield "fails", "{} are too {}".format(name, ("long", "short")[value])
                elif excess > -error:
                    yield "risk", "{} are too near its threshold to place".format(name)

    def _by_lows(self, die: "Die") -> "Iterable[tuple[Outcome, str]]":
        clock, gap, shortest_reset = self._clock, self._longest_gap, self._shortest_reset
        if self._open_low is not None:
            yield "risk", "a low of {} may be a pause or a reset".format(clock.text(self._open_low))
        if shortest_reset is not None and shortest_reset <= clock.surely_under(die.latch):
            yield "fails", "a reset of {} is too short".format(clock.text(shortest_reset))
        if gap >= clock.samples(die.latch):
            yield "fails", "it latches in {}".format(self._gap_text())
        elif gap > clock.samples(die.latch / 2):
            yield "risk", "it comes near to latching in {}".format(self._gap_text())

    def _gap_text(self) -> str:
        places = self._gap_places
        beat = (
            "after every bit" if self._gaps_follow_every_bit else _gap_rhythm(places, self._clock)
        )
        length = self._clock.text(self._longest_gap)
        return (
            "a gap of {}".format(length)
            if len(places) == 1
            else "gaps of up to {}".format(length) + " ({})".format(beat) * bool(beat)
        )


def _gap_rhythm(places: "Sequence[Place]", clock: "Clock") -> "str | None":
    """A driver that refills a buffer pauses after the same number of bits, however many."""
    offsets = sorted({place.offset for place in places if place.offset})
    if len(offsets) > 1 and all(offset % offsets[0] == 0 for offset in offsets):
        return "every {} bits".format(offsets[0])
    if len(offsets) == 1:
        return "after bit {} of each frame".format(offsets[0])
    return rhythm(places, clock)


def worst_outcomes(lines: "Iterable[Sequence[DieOutcome]]") -> "list[DieOutcome]":
    """For each die, the worst that any of the lines holds for it."""
    worst = OrderedDict()  # type: dict[str, DieOutcome]
    for outcomes in lines:
        for die in outcomes:
            both = worst.get(die.id, die), die
            worst[die.id] = min(both, key=lambda either: WORST_FIRST.index(either.outcome))
    return list(worst.values())
