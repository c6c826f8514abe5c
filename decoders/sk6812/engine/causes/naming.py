"""Gives every finding that keeps a line from passing to one cause, or to `unknown`."""

from .. import kinds
from ..judging.result import Cause, Colours, DieOutcome
from ..judging.verdict import is_failing
from .clock import has_usual_rate
from .codes import LENGTH_CODES, SYMPTOM_CODES
from .inverted import if_white
from .known_data import KNOWN_KINDS, with_known_data
from .lengths import steady_length
from .search import MOST_CAUSES, guarded
from .unknown import UNKNOWN, open_question, sentence, unknown_cause

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..judging.result import Diagnosis, LineResult
    from .evidence import Evidence
    from .recorder import Excerpt
    from .search import Search, Step
    from .unknown import Given

# Other traffic makes a word or two by chance.
_FEWEST_BITS = 96
# What follows when the frames' bits are wrong. The excerpt is verified without these checks.
_CONSEQUENCES = (kinds.MISMATCH, kinds.CASCADE)


def name_causes(
    result: "LineResult", excerpts: "Sequence[Excerpt]", search: "Search", given: "Given"
) -> "list[Cause]":
    """For a line that did not pass."""
    unexplained = list(result.findings)
    for finding in unexplained:
        # The decoder has turned the line over, so any other finding rests on that guess.
        if finding.kind is kinds.GUESSED_INVERTED:
            return [_turned_over(_from_finding(finding, result.channel, given), excerpts, search)]
    causes = []  # type: list[Cause]
    for excerpt in excerpts:
        start, stop = map(given.clock.seconds, (excerpt.start, excerpt.stop))
        inside = [
            finding
            for finding in unexplained
            if start <= finding.start < stop and search.is_trouble(finding.kind)
        ]
        if causes and not inside:
            continue
        with guarded("any cause"):
            evidence = search.first_look(excerpt.pulses)
            steps = search.explain(evidence) if evidence else []
            passes = bool(steps) and steps[-1].passes
            # A known cause is probably here too, and would mislead a search that finds only a part.
            for step in steps if passes or not causes else ():
                explained = _explained_by(step, unexplained, inside if passes else [])
                _add(causes, _confirmed(step, steps, result.channel, explained))
                unexplained = [finding for finding in unexplained if finding not in explained]
    strict = given.demands.strict
    failing = [finding for finding in unexplained if is_failing(finding.severity, strict)]
    if result.verdict == "inconclusive":
        failing = [finding for finding in unexplained if finding.kind.doubt]
    known = []
    for finding in failing:
        cause = _from_finding(finding, result.channel, given)
        if finding.kind in KNOWN_KINDS:
            known.append(cause)
        else:
            _add(causes, cause)
    causes = with_known_data(causes, known)
    causes.sort(key=lambda cause: cause.id == UNKNOWN)
    if not causes and not result.frames:
        return [cause_if_leds(result, excerpts, search, False)]
    return causes[: 2 * MOST_CAUSES] or [open_question(result.reason, result.channel)]


def cause_if_leds(
    result: "LineResult", excerpts: "Sequence[Excerpt]", search: "Search", is_flipped: "bool"
) -> "Cause":
    """For a line that may not be LED data. A fault can make LED data look like something else."""
    ways_up = [excerpt.pulses for excerpt in excerpts[:1]]
    with guarded("any cause"):
        # The fault may have misled the guess of which way up the line is.
        ways_up += [pulses.turned_over() for pulses in ways_up if is_flipped]
        for evidence in filter(None, map(search.first_look, ways_up)):
            for step in filter(_gives_led_data, search.steps(evidence)):
                cause = _confirmed(step, [step], result.channel, [])
                summary = "If this is LED data, it has a fault. " + cause.summary
                return cause.replace(summary=summary)
    return open_question(result.reason, result.channel)


def _gives_led_data(step: "Step") -> bool:
    """Anything becomes LED data if its widths or lengths are set, so such undos do not count."""
    after = step.after
    has_frames = steady_length(after) is not None and sum(map(len, after.frames)) >= _FEWEST_BITS
    return step.passes and has_frames and has_usual_rate(after) and not step.candidate.sets


def _turned_over(cause: "Cause", excerpts: "Sequence[Excerpt]", search: "Search") -> "Cause":
    with guarded("the signal turned over"):
        evidence = search.first_look(excerpts[0].pulses) if excerpts else None
        if evidence:
            cause = cause.replace(cure=cause.cure + if_white(evidence.pulses))
        if evidence and not search.troubles(evidence):
            check = "With the signal turned over, the frames pass."
            return cause.replace(confirmed=True, check=check)
        # The guess may be wrong, and the line have another fault as it was recorded.
        recorded = search.first_look(excerpts[0].pulses.turned_over()) if excerpts else None
        for step in filter(_gives_led_data, search.steps(recorded)) if recorded else ():
            return _confirmed(step, [step], cause.channel, cause.findings)
    return cause


