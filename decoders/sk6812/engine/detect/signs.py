"""The signs that tell LED data from other steady pulses. Any one of them is enough."""

from ..parts import PARTS
from ..pulses.symbols import GAP_NS
from ..word_sizes import SHORTEST_WORD
from .waveform import REST_NS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..clock import Clock
    from .shape import Shape

# Twice the usual bit, and a little. Slower bits are LED data only if they make whole bytes.
SLOWEST_USUAL_NS = 2900
# A line that stands still this long at an end of the capture is resting there.
IDLE_END_NS = 4000
# A shorter high is what a neighbouring line induces, or a strobe.
_SHORTEST_HIGH_NS = 80
# The longest 1-bits that a driver pairs with a low of the same length.
_LONGEST_SQUARE_NS = 780
# Nearly one word. DShot sends its motors 16 bits of just this shape.
_FEWEST_BITS = 20
_PART = PARTS["sk6812"]


class Signs:
    """Weighs a line's steady trains. `pulses_tried` counts those of the unsteady ones too."""

    def __init__(
        self, shapes: "Sequence[Shape]", pulses_tried: "int", inverted: "bool", clock: "Clock"
    ) -> None:
        self._shapes = shapes
        self._gap, self._rest = clock.timeout(GAP_NS), clock.timeout(REST_NS)
        # Most pulses are in steady trains, and those are more than crosstalk.
        self.is_steady = 2 * sum(shape.pulses for shape in shapes) >= pulses_tried and any(
            shape.usual[-1].high >= _SHORTEST_HIGH_NS for shape in shapes
        )
        self._rests_high = inverted or all(
            shape.train.level and shape.train.before >= clock.timeout(IDLE_END_NS)
            for shape in shapes
        )
        # The trains whose length means something, and those of them that are whole words.
        self._counted = [shape for shape in shapes if shape.train.before >= self._gap] or shapes
        self._in_words = [
            shape for shape in self._counted if shape.is_whole_words and self._has_ended(shape)
        ]

    def _has_ended(self, shape: "Shape") -> bool:
        """Many files end on their last edge. Any other end of a capture may have cut the train."""
        return not 1 < shape.train.after < self._gap

    def _are_no_chance(self, shapes: "Sequence[Shape]") -> bool:
        """Any signal has a round length now and then, the more so if the capture cuts it."""
        has_rest = any(max(shape.train.before, shape.train.after) >= self._gap for shape in shapes)
        return has_rest and 4 * len(shapes) >= len(self._counted)

    def show_leds(self) -> bool:
        # Debuggers, game controllers and two-wire buses can look much alike, but they rest high.
        if self._rests_high:
            return self.is_steady and 2 * len(self._frames()) > len(self._counted)
        return self._have_coded_bits() or self._have_bytes_of_two_widths() or self._have_frames()

    def show_clock(self) -> bool:
        """One width, and either as long low as high or too slow for bits."""
        is_square = all(shape.is_square for shape in self._shapes)
        return _is_slow_and_even(self._shapes[0]) or (is_square and not self._in_words)

    def wrong_bit_time(self) -> "float | None":
        """In seconds, for slow pulses of one width that no LED takes. A slow CPU's are right."""
        pulse = self._shapes[0].usual[0]
        is_bit = _PART.limits.t0h[0] <= pulse.high <= _PART.limits.t1h[1]
        is_slow = all(map(_is_slow_and_even, self._shapes))
        return pulse.period / 1e9 if is_slow and not is_bit else None

    def _have_coded_bits(self) -> bool:
        """At an LED's bit rate, the longer high has the shorter low."""
        return self.is_steady and any(
            shape.is_width_coded
            and shape.pulses >= _FEWEST_BITS
            and shape.usual[0].period <= SLOWEST_USUAL_NS
            for shape in self._shapes
        )

    def _have_bytes_of_two_widths(self) -> bool:
        """This finds drivers with slow or equal lows whose frames are no whole words."""
        in_bytes = [
            shape
            for shape in self._counted
            if len(shape.usual) == 2 and shape.pulses % 8 == 0 and shape.pulses >= SHORTEST_WORD
        ]
        return self.is_steady and self._are_no_chance(in_bytes)

    def _have_frames(self) -> bool:
        """This finds frames that are all dark or all white, and frames beside a boot log."""
        return self._are_no_chance(self._frames())

    def _frames(self) -> "list[Shape]":
        """The trains of whole words whose pulses could be bits."""
        frames = [shape for shape in self._in_words if self._could_be_bits(shape)]
        # One short train is nearly a word by chance.
        return frames if sum(shape.pulses for shape in frames) >= SHORTEST_WORD - 1 else []

    def _could_be_bits(self, shape: "Shape") -> bool:
        pulse = shape.usual[0]
        if shape.is_square:
            # Only white frames are square waves. At 400 kHz they are just nearly so.
            is_white = _PART.marginal[1] <= pulse.high <= _LONGEST_SQUARE_NS
            return is_white or not 0.95 < pulse.high / pulse.low < 1.05
        if _is_slow_and_even(shape):
            # Slow PWM has lows as long as a gap, so only real rests show where to count from.
            return min(shape.train.before, shape.train.after) >= self._rest
        return pulse.high >= _SHORTEST_HIGH_NS


def _is_slow_and_even(shape: "Shape") -> bool:
    return len(shape.usual) == 1 and shape.usual[0].period > SLOWEST_USUAL_NS
