"""The driver's clock is not the one that its code assumes, so every width is off by one factor."""

from collections import Counter, OrderedDict

from ..clock import Clock
from ..detect.waveform import USUAL_BIT_NS, median
from ..driver.values import ZERO_DUTY
from ..driver.widths import is_exception, mean_of, split_widths
from ..parts import LONG_LOW_NS, USUAL_RESET_NS
from .evidence import Undo
from .pulses import Pulses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from ..parts import Part
    from .evidence import Evidence

# The usual T0H and T1H, as shares of a bit.
_USUAL_DUTIES = (0.27, 0.62)
# Sound drivers' bit rates differ by this much, so a smaller factor says nothing of the clock.
_NORMAL_SPREAD = 1.16
# Some drivers mean their bits to be this much slower, as SPI at 4 MHz with 8 bits for each does.
_SLOWEST_MEANT = 1.7
# A driver's second width for one value differs from the first by less than this factor.
_ONE_TO_ZERO = 1.4
# No pause between bytes or words lasts this many bits.
_BITS_IN_A_REST = 12
_HINTS = {
    1.54: "This factor is a 26 MHz crystal that is taken for 40 MHz: set the crystal's frequency.",
    2: "Check F_CPU, the prescaler, and that the driver is not set for 400 kHz LEDs.",
    8: "On an AVR, this factor is the CKDIV8 fuse: clear it, or set the clock prescaler to 1.",
}
_COMMON_FACTORS = (1 / 8, 1 / 4, 1 / 2, 2, 4, 8, 16, 1.54, 10)


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses, nominal = evidence.pulses, evidence.pulses.samples(nominal_period(evidence.part))
    if len(pulses) < evidence.word - 2 or not pulses.has_steady_highs:
        return
    period = median(pulses.periods)
    rest = max(pulses.samples(LONG_LOW_NS), _BITS_IN_A_REST * period)
    rests = [at for at, low in enumerate(pulses.lows) if low > rest]
    if _has_usual_ones(evidence, nominal) or _has_third_width(pulses):
        return
    # Where the period follows the value, the quickest bits show a fast clock best.
    is_slow = period > _NORMAL_SPREAD * nominal
    is_fast = nominal > _NORMAL_SPREAD * sorted(pulses.periods)[len(pulses) // 5]
    for factor in _factors(pulses, nominal) if is_slow or is_fast else ():
        if (is_slow if factor > 1 else is_fast) and does_harm(factor, pulses.highs, evidence):
            altered = _at_right_speed(pulses, rests, factor)
            yield told(altered, factor, pulses.rate / period, is_steady=True)


def _has_usual_ones(evidence: "Evidence", nominal: "float") -> bool:
    """No wrong clock leaves the 1-bits their usual high and period."""
    pulses, highs = evidence.pulses, usual_highs(evidence.pulses.highs, evidence.pulses.rate)
    shortest, longest = map(
        pulses.samples, (evidence.part.marginal[1], evidence.part.limits.t1h[1])
    )
    if len(highs) == 1 or not shortest <= highs[1] <= longest:
        return False
    middle = sum(highs) / 2
    periods = [period for high, period in zip(pulses.highs, pulses.periods) if high > middle]
    return not is_off(median(periods) / nominal)


def _has_third_width(pulses: "Pulses") -> bool:
    """A clock does not explain why many highs are like neither a 0-bit nor a 1-bit."""
    usual = usual_highs(pulses.highs, pulses.rate)
    others = sum(
        count
        for high, count in Counter(pulses.highs).items()
        if all(abs(high - own) > 1 + own * (_ONE_TO_ZERO - 1) for own in usual)
    )
    return others > len(pulses) / 16


def usual_highs(highs: "Iterable[float]", rate: "float") -> "list[float]":
    """The commonest width, and the commonest that can be the other value; the shorter first."""
    counts = Counter(map(round, highs))
    total, widths = sum(counts.values()), split_widths(counts, Clock(rate))
    usual = mean_of(widths[0], counts)
    for width in widths[1:]:
        other, count = mean_of(width, counts), sum(counts[high] for high in width)
        if max(other, usual) >= _ONE_TO_ZERO * min(other, usual) and not is_exception(count, total):
            return sorted([usual, other])
    return [usual]


def does_harm(factor: "float", highs: "Sequence[float]", evidence: "Evidence") -> bool:
    """Many sound drivers have an odd bit rate. Are the usual highs wrong, in that direction?"""
    usual, part, samples = (
        usual_highs(highs, evidence.pulses.rate),
        evidence.part,
        evidence.pulses.samples,
    )
    zeros_up_to, ones_from = map(samples, part.marginal)
    if factor > 1:
        return usual[0] + 1 > zeros_up_to
    return usual[-1] - 1 < ones_from or usual[0] - 1 < samples(part.limits.t0h[0])


def nominal_period(part: "Part") -> float:
    """In nanoseconds."""
    spans = part.limits.t0h, part.limits.t0l
    return max(USUAL_BIT_NS, float(sum(low + (high or low) for low, high in spans)) / 2)


def has_usual_rate(evidence: "Evidence") -> bool:
    pulses = evidence.pulses
    return not is_off(median(pulses.periods) / pulses.samples(nominal_period(evidence.part)))


def is_off(factor: "float") -> bool:
    return not 1 / _NORMAL_SPREAD <= factor <= _NORMAL_SPREAD


def _factors(pulses: "Pulses", nominal: "float") -> "list[float]":
    """By the bit rate, and by the highs: a CPU's lows may be far longer than the datasheet's."""
    period, highs = median(pulses.periods), usual_highs(pulses.highs, pulses.rate)
    duties = _USUAL_DUTIES[len(highs) == 1 and highs[0] / period > ZERO_DUTY :]
    ratios = [high / (duty * nominal) for high, duty in zip(highs, duties)]
    by_highs = (ratios[0] * ratios[-1]) ** 0.5
    factors = [_rounded(period / nominal, 0.05), _rounded(by_highs, 0.2), by_highs]
    on_time = sum(abs(other - period) <= 1 + 0.05 * period for other in pulses.periods)
    if on_time <= 0.9 * len(pulses):
        factors[:2] = factors[1::-1]
    return [factor for factor in OrderedDict.fromkeys(factors) if is_off(factor)]


def _rounded(factor: "float", tolerance: "float") -> float:
    """To a factor that prescalers and crystals commonly give, if one is near."""
    # Only a bit rate is exact enough to tell the last two from their neighbours.
    common = _COMMON_FACTORS if tolerance < 0.1 else _COMMON_FACTORS[:-2]
    return next((usual for usual in common if abs(factor / usual - 1) <= tolerance), factor)


def _at_right_speed(pulses: "Pulses", rests: "list[int]", factor: "float") -> "Pulses":
    """The same samples at another rate. The waits between frames may come from another clock."""
    faster = Pulses(pulses.lead, pulses.highs, pulses.lows, pulses.rate * factor)
    if factor < 1:
        return faster
    lead = pulses.lead * (factor if pulses.lead > pulses.samples(USUAL_RESET_NS / 2) else 1)
    return faster.with_lows({at: pulses.lows[at] * factor for at in rests}).with_lead(lead)


def told(pulses: "Pulses", factor: "float", bit_rate: "float", is_steady: "bool") -> "Undo":
    is_slow = factor > 1
    times = "{:.{}g} times".format(max(factor, 1 / factor), 3 if factor in _HINTS else 2)
    cure = _HINTS.get(factor, "Check the clock source, F_CPU and the peripheral's divider.")
    if 1 < factor < _SLOWEST_MEANT:
        cure += " But if this bit rate is meant, shorten the highs alone."
    which = "Every" if is_steady else "For a while every"
    if not is_steady:
        cure = "Keep the clock from changing: pin the CPU or core frequency while LEDs are sent."
    return Undo(
        pulses,
        "the driver's clock is about {} too {}".format(times, "slow" if is_slow else "fast"),
        (
            "{} width is about {} too {}: the driver sends "
            "{:.0f} kbit/s, because its clock is not the one that its code assumes.".format(
                which, times, "long" if is_slow else "short", bit_rate / 1e3
            )
        ),
        "They read 0-bits as 1, so the strip is white or too bright."
        if is_slow
        else "They read 1-bits as 0, so the strip stays dark or loses colours.",
        cure + " If the LEDs are a 400 kHz part, give --part ws2811-400." * (1.8 < factor < 2.2),
        "the clock {} {}".format(times, "faster" if is_slow else "slower"),
    )
