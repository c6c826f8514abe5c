"""Whether a channel carries LED data, and which way up."""

from enum import IntEnum
from itertools import accumulate, chain, islice

from ..clock import Clock
from ..driver.values import ZERO_DUTY
from ..parts import USUAL_RESET_NS
from ..pulses.polarity import EDGES_JUDGED, looks_inverted
from ..pulses.symbols import GAP_NS
from ..word_sizes import SHORTEST_WORD, is_whole_words
from .gen2 import is_gen2
from .shape import FEWEST_PULSES, shape_of
from .signs import IDLE_END_NS, SLOWEST_USUAL_NS, Signs
from .waveform import REST_NS, SURE_REST_NS, USUAL_BIT_NS, Waveform, median, widths_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .shape import Shape
    from .waveform import Train

# More than a frame of 4,000 LEDs, so that the rests on both sides of one are seen.
_EDGES_APPRAISED = 200000
_TRAINS_TRIED = 64
# So many steady trains, or pulses in them, are enough to go by.
_SHAPES_ENOUGH, _PULSES_ENOUGH = 12, 4096
# A slow analyzer misses pulses, so those it sees are further apart.
_UNDERSAMPLED_PERIOD_NS = 6000
# A wrong prescaler makes a driver up to 4 times too fast or 16 times too slow. Some drivers' bits
# take a fifth less than the usual time, and some twice as long.
_WRONG_CLOCKS = (1 / 5, 32)
# The shortest 0-bits of 800 kHz drivers are high for 225 ns of 1250.
_LEAST_ZERO_DUTY = 0.175


class Likeness(IntEnum):
    """How much a channel looks like LED data."""

    NO = 0
    # Pulses of one width that make no frames: a bus's clock, PWM, or a motor's steps.
    CLOCK = 1
    # The right bit rate, but another bus could look the same.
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
        self.is_width_coded = 2 * sum(shape.is_width_coded for shape in shapes) > len(shapes)
        self.is_square = bool(shapes) and all(shape.is_square for shape in shapes)
        # For LED data that is far too slow or too fast: how long a bit takes, in seconds.
        self.odd_bit_time = None  # type: float | None


def appraise(waveform: "Waveform") -> Appraisal:
    return waveform.remember(("appraisal", waveform.level), lambda: _appraise(waveform))


def _appraise(waveform: "Waveform") -> Appraisal:
    """A line is LED data if any view of it shows that. Otherwise its trains say what it is."""
    waveform = waveform.head(_EDGES_APPRAISED)
    if waveform.clock.unreadable:
        return _undersampled(waveform)
    plain = _by_shape(waveform)
    if plain.likeness == Likeness.YES:
        return plain
    for view in (_as_gen2, _at_a_wrong_clock, _without_pauses):
        appraisal = view(waveform)
        if appraisal and appraisal.likeness == Likeness.YES:
            return appraisal
    return _by_count(waveform) if plain.likeness == Likeness.NO else plain


def _undersampled(waveform: "Waveform") -> Appraisal:
    gap, longest = map(waveform.clock.samples, (GAP_NS, _UNDERSAMPLED_PERIOD_NS))
    periods = [period for period in widths_of(waveform.edges[:EDGES_JUDGED:2]) if period < gap]
    is_dense = len(periods) >= FEWEST_PULSES and median(periods) <= longest
    return Appraisal(Likeness.MAYBE if is_dense else Likeness.NO)


def _by_shape(waveform: "Waveform") -> Appraisal:
    clock = waveform.clock
    shapes, upside_down, pulses_tried = _steady_trains(waveform)
    trains = [shape.train for shape in shapes] + [shape.train.flipped() for shape in upside_down]
    inverted = _is_inverted(trains, clock)
    if inverted:
        turned = (shape_of(shape.train.flipped(), clock) for shape in shapes)
        shapes = [shape for shape in turned if shape] + upside_down
    signs = Signs(shapes, pulses_tried, inverted, clock)
    if signs.show_leds():
        appraisal = Appraisal(Likeness.YES, inverted, shapes)
        appraisal.odd_bit_time = signs.wrong_bit_time()
        return appraisal
    if not signs.is_steady:
        return Appraisal(Likeness.NO)
    return Appraisal(Likeness.CLOCK if signs.show_clock() else Likeness.MAYBE, inverted, shapes)


def _steady_trains(waveform: "Waveform") -> "tuple[list[Shape], list[Shape], int]":
    """The trains that are steady as they are, and those that are only when turned over.

    Also returns the number of pulses in all the trains that were tried.
    """
    clock = waveform.clock
    upright = []  # type: list[Shape]
    upside_down = []  # type: list[Shape]
    tried = steady = 0
    # Serial text is passed over quickly, so that a boot log does not hide the frames after it.
    brisk = (
        train
        for train in waveform.trains(2 * FEWEST_PULSES)
        if min(widths_of(train.edges[:32])) < clock.samples(SLOWEST_USUAL_NS)
    )
    for train in islice(brisk, _TRAINS_TRIED):
        tried += len(train.edges) // 2
        shape, found = shape_of(train, clock), upright
        if shape is None:
            shape, found = shape_of(train.flipped(), clock), upside_down
        if shape is not None:
            found.append(shape)
            steady += shape.pulses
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
    for ns in (SURE_REST_NS, REST_NS, IDLE_END_NS):
        levels = [level for level, length in sides if length >= clock.timeout(ns)]
        if levels:
            break
    if not levels or sum(levels) < 0.75 * len(levels):
        return False
    edges = list(islice(chain.from_iterable(train.from_rise for train in trains), EDGES_JUDGED))
    return looks_inverted(edges, clock.timeout(GAP_NS))


