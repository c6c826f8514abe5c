"""Judges a measurement: a pure function from its figures to faults."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ledprobe.electrical.levels import Levels, SeenWidth
from ledprobe.electrical.limits import format_volts
from ledprobe.electrical.measurement import Measurement, Side
from ledprobe.electrical.tallies import Sightings, Spread
from sk6812.engine import kinds
from sk6812.engine.clock import format_time, plural

# A cable rings at some tens of megahertz. Slower than this, its peaks fall between the samples.
_RINGING_SHOWS_FROM_HZ = 20e6
# From 10 % to 90 %. Such an edge shifts a width by some 30 ns at most, which changes no bit.
_FAST_EDGE_SECONDS = 120e-9


@dataclass(frozen=True)
class Fault:
    """One broken rule. `first` and `last` are the samples at which its bits begin."""

    kind: kinds.Kind
    first: int
    last: int
    count: int
    what: str


class Judgement(NamedTuple):
    """The figures of a line, and its faults. With a `levels.caveat` there may be more."""

    levels: Levels
    faults: list[Fault]
    # Why an error can be neither shown nor ruled out. The verdict is then inconclusive.
    doubt: str = ""


def judge(measurement: Measurement) -> Judgement:
    if why_not := _why_not_judged(measurement):
        return Judgement(_levels(measurement, False, f"the levels are not judged: {why_not}"), [])
    faults = [*_level_faults(measurement), *_edge_faults(measurement), *_peak_faults(measurement)]
    caveats, doubt = _open_questions(
        measurement, any(fault.kind.severity == kinds.ERROR for fault in faults)
    )
    return Judgement(_levels(measurement, True, "; ".join(caveats)), faults, doubt)


def _why_not_judged(measurement: Measurement) -> str:
    calibration = measurement.calibration
    swing = f"a swing of {calibration.swing:.2g} V"
    if calibration.scale == "counts":
        return "the values are a converter's counts, not volts"
    if calibration.scale == "tenth":
        return f"{swing} looks like a x10 probe on a channel set to x1; if so, pass --probe 10"
    if calibration.scale == "tenfold":
        return f"{swing} looks like a x1 probe on a channel set to x10; if so, pass --probe 0.1"
    if measurement.line.rests_high != measurement.part.rests_high:
        return "the signal is inverted at the probe, so these are not the volts that the LEDs get"
    return ""


def _share(bits: Sightings, measurement: Measurement) -> str:
    if bits.count == measurement.bits:
        return "in every bit"
    return f"in {bits.count} of {plural(measurement.bits, 'bit')}"


def _level_faults(measurement: Measurement) -> Iterator[Fault]:
    limits = measurement.limits
    sides = (
        (measurement.high, "high", "rise only to", "under VIH", limits.vih, limits.lenient_vih),
        (measurement.low, "low", "fall only to", "over VIL", limits.vil, limits.lenient_vil),
    )
    for side, name, verb, past, threshold, lenient in sides:
        far_short = side.far_short.proof
        bits = far_short or side.short.proof
        if bits is None or (side is measurement.high and measurement.calibration.clipped):
            continue
        what = (
            f"{name}s {verb} {format_volts(bits.figures.median)} {_share(bits, measurement)}, "
            f"{past}, which is {format_volts(threshold)} at a supply of {format_volts(limits.vdd)}"
        )
        if far_short and lenient != threshold:
            what += f"; even the most lenient datasheet stops at {format_volts(lenient)}"
        if side is measurement.high:
            kind = kinds.HIGH_TOO_LOW if far_short else kinds.HIGH_UNDER_VIH
        else:
            kind = kinds.LOW_TOO_HIGH if far_short else kinds.LOW_OVER_VIL
        yield Fault(kind, bits.first, bits.last, bits.count, what)


def _threshold_text(measurement: Measurement, side: Side) -> str:
    limits = measurement.limits
    name, usual, lenient = (
        ("VIH", limits.vih, limits.lenient_vih)
        if side is measurement.high
        else ("VIL", limits.vil, limits.lenient_vil)
    )
    if side.used_lenient:
        return f"{format_volts(lenient)} (the most lenient {name})"
    return f"{format_volts(usual)} ({name})"


def _edge_faults(measurement: Measurement) -> Iterator[Fault]:
    """Return at most one fault, because all these symptoms have the same cause."""
    part, high, low = measurement.part, measurement.high, measurement.low
    between = (
        f"between {_threshold_text(measurement, high)} and {_threshold_text(measurement, low)}"
    )
    errors, warnings = [], []
    for side, name, verb in ((high, "high", "rise"), (low, "low", "fall")):
        if bits := side.lost.proof:
            what = (
                f"{plural(bits.count, name)} {verb}{'s' * (bits.count == 1)} only to "
                f"{format_volts(bits.figures.median)} and never to "
                f"{_threshold_text(measurement, side)}, because the next edge comes first"
            )
            errors.append((bits, what))
    # These include the pulses that are lost, and those that only graze the threshold.
    brief = measurement.too_brief.proof
    if brief and brief.count > 1.25 * sum(bits.count for bits, _ in errors):
        longest = format_time(brief.figures.greatest / 1e9)
        verbs = "vanishes or lasts" if brief.count == 1 else "vanish or last"
        what = f"{plural(brief.count, 'pulse')} {verbs} at most {longest} {between}"
        errors = [(brief, what)]
    changes = (
        (measurement.shrunk_ones, "one", f"a sure 1 needs {part.marginal[1]} ns"),
        (measurement.stretched_zeros, "zero", f"a sure 0 ends by {part.marginal[0]} ns"),
    )
    for evidence, name, need in changes:
        if bits := evidence.proof:
            errors.append((bits, f"{_lasting(bits, name)} {between}, and {need}"))
    spans = part.limits.t0h, part.limits.t1h
    for evidence, name, span in zip(measurement.out_of_limits, ("zero", "one"), spans, strict=True):
        if bits := evidence.proof:
            allowed = f"{span[0]} to {span[1]} ns" if span[1] else f"{span[0]} ns or more"
            warnings.append((bits, f"{_lasting(bits, name)} {between}; the limits are {allowed}"))
    if found := errors or warnings:
        yield Fault(
            kinds.SLOW_EDGE if errors else kinds.SLOW_EDGE_OUTSIDE_LIMITS,
            min(bits.first for bits, _ in found),
            max(bits.last for bits, _ in found),
            min(measurement.bits, sum(bits.count for bits, _ in found)),
            "; ".join(what for _, what in found),
        )


def _lasting(bits: Sightings, name: str) -> str:
    width = format_time(bits.figures.median / 1e9)
    return f"{plural(bits.count, name)} last{'s' * (bits.count == 1)} {width}"


def _peak_faults(measurement: Measurement) -> Iterator[Fault]:
    limits = measurement.limits
    sides = (
        (measurement.high, "high", "over", limits.highest),
        (measurement.low, "low", "under", limits.lowest),
    )
    found = []
    for side, name, past, limit in sides:
        if bits := side.overshoot.proof:
            # A level that stays beyond the limit is not ringing, and has other cures.
            settled = side.sign * (side.level - limit) > 0
            how = f"settle at {format_volts(side.level)}"
            if not settled:
                how = f"reach as far as {format_volts(side.peak)} {_share(bits, measurement)}"
            what = f"{name}s {how}, {past} the input's limit of {format_volts(limit)}"
            found.append((bits, settled, what))
    if found:
        yield Fault(
            kinds.OUTSIDE_SUPPLY if any(settled for _, settled, _ in found) else kinds.RINGING,
            min(bits.first for bits, _, _ in found),
            max(bits.last for bits, _, _ in found),
            max(bits.count for bits, _, _ in found),
            "; ".join(what for _, _, what in found),
        )


def _open_questions(measurement: Measurement, failed: bool) -> tuple[list[str], str]:
    """What this oscilloscope could neither prove nor rule out; and which of it may be an error."""
    high, low, rate = measurement.high, measurement.low, measurement.line.rate
    caveats = []
    if measurement.calibration.clipped:
        caveats.append(
            f"the highs are cut off at {format_volts(high.peak)} by the oscilloscope's range"
        )
    if any(check.undecided for side in (high, low) for check in (side.short, side.far_short)):
        caveats.append("a level is within the noise of its limit")
    coarse = rate < _RINGING_SHOWS_FROM_HZ
    if coarse:
        caveats.append("the sample rate is too low to rule out overshoot")

    # Even a step takes up to two samples. Edges with no median never got from 10 % to 90 %.
    fast = max(2.5, _FAST_EDGE_SECONDS * rate)
    if failed or (high.edges.median <= fast and low.edges.median <= fast):
        return caveats, ""
    evidence = [high.lost, low.lost, measurement.too_brief]
    evidence += measurement.shrunk_ones, measurement.stretched_zeros
    unmeasured = 2 * sum(spread.count for spread in measurement.seen_widths) < measurement.bits
    if coarse or unmeasured or any(check.undecided for check in evidence):
        hider = "sample rate" if coarse else "noise"
        doubt = f"the edges are slow, and the {hider} hides whether the LEDs get every bit"
        return [*caveats, doubt], doubt
    return caveats, ""


def _levels(measurement: Measurement, judged: bool, caveat: str) -> Levels:
    high, low, limits = measurement.high, measurement.low, measurement.limits

    def seconds(spread: Spread, unit: float) -> float | None:
        return round(spread.median * unit, 10) if spread.count else None

    def width(value: int) -> SeenWidth | None:
        at_middle = seconds(measurement.middle_widths[value], 1e-9)
        seen = seconds(measurement.seen_widths[value], 1e-9) if judged else None
        return None if at_middle is None else SeenWidth(at_middle, seen)

    resolution = 1 / measurement.line.rate
    return Levels(
        high=round(high.level, 3),
        low=round(low.level, 3) + 0.0,
        maximum=round(high.peak, 3),
        minimum=round(low.peak, 3) + 0.0,
        rise_time=seconds(high.edges, resolution),
        fall_time=seconds(low.edges, resolution),
        t0h=width(0),
        t1h=width(1),
        noise=round(measurement.calibration.noise, 4),
        resolution=resolution,
        vdd=limits.vdd,
        vih=round(limits.vih, 3),
        vil=round(limits.vil, 3),
        judged=judged,
        caveat=caveat,
    )
