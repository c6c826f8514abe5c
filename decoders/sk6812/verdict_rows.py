"""The rows that sum a capture up. Their bars span all of it, so they can be read at any zoom."""

from .engine import kinds
from .engine.clock import format_moment, format_time, plural
from .engine.findings import Place, place_text
from .engine.judging.outlook import failing_dies_text
from .engine.judging.result import distinct
from .option_words import in_option_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from .engine.clock import Clock
    from .engine.judging.result import Cause, LineResult
    from .outputs import Outputs

_NOT_SEEN = "If the LEDs still misbehave, check ground, logic level and supply."


def _sentences(*texts: "str") -> str:
    """Joins the texts that are not empty, with a full stop after each."""
    return " ".join(text if text.endswith(".") else text + "." for text in texts if text)


def _facts(result: "LineResult") -> str:
    """Such as '24 LEDs, sk6812 (assumed), T0H 350 ns, T1H 700 ns'."""
    facts = [plural(result.leds, "LED")] * bool(result.leds)
    facts.append(result.part + " (assumed)" * bool(result.assumed))
    facts += [
        "{} {}".format(measure.name, format_time(measure.usual))
        for measure in result.timing
        if measure.name in ("T0H", "T1H")
    ]
    return ", ".join(facts)


def _assumed(result: "LineResult") -> str:
    return result.assumed and "Assumed " + result.assumed


def _first_place(cause: "Cause") -> str:
    places = [finding.occurrences[0] for finding in cause.findings]
    first = min(places, key=lambda place: place.time, default=None)
    # What is about the whole line is placed at its start.
    if first is None or not first.time:
        return ""
    where = place_text(Place(0, first.frame, first.led, first.bit, None))
    return "First at " + format_moment(first.time) + (where and ", in " + where)


def _verdict_texts(result: "LineResult", title: "str", seconds: "float") -> "list[str]":
    headline, facts = "{}: {}".format(title, result.why), _facts(result)
    dies = failing_dies_text([result.part], result.dies) if result.passed else ""
    headline += dies and "; " + dies
    details = [result.traffic, "Order " + result.order, _assumed(result)]
    # Where a later bar covers this one, the tooltip is still this text.
    details.append("Judged up to " + format_time(seconds))
    return [
        _sentences(headline, facts, *details),
        _sentences(headline, facts),
        _sentences(headline.split(";")[0], facts),
        "{}: {}".format(title, facts) if result.passed else headline.split(";")[0],
        title + ": test pattern" * (result.passed and result.pattern),
        title,
    ]


def _cause_texts(cause: "Cause", causes: "Sequence[Cause]") -> "list[str]":
    """The bars of several causes lie over each other, so each of them names all."""
    summaries = _sentences(*(other.summary for other in causes))
    headlines = "; ".join(distinct(other.headline for other in causes))
    others = ["Also: " + other.headline for other in causes if other is not cause]
    details = [
        "Cause {}: {}".format(cause.id, cause.summary),
        _first_place(cause),
        cause.effect and "LEDs: " + cause.effect,
        cause.cure and "Cure: " + cause.cure,
        cause.check and "Checked: " + cause.check,
    ]
    return [
        _sentences(*(details + others)),
        _sentences(summaries, _first_place(causes[0])),
        summaries,
        _sentences(headlines, _first_place(causes[0])),
        headlines,
        ", ".join(distinct(other.id for other in causes)),
    ]


def _advice_texts(result: "LineResult", remark: "str") -> "list[str]":
    """What to do next."""
    if result.passed:
        douts = ["DOUT: " + text for text in result.douts.values()]
        return _shortenings([remark] + douts + [_NOT_SEEN, _assumed(result)])
    cures = distinct(cause.cure for cause in result.causes) or distinct(
        finding.cure for finding in result.findings if finding.severity == kinds.ERROR
    )
    cure = _sentences(*cures)
    to_settle = result.reason * (result.verdict == "inconclusive")
    return _shortenings(
        [remark, cure and "Cure: " + cure, to_settle and "Still open: " + to_settle]
    )


def _shortenings(steps: "Sequence[str]") -> "list[str]":
    """All the steps, and then ever fewer sentences of them."""
    sentences = _sentences(*steps).split(". ")
    return [_sentences(*sentences[:count]) for count in range(len(sentences), 0, -1)]


class VerdictRows:
    """An annotation cannot be withdrawn, so a later result is drawn over an earlier one."""

    def __init__(self, outputs: "Outputs", first_sample: "int") -> None:
        self._outputs = outputs
        self._ss = first_sample
        self.has_causes = False

    def show(
        self, result: "LineResult", es: "int", clock: "Clock", remark: "str", so_far: "bool"
    ) -> None:
        """`remark` is advice that comes before any other. With `so_far`, more is sure to come."""
        # A cause that nothing confirms is often explained by later frames.
        causes = [cause for cause in result.causes if cause.confirmed or not so_far]
        title = result.verdict.upper() + " so far" * so_far
        self.bar(es, result.verdict, _verdict_texts(result, title, clock.seconds(es)))
        self._show_causes(es, causes, result.verdict)
        advice = _advice_texts(result, remark)
        if advice[0] and not so_far:
            self.bar(es, "next-step", advice)

    def show_no_verdict(self, es: "int", reason: "str") -> None:
        self.bar(es, "inconclusive", ["INCONCLUSIVE: " + reason, reason, reason.split(";")[0]])
        self._show_causes(es, [], "inconclusive")

    def _show_causes(self, es: "int", causes: "Sequence[Cause]", verdict: "str") -> None:
        for cause in causes:
            self.bar(es, "cause", _cause_texts(cause, causes), "cause " + verdict)
        if self.has_causes and not causes:
            self.bar(es, "cause-cover", ["No cause: later samples have ruled it out", "No cause"])
        self.has_causes |= bool(causes)

    def bar(self, es: "int", name: "str", texts: "Iterable[str]", look: "str" = "") -> None:
        first, *shorter = distinct(map(in_option_words, texts))
        shorter.sort(key=len, reverse=True)
        self._outputs.annotate(self._ss, es, name, [first] + shorter, look)
