"""Findings on long pulses that are outside their limits."""

from sk6812.engine.clock import limits_text, span_against
from sk6812.engine.findings import PLACES_KEPT, Finding, place_at

from . import kinds, timing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .events import Exchange


def out_of_tolerance(event: "Exchange", widths: "timing.LongPulses") -> "list[Finding]":
    """One finding for each kind of width that is wrong in this event."""
    wrong = [span for span in event.spans() if not widths.fits(span.es - span.ss, span.width)]
    found = []
    for width in timing.WIDTHS if wrong else ():
        spans, limits = [span for span in wrong if span.width is width], widths.limits[width]
        if not spans:
            continue
        lengths = [span.es - span.ss for span in spans]
        rate = widths.clock.rate
        what = "{} is {}, the limit is {}".format(
            width.text,
            span_against(min(lengths) / rate, max(lengths) / rate, limits),
            limits_text(limits),
        )
        places = [place_at(span.ss, led=span.led) for span in spans[:PLACES_KEPT]]
        kind = _kind(width, lengths[0], widths)
        ss, es = spans[0].ss, spans[-1].es
        found.append(Finding(event.source, ss, es, kind, what, len(spans), places, width.text))
    return found


def _kind(width: "timing.Width", length: "int", widths: "timing.LongPulses") -> "kinds.BusKind":
    if width not in timing.CONTROLLER_WIDTHS:
        return kinds.ODD_ANSWER
    # What silicon takes says nothing of limits that the user gave.
    taken = timing.STILL_TAKEN.get(width) if widths.limits[width] == width.limits else None
    is_taken = taken is not None and not widths.clock.side(length, taken)
    return kinds.NEARLY_MISTIMED if is_taken else kinds.MISTIMED
