"""The timing table: how long each kind of high and low was, against a part's limits."""

from collections import Counter

import numpy as np

from ledprobe.capture.model import Ticks
from ledprobe.verification.result import Measure, Status
from sk6812.core.clock import Clock
from sk6812.core.parts import PARTS, SK6112, Part
from sk6812.core.symbols import DIP, GAP, LOW_STATES, Alphabet

NAMES = ("T0H", "T0L", "T1H", "T1L", "period", "reset")

# Past this many distinct resets, later ones keep only their leading bits, to bound memory.
_RESETS_EXACT = 4096
_RESET_BITS = 12

# How often each width in samples occurred.
Histogram = Counter[int]


def limits_of(part: Part, name: str) -> tuple[int, int | None]:
    limits: tuple[int, int | None] = (
        (part.reset, None) if name == "reset" else getattr(part.limits, name.lower())
    )
    return limits


class Widths:
    """Gathers DIN's widths. Their bits' values are settled only once the capture has ended."""

    def __init__(self, alphabet: Alphabet, clock: Clock) -> None:
        self._alphabet = alphabet
        # A simulator's femtoseconds are rounded to a nanosecond, to bound the histograms.
        self._step = max(1, clock.samples(1))
        self._is_bit = np.array([not band.long for band in alphabet.bands])
        # By band: highs, lows and periods.
        self._bands = [(Histogram(), Histogram(), Histogram()) for _ in alphabet.bands]
        self._resets = Histogram()

    def add_pulses(self, highs: Ticks, lows: Ticks, symbols: Ticks, counts: Ticks) -> None:
        bands, low_states = np.divmod(symbols, LOW_STATES)
        glitches = (highs <= self._alphabet.glitch) | (low_states == DIP)
        bits = self._is_bit[bands] & ~glitches & (counts > 0)
        step = self._step
        columns = (column[bits].tolist() for column in (highs, lows, bands, low_states, counts))
        for high, low, band, low_state, count in zip(*columns, strict=True):
            of_highs, of_lows, of_periods = self._bands[band]
            of_highs[(high + step // 2) // step * step] += count
            if low_state != GAP:
                of_lows[(low + step // 2) // step * step] += count
                of_periods[(high + low + step // 2) // step * step] += count

    def add_reset(self, width: int) -> None:
        if len(self._resets) >= _RESETS_EXACT:
            spare_bits = max(0, width.bit_length() - _RESET_BITS)
            width = width >> spare_bits << spare_bits
        self._resets[width] += 1

    def histograms(self, digits: bytes) -> dict[str, Histogram]:
        """`digits` translates symbols to b'0' and b'1'."""
        found = {name: Histogram() for name in NAMES}
        for band, (highs, lows, periods) in enumerate(self._bands):
            value = chr(digits[band * LOW_STATES])
            found[f"T{value}H"].update(highs)
            found[f"T{value}L"].update(lows)
            found["period"].update(periods)
        found["reset"] = self._resets
        return {name: histogram for name, histogram in found.items() if histogram}


def _median(histogram: Histogram) -> int:
    widths = sorted(histogram)
    totals = np.cumsum([histogram[width] for width in widths])
    return widths[int(np.searchsorted(totals, totals[-1] / 2))]


def _is_outside(histogram: Histogram, limits: tuple[int, int | None], clock: Clock) -> bool:
    return bool(clock.side(min(histogram), limits) or clock.side(max(histogram), limits))


def measure(name: str, histogram: Histogram, part: Part, clock: Clock) -> Measure:
    limits = low, high = limits_of(part, name)
    shortest, longest = min(histogram) / clock.rate, max(histogram) / clock.rate
    margin = shortest - low / 1e9
    if high is not None:
        margin = min(margin, high / 1e9 - longest)
    status: Status = "ok" if margin * clock.rate > 1 - 1e-6 else "unresolved"
    if _is_outside(histogram, limits, clock):
        status = "outside"
    return Measure(
        name=name,
        count=histogram.total(),
        minimum=round(shortest, 12),
        typical=round(_median(histogram) / clock.rate, 12),
        maximum=round(longest, 12),
        limit_min=low / 1e9,
        limit_max=None if high is None else high / 1e9,
        margin=round(margin, 12),
        status=status,
    )


def suitable_parts(
    histograms: dict[str, Histogram], clock: Clock, word: int, needs_gen2: bool
) -> list[str]:
    """The parts whose limits no width surely breaks."""
    return [
        part.id
        for part in PARTS.values()
        if 8 * len(part.order) == word
        and (part.family == SK6112 or not needs_gen2)
        and not any(
            _is_outside(histogram, limits_of(part, name), clock)
            for name, histogram in histograms.items()
        )
    ]