def of_all_lines(lines: "Sequence[LineResult]", verdict: "str") -> "list[Cause]":
    """The causes of this verdict. One driver often feeds several lines, so each is named once."""
    wanted = {cause.id for line in lines if line.verdict == verdict for cause in line.causes}
    causes = []  # type: list[Cause]
    for line in sorted(lines, key=lambda line: line.verdict != verdict):
        for cause in line.causes:
            if line.verdict == verdict or (cause.confirmed and cause.id in wanted):
                _add(causes, cause)
    return causes


def _add(causes: "list[Cause]", cause: "Cause") -> None:
    for number, known in enumerate(causes):
        if known.id == cause.id:
            causes[number] = known.replace(findings=known.findings + cause.findings)
            return
    causes.append(cause)


def _explained_by(
    step: "Step", findings: "Sequence[Diagnosis]", in_excerpt: "Sequence[Diagnosis]"
) -> "list[Diagnosis]":
    """The findings that the undo removed. `in_excerpt` are those in an excerpt that now passes."""
    before, after = (
        {
            finding.kind.fault
            for finding in side.findings
            if finding.severity != kinds.NOTE or finding.kind.doubt
        }
        for side in (step.before, step.after)
    )
    gone = step.removed | before - after
    # A frame that the excerpt cuts, or a width near a limit, can show a fault under another code.
    explained = [
        finding
        for finding in findings
        if finding.kind.fault in gone or (finding in in_excerpt and _may_lead_to(step, finding))
    ]
    frames = sum(finding.frames for finding in explained)
    return explained + [
        finding
        for finding in findings
        if finding.kind in _CONSEQUENCES and finding.frames <= frames
    ]


def _may_lead_to(step: "Step", finding: "Diagnosis") -> bool:
    is_of_cut_frame = finding.code in LENGTH_CODES and finding.count <= 2
    return is_of_cut_frame or finding.code in step.candidate.codes


def _confirmed(
    step: "Step", steps: "Sequence[Step]", channel: "str", findings: "list[Diagnosis]"
) -> "Cause":
    undo, outcome = step.undo, "those errors are gone"
    if len(steps) == 1 and step.leaves_nothing:
        outcome = "the frames pass"
    return Cause(
        step.candidate.id,
        channel,
        undo.summary,
        undo.effect,
        undo.cure,
        confirmed=True,
        suggested=undo.suggested,
        headline=undo.headline,
        check="With {}, {}.".format(undo.change, outcome),
        findings=findings,
        dies=[
            DieOutcome(die.id, "fails", undo.headline) if die.id in undo.failing_dies else die
            for die in step.after.result.dies
            if undo.failing_dies
        ],
        colours=_colours(step.before, steps[-1].after)
        if steps[-1].passes and all(each.undo.recovers_colours for each in steps)
        else None,
    )


def dies_given(causes: "Sequence[Cause]", dies: "Sequence[DieOutcome]") -> "list[DieOutcome]":
    """Some faults leave every pulse legal, and a reset of 15 µs passes for a pause."""
    by_cause = {die.id: die for cause in causes for die in cause.dies}
    return [
        by_cause[die.id]
        if die.id in by_cause and (len(causes) == 1 or by_cause[die.id].outcome == "fails")
        else die
        for die in dies
    ]


def _colours(faulty: "Evidence", sound: "Evidence") -> "Colours | None":
    """The first frame that the LEDs show otherwise than it was meant."""
    meant = [frame for frame in sound.latched if frame.complete]
    size = sound.layout.size
    if len(faulty.frames) != len(meant) or faulty.layout.size != size:
        return None
    before = b""
    for pulses, frame in zip(faulty.frames, meant):
        # Each piece that is latched overwrites the strip from its first LED on.
        shown = b""
        for piece in faulty.latched:
            if pulses.start <= faulty.pulses.number_at(piece.es) < pulses.stop:
                wire = piece.shown or piece.wire
                shown = wire + shown[len(wire) :]
        # The LEDs that get no word keep what the frame before gave them.
        shown = (shown + before[len(shown) :]).ljust(len(frame.wire), b"\0")[: len(frame.wire)]
        if shown != frame.wire:
            return Colours(sound.layout, frame.wire, shown)
        before = shown
    return None


def _from_finding(finding: "Diagnosis", channel: "str", given: "Given") -> "Cause":
    kind = finding.kind
    is_only_warning = given.demands.strict and kind.severity == kinds.WARNING and not kind.doubt
    if kind.code in SYMPTOM_CODES and not kind.cause_id and not is_only_warning:
        return unknown_cause(finding, channel, given)
    summary = " ".join(filter(None, [sentence(finding.what), finding.cause]))
    return Cause(
        kind.cause_id or kind.code,
        channel,
        summary,
        finding.effect,
        finding.cure,
        headline=finding.what.split("; ")[0],
        findings=[finding],
        mistake=kind.mistake,
    )
