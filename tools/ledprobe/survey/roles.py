"""Gives each channel its role: a strip's DIN, a DOUT along that strip, or something else."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ledprobe.survey.likeness import Appraisal, Likeness, appraise
from ledprobe.survey.relations import Descent, descent, is_clock_for, is_inverse
from ledprobe.survey.waveform import Waveform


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


def upright(waveform: Waveform, appraisal: Appraisal) -> Waveform:
    return waveform.flipped() if appraisal.inverted else waveform


def assign_roles(waveforms: Mapping[int, Waveform], rests_high: bool = False) -> Roles:
    """`waveforms` holds the channels that have edges. Of a signal and its inverse, the one that
    rests low is taken for the LEDs' own, unless they are said to want one that `rests_high`."""
    roles = Roles({index: appraise(waveform) for index, waveform in waveforms.items()})
    appraisals = roles.appraisals
    candidates = [
        index for index in sorted(waveforms) if appraisals[index].likeness >= Likeness.MAYBE
    ]

    def is_upside_down(index: int) -> tuple[bool, bool]:
        return appraisals[index].inverted != rests_high, waveforms[index].level != rests_high

    for index in sorted(candidates, key=is_upside_down):
        for other in sorted(waveforms):
            unclaimed = index not in roles.inverses and other not in roles.inverses.values()
            if other != index and unclaimed and is_inverse(waveforms[index], waveforms[other]):
                roles.inverses[other] = index
    candidates = [index for index in candidates if index not in roles.inverses]

    lines = {index: upright(waveforms[index], appraisals[index]) for index in candidates}
    for index in candidates:
        # A DOUT has fewer edges than its source and begins later, so there are no circles.
        sources = [other for other in candidates if _may_feed(lines[other], lines[index])]
        found = [(way, -other) for other in sources if (way := descent(lines[other], lines[index]))]
        if found:
            way, other = max(found)
            roles.douts[index] = -other, way

    foreign = [
        index for index in waveforms if index not in candidates and index not in roles.inverses
    ]
    feeding = {source for source, _ in roles.douts.values()}
    for index in sorted(waveforms):
        appraisal = appraisals[index]
        if appraisal.likeness == Likeness.CLOCK and index not in roles.inverses:
            roles.clocks.append(index)
        if index not in candidates or index in roles.douts:
            continue
        others = foreign + [one for one in candidates if appraisals[one].likeness == Likeness.MAYBE]
        others = [one for one in others if one != index]
        if index in feeding:
            roles.dins.append(index)
        elif appraisal.has_one_width and any(
            is_clock_for(lines[index], waveforms[one]) for one in others
        ):
            roles.clocks.append(index)
        elif appraisal.likeness == Likeness.MAYBE or (appraisal.is_square and others):
            roles.unsure.append(index)
        else:
            roles.dins.append(index)
    return roles


def _may_feed(source: Waveform, line: Waveform) -> bool:
    return len(source.edges) > len(line.edges) and bool(
        source.edges[0] <= line.edges[0] + source.clock.samples(2000)
    )
