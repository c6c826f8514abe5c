"""CSV from logic analyzers, oscilloscopes and scripts: a row for each change or each sample."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ledprobe.capture.analog import Profile, thresholds_note
from ledprobe.capture.comparator import Comparator, first_level
from ledprobe.capture.csv.columns import find_columns
from ledprobe.capture.csv.first_pass import FirstPass
from ledprobe.capture.csv.layout import Layout, find_layout
from ledprobe.capture.csv.refusals import RESULTS
from ledprobe.capture.csv.rows import RowReader, Rows
from ledprobe.capture.edges import UNKNOWN, flips
from ledprobe.capture.frame_marks import JOINED_NOTE
from ledprobe.capture.grid import simplest_rate
from ledprobe.capture.model import Block, Capture, Floats, Options, Ticks, Trace
from ledprobe.capture.rates import Rate, known_rate, required_rate
from ledprobe.capture.source import Source
from ledprobe.capture.text import HeaderFacts
from ledprobe.capture.timed import PICOSECONDS, finish_timed, with_settled_edges
from ledprobe.capture.volts import GapFiller, interpolated
from ledprobe.units import format_rate

_LATEST_ORIGIN = 1e7  # seconds; a later time is a date, and counts from the first row
_FINEST_ANALOG_RATE = Fraction(10**9)  # for rows that are not evenly spaced, as SPICE writes them


def read(source: Source, options: Options) -> Capture:
    return _File(source, options).capture


class _File:
    """One CSV file: opening it settles the columns, the thresholds and the time axis."""

    def __init__(self, source: Source, options: Options) -> None:
        self._source = source
        self._layout = find_layout(source)
        self._axis, self._signals = find_columns(source, self._layout, options)
        self._profiles: dict[int, Profile] = {}
        self._rows_are_samples = self._axis is None
        self._first_row_tick = 0
        channels = [signal.channel for signal in self._signals]
        analog = {index for index, signal in enumerate(self._signals) if signal.volts}
        kind = "analog CSV" if analog else "logic CSV"
        self.capture = Capture(source.name, kind, channels, PICOSECONDS, PICOSECONDS, self._blocks)

        self.capture.simulated = self._layout.facts.simulated

        opening = self._reader()
        first_rows = next(opening.read(set(range(len(channels)))))
        has_times = bool(self._axis and self._axis.unit)
        if self._axis and self._axis.by_newer_sigrok and _changes_in_every_row(first_rows):
            raise source.error(
                "seems to be libsigrok's CSV with dedup=true, whose times count only the rows "
                "written and are wrong; export it again without dedup, or as .sr or VCD"
            )
        sampled = _mostly_repeats(first_rows)
        first_pass = (
            FirstPass(self._reader(), analog) if analog or (has_times and sampled) else None
        )
        if first_pass and analog:
            self._set_thresholds(first_pass, options.threshold_volts)
        stated, origin = _stated_axis(self._layout)
        if not self._axis or not self._axis.unit:
            self._count_samples(required_rate(source.name, stated, options), origin, opening)
            return
        start = sum(opening.start) * float(self._axis.unit)
        self.capture.origin = 0.0 if self._axis.is_clock or start > _LATEST_ORIGIN else start
        sampled = sampled or _mostly_repeats(_digitised(first_rows, self._comparators()))
        even = first_pass.even_rate(self.capture.origin, stated) if first_pass and sampled else None
        if first_pass and not even and self._lists_values(first_pass, stated):
            raise source.error(RESULTS)
        if even:
            self._rebuild_axis(even, stated, options)
        else:
            self._keep_times(stated, options)

    def _keep_times(self, stated: Fraction | None, options: Options) -> None:
        capture, first_row_time = self.capture, self.capture.origin
        finest = _FINEST_ANALOG_RATE if capture.analog else None
        finish_timed(capture, options, stated, exact=self._layout.facts.exact, finest=finest)
        self._first_row_tick = round((first_row_time - capture.origin) * capture.tick_rate)

    def _reader(self) -> RowReader:
        return RowReader(self._source, self._layout, self._axis, self._signals)

    def _set_thresholds(self, first_pass: FirstPass, override: float | None) -> None:
        histograms = sorted(first_pass.histograms.items())
        stated = self._layout.facts.lists_counts and all(h.all_whole for _, h in histograms)
        shown = any(h.shows_counts and self._signals[i].volts == 1 for i, h in histograms)
        self.capture.raw_counts = stated or shown
        for index, histogram in histograms:
            counts = self.capture.raw_counts and histogram.all_whole
            self._profiles[index] = histogram.profile(override, raw_counts=counts)
        self.capture.analog, self.capture.volts = frozenset(self._profiles), self._volts
        named = ((self.capture.channels[i].name, found) for i, found in self._profiles.items())
        self.capture.note(thresholds_note(named))

    def _count_samples(self, rate: Rate, origin: float, opening: RowReader) -> None:
        self.capture.tick_rate = rate.hertz
        if self._layout.facts.exact and rate.source == "header":
            rate = rate._replace(source="exact")
        counts_from_origin = (
            self._axis and self._axis.stride == 1 and "libsigrok" not in self._layout.preamble
        )
        self.capture.origin = origin + (
            float(sum(opening.start) / rate.hertz) if counts_from_origin else 0
        )
        with_settled_edges(rate.applied_to(self.capture))

    def _rebuild_axis(self, even: Fraction, stated: Fraction | None, options: Options) -> None:
        self._rows_are_samples = True
        self.capture.tick_rate = even
        note = f"the rows are evenly spaced at {format_rate(even)} (--samplerate overrides)"
        rate = known_rate(even if even == stated else None, options)
        with_settled_edges((rate or Rate(even, "inferred", [note])).applied_to(self.capture))

    def _lists_values(self, first_pass: FirstPass, stated_rate: Fraction | None) -> bool:
        """Many whole numbers with no unit, at their own pace, are a decoder's results."""
        return (
            stated_rate is None
            and not first_pass.even_rate(self.capture.origin, None)
            and len(first_pass.histograms) == len(self._signals)
            and not any(signal.has_unit for signal in self._signals)
            and all(histogram.all_whole for histogram in first_pass.histograms.values())
            and any(histogram.distinct_values > 2 for histogram in first_pass.histograms.values())
        )

    def _comparators(self) -> dict[int, Comparator]:
        rate = self.capture.tick_rate if self._rows_are_samples else None
        return {index: Comparator(found, rate) for index, found in self._profiles.items()}

    def _volts(self, index: int) -> Iterator[Floats]:
        reader = self._reader()
        period = self.capture.tick_rate / self.capture.samplerate
        gaps = GapFiller(*self._profiles[index].extremes)
        readings = (
            (self._ticks(reader, rows) + self._first_row_tick, gaps.filled(rows.volts[index]))
            for rows in reader.read({index})
        )
        if self._rows_are_samples and period == 1:
            return (volts for _, volts in readings)
        return interpolated(readings, float(period))

    def _ticks(self, reader: RowReader, rows: Rows) -> Ticks:
        """The time of each of the rows that `reader` gave last."""
        if self._rows_are_samples:
            return np.arange(reader.count - len(rows.ticks), reader.count, dtype=np.int64)
        return rows.ticks

    def _blocks(self, wanted: set[int]) -> Iterator[Block]:
        reader = self._reader()
        comparators = self._comparators()
        levels: dict[int, int] = {}
        for rows in reader.read(wanted):
            if any(found.max() == UNKNOWN for found in rows.levels.values()):
                self.capture.note("cells that are empty or X keep the level before them")
            ticks = self._ticks(reader, rows)
            counts_samples = self._rows_are_samples or not (self._axis and self._axis.unit)
            until = int(ticks[-1]) + counts_samples  # a sample lasts until the next
            traces = {}
            for index, found in sorted(_digitised(rows, comparators).levels.items()):
                if index not in levels:
                    levels[index] = first_level(found)
                traces[index] = Trace(levels[index], ticks[flips(levels[index], found)])
                levels[index] ^= len(traces[index].edges) & 1
            yield Block(traces, until, self._source.progress)
        if self._source.joins_acquisitions:
            self.capture.note(JOINED_NOTE)
        if reader.cut_line:
            self.capture.cut_off(f"in line {reader.cut_line}")
        if reader.footer_line:
            self.capture.note(
                f"the text from line {reader.footer_line} on is not data and was left out"
            )


