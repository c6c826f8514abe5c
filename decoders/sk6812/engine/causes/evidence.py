"""What a cause has to go by, and what it gives back."""

from .. import kinds
from ..clock import Clock
from ..detect.waveform import median
from ..driver.values import T1H_WANDER
from ..driver.widths import FEWEST_STEADY, steady_tolerance
from ..parts import USUAL_RESET_NS
from ..pulses.symbols import GAP_NS
from ..value import Value, lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Sequence  # novermin

    from ..events import Frame
    from ..findings import Finding
    from ..judging.result import LineResult, Suggestion
    from ..layout import WordLayout
    from ..parts import Part
    from .pulses import Pulses


class Undo(Value):
    """The pulses as they would be without a fault, and that fault in this capture's figures."""

    shown = ("headline", "change")

    def __init__(
        self,
        pulses: "Pulses",
        headline: "str",
        summary: "str",
        effect: "str",
        cure: "str",
        change: "str",
        suggested: "Suggestion | None" = None,
        recovers_colours: "bool" = True,
        failing_dies: "Sequence[str]" = (),
    ) -> None:
        self.pulses = pulses
        # A few words for the verdict's last line.
        self.headline = headline
        self.summary = summary
        self.effect = effect
        self.cure = cure
        # What was done to the pulses. It follows "With", as in "With the pause closed".
        self.change = change
        self.suggested = suggested
        # Whether the altered frames have the colours that the driver meant.
        self.recovers_colours = recovers_colours
        # The measured dies that this fault defeats, if the widths alone do not show it.
        self.failing_dies = failing_dies


