"""A scenario, checked and with its defaults filled in. Every time is in nanoseconds."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from sk6812.core.parts import Part

US = 1_000
MS = 1_000_000
SECOND = 1_000_000_000

MAX_DURATION = 24 * 3600 * SECOND
MAX_LEDS = 65_536
MAX_STRIPS = 15


class Driver(NamedTuple):
    t0h: int
    t0l: int
    t1h: int
    t1l: int
    reset: int = 300 * US


@dataclass(frozen=True)
class Strip:
    leds: int
    dout_after: int | None = None
    id: int = 0
    fixed_id: str | None = None
    current_ma: int | None = None
    clock: float = 1.0  # multiplies the length of what the LEDs time themselves


@dataclass(frozen=True)
class Step:
    """One thing that the controller does. Which fields count depends on `do`."""

    do: str
    repeat: int = 1
    gap: int | None = None  # the low that follows; None for the operation's usual one
    to: int | None = None
    leds: int | None = None  # None for as many as are listening
    colours: tuple[bytes, ...] = ()
    pattern: str | None = None
    words: tuple[int, ...] = ()
    length: int = 0
    byte: int = 0
    bits: int = 8


@dataclass(frozen=True)
class Bits:
    """A choice of bits within a frame."""

    first: int = 0
    count: int | None = None  # None for all from `first` on
    every_bits: int | None = None
    every_time: int | None = None
    value: int | None = None


@dataclass(frozen=True)
class FrameFault:
    """Something that the controller gets wrong in some of its pixel frames."""

    type: str
    frames: frozenset[int] | None = None
    from_frame: int = 0
    bits: Bits = Bits()
    width: int | None = None
    extra: int = 0
    count: int = 0
    factor: float = 1.0
    order: str = ""
    after_rise: bool = False

    def strikes(self, frame: int) -> bool:
        return frame >= self.from_frame and (self.frames is None or frame in self.frames)


@dataclass(frozen=True)
class StripFault:
    """Something wrong with the LEDs of one strip."""

    type: str
    strip: int  # index into Scenario.strips
    led: int | None = None
    bits: Bits = Bits()
    delay: int | None = None
    width: int | None = None


@dataclass
class Faults:
    frame: list[FrameFault] = field(default_factory=list)
    strip: list[StripFault] = field(default_factory=list)
    jitter: int = 0
    command_factor: float = 1.0
    duplicate_id: bool = False
    inverted: bool = False
    inverted_probes: bool = False
    swapped_probes: bool = False
    cut_start: int = 0
    cut_end: int | None = None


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
    name: str
    part: Part
    order: str
    samplerate: Fraction
    phase: float  # the share of a sample period by which the sample clock is late
    seed: int
    driver: Driver
    strips: tuple[Strip, ...]
    steps: tuple[Step, ...]
    faults: Faults
    analog: Analog | None

    @property
    def hops(self) -> int | None:
        """The number of LEDs between the probes, or None without a DOUT probe."""
        return next((strip.dout_after for strip in self.strips if strip.dout_after), None)

    @property
    def word_bits(self) -> int:
        return 8 * len(self.order)
