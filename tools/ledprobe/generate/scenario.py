"""A scenario, checked and with its defaults filled in. Every time is in nanoseconds."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from ledprobe import arguments
from sk6812.engine.dies import Die
from sk6812.engine.layout import WordLayout
from sk6812.engine.parts import Part

US = 1_000
MS = 1_000_000
SECOND = 1_000_000_000

MAX_DURATION = 24 * 3600 * SECOND
MAX_LEDS = 65_536
MAX_STRIPS = 15
MAX_CHANNELS = 64

# A place along a strip is told by its hops: the number of LEDs before it.
DIN = 0


class Driver(NamedTuple):
    """The timing of the software or peripheral that sends the bits."""

    t0h: int
    t0l: int
    t1h: int
    t1l: int
    reset: int = 300 * US


class Silicon(NamedTuple):
    """The chip in each LED: a die's figures, and how it treats the bits that it passes on."""

    die: Die
    threshold: int  # a high this long reads as 1; somewhere between the die's two thresholds
    shortens_long_zeros: bool = False
    passes_long_ones: bool = False


@dataclass(frozen=True)
class Strip:
    """LEDs in a row. The fields from `id` on are for SK6112 parts."""

    leds: int
    dout_after: tuple[int, ...]  # the hops of each DOUT probe, in rising order
    id: int
    fixed_id: str | None
    current_ma: int | None
    clock_factor: float  # multiplies the length of what the LEDs time themselves
    ack_delay: tuple[int, int]  # the least and the most


@dataclass(frozen=True)
class Step:
    """One thing that the controller does. Which fields count depends on `do`."""

    do: str
    repeat: int = 1
    gap: int | None = None  # the low that follows; None for the operation's usual one
    to: int | None = None
    leds: int | None = None  # None for as many as are listening
    colours: tuple[bytes, ...] = ()  # each as one LED's RGB bytes
    pattern: str | None = None
    header: bytes = b""  # as it goes on the wire
    words: tuple[int, ...] = ()
    length: int = 0
    byte: int = 0
    bits: int = 8


@dataclass(frozen=True)
class BitChoice:
    """Some of the bits of a frame."""

    first: int = 0
    count: int | None = None  # None for all from `first` on
    every_bits: int | None = None
    every_time: int | None = None
    runs_free: bool = False  # `every_time` counts from the capture's start, not from the frame's
    value: int | None = None


@dataclass(frozen=True)
class FrameFault:
    """Something that the controller gets wrong in some of its pixel frames."""

    type: str
    frames: frozenset[int] | None = None
    from_frame: int = 0
    bits: BitChoice = BitChoice()
    width: int | None = None
    extra: int = 0
    keeps_period: bool = False  # what a high gains, its low loses
    count: int = 0
    factor: float = 1.0
    order: str = ""
    after_rise: bool = False
    place: str = ""  # how a message names it

    def strikes(self, frame: int) -> bool:
        return frame >= self.from_frame and (self.frames is None or frame in self.frames)


@dataclass(frozen=True)
class StripFault:
    """Something wrong with the LEDs of one strip."""

    type: str
    strip: int  # index into Output.strips
    led: int | None = None
    bits: BitChoice = BitChoice()
    delay: int | None = None
    width: int | None = None
    place: str = ""  # how a message names it


@dataclass
class BusMistakes:
    """What an SK6112 controller gets wrong in its exchanges."""

    # In place of the nominal ones, by their keys in `gen2.EXCHANGE_WIDTHS`. 0 leaves a pulse out.
    widths: dict[str, int] = field(default_factory=dict)
    byte_order: str = ""
    command_bits: int = 8
    # The number of the command that an interrupt strikes, the bit that it delays, and how long.
    pause: tuple[int, int, int] | None = None
    # After a question, the pin is an input only from `release` on, and up to `wait`.
    release: int = 0
    wait: int | None = None
    pull_up: bool = False
    sleep: str = ""


@dataclass
class Faults:
    """All that is wrong with one output, its strips and its probes."""

    frame: list[FrameFault] = field(default_factory=list)
    strip: list[StripFault] = field(default_factory=list)
    bus: BusMistakes = field(default_factory=BusMistakes)
    jitter: int = 0
    command_factor: float = 1.0
    duplicate_id: bool = False
    acks_overlap: bool = False
    inverted: bool = False
    inverted_probes: bool = False
    swapped_probes: bool = False


@dataclass(frozen=True)
class Output:
    """One pin of the controller, what it sends, and the strips on its wire."""

    name: str  # of the channel on its DIN
    place: str  # how a message names it
    part: Part
    layout: WordLayout
    silicon: Silicon
    driver: Driver
    seed: int
    start: int  # how much later than usual its first step begins
    swap_ids: bool
    strips: tuple[Strip, ...]
    steps: tuple[Step, ...]
    faults: Faults

    @property
    def dout_after(self) -> tuple[int, ...]:
        """The hops of its DOUT probes, which are all on one strip."""
        return max(strip.dout_after for strip in self.strips)


class Probe(NamedTuple):
    """One channel of the capture, and where it is clipped on."""

    channel: str
    line: Literal["din", "dout"]  # what the user takes it for
    output: int  # index into Scenario.outputs
    hops: int  # where it really is


@dataclass(frozen=True)
class Analog:
    """The shape of every line as an oscilloscope sees it."""

    high_volts: float
    low_volts: float
    rise: int  # from 10 to 90 % of the swing
    fall: int
    ringing: float  # the share of the swing by which an edge overshoots
    noise_volts: float  # RMS


@dataclass(frozen=True)
class Scenario:
    """A whole bench: the controller's outputs, and the instrument that records them."""

    name: str
    outputs: tuple[Output, ...]
    probes: tuple[Probe, ...]  # in the order of the capture's channels
    samplerate: Fraction
    phase: float  # the share of a sample period by which the sample clock is late
    clock_ppm: float  # by how much the sample clock is fast
    seed: int
    cut_start: int
    cut_end: int | None
    analog: Analog | None

    # Most scenarios have one output. Where there are more, these describe the first.

    @property
    def part(self) -> Part:
        return self.outputs[0].part

    @property
    def order(self) -> str:
        return self.outputs[0].layout.order

    @property
    def hops(self) -> int | None:
        """The number of LEDs before the first DOUT probe, or None without one."""
        return min(self.outputs[0].dout_after, default=None)


def checked(scenario: object, caller: str) -> Scenario:
    wanted = "a scenario from load_scenario or parse_scenario"
    return arguments.instance(scenario, Scenario, caller, wanted)
