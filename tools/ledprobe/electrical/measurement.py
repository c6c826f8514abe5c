"""Measures every bit of an analog line: its levels, its edges, and its width as an LED sees it.

An LED's input is taken to switch at the worst that its datasheet allows: to high when the line
reaches VIH, and back to low when it falls to VIL.
"""

import math
from typing import NamedTuple

import numpy as np

from ledprobe.capture.model import Floats, Ticks
from ledprobe.electrical.bits import (
    SHORTEST_PULSE_NS,
    Bits,
    Flags,
    FrameSpans,
    Stretches,
    find_bits,
)
from ledprobe.electrical.calibration import Calibration, Level, calibrate
from ledprobe.electrical.limits import InputLimits
from ledprobe.electrical.line import AnalogLine
from ledprobe.electrical.tallies import Evidence, Spread
from sk6812.engine.parts import Part

# In standard deviations of the noise: what it seldom reaches, and what it never does, even in
# the hundred million samples of a long capture.
_SELDOM, _NEVER = 3.0, 6.5
# Edges that shift a width by less than this are fast. If such a width is out of its limits, the
# driver put it there, and the timing checks say so.
_LEAST_SHIFT_NS = 25
# With fewer samples than this, all of them may lie on the edges.
_FEW_SAMPLES = 4
# An edge has begun once it has made this share of its swing.
_BEGUN = 0.15


class Side:
    """The highs or the lows of a line, against the limits on that side.

    Its `Stretches` go up towards the level, so for the lows they are negated; `sign` undoes that.
    """

    def __init__(self, is_high: bool, level: Level, limits: InputLimits) -> None:
        self.sign = sign = 1 if is_high else -1
        self._level = level
        self._threshold = sign * (limits.vih if is_high else limits.vil)
        self._lenient = sign * (limits.lenient_vih if is_high else limits.lenient_vil)
        self._absolute = sign * (limits.highest if is_high else limits.lowest)
        self._finals, self._peaks = Spread(), Spread()
        # The time from 10 % to 90 % of the edge that leads here, in samples.
        self.edges = Spread()
        # It settles short of VIH or VIL; and short of the most lenient datasheet's figure.
        self.short = Evidence()
        self.far_short = Evidence()
        # It could reach the threshold, but the next edge comes first.
        self.lost = Evidence()
        # It goes past the input's absolute limit.
        self.overshoot = Evidence()
        # Some stretches can reach only the lenient threshold, and were measured there.
        self.used_lenient = False

    @property
    def level(self) -> float:
        """What the longest stretches reach, in volts."""
        return self.sign * (self._finals.median - (self._level.final - self._level.reached))

    @property
    def peak(self) -> float:
        """The furthest sample."""
        return self.sign * self._peaks.greatest

    def add(
        self, stretches: Stretches, ones: Flags, samples: Ticks, calibration: Calibration
    ) -> Floats:
        """Returns the threshold that each stretch can reach, or NaN where it can reach none."""
        finals, peaks = self._level.final_of_each(stretches), stretches.peaks
        self._finals.add(finals)
        self._peaks.add(peaks)
        step, seldom, never = map(calibration.allowance, (0, _SELDOM, _NEVER))

        # Where a line that is still far from settled would end is too unsure to call its level
        # low. That it misses even the lenient threshold is sure, and counts as lost.
        level = self._level
        too_slow = level.reached < min(self._lenient, level.final - calibration.swing / 20)
        levels = ((self.short, self._threshold), (self.far_short, self._lenient))
        for evidence, limit in () if too_slow else levels:
            under = limit - finals
            # A stretch proves nothing if any sample passes the limit, or if all lie on its edges.
            sure = (under > never) & (peaks < limit + never) & (stretches.lengths >= _FEW_SAMPLES)
            evidence.add(samples, ones, self.sign * finals, under > step + 1e-6, sure)

        # The greatest of many samples is lifted by noise: by about this many deviations.
        lift = math.sqrt(2 * math.log(max(2.0, calibration.period)))
        over = peaks - self._absolute
        seeming = over > calibration.allowance(lift) + 1e-6
        self.overshoot.add(samples, ones, self.sign * peaks, seeming, over > never + 1e-6)

        clear = finals - seldom
        thresholds = np.where((clear > self._lenient) | too_slow, self._lenient, np.nan)
        thresholds[clear > self._threshold] = self._threshold
        self.used_lenient |= bool(np.mean(thresholds < self._threshold) > 0.5)
        missing = thresholds - peaks - _rise_between_samples(stretches)
        self.lost.add(samples, ones, self.sign * peaks, missing > step, missing > never)
        return thresholds


