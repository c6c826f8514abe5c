"""What decoding yields. `ss` and `es` are sample numbers; `start` and `end` are seconds."""

from .parts import GRB

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from .clock import Clock

DIN = "din"
DOUT = "dout"


class Source:
    """The line that an event is on, and the clock that its samples count."""

    def __init__(self, line: "str", clock: "Clock") -> None:
        self.line = line
        self.clock = clock


class Event:
    type = ""
    # The attributes that a record holds besides type, line, start and end.
    fields = ()  # type: tuple[str, ...]

    def __init__(self, source: "Source", ss: "int", es: "int") -> None:
        self.line = source.line
        self.clock = source.clock
        self.ss = ss
        self.es = es

    @property
    def start(self) -> float:
        return self.clock.seconds(self.ss)

    @property
    def end(self) -> float:
        return self.clock.seconds(self.es)

    def to_dict(self) -> "dict[str, Any]":
        """The event as its JSON Lines record."""
        return {
            name: getattr(self, name) for name in ("type", "line", "start", "end") + self.fields
        }

    def __repr__(self) -> str:
        values = ("{}={!r}".format(*item) for item in self.to_dict().items() if item[0] != "type")
        return "{}({})".format(self.__class__.__name__, ", ".join(values))


class Words(Event):
    """Bits that the LEDs of a chain share out, a word each."""

    def __init__(self, source: "Source", ss: "int", es: "int", wire: "bytes", bits: "int") -> None:
        super().__init__(source, ss, es)
        self.wire = wire
        self.bits = bits
        self.complete = True
        self.strip = None  # type: int | None
        # How many bits the sample rate left in doubt.
        self.doubtful = 0
        # On DOUT, once matched with DIN: the LEDs between the probes, their words, their delay.
        self.hops = None  # type: int | None
        self.kept = None  # type: list[str] | None
        self.delay = None  # type: float | None

    def word_texts(self) -> "list[str]":
        raise NotImplementedError

    def to_dict(self) -> "dict[str, Any]":
        record = super().to_dict()
        if self.line == DOUT:
            for name in ("hops", "kept", "delay"):
                record[name] = getattr(self, name)
        return record


class Frame(Words):
    type = "frame"
    fields = ("index", "pixels", "bits", "complete", "doubtful", "strip")

    index = 0
    layout = GRB

    @property
    def order(self) -> str:
        return self.layout.order

    @property
    def leds(self) -> int:
        return len(self.wire) // self.layout.size

    @property
    def rgb(self) -> bytes:
        return self.layout.to_rgb(self.wire)

    @property
    def pixels(self) -> "list[str]":
        return self.layout.texts(self.rgb)

    def word_texts(self) -> "list[str]":
        return self.pixels


class Reset(Event):
    type = "reset"
    fields = ("complete",)

    # False where the capture's start or end cuts it, so that it was longer than it shows.
    complete = True
