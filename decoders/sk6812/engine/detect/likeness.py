"""Whether a channel carries LED data, and which way up."""

from enum import IntEnum
from itertools import islice

from ..clock import Clock
from ..frames.frame_findings import MOST_EXTRA_PULSES
from ..parts import PARTS, parts_by_word_size
from ..pulses.polarity import EDGES_JUDGED, looks_inverted
from ..pulses.symbols import GAP_NS
from .gen2 import is_gen2
from .shape import FEWEST_PULSES, shape_of
from .waveform import REST_NS, SURE_REST_NS, USUAL_BIT_NS, median, widths_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .shape import Shape
    from .waveform import Train, Waveform

# More than a frame of 4,000 LEDs, so that the rests on both sides of one are seen.
_EDGES_APPRAISED = 200000
_TRAINS_TRIED = 64
_WORD_SIZES = list(parts_by_word_size())
# So many steady trains, or pulses in them, are enough to go by.
_SHAPES_ENOUGH, _PULSES_ENOUGH = 12, 4096
# A slow analyzer misses pulses, so those it sees are further apart.
_UNDERSAMPLED_PERIOD_NS = 6000
# Twice the usual bit, and a little. Slower bits are LED data only if they make whole bytes.
_SLOWEST_USUAL_NS = 2900
_SHORTEST_HIGH_NS = 80
# The longest ones that a driver pairs with a low of the same length.
_LONGEST_SQUARE_NS = 780
# Nearly one word. DShot sends its motors 16 bits of just this shape.
_FEWEST_BITS = 20
# A line that stands still this long at an end of the capture is resting there.
_IDLE_END_NS = 4000
# A wrong prescaler makes a driver up to 4 times too fast or 16 times too slow. Some drivers' bits
# take a fifth less than the usual time, and some twice as long.
_WRONG_CLOCKS = (1 / 5, 32)


class Likeness(IntEnum):
    """How much a channel looks like LED data."""

    NO = 0
    CLOCK = 1
    # The right bit rate, but a clock, PWM or another bus could look the same.
    MAYBE = 2
    YES = 3


class Appraisal:
    """What a channel looks like by itself. The shapes are of the upright signal."""

    def __init__(
        self, likeness: "Likeness", inverted: "bool" = False, shapes: "Sequence[Shape]" = ()
    ) -> None:
        self.likeness = likeness
        self.inverted = inverted
        self.shapes = shapes
        self.has_one_width = bool(shapes) and all(len(shape.usual) == 1 for shape in shapes)
        # For LED data that is far too slow or too fast: how long a bit takes, in seconds.
        self.odd_bit_time = None  # type: float | None

    @property
    def fills_words(self) -> bool:
        """Its bursts are whole words."""
        filling = sum(_fills(shape, _WORD_SIZES) for shape in self.shapes)
        return not self.shapes or 2 * filling > len(self.shapes)

    @property
    def is_width_coded(self) -> bool:
        return 2 * sum(shape.is_width_coded for shape in self.shapes) > len(self.shapes)

    @property
    def is_square(self) -> bool:
        return bool(self.shapes) and all(shape.is_square for shape in self.shapes)


def appraise(waveform: "Waveform") -> "Appraisal":
    return waveform.remember(("appraisal", waveform.level), lambda: _appraise(waveform))


def _appraise(waveform: "Waveform") -> "Appraisal":
    appraisal = _appraise_at_usual_speed(waveform)
    if appraisal.likeness == Likeness.YES or waveform.clock.unreadable:
        return appraisal
    seconds = bit_time_at_another_speed(waveform)
    fastest, slowest = _WRONG_CLOCKS
    if seconds is None or not fastest <= seconds * 1e9 / USUAL_BIT_NS <= slowest:
        return appraisal
    appraisal = Appraisal(Likeness.YES)
    appraisal.odd_bit_time = seconds
    return appraisal


def _appraise_at_usual_speed(waveform: "Waveform") -> "Appraisal":
    waveform, clock = waveform.head(_EDGES_APPRAISED), waveform.clock
    if clock.unreadable:
        return _appraise_undersampled(waveform)
    upright, upside_down, tried = _steady_trains(waveform)
    trains = [shape.train for shape in upright] + [shape.train.flipped() for shape in upside_down]
    inverted = _is_inverted(trains, clock)
    shapes = upright
    if inverted:
        turned = (shape_of(shape.train.flipped(), clock) for shape in upright)
        shapes = [shape for shape in turned if shape] + upside_down
    likeness = _likeness(shapes, tried, inverted, clock)
    if likeness != Likeness.YES:
        # An exchange of commands and replies may have no pixels at all.
        for flip in (inverted, not inverted):
            if is_gen2(waveform.flipped() if flip else waveform, well_timed=True):
                return Appraisal(Likeness.YES, flip)
    if likeness == Likeness.NO:
        return _appraise_by_count(waveform)
    return Appraisal(likeness, inverted, shapes)


