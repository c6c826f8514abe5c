"""The events that SK6112 adds."""

from collections import namedtuple

from sk6812.engine.events import Event, Words

from . import timing
from .setup_word import UNKNOWN, setup_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any  # novermin

    from sk6812.engine.events import Source

    from .setup_word import SetupWord

SET_ID, CLEAN_ID, CHECK_ID, SPECIFY_ID = "set_id", "clean_id", "check_id", "specify_id"
OPCODES = {1: SET_ID, 2: CLEAN_ID, 3: CHECK_ID, 4: SPECIFY_ID}
ACKNOWLEDGED = (SET_ID, CHECK_ID)
COMMAND_TITLES = {
    SET_ID: "Set_ID",
    CLEAN_ID: "Clean_ID",
    CHECK_ID: "Check_ID",
    SPECIFY_ID: "Specify_ID",
}


# One high or low of an exchange: the `timing.Width` that it should have, and where it lies.
Span = namedtuple("Span", "width ss es led")


class Exchange(Event):
    """A part of an exchange that has long pulses."""

    # False where the controller's side was malformed, so that the strips may have missed it.
    well_formed = True

    def spans(self) -> "list[Span]":
        raise NotImplementedError


class HighReset(Exchange):
    """A 40 µs high, which ends a frame and begins every ID command."""

    type = "high_reset"

    # Where the command after it begins, if one does.
    command_at = None  # type: int | None

    def spans(self) -> "list[Span]":
        spans = [Span(timing.HIGH_RESET, self.ss, self.es, None)]
        if self.command_at is not None:
            spans.append(Span(timing.COMMAND_LOW, self.es, self.command_at, None))
        return spans


class Th20(Exchange):
    """A 20 µs high: setup words follow after a reset."""

    type = "th20"

    def spans(self) -> "list[Span]":
        return [Span(timing.TH20, self.ss, self.es, None)]


class Th50(Exchange):
    """The pulses that ask every LED for a reply."""

    type = "th50"

    def __init__(self, source: "Source", edges: "Sequence[int]") -> None:
        super().__init__(source, edges[0], edges[3])
        self._edges = edges

    def spans(self) -> "list[Span]":
        parts = timing.TH50_FIRST, timing.TH50_LOW, timing.TH50_LAST
        edges = self._edges
        return [Span(part, edges[at], edges[at + 1], None) for at, part in enumerate(parts)]


class Sleep(Event):
    """The byte 0x5A after a dark frame."""

    type = "sleep"


class Wake(Event):
    """The first pulse after sleep, which is no data."""

    type = "wake"


class Answered(Exchange):
    """An event that holds pulses from the LEDs."""

    def __init__(self, source: "Source", ss: "int", es: "int") -> None:
        super().__init__(source, ss, es)
        # The rise and fall of each.
        self.pulses = []  # type: list[tuple[int, int]]
        # False where the capture ends while more could have come.
        self.complete = True
        # True where the pulses are no true count: some were cut off, laid over others or pulled up.
        self.garbled = False

    def _seconds(self, samples: "int") -> float:
        return round(samples / self.clock.rate, 12)

    @property
    def widths(self) -> "list[float]":
        return [self._seconds(fall - rise) for rise, fall in self.pulses]


class Command(Answered):
    """An ID command, with the acknowledgements that it got."""

    type = "command"
    fields = ("name", "id", "acks", "delays", "widths", "complete")

    name = SET_ID
    id = 0

    @property
    def title(self) -> str:
        return "{} {}".format(COMMAND_TITLES[self.name], self.id)

    @property
    def acks(self) -> int:
        return len(self.pulses)

    @property
    def delays(self) -> "list[float]":
        """From the command's last falling edge to each acknowledgement."""
        return [self._seconds(rise - self.es) for rise, _ in self.pulses]

    def spans(self) -> "list[Span]":
        delay = [Span(timing.ACK_DELAY, self.es, rise, None) for rise, _ in self.pulses[:1]]
        return delay + [Span(timing.ACK, rise, fall, None) for rise, fall in self.pulses]


class Readback(Answered):
    """The LEDs' replies to Th50: a current or a bit of the fixed ID from each."""

    type = "readback"
    fields = ("count", "widths", "mode", "currents_ma", "fixed_id", "strip", "complete")

    mode = UNKNOWN
    currents_ma = None  # type: list[int] | None
    fixed_id = None  # type: str | None
    strip = None  # type: int | None

    def __init__(self, source: "Source", asked_at: "int") -> None:
        super().__init__(source, asked_at, asked_at)
        # Where Th50 ended.
        self.asked_at = asked_at
        # For each reply: 0, 1 or 2 for about 10, 20 or 40 us.
        self.sizes = []  # type: list[int]

    @property
    def count(self) -> int:
        return len(self.pulses)

    def spans(self) -> "list[Span]":
        spans, before = [], self.asked_at
        for led, (rise, fall) in enumerate(self.pulses):
            spans.append(
                Span(timing.REPLY_PERIOD if led else timing.REPLY_DELAY, before, rise, led)
            )
            spans.append(Span(timing.REPLIES[self.sizes[led]], rise, fall, led))
            before = rise
        return spans


class Setup(Words):
    """The words after Th20, which are settings and not colours."""

    type = "setup"
    fields = ("words", "bits", "complete", "doubtful", "strip")

    # False after a Th20 that the strips may have missed.
    well_formed = True

    @property
    def words(self) -> "list[SetupWord]":
        return setup_words(self.wire)

    def word_texts(self) -> "list[str]":
        return [word.word for word in self.words]

    def to_dict(self) -> "dict[str, Any]":
        record = super().to_dict()
        record["words"] = [word.to_dict() for word in record["words"]]
        return record
