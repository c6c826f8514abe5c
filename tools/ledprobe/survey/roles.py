"""Gives each channel its role: a strip's DIN, a DOUT along that strip, or something else."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ledprobe.survey.channel import ArrayWaveform
from ledprobe.survey.relations import (
    Descent,
    EdgeDelays,
    descent,
    edge_delays,
    is_clock_for,
    is_inverse,
    moves_only_with,
    start_for_delays,
)
from sk6812.engine.detect.likeness import Appraisal, Likeness, may_be_slow_dark_frames


@dataclass
class Roles:
    """Channels are known by their index in the capture."""

    appraisals: dict[int, Appraisal]
    dins: list[int] = field(default_factory=list)
    # For each DOUT: the nearest probe before it, and how it follows from that one if it does.
    douts: dict[int, tuple[int, Descent | None]] = field(default_factory=dict)
    # For each channel that is another's inverse: that other.
    inverses: dict[int, int] = field(default_factory=dict)
    # These may be LED data, and may not.
    unsure: list[int] = field(default_factory=list)
    clocks: list[int] = field(default_factory=list)

    def way_up(self, index: int) -> list[int]:
        """This probe and those before it, back to the strip's DIN."""
        probes = [index]
        while probes[-1] in self.douts:
            probes.append(self.douts[probes[-1]][0])
        return probes


def upright(waveform: ArrayWaveform, appraisal: Appraisal) -> ArrayWaveform:
    return waveform.flipped() if appraisal.inverted else waveform


def assign_roles(
    waveforms: Mapping[int, ArrayWaveform],
    appraisals: dict[int, Appraisal],
    rests_high: bool = False,
) -> Roles:
    """`waveforms` holds the channels that have edges. `rests_high`: the LEDs want their line so.

    Inverses and DOUTs are placed first. Every other channel is what it looks like by itself,
    unless its neighbours explain it better.
    """
    roles = Roles(appraisals)
    candidates = [index for index in waveforms if appraisals[index].likeness >= Likeness.MAYBE]
    _find_inverses(roles, candidates, waveforms, rests_high)
    lines = {
        index: upright(waveforms[index], appraisals[index])
        for index in candidates
        if index not in roles.inverses
    }
    _find_douts(roles, lines)
    feeding = {source for source, _ in roles.douts.values()}
    rest = [index for index in waveforms if index not in {*roles.inverses, *roles.douts}]
    bench = _Bench({index: waveforms[index] for index in rest}, appraisals)
    places = {Likeness.YES: roles.dins, Likeness.MAYBE: roles.unsure, Likeness.CLOCK: roles.clocks}
    for index in rest:
        likeness = Likeness.YES if index in feeding else bench.likeness(index)
        places.get(likeness, []).append(index)
    return roles


class LevelShifters:
    """Finds a DIN that is a late copy of another channel. Only a line that fails asks for that."""

    def __init__(self, roles: Roles, waveforms: Mapping[int, ArrayWaveform]) -> None:
        self._dins, self._inverses = roles.dins, roles.inverses
        self._starts = {
            index: start_for_delays(waveforms[index]) for index in (*roles.dins, *roles.inverses)
        }

    def before(self, din: int) -> tuple[int, EdgeDelays] | None:
        """The channel that this DIN copies, and the delays."""
        starts = self._starts
        sources = {index: starts[index] for index in self._dins if index != din}
        sources |= {
            index: starts[index].flipped() for index, twin in self._inverses.items() if twin == din
        }
        for index, source in reversed(sources.items()):
            if delays := edge_delays(source, starts[din]):
                return index, delays
        return None


