"""What to say where no cause is known: what is odd, how regular it is, and the next step."""

from collections import namedtuple

from .. import kinds
from ..clock import format_time, plural
from ..judging.result import Cause

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..judging.result import Diagnosis

UNKNOWN = "unknown"
# A faster analyzer shows no more of a driver's faults.
_ENOUGH_SAMPLES = 24e6
# Among fewer places, some figure is the same in all by chance.
_FEWEST_FOR_A_PATTERN = 3

# What the user has already given: Choices, Demands and the Clock of the capture.
Given = namedtuple("Given", "choices demands clock")


def sentence(text: "str") -> str:
    return text[:1].upper() + text[1:] + "."


def unknown_cause(finding: "Diagnosis", channel: "str", given: "Given") -> "Cause":
    return Cause(
        UNKNOWN,
        channel,
        "No known cause explains this: {}.{}".format(finding.what, _regularity(finding)),
        finding.effect,
        _next_step(finding, given),
        headline="{}; the cause is unknown".format(finding.what.split("; ")[0]),
        findings=[finding],
    )


def open_question(reason: "str", channel: "str") -> "Cause":
    """For a verdict that is open although nothing wrong was found."""
    clauses = reason.split("; ")
    advice = [clause for clause in clauses[1:] if "--" in clause]
    cure = "Capture again, from before the driver starts until after a few whole frames."
    if kinds.UNREADABLE.doubt in clauses:
        cure = kinds.UNREADABLE.cure
    elif advice:
        cure = sentence("; ".join(advice))
    summary = sentence("; ".join(clause for clause in clauses if clause not in advice))
    return Cause(UNKNOWN, channel, summary, "", cure, headline=reason)


def _regularity(finding: "Diagnosis") -> str:
    if finding.count == 1:
        return ""
    clues = ["It shows {} times".format(finding.count)]
    if finding.frames:
        clues[0] += " in " + plural(finding.frames, "frame")
    clues += [finding.rhythm] if finding.rhythm else []
    places = [place for place in finding.occurrences if place.bit is not None]
    if len(places) >= _FEWEST_FOR_A_PATTERN:
        first, others = places[0], places[1:]
        if all(place.bit == first.bit for place in others):
            clues.append("at bit {} of a word".format(first.bit))
        elif all(place.bit % 8 == first.bit % 8 for place in others):
            clues.append("at bit {} of a byte".format(first.bit % 8))
        if all(place.led == first.led for place in others) and first.frame != places[-1].frame:
            clues.append("in LED {}".format(first.led))
    return " {}.".format(", ".join(clues))


def _next_step(finding: "Diagnosis", given: "Given") -> str:
    demands = given.demands
    is_given = (
        ("--part", given.choices.part is not None),
        ("--leds", bool(demands.leds or demands.has_colours)),
        ("--expect", demands.has_colours),
    )
    missing = [option for option, has in is_given if not has]
    steps = []
    if finding.kind.doubt:
        advice = finding.kind.doubt.partition("; ")[2]
        steps.append(sentence(advice) if advice else finding.cure)
    elif missing:
        steps.append("With {}, more causes can be told apart.".format(" and ".join(missing)))
    if given.clock.rate < _ENOUGH_SAMPLES:
        steps.append("Capture again at 24 MHz or more.")
    steps.append(
        "Look at the waveform at {}. If the driver's pin shows it with the strip unplugged, it "
        "comes from the firmware, and else from the wiring.".format(format_time(finding.start, 4))
    )
    return " ".join(steps)