def _appraise_by_count(waveform: "Waveform") -> "Appraisal":
    """An output whose timing is all wrong still sends whole words, which other data seldom does."""
    rest = waveform.clock.timeout(REST_NS)
    trains = islice(waveform.trains(2 * FEWEST_PULSES), _TRAINS_TRIED)
    whole = [
        train for train in trains if min(train.before, train.after) >= rest and not train.level
    ]
    sizes = [2 * bits for bits in _WORD_SIZES]
    in_words = [train for train in whole if any(len(train.edges) % size == 0 for size in sizes)]
    if not in_words or 4 * len(in_words) < 3 * len(whole):
        return Appraisal(Likeness.NO)
    widths = widths_of(in_words[0].edges[:EDGES_JUDGED])
    high, low = median(widths[::2]), median(widths[1::2])
    has_one_width = max(widths[::2]) - min(widths[::2]) <= 1 + high // 5
    if has_one_width and abs(high - low) <= 1 + (high + low) // 5:
        return Appraisal(Likeness.CLOCK)
    appraisal = Appraisal(Likeness.MAYBE)
    appraisal.has_one_width = has_one_width
    return appraisal


def _appraise_undersampled(waveform: "Waveform") -> "Appraisal":
    clock = waveform.clock
    gap = clock.samples(GAP_NS)
    periods = [period for period in widths_of(waveform.edges[:EDGES_JUDGED:2]) if period < gap]
    dense = len(periods) >= FEWEST_PULSES and median(periods) <= clock.samples(
        _UNDERSAMPLED_PERIOD_NS
    )
    return Appraisal(Likeness.MAYBE if dense else Likeness.NO)


def _steady_trains(waveform: "Waveform") -> "tuple[list[Shape], list[Shape], int]":
    """The trains that are steady as they are, those that are only when turned over, and the
    number of pulses in all the trains that were tried."""
    clock = waveform.clock
    upright = []  # type: list[Shape]
    upside_down = []  # type: list[Shape]
    tried = steady = 0
    # Serial text is passed over quickly, so that a boot log does not hide the frames after it.
    brisk = (
        train
        for train in waveform.trains(2 * FEWEST_PULSES)
        if min(widths_of(train.edges[:32])) < clock.samples(_SLOWEST_USUAL_NS)
    )
    for train in islice(brisk, _TRAINS_TRIED):
        tried += len(train.edges) // 2
        shape, found = shape_of(train, clock), upright
        if shape is None:
            shape, found = shape_of(train.flipped(), clock), upside_down
        found += [shape] if shape else []
        steady += shape.pulses if shape else 0
        has_two_widths = any(len(shape.usual) > 1 for shape in upright + upside_down)
        if len(upright + upside_down) >= _SHAPES_ENOUGH or (
            steady >= _PULSES_ENOUGH and has_two_widths
        ):
            break
    return upright, upside_down, tried


def _is_inverted(trains: "list[Train]", clock: "Clock") -> bool:
    """The line rests high around its bursts, and its bits begin with falling edges."""
    sides = [(train.level, train.before) for train in trains]
    sides += [(train.level_after, train.after) for train in trains]
    # Go by the longest rests: SK6112's pulses are as long as another part's reset.
    for ns in (SURE_REST_NS, REST_NS, _IDLE_END_NS):
        levels = [level for level, length in sides if length >= clock.timeout(ns)]
        if levels:
            break
    if not levels or sum(levels) < 0.75 * len(levels):
        return False
    edges = []  # type: list[int]
    for train in trains:
        edges += train.from_rise[: EDGES_JUDGED - len(edges)]
    return looks_inverted(edges, clock.timeout(GAP_NS))


