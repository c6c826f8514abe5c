"""What the user asks of a capture, beyond the datasheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ledprobe.options import Options

if TYPE_CHECKING:
    from ledprobe.verification.expected import Expect, Expectation


@dataclass(frozen=True)
class Demands:
    leds: tuple[int, ...] = ()
    expectation: "Expectation | None" = None
    strips: int | None = None
    currents: tuple[int, ...] = ()
    strict: bool = False

    def word_hint(self, frame_bits: int) -> int | None:
        """The word size at which a frame of so many bits has the LEDs expected."""
        first = self.expectation.steps[:1] if self.expectation else []
        counts = [*self.leds, *(len(step.data) // step.size for step in first if step.size)]
        return next((bits for bits in (24, 32) for n in counts if n * bits == frame_bits), None)


def make_demands(
    options: Options,
    leds: int | Sequence[int] | None,
    expect: "Expect | None",
    strips: int | None,
    current: int | Sequence[int] | None,
    strict: bool,
) -> Demands:
    expectation = None
    if expect is not None:
        from ledprobe.verification.expected import load_expectation

        expectation = load_expectation(expect, options)
    counts, currents = (
        (value,) if isinstance(value, int) else tuple(value or ()) for value in (leds, current)
    )
    return Demands(counts, expectation, strips, currents, strict)
