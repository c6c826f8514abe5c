"""Estimates the current that the LEDs on one data line draw, from the colours sent to them.

A die's current is taken to be in proportion to its value. That holds for SK dies; Worldsemi dies
draw less at low values. Dies sold under one name differ severalfold, so it is only an estimate.
"""

from itertools import zip_longest
from operator import mul
from struct import unpack
from typing import NamedTuple

from sk6112.engine.bus import BROADCAST
from sk6112.engine.events import CLEAN_ID, SET_ID, Command, Readback, Setup
from sk6112.engine.setup_word import FIXED_ID, gain_share
from sk6812.engine.events import DIN, Event, Frame, Header
from sk6812.engine.layout import WordLayout
from sk6812.engine.parts import SK6112, Part


class Draw(NamedTuple):
    """What one LED draws, in mA: each colour at full, its white die at full, and when dark."""

    colour: float
    white: float
    idle: float

    def text(self, layout: WordLayout) -> str:
        white = f", {self.white:g} mA white" * ("W" in layout.order and self.white != self.colour)
        return f"{self.colour:g} mA a colour{white} and {self.idle:g} mA idle"


# A published measurement of a strip sold as SK6812 RGBW is 4 % under this datasheet's sum.
_RGBW = Draw(8, 16.5, 0.29)
# Measured on the third generation; the SK6812MINI's sheet gives no current.
_SK6812 = Draw(12.3, 12.3, 1)
# Measured on a WS2812B-V5, which draws the most of any known die. Unlisted parts use it.
_DEFAULT = Draw(15.8, 15.8, 1)
_DRAWS = {
    "sk6812": _SK6812,
    "sk6812mini": _SK6812,
    "sk6812rgbw": _RGBW,
    "skc6812rgbx": _RGBW,
    "sk6812-ws-rv": Draw(12, 12, 0.25),
    "sk6812-ec3210r": Draw(5, 5, 0.25),
}


def draw_of(part: Part, colour_ma: float | None = None) -> Draw:
    """`colour_ma` is the user's own figure, which stands for every die, white too."""
    draw = _DRAWS.get(part.id, _DEFAULT)
    own = colour_ma or part.rated_ma
    return draw._replace(colour=own, white=own) if own else draw


def format_amps(amps: float, digits: int = 3) -> str:
    if amps < 0.9995:
        return f"{amps * 1e3:.{digits}g} mA"
    return f"{amps:.{digits if amps < 999 else 6}g} A"


class Peak(NamedTuple):
    """The highest current, and the frame that first draws it."""

    amps: float
    frame: int


