"""Pairs the lines of two captures, and compares each pair."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ledprobe.comparison.bus import compare_bus
from ledprobe.comparison.colours import compare_colours
from ledprobe.comparison.dies import Suspect, suspects
from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight, side_names
from ledprobe.comparison.framing import Framing, frame_both
from ledprobe.comparison.gathering import MOST_FRAMES, Line, Side
from ledprobe.comparison.lengths import compare_lengths
from ledprobe.comparison.rests import compare_pauses, compare_resets, compare_rest
from ledprobe.comparison.voltages import compare_voltages
from ledprobe.comparison.widths import compare_widths
from ledprobe.errors import LedprobeError
from ledprobe.units import format_rate
from ledprobe.verification.result import ChannelResult, Result
from sk6812.engine.clock import UNREADABLE_BELOW_HZ

_NAMES_LISTED = 12


@dataclass(frozen=True)
class Comparison:
    """The differences, with the one most likely to matter first."""

    working: Result
    failing: Result
    differences: list[Difference]
    not_compared: list[NotCompared]
    # The measured dies that may take only the working capture. None if no die could be tried.
    suspects: list[Suspect] | None
    # The failing capture's lines that do not look like LED data, and were read as such anyway.
    doubted: Sequence[str]

    @property
    def has_several_lines(self) -> bool:
        return max(len(self.working.channels), len(self.failing.channels)) > 1


def compare(working: Side, failing: Side) -> Comparison:
    _refuse_unreadable(working.result, failing.result)
    pairs = _pairs(working, failing)
    framings = [frame_both(first.traffic, second.traffic) for first, second in pairs]
    outcomes = [
        replace(outcome, channel=lines[0].result.channel)
        for lines, framing in zip(pairs, framings, strict=True)
        for outcome in _compare_lines(*lines, *framing)
    ]
    if len(working.lines) > 1 or len(failing.lines) > 1:
        outcomes += _unpaired(working, failing)
    differences = [outcome for outcome in outcomes if isinstance(outcome, Difference)]
    differences.sort(key=lambda difference: difference.weight)
    # "No difference" must rest on something that was measured in both.
    for side, lines in zip((working, failing), zip(*pairs, strict=True), strict=True):
        is_measured = any(line.is_measured for line in lines)
        if not is_measured and (side is working or not differences):
            raise LedprobeError(f"{side.result.file}: cannot be compared: {side.result.reason}")
    return Comparison(
        working.result,
        failing.result,
        differences,
        [outcome for outcome in outcomes if isinstance(outcome, NotCompared)],
        suspects(pairs, framings),
        failing.doubted,
    )


def _refuse_unreadable(*results: Result) -> None:
    for result in results:
        if result.samplerate < UNREADABLE_BELOW_HZ:
            raise LedprobeError(
                f"{result.file}: cannot be compared: bits cannot be read at "
                f"{format_rate(result.samplerate)}; sample at 10 MHz or more"
            )


def _pairs(working: Side, failing: Side) -> list[tuple[Line, Line]]:
    if len(working.lines) == len(failing.lines) == 1:
        return list(zip(working.lines.values(), failing.lines.values(), strict=True))
    shared = [name for name in working.lines if name in failing.lines]
    if not shared:
        first, second = (", ".join(list(side.lines)[:_NAMES_LISTED]) for side in (working, failing))
        raise LedprobeError(
            f"{failing.result.file}: its lines ({second}) share no name with those of "
            f"{working.result.file} ({first}); choose one by its number with --din, "
            "or rename them with ledprobe convert --channel OLD=NEW"
        )
    return [(working.lines[name], failing.lines[name]) for name in shared]


def _unpaired(working: Side, failing: Side) -> Iterator[Outcome]:
    for side, other, title in (working, failing, "failing"), (failing, working, "working"):
        for name, line in side.lines.items():
            if name in other.lines:
                continue
            if name not in other.channels:
                yield NotCompared("the line", f"the {title} capture has no such channel", name)
                continue
            leds = (line.result.leds, 0) if side is working else (0, line.result.leds)
            message = f"The {title} capture has no LED data on this channel."
            yield Difference("leds", *leds, message, Weight.NO_LATCH, name)


def _compare_lines(working: Line, failing: Line, first: Framing, second: Framing) -> list[Outcome]:
    outcomes = [
        *compare_rest(working, failing),
        *compare_bus(working, failing),
        *compare_pauses(working, failing, first, second),
        *compare_widths(working, failing),
        *compare_voltages(working, failing),
    ]
    if working.traffic.strips == failing.traffic.strips:
        outcomes += compare_lengths(working, failing, first, second)
        outcomes += compare_colours(working, failing, first, second)
    else:
        why = "the captures show frames for different SK6112 strips"
        outcomes.append(NotCompared("the LED count and the colours", why))
    if not any(isinstance(found, Difference) and found.name == "reset" for found in outcomes):
        outcomes += compare_resets(first, second)
    if any(len(line.traffic.frame_bits) >= MOST_FRAMES for line in (working, failing)):
        outcomes.append(NotCompared("later frames", f"only the first {MOST_FRAMES:,} are kept"))
    weights = [found.weight for found in outcomes if isinstance(found, Difference)]
    if all(weight > Weight.SCRAMBLE for weight in weights):
        outcomes += _errors_of_one(failing.result, working.result, in_failing=True)
    if not weights:
        outcomes += _errors_of_one(working.result, failing.result, in_failing=False)
    return outcomes


def _errors_of_one(
    own: ChannelResult, other: ChannelResult, in_failing: bool
) -> Iterator[Difference]:
    """A glitch or a dead LED changes none of the figures, yet the captures are not the same."""
    # A capture that is too coarse or too short to judge may have the same fault unseen.
    if other.verdict == "inconclusive":
        return
    known = {finding.code for finding in other.findings if finding.severity == "error"}
    for finding in own.findings:
        if finding.severity == "error" and finding.code not in known:
            known.add(finding.code)
            side = side_names(in_failing)[0]
            message = f"Only the {side} capture has the error {finding.code}: {finding.message}."
            first, second = (None, finding.code) if in_failing else (finding.code, None)
            weight = Weight.MISREAD if in_failing else Weight.HARMLESS
            yield Difference("finding", first, second, message, weight)