def _as_gen2(waveform: "Waveform") -> "Appraisal | None":
    """An exchange of commands and replies may have no pixels at all."""
    for inverted in (False, True):
        if is_gen2(waveform.flipped() if inverted else waveform, well_timed=True):
            return Appraisal(Likeness.YES, inverted)
    return None


def _at_a_wrong_clock(waveform: "Waveform") -> "Appraisal | None":
    seconds = bit_time_at_another_speed(waveform)
    fastest, slowest = _WRONG_CLOCKS
    if seconds is None or not fastest <= seconds * 1e9 / USUAL_BIT_NS <= slowest:
        return None
    appraisal = Appraisal(Likeness.YES)
    appraisal.odd_bit_time = seconds
    return appraisal


def bit_time_at_another_speed(waveform: "Waveform") -> "float | None":
    """For a signal that would be LED data if it ran at the right speed: its bit, in seconds."""
    waveform = waveform.head(_EDGES_APPRAISED)
    level, edges = waveform.level, waveform.edges
    if len(edges) <= 3 * SHORTEST_WORD:
        return None
    # Periods from all over the line, so that a boot log at its start does not decide.
    rises = range(level, len(edges) - 2, 2 + len(edges) // EDGES_JUDGED * 2)
    period = median(edges[at + 2] - edges[at] for at in rises)
    rescaled = Clock(period * 1e9 / USUAL_BIT_NS)
    if rescaled.unreadable:
        return None
    found = _by_shape(type(waveform)(level, edges, waveform.until, rescaled, waveform.start))
    has_data = any(len(shape.usual) == 2 and shape.is_whole_words for shape in found.shapes)
    is_sure = found.likeness == Likeness.YES and has_data and not found.inverted
    return period / waveform.clock.rate if is_sure else None


def may_be_slow_dark_frames(waveform: "Waveform") -> bool:
    """For pulses of one width: have they a 0-bit's shape, in equal bursts of whole words?

    A motor's STEP line seldom has both, and then nothing tells the two apart.
    """
    waveform = waveform.head(_EDGES_APPRAISED)
    widths = widths_of(waveform.edges[waveform.level :][:EDGES_JUDGED])
    if len(widths) < 2 * FEWEST_PULSES:
        return False
    high, low = median(widths[::2]), median(widths[1::2])
    bit_ns = (high + low) * 1e9 / waveform.clock.rate
    is_zero = _LEAST_ZERO_DUTY <= high / (high + low) <= ZERO_DUTY
    if not is_zero or bit_ns > _WRONG_CLOCKS[1] * USUAL_BIT_NS:
        return False
    # The pauses between words are slowed too.
    rest_ns = max(REST_NS, round(FEWEST_PULSES * bit_ns))
    lengths = {
        len(train.from_rise) // 2
        for train in islice(waveform.trains(2 * FEWEST_PULSES, rest_ns), _TRAINS_TRIED)
        if min(train.before, train.after) >= waveform.clock.timeout(rest_ns)
    }
    return len(lengths) == 1 and any(min(lengths) % word == 0 for word in (24, 32))


def _without_pauses(waveform: "Waveform") -> "Appraisal | None":
    """A debug build that feeds SPI byte by byte may pause after every second bit."""
    clock, start = waveform.clock, waveform.head(4 * EDGES_JUDGED)
    pauses = range(clock.timeout(GAP_NS), clock.timeout(USUAL_RESET_NS))
    widths = widths_of(start.edges)
    lows = widths[1 - start.level :: 2]
    # With a pause after every pulse there is no bit rate left to go by.
    if not len(lows) / 8 < sum(low in pauses for low in lows) <= len(lows) / 2:
        return None
    usual_low = median(low for low in lows if low not in pauses)
    widths[1 - start.level :: 2] = [usual_low if low in pauses else low for low in lows]
    edges = list(accumulate([start.edges[0]] + widths))
    until = edges[-1] + start.width(len(edges) - 1)
    return _by_shape(Waveform(start.level, edges, until, clock, start.start))


def _by_count(waveform: "Waveform") -> Appraisal:
    """An output whose timing is all wrong still sends whole words, which other data seldom does."""
    clock = waveform.clock
    whole = [
        train
        for train in islice(waveform.trains(2 * FEWEST_PULSES), _TRAINS_TRIED)
        if min(train.before, train.after) >= clock.timeout(REST_NS) and not train.level
    ]
    in_words = [train for train in whole if is_whole_words(len(train.from_rise) // 2)]
    if not in_words or 4 * len(in_words) < 3 * len(whole):
        return Appraisal(Likeness.NO)
    widths = widths_of(in_words[0].edges[:EDGES_JUDGED])
    high, low = median(widths[::2]), median(widths[1::2])
    has_one_width = max(widths[::2]) - min(widths[::2]) <= 1 + high // 5
    is_square = abs(high - low) <= 1 + (high + low) // 5
    is_slow = high + low > clock.samples(SLOWEST_USUAL_NS)
    is_clock = has_one_width and (is_square or is_slow)
    appraisal = Appraisal(Likeness.CLOCK if is_clock else Likeness.MAYBE)
    appraisal.has_one_width = has_one_width
    return appraisal
