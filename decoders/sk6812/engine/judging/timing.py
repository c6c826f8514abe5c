"""The timing table: how long each kind of high and low was, against a part's limits."""

from collections import Counter, OrderedDict

from ..clock import Clock, Width
from ..driver.widths import PhaseSweep, group_highs
from ..parts import PARTS, SECOND_HAND, SK6112
from ..pulses.symbols import DIP, LOW_STATES
from .result import Measure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Set

    from ..driver.widths import HighGroup
    from ..events import Event, LineEnd
    from ..parts import Part
    from ..pulses.symbols import Alphabet
    from .result import Status

    Histogram = Counter[int]

NAMES = ("T0H", "T0L", "T1H", "T1L", "period", "reset")

# Past this many distinct resets, later ones keep only their leading bits, to bound memory.
_RESETS_EXACT = 4096
_RESET_BITS = 12
# A steady width measures two counts, or three with jitter.
_STEADY_COUNTS = 3


def limits_of(part: "Part", name: "str") -> "tuple[int, int | None]":
    limits = (part.reset, None) if name == "reset" else getattr(part.limits, name.lower())  # type: tuple[int, int | None]
    return limits


class Widths:
    """The pulses of a whole line that were bits, sorted by the value that the driver meant."""

    def __init__(self, end: "LineEnd", alphabet: "Alphabet", had_glitches: "bool") -> None:
        self._meant, self._alphabet, self._digits = end.meant_highs, alphabet, end.digits
        self.pulses = {
            (high, low): count
            for (high, low), count in end.pulses.items()
            if (high < alphabet.long or any(high in highs for highs in self._meant))
            and high < alphabet.gap
            and not (had_glitches and self._is_ringing(high, low))
        }
        self.groups = group_highs(self.pulses, alphabet, end.digits)

    def _is_ringing(self, high: "int", low: "int") -> bool:
        alphabet = self._alphabet
        return high <= alphabet.suspect or alphabet.symbol(high, low) % LOW_STATES == DIP

    def values_of(self, highs: "Set[int]") -> "list[int]":
        """What these highs were meant as: none, one or both values."""
        return [value for value in (0, 1) if highs & self._meant[value]]

    def value_of(self, highs: "Set[int]") -> int:
        """Where the driver's record does not tell, the value that they read as."""
        values = self.values_of(highs)
        return values[0] if len(values) == 1 else self._alphabet.digit(max(highs), self._digits)

    def take_as_read(self) -> None:
        """The expected colours have shown that every bit was meant as it reads."""
        self._meant = set(), set()

    def usual(self, value: "int") -> "HighGroup | None":
        """The commonest width of the 0-bits, or of the 1-bits."""
        return next((group for group in self.groups if self.value_of(group.highs) == value), None)


