"""What the user asks of one line, beyond the datasheet."""

from copy import copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from .meant.matrix import Matrix


class Demands:
    """Empty values ask for nothing."""

    def __init__(
        self,
        leds: "Sequence[int]" = (),
        partial: "bool" = False,
        strict: "bool" = False,
        strips: "int | None" = None,
        currents: "Sequence[int]" = (),
        expected_lengths: "Iterable[int] | None" = None,
        pattern: "bool" = False,
        matrix: "Matrix | None" = None,
    ) -> None:
        """`expected_lengths` are the LED counts of the expected frames, if colours are expected."""
        # One count, or a count for each strip of an SK6112 bus.
        self.leds = tuple(leds)
        # The driver stops some frames early on purpose.
        self.partial = partial
        # Warnings fail too.
        self.strict = strict
        self.strips = strips
        self.currents = tuple(currents)
        # The frames must be the test pattern.
        self.pattern = pattern
        self.matrix = matrix
        self.has_colours = expected_lengths is not None
        # The LED counts that frames are meant to have, if the user has given any.
        self.frame_leds = frozenset(self.leds or expected_lengths or ())

    def with_colours(self, lengths: "Iterable[int]") -> "Demands":
        """For a line that has shown the test pattern, which tells as much as --expect does."""
        other = copy(self)
        other.has_colours, other.frame_leds = True, frozenset(self.leds or lengths)
        return other