class _Strip:
    """The LEDs of one chain: the values that they hold, and what each step of a value costs."""

    def __init__(self, id: int | None, layout: WordLayout, draw: Draw, fewest_leds: int) -> None:
        self.id = id
        # LEDs that never get a word still draw their idle current.
        self._fewest_leds = fewest_leds
        self.layout, self.draw = layout, draw
        # What an SK6112 strip has read back or been set up with, one entry for each LED.
        self.length: int | None = None
        self.rated_ma: list[int] = []
        self.gains: list[list[float]] = []
        # What a TM1814 header sets, in wire order.
        self.header_ma: list[float] = []
        self.milliamps = 0.0
        self._wire = b""
        self.settings_changed()

    def show(self, frame: Frame) -> None:
        wire = frame.wire if self.length is None else frame.wire[: self.length * self.layout.size]
        # LEDs past the end of a short frame keep their colours. A frame that the capture cuts is
        # not short, so older colours behind it would make up a picture that was never shown.
        if frame.complete and len(wire) < len(self._wire):
            wire += self._wire[len(wire) :]
        if wire != self._wire:
            self._wire = wire
            self._add_up()

    def forget_colours(self) -> None:
        self.length, self._wire, self.milliamps = None, b"", 0.0

    def settings_changed(self) -> None:
        layout, draw = self.layout, self.draw
        full = self.header_ma or [
            draw.colour if letter in "RGB" else draw.white for letter in layout.order
        ]
        steps = (1 << layout.depth) - 1
        # The milliamps for one step of a value: of each colour, and of each value in wire order
        # for the first LEDs, if those have settings of their own.
        self._colour_weights = [milliamps / steps for milliamps in full]
        if len(set(self._colour_weights)) == 1:
            # All values can then be summed in one pass.
            del self._colour_weights[1:]
        self._own_weights: list[float] = []
        for rated, gains in zip_longest(self.rated_ma, self.gains):
            own = full if rated is None else [rated] * len(full)
            self._own_weights += [ma / steps for ma in (map(mul, own, gains) if gains else own)]
        self._add_up()

    def _add_up(self) -> None:
        # No numpy: in a watch, each call of it would hand the interpreter to the reading thread.
        layout, wire, own = self.layout, self._wire, self._own_weights
        values = wire if layout.depth == 8 else unpack(f">{len(wire) // 2}H", wire)
        lit = sum(map(mul, own, values)) if own else 0.0
        colours = len(self._colour_weights)
        for first, weight in enumerate(self._colour_weights, len(own)):
            lit += weight * sum(values[first::colours])
        idle = self.draw.idle * max(len(wire) // layout.size, self.length or self._fewest_leds)
        # Rounded, so that the same values in another order draw the same, and make no new peak.
        self.milliamps = round((lit + idle) * 1e6) / 1e6


class CurrentEstimate:
    """The current of all LEDs on one line. After `add(frame)`, `amps` is that frame's."""

    def __init__(
        self, part: Part, layout: WordLayout, colour_ma: float | None = None, leds: int = 0
    ) -> None:
        """`leds` is the strip's length, if the user gave it. An SK6112 reads back its own."""
        self._leds = leds * (part.family != SK6112)
        self.draw = draw_of(part, colour_ma)
        self.amps = 0.0
        self.peak: Peak | None = None
        self._layout = layout
        # The user's own figure overrides what the LEDs read back or a header sets.
        self._figure_given = colour_ma is not None
        # Only an SK6112 bus has more than one.
        self._strips: list[_Strip] = []
        # IDs that no strip has, so that frames sent to them light nothing. None is "no ID".
        self._vacant: set[int | None] = set()
        self._last_frame: Frame | None = None

    @property
    def basis(self) -> str:
        """The figures that the estimate rests on."""
        text = self.draw.text(self._layout)
        if any(strip.header_ma for strip in self._strips):
            return f"the header's currents and {self.draw.idle:g} mA idle"
        adjusted = any(strip.rated_ma or strip.gains for strip in self._strips)
        return text + ", or as the LEDs read back and were set up" * adjusted

    def add(self, event: Event) -> Frame | None:
        """If `amps` may have changed, returns the latest frame."""
        if event.line != DIN:
            return None
        if isinstance(event, Frame):
            self._last_frame = event
            for strip in self._listening(event.strip):
                strip.show(event)
        elif isinstance(event, Setup):
            self._set_up(event)
        elif isinstance(event, Readback):
            self._read_back(event)
        elif isinstance(event, Command) and event.name in (SET_ID, CLEAN_ID):
            self._change_ids(event)
        else:
            # A header's currents apply to the frame that follows, not to the colours before it.
            if isinstance(event, Header) and event.valid:
                self._set_currents(event.currents_ma)
            return None
        self.amps = sum([strip.milliamps for strip in self._strips]) / 1e3
        if self._last_frame and (self.peak is None or self.amps > self.peak.amps):
            self.peak = Peak(self.amps, self._last_frame.index)
        return self._last_frame

    def _listening(self, id: int | None) -> list[_Strip]:
        if len(self._strips) == 1 and self._strips[0].id == id:
            return self._strips
        strips = [strip for strip in self._strips if id in (strip.id, BROADCAST)]
        if strips or id in self._vacant:
            return strips
        # A strip known only from broadcasts is this one, until more are addressed.
        if self._strips and self._strips[0].id == BROADCAST:
            self._strips[0].id = id
            return self._strips[:1]
        self._strips.append(_Strip(id, self._layout, self.draw, self._leds))
        return self._strips[-1:]

    def _set_up(self, setup: Setup) -> None:
        gains = [
            [gain_share(getattr(word, f"gain_{letter}")) for letter in self._layout.order.lower()]
            for word in (setup.words if setup.complete and "W" not in self._layout.order else ())
        ]
        for strip in self._listening(setup.strip):
            strip.gains = gains + strip.gains[len(gains) :]
            strip.settings_changed()

    def _read_back(self, readback: Readback) -> None:
        if not (readback.complete and readback.count):
            return
        strips = self._listening(readback.strip)
        # The replies of several strips overlap, so they say nothing about a single strip.
        if len(strips) == 1:
            strips[0].length = readback.count
            if readback.mode != FIXED_ID and readback.currents_ma and not self._figure_given:
                strips[0].rated_ma = readback.currents_ma
            strips[0].settings_changed()

    def _change_ids(self, command: Command) -> None:
        if command.name == CLEAN_ID:
            self._vacant.discard(None)
            for strip in self._strips:
                if strip.id and command.id in (strip.id, BROADCAST):
                    self._vacant.add(strip.id)
                    strip.id = None
        elif command.name == SET_ID and command.acks:
            self._vacant.discard(command.id)
            nameless = [strip for strip in self._strips if not strip.id]
            if nameless:
                # Which strip won the ID is chance, so its colours and length are no longer known.
                nameless[0].id = command.id
                nameless[0].forget_colours()
            else:
                self._listening(command.id)
        elif command.name == SET_ID and command.complete:
            self._vacant.add(None)

    def _set_currents(self, rgbw_ma: list[float]) -> None:
        if not self._figure_given:
            [strip] = self._listening(None)
            currents = [rgbw_ma["RGBW".index(letter)] for letter in self._layout.order]
            if currents != strip.header_ma:
                strip.header_ma = currents
                strip.settings_changed()