class Timing:
    """One line's widths. Each row is a histogram: how often each width in samples occurred."""

    def __init__(self, alphabet: "Alphabet") -> None:
        self._alphabet = alphabet
        self._clock = alphabet.clock
        self._resets = Counter()  # type: Histogram
        self.histograms = OrderedDict()  # type: dict[str, Histogram]
        # For each row: its shortest and its longest width, and its mean if that says more.
        self._widths = {}  # type: dict[str, tuple[list[Width], Width | None]]

    def add_resets(self, widths: "Iterable[int]") -> None:
        resets = self._resets
        for width in widths:
            if len(resets) >= _RESETS_EXACT and width not in resets:
                spare_bits = max(0, width.bit_length() - _RESET_BITS)
                width = width >> spare_bits << spare_bits
            resets[width] += 1

    def add_exchange(self, event: "Event") -> None:
        """For a family that has other traffic than frames."""

    def take_widths(self, widths: "Widths") -> None:
        """Call it when the line has ended, before asking for the table."""
        alphabet = self._alphabet
        self._sweep = PhaseSweep(widths.pulses, alphabet.gap)
        found = {name: Counter() for name in NAMES}  # type: dict[str, Histogram]
        for (high, low), count in widths.pulses.items():
            # 1-bits that are too short belong in the rows of 1-bits, though they read as 0.
            value = widths.value_of({high})
            found["T{}H".format(value)][high] += count
            if low < alphabet.gap:
                found["T{}L".format(value)][low] += count
                found["period"][high + low] += count
        found["reset"] = self._resets
        self.histograms.update((name, found[name]) for name in NAMES if found[name])

    def _steady_width(self, name: "str") -> "Width | None":
        """The mean, where it says more than single pulses do."""
        histogram = self.histograms[name]
        if name == "reset" or max(histogram) - min(histogram) >= _STEADY_COUNTS:
            return None
        count = sum(histogram.values())
        width = Width(
            sum(map(int.__mul__, histogram, histogram.values())) / count, self._sweep.error(count)
        )
        return width if width.error < 1 else None

    def _widths_of(self, name: "str") -> "tuple[list[Width], Width | None]":
        if name not in self._widths:
            histogram = self.histograms[name]
            singles = [Width(min(histogram)), Width(max(histogram))]
            self._widths[name] = singles, self._steady_width(name)
        return self._widths[name]

    def _is_outside(self, name: "str", part: "Part") -> bool:
        singles, steady = self._widths_of(name)
        # The decoder judges only highs by their mean, and the table must agree with it.
        proving = singles + [steady] if steady and name.endswith("H") else singles
        limits = limits_of(part, name)
        return any(self._clock.side_of(width, limits) for width in proving)

    def _status(self, name: "str", part: "Part") -> "Status":
        if self._is_outside(name, part):
            return "outside"
        clock, (singles, steady) = self._clock, self._widths_of(name)
        low, high = limits_of(part, name)
        inside = all(
            (not low or width.least >= clock.in_samples(low))
            and (high is None or width.most <= clock.in_samples(high))
            for width in ([steady] if steady else singles)
        )
        return "ok" if inside or clock.exact else "unresolved"

    def measures(self, part: "Part") -> "list[Measure]":
        return [self._measure(name, part) for name in self.histograms]

    def _measure(self, name: "str", part: "Part") -> "Measure":
        histogram, rate = self.histograms[name], self._clock.rate
        low, high = limits_of(part, name)
        shortest, longest = min(histogram) / rate, max(histogram) / rate
        margin = shortest - low / 1e9
        if high is not None:
            margin = min(margin, high / 1e9 - longest)
        _, steady = self._widths_of(name)
        return Measure(
            name=name,
            count=sum(histogram.values()),
            minimum=round(shortest, 12),
            typical=round(_median(histogram) / rate, 12),
            maximum=round(longest, 12),
            limit_min=low / 1e9,
            limit_max=None if high is None else high / 1e9,
            margin=round(margin, 12),
            status=self._status(name, part),
            mean=None if steady is None else round(steady.mean / rate, 12),
            mean_error=None if steady is None else round(steady.error / rate, 12),
        )

    def suitable_parts(self, like: "Part", word_bits: "int", needs_gen2: "bool") -> "list[str]":
        """The parts whose limits no width surely breaks. Second-hand limits are not vouched for."""
        return [
            part.id
            for part in PARTS.values()
            if part.layout.bits == word_bits
            and (part.source != SECOND_HAND or part.id == like.id)
            and part.rests_high == like.rests_high
            and (part.family == SK6112 or not needs_gen2)
            and not any(self._is_outside(name, part) for name in self.histograms)
        ]


def _median(histogram: "Histogram") -> int:
    remaining = sum(histogram.values()) / 2
    for width in sorted(histogram):
        remaining -= histogram[width]
        if remaining <= 0:
            break
    return width


def resolution_text(clock_rate: "float") -> str:
    clock = Clock(clock_rate)
    return "" if clock.exact else ", to a resolution of {}".format(clock.text(1))
