"""Gives each channel its role: a strip's DIN, a DOUT along that strip, or something else."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ledprobe.survey.channel import ArrayWaveform
from ledprobe.survey.relations import Descent, descent, is_clock_for, is_inverse, moves_only_with
from sk6812.engine.detect.likeness import Appraisal, Likeness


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
    """`waveforms` holds the channels that have edges. `rests_high`: the LEDs want their line so."""
    roles = Roles(appraisals)
    candidates = [one for one in sorted(waveforms) if appraisals[one].likeness >= Likeness.MAYBE]
    _find_inverses(roles, candidates, waveforms, rests_high)
    lines = {
        index: upright(waveforms[index], appraisals[index])
        for index in candidates
        if index not in roles.inverses
    }
    _find_douts(roles, lines)
    feeding = {source for source, _ in roles.douts.values()}
    placed = {*roles.inverses, *roles.douts}
    not_surely_leds = {
        index
        for index, one in appraisals.items()
        if one.likeness < Likeness.YES
        or (one.shapes and not (one.has_one_width or one.is_width_coded))
    } - placed
    for index in sorted(set(waveforms) - placed):
        appraisal, others = appraisals[index], not_surely_leds - {index}
        if index in feeding:
            roles.dins.append(index)
        elif appraisal.likeness == Likeness.NO:
            continue
        elif appraisal.likeness == Likeness.CLOCK or (
            appraisal.has_one_width
            and any(is_clock_for(lines[index], waveforms[one]) for one in others)
        ):
            roles.clocks.append(index)
        elif (
            index in not_surely_leds
            and not appraisal.has_one_width
            and any(is_clock_for(waveforms[one], waveforms[index]) for one in others)
        ):
            # The data of a clocked bus. LED data sent by SPI has a clock too, and a shape.
            continue
        elif appraisal.likeness == Likeness.MAYBE or (appraisal.is_square and others):
            roles.unsure.append(index)
        elif not appraisal.fills_words and any(
            moves_only_with(waveforms[one], waveforms[index]) for one in others
        ):
            # A debugger's clock has other widths when it reads than when it writes.
            roles.unsure.append(index)
        else:
            roles.dins.append(index)
    return roles


def _find_inverses(
    roles: Roles, candidates: list[int], waveforms: Mapping[int, ArrayWaveform], rests_high: bool
) -> None:
    """Of a signal and its inverse, the one that rests as the LEDs want is taken for theirs."""
    for index in sorted(candidates, key=lambda one: waveforms[one].resting_level != rests_high):
        for other in sorted(waveforms):
            unclaimed = index not in roles.inverses and other not in roles.inverses.values()
            if other != index and unclaimed and is_inverse(waveforms[index], waveforms[other]):
                roles.inverses[other] = index


def _find_douts(roles: Roles, lines: Mapping[int, ArrayWaveform]) -> None:
    for index, line in lines.items():
        sources = [one for one in lines if index not in roles.way_up(one)]
        found = [(way, -one) for one in sources if (way := descent(lines[one], line))]
        if found:
            way, source = max(found)
            roles.douts[index] = -source, way