def _rise_between_samples(stretches: Stretches) -> Floats:
    """How much higher than its highest sample a stretch may have gone before it turned."""
    peak_places = np.ceil(stretches.first_reaching(stretches.peaks)).astype(np.int64)
    back = np.maximum(1, (peak_places - stretches.starts) // 2)
    return (stretches.peaks - stretches.signal[peak_places - back]) / back


class _Widths(NamedTuple):
    """Of each pulse, in nanoseconds."""

    # From where its rise begins to where its fall begins: what the driver sent.
    driven: Floats
    middle: Floats
    # Between the LED's thresholds: as measured, and the least and the most that noise allows.
    seen: Floats
    least: Floats
    most: Floats


class Measurement:
    """All that an oscilloscope's record shows of a line's bits. `rules.judge` gives it meaning."""

    def __init__(
        self, line: AnalogLine, part: Part, limits: InputLimits, calibration: Calibration
    ) -> None:
        self.line, self.part, self.limits, self.calibration = line, part, limits, calibration
        self.bits = 0
        self._pulses = Side(not line.rests_high, calibration.pulse, limits)
        self._gaps = Side(line.rests_high, calibration.gap, limits)
        sides = self._pulses, self._gaps
        self.high, self.low = reversed(sides) if line.rests_high else sides
        # For 0-bits and for 1-bits, in nanoseconds: at the middle level, and as an LED sees them.
        self.middle_widths = Spread(), Spread()
        self.seen_widths = Spread(), Spread()
        # A pulse gets past the threshold too briefly to count, if at all.
        self.too_brief = Evidence()
        # The edges make a 1-bit too short, or a 0-bit too long, to be read reliably.
        self.shrunk_ones = Evidence()
        self.stretched_zeros = Evidence()
        # For 0-bits and for 1-bits: the edges take the width out of the part's limits.
        self.out_of_limits = Evidence(), Evidence()

    @property
    def sample_ns(self) -> float:
        return 1e9 / self.line.rate

    @property
    def drawn_period(self) -> float:
        """A bit's length in samples, cut to 3 us: long pauses would leave the pulses no room."""
        return min(self.calibration.period, 3000 / self.sample_ns)

    def add(self, bits: Bits) -> None:
        self.bits += len(bits.ones)
        starts = bits.offset + bits.pulses.starts
        on = self._pulses.add(bits.pulses, bits.ones, starts, self.calibration)
        off = self._gaps.add(bits.gaps, bits.ones, starts, self.calibration)
        # Each of these holds a whole edge, wherever in it the thresholds lie.
        rising = _edge(bits.gaps_before, bits.pulses)
        falling = _edge(bits.pulses, bits.gaps)
        self._add_edge_times(bits)

        def between_thresholds(shift: float) -> Floats:
            """The widths for an input that switches `shift` volts higher."""
            begins, ends = rising.first_reaching(on + shift), falling.first_reaching(off - shift)
            with np.errstate(invalid="ignore"):
                widths = np.where(np.isinf(begins), 0, ends - begins)
            # A pulse of a few samples may have reached the threshold between two of them.
            unknown = np.isnan(on + off) | (np.isinf(begins) & (bits.pulses.lengths < _FEW_SAMPLES))
            return np.where(unknown, np.nan, widths * self.sample_ns)

        seldom = self.calibration.allowance(_SELDOM)
        middle = (bits.falls - bits.rises) * self.sample_ns
        driven = self._driven_widths(bits)
        widths = _Widths(
            driven=np.where(np.isnan(driven), middle, driven),
            middle=middle,
            seen=between_thresholds(0),
            least=between_thresholds(seldom),
            most=between_thresholds(-seldom),
        )
        self._add_widths(widths, starts)

    def _add_edge_times(self, bits: Bits) -> None:
        calibration = self.calibration
        tenth = calibration.swing / 10
        near_top, near_bottom = calibration.pulse.reached - tenth, calibration.gap.reached - tenth
        rises = bits.pulses.first_reaching(near_top) - bits.gaps_before.last_leaving(near_bottom)
        falls = bits.gaps.first_reaching(near_bottom) - bits.pulses.last_leaving(near_top)
        self._pulses.edges.add(rises)
        self._gaps.edges.add(falls)

    def _driven_widths(self, bits: Bits) -> Floats:
        bottom, tops = self.calibration.gap.reached, bits.pulses.late_levels
        begun = _BEGUN * (tops + bottom)
        ends = bits.pulses.last_leaving(tops - begun)
        return (ends - bits.gaps_before.last_leaving(bottom - begun)) * self.sample_ns

    def _add_widths(self, widths: _Widths, starts: Ticks) -> None:
        part, sample = self.part, self.sample_ns
        driven, middle, seen, least, most = widths
        # A pulse that runs into the next has no width; its gap is counted as lost.
        has_width = np.isfinite(seen)
        # Slow edges shift the width at the middle level too, the same way but less far. What the
        # driver meant lies on the other side of it.
        meant = np.where(seen < middle, np.maximum(driven, middle), np.minimum(driven, middle))
        ones = meant > part.threshold
        shift = max(_LEAST_SHIFT_NS, sample)

        def under(limit: float) -> tuple[Flags, Flags]:
            """Which widths the edges seem to take under the limit, and which they surely do."""
            bound = np.minimum(limit - sample, middle - shift)
            was_within = has_width & (meant >= limit - sample)
            return was_within & (seen < bound), was_within & (most < bound)

        def over(limit: float) -> tuple[Flags, Flags]:
            bound = np.maximum(limit + sample, middle + shift)
            was_within = has_width & (meant <= limit + sample)
            return was_within & (seen > bound), was_within & (least > bound)

        self.too_brief.add(starts, ones, seen, *under(SHORTEST_PULSE_NS))
        seeming, sure = np.array(under(part.marginal[1])) & (seen > 0)
        self.shrunk_ones.add(starts, ones, seen, seeming, sure)
        self.stretched_zeros.add(starts, ones, seen, *over(part.marginal[0]))
        for value, (shortest, longest) in enumerate((part.limits.t0h, part.limits.t1h)):
            these = ones == value
            self.middle_widths[value].add(middle[these])
            self.seen_widths[value].add(seen[these])
            seeming, sure = (np.array(under(shortest)) | over(longest or math.inf)) & these
            self.out_of_limits[value].add(starts, ones, seen, seeming, sure)


def _edge(before: Stretches, after: Stretches) -> Stretches:
    """From late in each stretch of `before` to the end of the one that follows it."""
    return Stretches(after.signal, before.ends - before.lengths // 4, after.ends)


def measure(
    line: AnalogLine, part: Part, limits: InputLimits, spans: FrameSpans | None = None
) -> Measurement | None:
    """Reads the line's start, and then all of it. None if it has no bits."""
    calibration = calibrate(find_bits(line, part, spans), line)
    if calibration is None:
        return None
    measurement = Measurement(line, part, limits, calibration)
    for bits in find_bits(line, part, spans):
        measurement.add(bits)
    return measurement
