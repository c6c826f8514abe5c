"""The events that SK6112 adds."""

from sk6812.engine.events import Event, Words

from .setup_word import UNKNOWN, setup_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from sk6812.engine.events import Source

    from .setup_word import SetupWord

SET_ID, CLEAN_ID, CHECK_ID, SPECIFY_ID = "set_id", "clean_id", "check_id", "specify_id"
OPCODES = {1: SET_ID, 2: CLEAN_ID, 3: CHECK_ID, 4: SPECIFY_ID}
ACKNOWLEDGED = (SET_ID, CHECK_ID)


class HighReset(Event):
    """A 40 µs high, which ends a frame and begins every ID command."""

    type = "high_reset"


class Th20(Event):
    """A 20 µs high: setup words follow after a reset."""

    type = "th20"


class Th50(Event):
    """The pulses that ask every LED for a reply."""

    type = "th50"


class Sleep(Event):
    """The byte 0x5A after a dark frame."""

    type = "sleep"


class Wake(Event):
    """The first pulse after sleep, which is no data."""

    type = "wake"


class Answered(Event):
    """An event that holds pulses from the LEDs."""

    def __init__(self, source: "Source", ss: "int", es: "int") -> None:
        super().__init__(source, ss, es)
        # The rise and fall of each.
        self.pulses = []  # type: list[tuple[int, int]]
        # False where the capture ends while more could have come.
        self.complete = True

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
    def acks(self) -> int:
        return len(self.pulses)

    @property
    def delays(self) -> "list[float]":
        """From the command's last falling edge to each acknowledgement."""
        return [self._seconds(rise - self.es) for rise, _ in self.pulses]


class Readback(Answered):
    """The LEDs' replies to Th50: a current or a bit of the fixed ID from each."""

    type = "readback"
    fields = ("count", "widths", "mode", "currents_ma", "fixed_id", "strip", "complete")

    mode = UNKNOWN
    currents_ma = None  # type: list[int] | None
    fixed_id = None  # type: str | None
    strip = None  # type: int | None

    @property
    def count(self) -> int:
        return len(self.pulses)


class Setup(Words):
    """The words after Th20, which are settings and not colours."""

    type = "setup"
    fields = ("words", "bits", "complete", "doubtful", "strip")

    @property
    def words(self) -> "list[SetupWord]":
        return setup_words(self.wire)

    def word_texts(self) -> "list[str]":
        return [word.word for word in self.words]

    def to_dict(self) -> "dict[str, Any]":
        record = super().to_dict()
        record["words"] = [word.to_dict() for word in record["words"]]
        return record
