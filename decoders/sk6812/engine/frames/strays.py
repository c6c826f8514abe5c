"""Pulses between frames that are no LED data: a lone one, or traffic of another kind."""

from itertools import islice

from .. import kinds
from ..clock import US, plural
from ..driver.bit_findings import long_high_text
from ..findings import MARKED_SINGLY, PLACES_KEPT, Finding, place_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..events import Source
    from ..pulses.burst import Burst
    from ..pulses.symbols import Alphabet

# A burst is told by its first pulses, so that a host can show its words as they come.
TELLING_PULSES = 24
# A low this long ends a stretch of them. A zero byte at 4800 baud is shorter.
STRETCH_END_NS = 2000 * US

# LED data has two shapes of pulse; with pauses, or upside down, four or five.
_FOREIGN_SHAPES = 6
_FEWEST_FOR_NOISE = 4
# No interrupt holds a high this long before less than a word.
_IDLE_NS = 100 * US
_PULSES_KEPT = 256
_BAUD_RATES = (
    1200, 2400, 4800, 9600, 19200, 38400, 57600, 74880, 115200, 230400, 250000, 460800, 500000,
    921600, 1000000, 1500000, 2000000, 3000000,
)  # fmt: skip


def is_foreign(burst: "Burst", alphabet: "Alphabet") -> bool:
    """Do its first pulses look like no driver's, not even a faulty one's?"""
    longs = burst.early_long_highs
    pulses = min(len(burst.symbols), TELLING_PULSES)
    if not longs:
        return False
    if 4 * len(longs) < pulses or len(longs) < min(2, pulses):
        # Serial text of over 1 Mbaud has few long highs but for its idle line.
        return (
            longs[0] >= alphabet.gap
            and _count_shapes(burst, pulses, alphabet.gap) >= _FOREIGN_SHAPES
        )
    # The 1-bits of a slower part are all alike, and not very long.
    if pulses >= 8 and max(longs) < 2 * alphabet.long and _is_alike(min(longs), max(longs)):
        return False
    return pulses < TELLING_PULSES or not burst.after_quiet or not _has_two_widths(burst)


def _has_two_widths(burst: "Burst") -> bool:
    """LED data from a slow clock has long highs too, but only of two widths. Text has more."""
    highs = list(islice(burst.highs(), TELLING_PULSES))
    return all(_is_alike(high, min(highs)) or _is_alike(high, max(highs)) for high in highs)


def is_short_text(burst: "Burst", before: "Strays | None", has_ended: "bool") -> bool:
    """Less than a word can have too few long highs to tell by. Then its neighbours tell."""
    longs = burst.early_long_highs
    if before is not None:
        return bool(longs) or before.is_noise()
    idled_high = bool(longs) and longs[0] >= burst.source.clock.samples(_IDLE_NS)
    return idled_high and has_ended and len(burst.symbols) >= _FEWEST_FOR_NOISE


def _count_shapes(burst: "Burst", pulses: "int", gap: "int") -> int:
    """How many clearly different pairs of a high and a low follow the first pulse."""
    shapes = []  # type: list[tuple[int, int]]
    for index in range(1, pulses - 1):
        rise, fall, next_rise = burst.pulse(index)
        high, low = fall - rise, min(next_rise - fall, gap)
        if not any(_is_alike(high, shape[0]) and _is_alike(low, shape[1]) for shape in shapes):
            shapes.append((high, low))
    return len(shapes)


def _is_alike(one: "int", other: "int") -> bool:
    return abs(one - other) <= 1 + 0.21 * max(one, other)


def baud_rate(pulses: "Sequence[tuple[int, int]]", rate: "float") -> "int | None":
    """The rate of serial text, whose lows are all whole numbers of one bit time."""
    lows = [pulses[at][0] - pulses[at - 1][1] for at in range(1, len(pulses))]
    if len(lows) < 8:
        return None
    shortest = min(lows + [fall - rise for rise, fall in pulses])
    single = [low for low in lows if low <= 1.3 * shortest] or [shortest]
    bit = sum(single) / len(single)
    # A character has nine low bits at most.
    fitting = [low for low in lows if abs(low / bit - round(low / bit)) < 0.2 and low < 9.5 * bit]
    lengths = [round(low / bit) for low in fitting]
    if len(fitting) < 0.9 * len(lows) or len(set(lengths)) < 2:
        return None
    baud = rate * sum(lengths) / sum(fitting)
    nearest = min(_BAUD_RATES, key=lambda standard: abs(standard / baud - 1))
    return nearest if abs(nearest / baud - 1) < 0.025 else int(float("{:.2g}".format(baud)))


class Strays:
    """One stretch of such pulses, gathered until it is clear what they amount to."""

    def __init__(self, source: "Source", alphabet: "Alphabet", ss: "int") -> None:
        self._source = source
        self._alphabet = alphabet
        self.ss = self.es = ss
        self.count = 0
        # The rise and fall of the first ones.
        self.pulses = []  # type: list[tuple[int, int]]
        # Some came with no reset between them.
        self._has_train = False
        # The first came so soon after a frame that the frame had no reset.
        self.hinders_latch = False

    def add(self, burst: "Burst") -> None:
        room = _PULSES_KEPT - len(self.pulses)
        self.pulses += [burst.pulse(at)[:2] for at in range(min(room, len(burst.symbols)))]
        self.count += len(burst.symbols)
        self._has_train |= len(burst.symbols) > 1
        self.es = burst.es

    def is_noise(self) -> bool:
        if self.count < _FEWEST_FOR_NOISE:
            return False
        return self._has_train or baud_rate(self.pulses, self._source.clock.rate) is not None

    def findings(self, harmless: "bool") -> "list[Finding]":
        """`harmless`: no frame came before, and one may follow to overwrite what they light."""
        pulses, found = self.pulses, []
        if self.hinders_latch:
            (rise, fall), pulses = pulses[0], pulses[1:]
            what = "with no reset after the frame, " + self._pulse_text(fall - rise)
            found.append(Finding(self._source, rise, fall, kinds.HIGH_BEFORE_RESET, what))
        if self.is_noise():
            return found + [self._noise(kinds.NOISE_AT_START if harmless else kinds.NOISE)]
        if len(pulses) > MARKED_SINGLY:
            return found + [self._lone(pulses, self.es, self.count - len(found))]
        return found + [self._lone([pulse], pulse[1], 1) for pulse in pulses]

    def _noise(self, kind: "kinds.Kind") -> Finding:
        clock = self._source.clock
        baud = baud_rate(self.pulses, clock.rate)
        what = "{} for {} ({}), which is no LED data".format(
            "other traffic" if baud is None else "serial text at {} baud".format(baud),
            clock.text(self.es - self.ss),
            plural(self.count, "pulse"),
        )
        return Finding(self._source, self.ss, self.es, kind, what)

    def _lone(self, pulses: "Sequence[tuple[int, int]]", es: "int", count: "int") -> Finding:
        width = max(fall - rise for rise, fall in pulses)
        kind = kinds.LONE_LONG_HIGH if width >= self._alphabet.long else kinds.LONE_PULSE
        what = "outside any frame, " + self._pulse_text(width)
        places = [place_at(rise) for rise, _ in pulses[:PLACES_KEPT]]
        return Finding(self._source, pulses[0][0], es, kind, what, count, places)

    def _pulse_text(self, width: "int") -> str:
        if width >= self._alphabet.long:
            return long_high_text(width, self._alphabet.part, self._source.clock)
        return "a lone pulse of " + self._source.clock.text(width)
