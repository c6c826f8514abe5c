"""What decoding yields. `ss` and `es` are sample numbers; `start` and `end` are seconds."""

from collections import namedtuple

from .parts import GRB

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence  # noqa: F401 (for a type comment)
    from typing import Any  # novermin

    from .clock import Clock

DIN = "din"
DOUT = "dout"

# One occurrence of a fault in a burst: the samples that it spans, and the number of its bit.
Hit = namedtuple("Hit", "ss es bit")

# The pauses of one frame: the longest in samples, how many, and the first few places.
Pauses = namedtuple("Pauses", "longest number places")


class Source:
    """Where events come from: a probe on DIN or on a DOUT, and the clock of its samples."""

    def __init__(
        self, line: "str", clock: "Clock", channel: "str | None" = None, leds_before: "int" = 0
    ) -> None:
        self.line = line
        self.clock = clock
        # A sigrok decoder does not learn the capture's names, and uses its own.
        self.channel = line.upper() if channel is None else channel
        # Where two DOUT probes are compared: the LEDs before the first, so that LEDs keep their
        # numbers along the strip.
        self.leds_before = leds_before


class Event:
    """Something that happened on one line, from sample `ss` to sample `es`."""

    type = ""
    # The attributes that a record holds besides type, line, start, end and channel.
    fields = ()  # type: tuple[str, ...]

    def __init__(self, source: "Source", ss: "int", es: "int") -> None:
        self.source = source
        self.line = source.line
        self.clock = source.clock
        self.ss = ss
        self.es = es

    @property
    def channel(self) -> str:
        return self.source.channel

    @property
    def start(self) -> float:
        return self.clock.seconds(self.ss)

    @property
    def end(self) -> float:
        return self.clock.seconds(self.es)

    def to_dict(self) -> "dict[str, Any]":
        """The event as its JSON Lines record."""
        names = ("type", "line", "start", "end") + self.fields + ("channel",)
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        values = ("{}={!r}".format(*item) for item in self.to_dict().items() if item[0] != "type")
        return "{}({})".format(self.__class__.__name__, ", ".join(values))


class Words(Event):
    """Bits that the LEDs of a chain share out, a word each."""

    # Lows inside it that may trouble some die, but are too short to be meant as resets.
    pauses = None  # type: Pauses | None
    # Lows inside it that may be meant as resets, though this part does not latch in them.
    long_lows = ()  # type: Sequence[Hit]
    # The digits after the last whole word.
    spare = b""

    def __init__(self, source: "Source", ss: "int", es: "int", wire: "bytes", bits: "int") -> None:
        super().__init__(source, ss, es)
        self.wire = wire
        self.bits = bits
        self.complete = True
        # Without its start, the words are counted from the first whole one.
        self.start_seen = True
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
    """The colours that are sent between two resets."""

    type = "frame"
    fields = ("index", "pixels", "bits", "complete", "doubtful", "strip")

    index = 0
    layout = GRB
    # Where some bits are misread, or may be: the wire bytes that the driver meant, and those that
    # the LEDs take if every such bit goes wrong.
    meant = None  # type: bytes | None
    shown = None  # type: bytes | None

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


class Header(Event):
    """What a TM1814 takes before each frame: a current for each colour, and its complement."""

    type = "header"
    fields = ("currents_ma", "valid")

    def __init__(
        self, source: "Source", ss: "int", es: "int", currents_ma: "list[float]", valid: "bool"
    ) -> None:
        super().__init__(source, ss, es)
        # Red, green, blue, white.
        self.currents_ma = currents_ma
        self.valid = valid


class Reset(Event):
    """A low that is long enough to end a frame."""

    type = "reset"
    fields = ("complete",)

    # False where the capture's start or end cuts it, so that it was longer than it shows.
    complete = True


class LineEnd(Event):
    """The last event of a line, with what only all of it can tell. It is never listed."""

    type = "end"

    def __init__(
        self,
        source: "Source",
        length: "int",
        pulses: "Mapping[tuple[int, int], int]",
        digits: "bytes",
        meant_highs: "tuple[set[int], set[int]]",
        strips: "list[Any]",
        truncated: "bool",
    ) -> None:
        super().__init__(source, 0, length)
        # How often each (high, low) occurred on DIN, and the table from their symbols to digits.
        self.pulses = pulses
        self.digits = digits
        # The highs that the driver meant as 0-bits, and those that it meant as 1-bits.
        self.meant_highs = meant_highs
        self.strips = strips
        self.truncated = truncated
