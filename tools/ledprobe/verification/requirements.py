"""What the user asks of a capture, beyond the datasheet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ledprobe import arguments
from ledprobe.capture import Capture, find_channel
from ledprobe.electrical.options import COLOUR, PROBE, SUPPLY, VDD, Quantity
from ledprobe.expect.matrix import read_matrix
from ledprobe.options import Options
from sk6812.engine.demands import Demands

if TYPE_CHECKING:
    from ledprobe.expect.loading import Expect
    from ledprobe.expect.steps import Expectation
    from sk6812.engine.meant.matrix import Matrix

Counts = int | Sequence[int]
# One count, a count for each SK6112 strip, or either of these for each channel.
Leds = Counts | Mapping[str | int, Counts]


@dataclass(frozen=True)
class Requirements:
    """Empty values ask for nothing."""

    leds: tuple[int, ...] = ()
    leds_by_channel: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    expectation: "Expectation | None" = None
    strips: int | None = None
    currents: tuple[int, ...] = ()
    strict: bool = False
    # The LEDs' supply in volts, and the factor from an oscilloscope's values to volts.
    vdd: float | None = None
    probe: float | None = None
    # What the supply of all strips gives, and what one colour of one LED draws at full.
    supply_amps: float | None = None
    colour_ma: float | None = None
    # The driver stops some frames early on purpose.
    partial: bool = False
    # The frames must be the test pattern.
    pattern: bool = False
    matrix: "Matrix | None" = None

    def channels_with_counts(self, capture: Capture) -> dict[int, tuple[int, ...]]:
        return {find_channel(capture, name): leds for name, leds in self.leds_by_channel.items()}

    def for_line(self, capture: Capture, channel: int, takes_bare: bool) -> "Requirements":
        """What one DIN must meet. Only a line that `takes_bare` gets what names no channel."""
        own = self
        if not takes_bare:
            own = replace(self, leds=(), expectation=None, pattern=False, strips=None, currents=())
        if self.expectation and self.expectation.by_channel:
            own = replace(
                own, expectation=self.expectation.by_channel.get(capture.channels[channel].name)
            )
        leds = self.channels_with_counts(capture).get(channel, own.leds)
        return replace(own, leds=leds, leds_by_channel={})

    @property
    def has_bare(self) -> bool:
        expects_one_line = self.expectation is not None and not self.expectation.by_channel
        return bool(self.leds or expects_one_line or self.pattern or self.strips or self.currents)

    @property
    def demands(self) -> Demands:
        """What the engine holds one line against."""
        lengths = None
        if self.expectation is not None:
            steps = self.expectation.steps + self.expectation.other_reading
            lengths = [step.leds for step in steps if step.leds]
        return Demands(
            self.leds,
            self.partial,
            self.strict,
            self.strips,
            self.currents,
            lengths,
            self.pattern,
            self.matrix,
        )

    @property
    def expected_leds(self) -> list[int]:
        """The LED counts that the first frame may have. With the test pattern, 0 stands for any."""
        if self.pattern and not self.leds:
            return [0]
        first = (
            self.expectation.steps[:1] + self.expectation.other_reading if self.expectation else []
        )
        return [*self.leds, *(step.leds for step in first if step.leds)]


def _counts(value: Any, name: str) -> tuple[int, ...]:
    given = value.tolist() if hasattr(value, "tolist") else value
    if given is None:
        return ()
    counts = (
        tuple(given) if isinstance(given, Iterable) and not isinstance(given, bytes) else (given,)
    )
    if not all(isinstance(count, Integral) and int(count) > 0 for count in counts):
        raise arguments.refusal(name, "numbers from 1 up", value)
    return tuple(map(int, counts))


def make_requirements(
    options: Options,
    leds: Leds | None = None,
    expect: "Expect | None" = None,
    strips: int | None = None,
    current: Counts | None = None,
    strict: bool = False,
    vdd: Quantity | None = None,
    probe: Quantity | None = None,
    supply: Quantity | None = None,
    colour_ma: Quantity | None = None,
    partial: bool = False,
    matrix: str | tuple[int, int] | None = None,
) -> Requirements:
    strict, partial = arguments.flag(strict, "strict"), arguments.flag(partial, "partial")
    strips = None if strips is None else arguments.whole_number(strips, "strips")
    shape = None if matrix is None else read_matrix(matrix)
    expectation, pattern = None, isinstance(expect, str) and expect.lower() == "pattern"
    if expect is not None and not pattern:
        from ledprobe.expect.loading import load_expectation

        expectation = load_expectation(expect, options, shape)
    by_channel = {}
    if isinstance(leds, Mapping):
        by_channel = {str(name): _counts(value, "leds") for name, value in leds.items()}
        leds = None
    counts, currents = _counts(leds, "leds"), _counts(current, "current")
    figures = VDD.read(vdd), PROBE.read(probe), SUPPLY.read(supply), COLOUR.read(colour_ma)
    return Requirements(
        counts, by_channel, expectation, strips, currents, strict, *figures, partial, pattern, shape
    )