class Evidence:
    """An excerpt, and what the verification made of it. Lengths are in samples."""

    def __init__(
        self,
        pulses: "Pulses",
        part: "Part",
        layout: "WordLayout",
        leds: "int | None",
        result: "LineResult",
        findings: "Sequence[Finding]",
        latched: "Sequence[Frame]",
        meant: "Sequence[Frame]",
        meant_highs: "tuple[set[int], set[int]]",
        size_is_sure: "bool",
    ) -> None:
        self.pulses = pulses
        self.part = part
        self.layout = layout
        self.word = layout.bits
        # The word sizes that the LEDs may have, the likelier first.
        self.words = [self.word] + [
            bits for bits in (24, 32) if bits != self.word and not size_is_sure
        ]
        # The LED count, if the user gave it.
        self.leds = leds
        self.result = result
        self.findings = findings
        # The frames as the LEDs latch them, and as the driver meant them.
        self.latched = latched
        self._meant = meant
        self.meant_highs = meant_highs
        # In nanoseconds: a low this long troubles this part.
        self._shortest_pause = min(GAP_NS, part.frame_end // (1 if part.dies else 2))

    @property
    def reset(self) -> float:
        """A low that is surely long enough."""
        return self.pulses.samples(max(USUAL_RESET_NS, self.part.reset)) + 2

    def usual(self, name: "str") -> "float | None":
        """The usual width in a row of the timing table, such as T0H."""
        row = next((row for row in self.result.timing if row.name == name), None)
        return None if row is None else row.usual * self.pulses.rate

    def high_of(self, value: "int") -> float:
        """The driver's high for a value, or a sound one if it has sent no such bit."""
        shortest, longest = (self.part.limits.t0h, self.part.limits.t1h)[value]
        return self.usual("T{}H".format(value)) or self.pulses.samples((shortest + longest) / 2)

    @lazy
    def tolerance(self) -> float:
        """How far from its mean a steady width can measure."""
        return steady_tolerance(Clock(self.pulses.rate))

    @lazy
    def sound_highs(self) -> "list[float]":
        """The driver's usual highs, as far as the LEDs surely read them right."""
        zeros_up_to, ones_from = map(self.pulses.samples, self.part.marginal)
        zero, one = self.usual("T0H") or zeros_up_to + 1, self.usual("T1H") or 0
        return [zero] * (zero <= zeros_up_to) + [one] * (one >= ones_from)

    @property
    def longest_one(self) -> float:
        """A longer high has been stretched."""
        return self.high_of(1) * (1 + T1H_WANDER) + 1

    @lazy
    def usual_low(self) -> float:
        return median(self.pulses.lows)

    @lazy
    def values(self) -> bytes:
        """For each pulse, 0 or 1: the value whose high is nearer to its own."""
        middle = (self.high_of(0) + self.high_of(1)) / 2
        return bytes([high > middle for high in self.pulses.highs])

    def bits(self, frame: "range") -> bytes:
        return self.values[frame.start : frame.stop]

    def has(self, *wanted: "kinds.Kind") -> bool:
        return any(finding.kind in wanted for finding in self.findings)

    def places(self, wanted: "Collection[kinds.Kind]") -> "set[int]":
        """The pulses at which there are findings of these kinds."""
        return {
            self.pulses.number_at(place.ss)
            for finding in self.findings
            if finding.kind in wanted
            for place in finding.places
        }

    @lazy
    def _meant_frames(self) -> "list[tuple[range, bool]]":
        """The verification's frames. Those that may be pieces of one are tried as one."""
        pulses, splits = self.pulses, self.places([kinds.MAYBE_SPLIT])
        gap = pulses.samples(GAP_NS)
        frames = []  # type: list[tuple[range, bool]]
        has_start, has_end = True, True
        for frame in self._meant:
            first, stop = pulses.number_at(frame.ss), pulses.number_at(frame.es) + 1
            before = frames[-1][0] if frames else None
            # A long high ends a frame too, though no low lies there.
            between = pulses.lows[before[-1] : first] if before else []
            if between and (first - 1 in splits or (max(between) < gap and not has_end)):
                first = frames.pop()[0].start
            else:
                has_start = frame.start_seen and bool(first or pulses.lead or pulses.highs[0] < gap)
                first += self.layout.header_bits * frame.start_seen
            has_end = frame.complete
            frames.append((range(first, stop), has_start and has_end))
        return [(frame, is_whole) for frame, is_whole in frames if frame]

    @lazy
    def bursts(self) -> "list[range]":
        """The pulses of each frame as it was meant, also if the excerpt cuts it."""
        return [frame for frame, _ in self._meant_frames]

    @lazy
    def frames(self) -> "list[range]":
        """The same for whole frames only."""
        return [frame for frame, is_whole in self._meant_frames if is_whole]

    @lazy
    def offsets(self) -> "list[int]":
        """For each pulse, its number in its frame; -1 outside frames."""
        offsets = [-1] * len(self.pulses)
        for frame in self.bursts:
            offsets[frame.start : frame.stop] = range(len(frame))
        return offsets

    @lazy
    def pauses(self) -> "list[int]":
        """The pulses inside frames whose lows are long enough to trouble this part."""
        lows, shortest = self.pulses.lows, self.pulses.samples(self._shortest_pause) - 1
        return [at for frame in self.bursts for at in frame[:-1] if lows[at] >= shortest]

    @lazy
    def _plain_lows(self) -> "dict[tuple[int | None, int], float]":
        """The usual low for each place in a word and each value; under None, for any place."""
        gap = self.pulses.samples(self._shortest_pause) - 1
        lows = {}  # type: dict[tuple[int | None, int], list[float]]
        pulses, longest = self.pulses, self.longest_one
        for high, low, offset, value in zip(pulses.highs, pulses.lows, self.offsets, self.values):
            if low < gap and high <= longest:
                lows.setdefault((offset % self.word, value), []).append(low)
        for (_, value), own in list(lows.items()):
            lows.setdefault((None, value), []).extend(own)
        # Where a disturbed bit is the only one of its kind, it must not pass for the usual.
        return {key: median(own) for key, own in lows.items() if len(own) >= FEWEST_STEADY}

    def low_at(self, number: "int", value: "int") -> "float | None":
        """The low that the driver gives bits of this value at this pulse's place in a word."""
        return self._plain_lows.get((self.offsets[number] % self.word, value))

    def low_of(self, value: "int") -> float:
        """The same at any place."""
        return self._plain_lows.get((None, value), self.usual_low)

    def lows_without_pause(self, numbers: "Iterable[int]") -> "dict[int, float]":
        """For these pulses, the low that the driver gives others of the same value and place."""
        values = self.values
        return {at: self.low_at(at, values[at]) or self.low_of(values[at]) for at in numbers}