class _Bench:
    """The ways in which other channels can explain one that looks like LED data."""

    def __init__(
        self, waveforms: Mapping[int, ArrayWaveform], appraisals: Mapping[int, Appraisal]
    ) -> None:
        self._waveforms = waveforms
        self._appraisals = appraisals
        # What could be a wire of another bus. Two widths with equal lows could be its data.
        self._bus_wires = [
            index
            for index, appraisal in ((index, appraisals[index]) for index in waveforms)
            if appraisal.likeness < Likeness.YES
            or (appraisal.shapes and not (appraisal.has_one_width or appraisal.is_width_coded))
        ]

    def likeness(self, index: int) -> Likeness:
        """The first rule that applies decides."""
        own = self._appraisals[index].likeness
        if own == Likeness.NO:
            return own
        rules = (
            (self._clocks_a_bus, Likeness.CLOCK),
            (self._may_be_dark_and_slow, Likeness.MAYBE),
            (self._is_clock_by_itself, Likeness.CLOCK),
            (self._steps_a_motor, Likeness.CLOCK),
            (self._is_clocked_data, Likeness.NO),
            (self._may_clock_a_bus, Likeness.MAYBE),
        )
        return next((likeness for applies, likeness in rules if applies(index)), own)

    def _others(self, index: int) -> list[ArrayWaveform]:
        return [self._waveforms[other] for other in self._bus_wires if other != index]

    def _clocks_a_bus(self, index: int) -> bool:
        """It has one width, and another wire changes in step with it."""
        appraisal = self._appraisals[index]
        line = upright(self._waveforms[index], appraisal)
        return appraisal.has_one_width and any(
            is_clock_for(line, data) for data in self._others(index)
        )

    def _is_clock_by_itself(self, index: int) -> bool:
        return self._appraisals[index].likeness == Likeness.CLOCK

    def _may_be_dark_and_slow(self, index: int) -> bool:
        """It would be passed over as a STEP line, and may be a strip whose clock is far off."""
        is_passed_over = self._is_clock_by_itself(index) or self._steps_a_motor(index)
        return is_passed_over and may_be_slow_dark_frames(self._waveforms[index])

    def _steps_a_motor(self, index: int) -> bool:
        """It has one width and no LED's bit rate, beside a strip whose clock is right."""
        appraisal = self._appraisals[index]
        return bool(appraisal.has_one_width and appraisal.odd_bit_time) and any(
            other.likeness == Likeness.YES and not other.odd_bit_time
            for other in self._appraisals.values()
        )

    def _is_clocked_data(self, index: int) -> bool:
        """It changes in step with a clock. So does LED data sent by SPI, but that has a shape."""
        is_shapeless = index in self._bus_wires and not self._appraisals[index].has_one_width
        return is_shapeless and any(
            is_clock_for(clock, self._waveforms[index]) for clock in self._others(index)
        )

    def _may_clock_a_bus(self, index: int) -> bool:
        """It is a square wave beside another wire; or it is no words, and one moves only with it.

        The second is a debugger's clock, which has other widths when it reads than when it writes.
        """
        appraisal, others = self._appraisals[index], self._others(index)
        in_words = sum(shape.is_whole_words for shape in appraisal.shapes)
        if appraisal.is_square:
            return bool(others)
        has_no_words = bool(appraisal.shapes) and 2 * in_words <= len(appraisal.shapes)
        return has_no_words and any(
            moves_only_with(data, self._waveforms[index]) for data in others
        )


def _find_inverses(
    roles: Roles, candidates: list[int], waveforms: Mapping[int, ArrayWaveform], rests_high: bool
) -> None:
    """Of a signal and its inverse, the one that rests as the LEDs want is taken for theirs."""
    for index in sorted(candidates, key=lambda index: waveforms[index].resting_level != rests_high):
        for other in waveforms:
            unclaimed = index not in roles.inverses and other not in roles.inverses.values()
            if other != index and unclaimed and is_inverse(waveforms[index], waveforms[other]):
                roles.inverses[other] = index


def _find_douts(roles: Roles, lines: Mapping[int, ArrayWaveform]) -> None:
    for index, line in lines.items():
        sources = [other for other in lines if index not in roles.way_up(other)]
        found = [(way, -source) for source in sources if (way := descent(lines[source], line))]
        if found:
            way, source = max(found)
            roles.douts[index] = -source, way