def _likeness(
    shapes: "Sequence[Shape]", tried: "int", inverted: "bool", clock: "Clock"
) -> "Likeness":
    if not shapes:
        return Likeness.NO
    gap = clock.timeout(GAP_NS)
    framed = [shape for shape in shapes if shape.train.before >= gap] or list(shapes)
    mostly_steady = 2 * sum(shape.pulses for shape in shapes) >= tried
    # Many files end on their last edge. Elsewhere the capture's end may have cut a train anywhere.
    ended = [shape for shape in framed if not 1 < shape.train.after < gap]
    # Slow PWM has lows as long as a gap, so only a real rest shows where its count begins and ends.
    rest = clock.timeout(REST_NS)
    ended = [
        shape
        for shape in ended
        if not _is_slow_and_even(shape) or min(shape.train.before, shape.train.after) >= rest
    ]
    in_words = [shape for shape in ended if _fills(shape, _WORD_SIZES)]
    # One short train is nearly a word by chance.
    in_words = in_words if sum(shape.pulses for shape in in_words) >= min(_WORD_SIZES) - 1 else []
    in_bytes = [shape for shape in framed if _fills(shape, [8])]
    coded = [shape for shape in shapes if shape.is_width_coded and shape.pulses >= _FEWEST_BITS]
    # Debuggers, game controllers and two-wire buses can look much alike, but they rest high.
    if inverted or all(_rests_high(shape.train, clock) for shape in shapes):
        is_framed = mostly_steady and 2 * len(in_words) > len(framed)
        is_framed = is_framed and (len(in_words[0].usual) == 2 or _could_be_one_colour(in_words[0]))
        return Likeness.YES if is_framed else Likeness.MAYBE if mostly_steady else Likeness.NO
    if coded and mostly_steady and coded[0].usual[0].period <= _SLOWEST_USUAL_NS:
        return Likeness.YES
    # Whole bytes are evidence enough beside foreign traffic, as they are for slow or equal lows.
    # A train with no rest beside it has them by chance, unless the file ends on its last edge.
    two_widths = [
        shape
        for shape in in_bytes
        if len(shape.usual) == 2
        and shape.pulses % 8 == 0
        and (_has_rest(shape, gap) or (mostly_steady and shape.train.after <= 1))
    ]
    in_enough_bytes = 4 * len(in_bytes) >= len(framed)
    if in_enough_bytes and any(mostly_steady or shape.is_width_coded for shape in two_widths):
        return Likeness.YES
    rests = any(_has_rest(shape, gap) for shape in shapes)
    if (
        rests
        and in_words
        and 4 * len(in_words) >= len(framed)
        and _could_be_one_colour(in_words[0])
    ):
        return Likeness.YES
    if not mostly_steady:
        return Likeness.NO
    if all(shape.is_square for shape in shapes) and not (rests and in_words):
        return Likeness.CLOCK
    if not in_words and _is_slow_and_even(shapes[0]):
        return Likeness.CLOCK
    # What a neighbouring line induces is as steady as that line's edges.
    is_crosstalk = all(shape.usual[-1].high < _SHORTEST_HIGH_NS for shape in shapes)
    return Likeness.NO if is_crosstalk else Likeness.MAYBE


def _rests_high(train: "Train", clock: "Clock") -> bool:
    return bool(train.level) and train.before >= clock.timeout(_IDLE_END_NS)


def _has_rest(shape: "Shape", gap: "int") -> bool:
    return max(shape.train.before, shape.train.after) >= gap


def _is_slow_and_even(shape: "Shape") -> bool:
    return len(shape.usual) == 1 and shape.usual[0].period > _SLOWEST_USUAL_NS


def _fills(shape: "Shape", sizes: "list[int]") -> bool:
    """Is it at least a word long, and a whole number of one of these sizes?"""
    # The first bit of a line that rests high has no rise.
    pulses = shape.pulses + shape.train.level
    extra = 0 if shape.is_square or _is_slow_and_even(shape) else MOST_EXTRA_PULSES
    return pulses >= 24 - extra and any((pulses + extra) % size <= 2 * extra for size in sizes)


def _could_be_one_colour(shape: "Shape") -> bool:
    """A dark frame or a white one. Of the square waves, only those of 550 to 780 ns are."""
    pulse = shape.usual[0]
    if shape.is_square:
        # A 400 kHz one is nearly square too.
        is_white = PARTS["sk6812"].marginal[1] <= pulse.high <= _LONGEST_SQUARE_NS
        return is_white or not 0.95 < pulse.high / pulse.low < 1.05
    return pulse.high >= _SHORTEST_HIGH_NS


def bit_time_at_another_speed(waveform: "Waveform") -> "float | None":
    """For a signal that would be LED data if it ran at the right speed: its bit, in seconds."""
    waveform = waveform.head(_EDGES_APPRAISED)
    if len(waveform.edges) < 2 * _FEWEST_BITS:
        return None
    # A sample of all the periods, so that a boot log at the start does not decide.
    edges, step = waveform.edges, 2 + len(waveform.edges) // EDGES_JUDGED * 2
    samples = median(
        edges[at + 2] - edges[at] for at in range(waveform.level, len(edges) - 2, step)
    )
    rescaled = Clock(samples * 1e9 / USUAL_BIT_NS)
    if rescaled.unreadable:
        return None
    found = _appraise_at_usual_speed(
        type(waveform)(waveform.level, waveform.edges, waveform.until, rescaled, waveform.start)
    )
    coded = any(len(shape.usual) == 2 and _fills(shape, _WORD_SIZES) for shape in found.shapes)
    coded = coded and len(waveform.edges) > 3 * min(_WORD_SIZES)
    sure = found.likeness == Likeness.YES and coded and not found.inverted
    return samples / waveform.clock.rate if sure else None
