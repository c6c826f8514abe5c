"""The rows that SK6112's long pulses add to the timing table."""

from collections import Counter

from sk6812.engine.judging.result import Measure
from sk6812.engine.judging.timing import Timing

from .events import Answered, Exchange
from .timing import limits_given

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.events import Event
    from sk6812.engine.judging.result import Status  # noqa: F401 (for a type comment)
    from sk6812.engine.parts import Part, Span
    from sk6812.engine.pulses.symbols import Alphabet

    from .timing import Width


class BusTiming(Timing):
    """The widths of the bits, and after them those of the exchanges."""

    def __init__(self, alphabet: "Alphabet") -> None:
        super().__init__(alphabet)
        self._lengths = {}  # type: dict[Width, Counter[int]]

    def add_exchange(self, event: "Event") -> None:
        if isinstance(event, Exchange) and not (isinstance(event, Answered) and event.garbled):
            for span in event.spans():
                if span.width not in self._lengths:
                    self._lengths[span.width] = Counter()
                self._lengths[span.width][span.es - span.ss] += 1

    def measures(self, part: "Part") -> "list[Measure]":
        return super().measures(part) + [
            self._row(width, limits)
            for width, limits in limits_given(part.exchange_limits).items()
            if width in self._lengths
        ]

    def _row(self, width: "Width", limits: "Span") -> Measure:
        clock, lengths = self._clock, sorted(self._lengths[width].elements())
        shortest, typical, longest = (
            round(lengths[at] / clock.rate, 12) for at in (0, (len(lengths) - 1) // 2, -1)
        )
        low, high = limits[0] / 1e9, None if limits[1] is None else limits[1] / 1e9
        margin = shortest - low if high is None else min(shortest - low, high - longest)
        status = "ok" if clock.exact or margin * clock.rate >= 1 else "unresolved"  # type: Status
        if clock.side(lengths[0], limits) or clock.side(lengths[-1], limits):
            status = "outside"
        margin = round(margin, 12)
        return Measure(
            width.row, len(lengths), shortest, typical, longest, low, high, margin, status
        )