def _mostly_repeats(rows: Rows) -> bool:
    """Whether many rows change no level. In a list of changes, nearly all do."""
    same = np.ones(len(rows.ticks) - 1, np.bool_)
    for levels in rows.levels.values():
        same &= levels[1:] == levels[:-1]
    return not rows.volts and int(same.sum()) > max(2, len(same) // 5)


def _changes_in_every_row(rows: Rows) -> bool:
    """Whether nearly every level lasts one row. An idle stretch leaves a few rows that repeat."""
    changed = np.zeros(len(rows.ticks) - 1, np.bool_)
    for levels in rows.levels.values():
        changed |= levels[1:] != levels[:-1]
    changes = np.count_nonzero(changed)
    return bool(changes >= 16 and np.count_nonzero(changed[1:] & changed[:-1]) > 0.9 * changes)


def _digitised(rows: Rows, comparators: dict[int, Comparator]) -> Rows:
    found = {index: comparators[index].levels(volts) for index, volts in rows.volts.items()}
    return Rows(rows.ticks, rows.levels | found, {})


def _stated_axis(layout: Layout) -> tuple[Fraction | None, float]:
    """The sample rate, and the time of sample 0, from above the data."""
    facts = layout.facts
    fields = dict(zip(map(str.lower, layout.names), layout.units, strict=False))
    if "increment" in fields:  # Rigol puts the values in the row of units
        facts = HeaderFacts(f"t0={fields.get('start', '')} tInc={fields['increment']}")
    if facts.interval and 1e-15 <= facts.interval <= 1:
        # Scopes print the interval from single precision.
        return simplest_rate(facts.interval, facts.interval * 1e-6), facts.origin
    return facts.rate, facts.origin
